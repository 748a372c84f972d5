"""The rows of a matrix or of an adjacency list, split one at a time."""

import re
from collections.abc import Iterator

from shocknet.formats.files.file import File
from shocknet.formats.options import ReadOptions

Row = tuple[int | str, list[str]]
"""A place in the file, and its cells."""
TUPLE = r"\((?:[^()\n]|\([^()\n]*\))*,(?:[^(),\n]|\([^()\n]*\))*\)"
"""An id such as (0, 1), which NetworkX writes without quote marks."""


def text_rows(file: File, options: ReadOptions) -> Iterator[Row]:
    """Not through the table reader: these rows may be ragged, repeated, or thousands wide."""
    named = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
    separator = named.get(options.separator or "", options.separator)
    line, position = 1, 0
    for found in re.finditer(r"^(?![ \t]*[#%]|sep=.$)[ \t,;]*[^\s,;].*", file.text, re.MULTILINE):
        line, position = line + file.text.count("\n", position, found.start()), found.start()
        text = found[0]
        if separator is None:
            bare = re.sub(f'"[^"]*"|{TUPLE}', "", text).strip()
            separator = next((mark for mark in "\t;|," if mark in bare), None)
        mark = separator or " "
        if '"' in text or "(" in text:
            rest = r"\S+" if mark == " " else f"[^{re.escape(mark)}]*"
            end = "" if mark == " " else f" *(?:{re.escape(mark)}|$)"
            cells = re.findall(f' *(?:"((?:[^"]|"")*)"|({TUPLE}|{rest})){end}', text)
            cells = [quoted.replace('""', '"') or bare for quoted, bare in cells]
            # The pattern also matches the nothing at the end of the line.
            cells = cells[: -1 if end and not text.rstrip(" ").endswith(mark) else None]
        else:
            cells = text.split(None if mark == " " else mark)
        yield line, [cell.strip() for cell in cells]


def trimmed(cells: list[str]) -> list[str]:
    end = max((position for position, cell in enumerate(cells) if cell), default=0)
    return cells[: end + 1]
