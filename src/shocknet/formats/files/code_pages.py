"""Text that is not UTF-8 and names no encoding."""

import re
from collections.abc import Iterable

from shocknet.errors import InputError

_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_BYTES = {ord(character): code & 0xFF for code, character in _WINDOWS_1252.items()}
_OTHERS = ("cp1250", "cp1251", "gbk", "cp932", "cp949", "cp850", "mac-roman")
# No Western language has three accented letters in a row, or such signs beside letters.
_SIGN = "[\x80-\x9fƒ†‡ˆ‰˜¡-¦¨¬¯±¶¸¹¼-¿÷]"
_NOT_WESTERN = re.compile(f"[^\x00-\x7f]{{3}}|{_SIGN}[^\\W\\d]|[^\\W\\d]{_SIGN}")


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


def check_guess(notes: Iterable[str], ids: Iterable[str]) -> None:
    """A wrong code page does no harm in a comment, but it must not garble an id."""
    guess = next((note for note in notes if isinstance(note, Guess)), None)
    garbled = guess and next(filter(_NOT_WESTERN.search, ids), None)
    if guess and garbled:
        data = garbled[:30].translate(_BYTES).encode("latin-1", "replace")
        readings = {name: data.decode(name, "replace") for name in ("cp1252", *_OTHERS)}
        found = [f"{text!r} in {name}" for name, text in readings.items() if "\ufffd" not in text]
        raise InputError(
            f"{guess.label} is not UTF-8, and its code page is unclear. "
            f"One id would be {', '.join(found)}. Name the right one with --encoding."
        )
