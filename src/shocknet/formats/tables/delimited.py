"""CSV, TSV and lists separated by spaces: finding the separator and the quote mark."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, repeat

import numpy as np
import pandas as pd

from shocknet.errors import InputError
from shocknet.formats.files import limits
from shocknet.formats.files.file import File
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import names
from shocknet.formats.tables.entries import Quoted
from shocknet.formats.tables.rows import Row, table_from_rows
from shocknet.formats.tables.table import Table

SPACE = " "
TOP_LINES = 1000
_SEPARATORS = ("\t", ";", "|", ",", SPACE)
# These also stand in ids and comments, so only a header that they make speaks for them.
_RARE_SEPARATORS = "#:~^!$¦"
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";"}
_WORD = re.compile(r"""\"((?:[^"]|"")*)"(?!\S)|(\{'.*|\S+)""")


def read_delimited(file: File, options: ReadOptions) -> Table:
    text = file.text
    separator = _SEPARATOR_NAMES.get(options.separator or "", options.separator)
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise InputError(f"separator is {separator!r}. Use one character, tab or space.")
    if declared := re.match(r'"?sep=([^"\n])"?[,;]*\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    sample = [line[:20_000] for line in text[:400_000].split("\n")[:400] if line.strip()]
    separator = separator or _separator(sample)
    quote = _quote_mark(sample, separator)
    table = _long_and_plain(file, text, separator, quote, options)
    return _row_by_row(file, text, separator, quote, options) if table is None else table


def _long_and_plain(
    file: File, text: str, separator: str, quote: str, options: ReadOptions
) -> Table | None:
    """A table that has nothing but plain rows below its top, which are split all at once."""
    *top, rest = text.rstrip("\n").split("\n", TOP_LINES)
    unusual = re.compile(rf"\n(?:[\s#%{re.escape(separator)}]|(?i:total|sum|grand))")
    if len(top) < TOP_LINES or separator == SPACE or quote in rest or separator + SPACE in rest:
        return None
    if unusual.search(rest := "\n" + rest):
        return None
    try:
        table = _row_by_row(file, "\n".join(top), separator, quote, options)
    except InputError:
        return None
    width, lines = len(table.columns), rest.split("\n")[1:]
    if (
        not names.is_header(table.columns)
        or table.frame.index[-1:].tolist() != [TOP_LINES]
        or top[-1].count(separator) != width - 1
        or re.search(rf"\n{re.escape(table.columns[0])}\s*{re.escape(separator)}", rest)
        or set(map(str.count, lines, repeat(separator))) != {width - 1}
        or max(map(len, lines)) > limits.MOST_CELL_CHARACTERS
    ):
        return None
    numbers = np.concatenate([table.frame.index, TOP_LINES + 1 + np.arange(len(lines))])
    limits.check_count(file.label, width * len(numbers), limits.MOST_CELLS, "cells")
    del lines
    given = chain(table.frame.to_numpy().flat, rest[1:].replace("\n", separator).split(separator))
    sheet = np.fromiter(given, dtype=object, count=width * len(numbers)).reshape(-1, width)
    table.frame = pd.DataFrame(sheet, numbers, table.columns, dtype=object, copy=False)
    return table


def _row_by_row(file: File, text: str, separator: str, quote: str, options: ReadOptions) -> Table:
    if separator == SPACE:
        rows, lines, comments = _split_at_spaces(text)
    else:
        rows, lines, comments = _split(file, text, separator, quote)
    header = options.header
    named = _commented_header(comments, separator, rows) if header is not False else None
    if named:
        rows, lines, header = [named, *rows], [lines[0] - 1, *lines], True
    table = table_from_rows(rows, lines, file.label, header)
    table.separator, table.decimal = separator, options.decimal
    table.comments[:0] = comments
    table.notes[:0] = file.notes
    return table


def _separator(sample: list[str]) -> str:
    """The one that makes a known header, or else splits the most lines into equally many cells."""
    lines = [line for line in sample if not re.match(r"\s*[#%]([\s#%]|$)", line)] or sample
    unquoted = [re.sub(r'"[^"]*"', "q", line).strip(" ") for line in lines]

    def score(separator: str) -> tuple[bool, bool, float]:
        rows = [line.split(None if separator == SPACE else separator) for line in unquoted]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        share = max(widths.values(), default=0) / max(len(rows), 1)
        splits_most = widths.total() > len(rows) / 2
        header = any(
            names.is_header([cell.strip() for cell in row])
            for row in rows[:10]
            if len(row) > 1 and (separator != SPACE or not re.search("[\t,;|]", "".join(row)))
        )
        # Spaces also stand inside names and after commas, so they win only by a wide margin.
        return header and splits_most, splits_most, share - 0.3 * (separator == SPACE)

    scores = {separator: score(separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    for mark in "" if scores[best][0] else _RARE_SEPARATORS:
        if score(mark)[1] and names.end_pairs(unquoted[0][:2000].split(mark), letters=False):
            return mark
    if best == "," and all(re.fullmatch(r"[^\s,]+ +[^\s,]+ +\d+(,\d+)?", row) for row in unquoted):
        return SPACE
    if best == "\t" and all(re.fullmatch(r"[\d\s.eE+-]+", line) for line in lines):
        # A list of numbers may mix tabs with spaces, or pad with several tabs.
        mixed = any(re.search(r"\S +\S", line) for line in lines)
        return SPACE if mixed or all("\t\t" in line.strip() for line in lines) else best
    return best if scores[best][2] > 0 else ","


def _quote_mark(sample: list[str], separator: str) -> str:
    around = re.escape(separator)
    text, counts = "\n".join(sample), {}
    # An apostrophe in front of a formula is no quote mark.
    for mark, start in (('"', '"'), ("'", "'(?![=+@']|-\\D)")):
        cell = f"(?<![^{around}\n]) *{start}(?:[^{mark}\n]|{mark}{mark})*+{mark} *(?![^{around}\n])"
        text, counts[mark] = re.subn(cell, "q", text)
    return max(counts, key=counts.__getitem__)


def _split(
    file: File, text: str, separator: str, quote: str
) -> tuple[list[Row], list[int], list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), limits.MOST_CELL_CHARACTERS))
    leading = re.match(r"(?:[ \t]*(?:[#%](?:[ \t#%].*)?)?\n)*+", text)
    comments = text[: leading.end() if leading else 0]
    body, skipped = text[len(comments) :], comments.count("\n")
    padding = f"{quote} +(?={re.escape(separator)}|$)"
    for escape in (None, None, "\\"):
        reader = csv.reader(
            io.StringIO(body),
            delimiter=separator,
            quotechar=quote,
            escapechar=escape,
            skipinitialspace=True,
            strict=True,
        )
        rows, lines, line = [], [], 0
        try:
            for row in reader:
                if row and (row[0].strip() or "".join(row).strip()):
                    rows.append(tuple(row))
                    lines.append(skipped + line + 1)
                line = reader.line_num
        except csv.Error as error:
            problem = str(error)
            body = re.sub(padding, quote, body, flags=re.MULTILINE)
        else:
            _mark_quoted_comments(text, rows, lines, quote)
            return rows, lines, [line.strip() for line in comments.split("\n") if line.strip()]
    raise file.error(
        skipped + line + 1,
        f"a quote mark is not closed where its cell ends ({problem}). "
        "Close it, and write a quote mark inside a cell twice.",
    )


def _mark_quoted_comments(text: str, rows: list[Row], lines: list[int], quote: str) -> None:
    if quote + "#" in text or quote + "%" in text:
        written = text.split("\n")
        for index, (row, line) in enumerate(zip(rows, lines, strict=True)):
            if written[line - 1].startswith(quote) and any(row[1:]):
                rows[index] = (Quoted(row[0]), *row[1:])


def _split_at_spaces(text: str) -> tuple[list[Row], list[int], list[str]]:
    rows: list[Row] = []
    lines, comments = [], []
    for number, line in enumerate(text.split("\n"), 1):
        if line.lstrip()[:1] in ("#", "%"):
            if not rows:
                comments.append(line.strip())
        elif row := tuple(words(line) if '"' in line or "{" in line else line.split()):
            rows.append(row[: row.index("#")] if "#" in row else row)
            lines.append(number)
    return rows, lines, comments


def words(line: str) -> Iterator[str]:
    """Split at spaces, except inside double quotes and NetworkX's {...} of attributes."""
    return (quoted.replace('""', '"') or bare for quoted, bare in _WORD.findall(line))


def _commented_header(comments: list[str], separator: str, rows: list[Row]) -> Row | None:
    """NumPy and SNAP write the header as the last comment."""
    if not comments or not rows or names.is_header([cell.strip() for cell in rows[0]]):
        return None
    last = comments[-1].lstrip("#% \t").split(None if separator in " \t" else separator)
    entries = [cell.strip() for cell in last]
    return tuple(entries) if len(entries) == len(rows[0]) and names.is_header(entries) else None
