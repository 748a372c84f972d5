"""The one place where a file is opened, unpacked and decoded."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from shocknet._files import user_path
from shocknet.errors import InputError
from shocknet.formats.files import code_pages, limits

PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
_INTEGER = re.compile(r"([+-]?[0-9]{1,18})(?:\.0*)?")
_GENERIC_STEM = re.compile(r"(network_)?(edges|edgelist|lines?|links?|branch(es)?)", re.IGNORECASE)
_UNPACKERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
# RuntimeError covers encrypted members and unknown methods of compression.
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, lzma.LZMAError)
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


class File:
    """A user's file. Its content is read on first use, and once."""

    def __init__(self, path: str | Path, encoding: str | None = None) -> None:
        self.path = user_path(path)
        self.label = str(path)
        self.encoding = encoding
        self.notes: list[str] = []
        self.members: list[str] = []
        """What a zip archive holds. Known once `data` has been read."""
        name = Path(self.path.name)
        self._name = Path(name.stem) if name.suffix.lower() in PACKED_SUFFIXES else name

    @property
    def suffix(self) -> str:
        return self._name.suffix.lower()

    @property
    def stem(self) -> str:
        return self._name.stem

    @property
    def name(self) -> str:
        """What to call the network in it. KONECT's files are named "out.NAME"."""
        if self.stem == "out" and len(self.suffix) > 5:
            return self._name.suffix[1:]
        # The folder that the user happens to work in says nothing about the network.
        if self.path.is_dir() or (self.folder.name and _GENERIC_STEM.fullmatch(self.stem)):
            return self.folder.resolve().name or self.stem
        return self.stem

    @property
    def folder(self) -> Path:
        return self.path if self.path.is_dir() else self.path.parent

    @cached_property
    def data(self) -> bytes:
        """The bytes, unpacked. A zip archive of several files stays as it is."""
        try:
            limits.check_size(self.label, self.path.stat().st_size)
            with self.path.open("rb") as stream:
                data = self._read_within_limits(stream)
        except FileNotFoundError:
            raise InputError(f"There is no file {self.label}. Check the path.") from None
        except OSError as error:
            raise InputError(f"{self.label} cannot be read: {error.strerror}.") from error
        with self.unpacking():
            return self._unpack(data)

    @contextmanager
    def unpacking(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (*_DAMAGE, zipfile.BadZipFile) as error:
            raise InputError(
                f"{self.label} cannot be unpacked ({error}). Fetch or pack it again."
            ) from error

    @cached_property
    def text(self) -> str:
        """The decoded text, with every kind of line end as "\\n"."""
        return self._text(lone_return="\n")

    def _text(self, lone_return: str) -> str:
        text = self._decode().lstrip("\ufeff").rstrip("\x1a")
        if "\x00" in text:
            raise self.error(
                text.count("\n", 0, text.index("\x00")) + 1,
                "there is a zero byte, so this is not a text file. Check that it is intact, "
                "or name its --format or --encoding.",
            )
        if not text or text.isspace():
            raise InputError(f"{self.label} is empty. Check that it was saved completely.")
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", lone_return)
        if text.startswith("```") and text.rstrip().endswith("\n```"):
            text = text[text.index("\n") : text.rindex("```")]
        # macOS stores an accent apart from its letter, and such an id would match no typed one.
        return unicodedata.normalize("NFC", text)

    def error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.label}, line {line}: {problem}")

    def check_declared_nodes(self, count: int) -> None:
        limits.check_count(self.label, count, limits.FREE_NODES + len(self.data), "declared nodes")

    def lines(self, comment: str, *, as_in_c: bool = False) -> Iterator[tuple[int, str]]:
        """The trimmed lines with their numbers, except empty ones and comments.

        To a program in C, a carriage return within a line is a space. `as_in_c` reads it so,
        unless the file ends its lines that way.
        """
        stray = as_in_c and b"\r" in self.data and self.data.count(b"\n") > 1
        whole = self._text(lone_return=" ") if stray else self.text
        for line, text in enumerate(map(str.strip, whole.split("\n")), 1):
            if text and not text.startswith(comment):
                yield line, text

    def integer(self, line: int, word: str, what: str) -> int:
        if found := _INTEGER.fullmatch(word):
            return int(found[1])
        given = repr(word[:40]) if word else "nothing"
        raise self.error(line, f"expected {what}, but found {given}. Correct the line.")

    def _unpack(self, data: bytes) -> bytes:
        for magic, unpack in _UNPACKERS.items():
            if re.match(magic, data):
                return self._read_within_limits(unpack(io.BytesIO(data)), len(data))
        if not data.startswith(b"PK\x03\x04"):
            return data
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not member.filename.startswith("__MACOSX/")
        ]
        limits.check_size(self.label, sum(member.file_size for member in members), len(data))
        if len(members) != 1:
            self.members = [member.filename for member in members]
            return data
        self._name = Path(PurePosixPath(members[0].filename).name)
        return self._read_within_limits(archive.open(members[0]), len(data))

    def _read_within_limits(self, stream: Any, packed_size: int | None = None) -> bytes:
        content = io.BytesIO()
        while chunk := stream.read(1 << 22):
            content.write(chunk)
            limits.check_size(self.label, content.tell(), packed_size)
        return content.getvalue()

    def _decode(self) -> str:
        encoding = self._marked_encoding() or self.encoding or self._declared_encoding()
        try:
            return self.data.decode(encoding or "utf-8")
        except LookupError:
            raise InputError(
                f"{self.label}: the encoding {encoding!r} is unknown. "
                "Name one such as utf-8 or cp1252 with --encoding."
            ) from None
        except UnicodeError as error:
            start = getattr(error, "start", 0)
            line = self.data.count(b"\n", 0, start) + 1
            if encoding:
                raise self.error(
                    line, f"this is not {encoding} text. Save it as UTF-8, or name its --encoding."
                ) from None
        text, note = code_pages.decode_western(self.data, start, self.label)
        self.notes.append(note)
        return text

    def _marked_encoding(self) -> str | None:
        for mark, encoding in _BYTE_ORDER_MARKS.items():
            if self.data.startswith(mark):
                return encoding
        # Without a mark, UTF-16 shows in the zero byte of every digit and separator.
        start = self.data[:2000]
        even, odd = start[0::2].count(0), start[1::2].count(0)
        if not self.encoding and max(even, odd) > len(start) / 8 + 4 * min(even, odd):
            return "utf-16-be" if even > odd else "utf-16-le"
        return None

    def _declared_encoding(self) -> str | None:
        declared = re.match(rb"\s*<\?xml[^>]{0,99}encoding\s*=\s*[\"']([\w.-]+)", self.data)
        # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
        if declared is None or declared[1].lower().startswith(b"utf"):
            return None
        return declared[1].decode()


def files_in(folder: Path) -> dict[str, Path]:
    """A folder's files by their names in lower case, without a suffix such as .gz."""
    try:
        paths = sorted((path for path in folder.iterdir() if path.is_file()), reverse=True)
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}.") from error
    return {
        (path.stem if path.suffix.lower() in PACKED_SUFFIXES else path.name).lower(): path
        for path in paths
    }
