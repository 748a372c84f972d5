"""Text that is not UTF-8 and names no encoding."""

import re
from collections.abc import Iterable
from itertools import chain

from shocknet.errors import InputError
from shocknet.network.network import Network
from shocknet.network.origin import Doubt

_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_BYTES = {ord(character): code & 0xFF for code, character in _WINDOWS_1252.items()}
_OTHERS = ("cp1250", "cp1251", "gbk", "cp932", "cp949", "cp850", "mac-roman")
_RARER = ("cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874", "big5", "koi8-r")
# No Western language has three accented letters in a row, or such signs beside letters.
_SIGN = "[\x80-\x9fƒ†‡ˆ‰˜¡-¦¨¬¯±¶¸¹¼-¿÷]"
_NOT_WESTERN = re.compile(f"[^\x00-\x7f]{{3}}|{_SIGN}[^\\W\\d]|[^\\W\\d]{_SIGN}")
# Nor these letters, Icelandic apart, which are Czech, Polish, Turkish or Baltic ones misread.
_SELDOM_WESTERN = re.compile(r"[ðþýÐÞÝ]|[ìò][a-z]|[a-z]³[a-z]|ø\w*[íáèìù]")


class Guess(str):
    """The note that a file was read as Windows-1252."""

    label: str


def decode_western(data: bytes, start: int, label: str) -> tuple[str, Guess]:
    """`start` is the first byte that is not UTF-8."""
    # A file in UTF-8 may have had a line pasted in from Windows.
    mixed = data.decode("utf-8", "surrogateescape")
    stray = len(re.findall("[\udc80-\udcff]", mixed))
    if 2 * (len(data) - len(mixed)) < stray:
        mixed = data.decode("ascii", "surrogateescape")
    before = re.split(rb"[\r\n]", data[max(start - 12, 0) : start])[-1]
    after = re.split(rb"[\r\n]", data[start : start + 12])[0]
    line = data.count(b"\n", 0, start) + 1
    note = Guess(
        f"{label} is not UTF-8 and was read as Windows-1252, which gives "
        f"{(before + after).decode('cp1252', 'replace')!r} in line {line}. "
        "If that is wrong, name the code page with --encoding."
    )
    note.label = label
    return mixed.translate(_WINDOWS_1252), note


def check_guess(notes: Iterable[str], network: Network) -> list[str]:
    """A wrong code page does no harm in a comment. It must not garble an id, nor a name unsaid."""
    guess = next((note for note in notes if isinstance(note, Guess)), None)
    if guess is None:
        return []
    unclear = f"{guess.label} is not UTF-8, and its code page is unclear."
    if garbled := next(filter(_NOT_WESTERN.search, network.ids), None):
        raise InputError(f"{unclear} One id {_readings(garbled)}")
    named = (table["name"].dropna() for table in (network.nodes, network.links) if "name" in table)
    for name in chain(network.ids, *named):
        if _NOT_WESTERN.search(name) or _SELDOM_WESTERN.search(name):
            return [Doubt(f"{unclear} It was read as cp1252, and one name {_readings(name)}")]
    return []


def _readings(garbled: str) -> str:
    data = garbled[:30].translate(_BYTES).encode("latin-1", "replace")
    pages: dict[str, str] = {}
    for name in ("cp1252", *_OTHERS, *_RARER):
        pages.setdefault(data.decode(name, "replace"), name)
    found = [f"{text!r} in {name}" for text, name in pages.items() if "\ufffd" not in text]
    return f"would be {', '.join(found)}. Name the right one with --encoding."
