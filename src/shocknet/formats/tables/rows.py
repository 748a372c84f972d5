"""From rows of cells to a table: title rows, the header, empty and ragged rows."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import zip_longest

import numpy as np
import pandas as pd

from shocknet.errors import InputError
from shocknet.formats.files import limits
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.table import Table, distinct, listed

Row = tuple[str, ...]
MOST_TITLE_ROWS = 50
_UNIT = re.compile(r"-*|\[\D*\]|\(\D*\)|k?m|mi|ft|deg|°|MW|kV")
# These may be ids too, so they count only in a row that starts with none.
_OTHER_UNIT = re.compile(r"[mc]m|in|ha|[ms]2|m²|%|s|min|h|mph|cfs|(k?m|m[3³]|[lL]|veh)/[sh]")


def table_from_rows(
    rows: Sequence[Row], lines: Sequence[int], label: str, header: bool | None, unit: str = "line"
) -> Table:
    """`rows` holds no empty ones, and `lines` numbers them. `header` is None to find out."""
    if not rows:
        raise InputError(f"{label} has no rows. Check that it was saved completely.")
    limits.check_count(label, max(map(len, rows)), limits.MOST_COLUMNS, "columns")
    top = [[cell.strip() for cell in row] for row in rows[: MOST_TITLE_ROWS + 200]]
    start, certain = _first_row(top)
    comments = [" ".join(row).strip() for row in top[:start]]
    first = top[start]
    if header is None:
        header = certain or _is_header(first, rows[start + 1 :], f"{label}, {unit} {lines[start]}")
    body, numbers = rows[start + header :], lines[start + header :]
    width = len(first) if header else max(map(len, body))
    limits.check_count(label, width * len(body), limits.MOST_CELLS, "cells")
    if header:
        first = [first[0].lstrip("#% ") or first[0], *first[1:]]

    again = rows[start] if header else None
    kept = [
        index
        for index, row in enumerate(body)
        if row != again and not (row[0][:1] in "#%" and _is_comment(row))
    ]
    if header and kept and _holds_units(body[kept[0]]):
        del kept[0]
    if kept and _holds_totals(body[kept[-1]], (body[index] for index in kept[:-1])):
        del kept[-1]
    skipped = sorted(set(range(len(body))).difference(kept)) if len(kept) < len(body) else []
    skipped = [numbers[index] for index in skipped]
    if skipped:
        body, numbers = [body[index] for index in kept], [numbers[index] for index in kept]
    if set(map(len, body)) - {width}:
        body = [
            _fitted(row, width, f"{label}, {unit} {line}")
            for row, line in zip(body, numbers, strict=True)
        ]
    sheet = np.array(body, dtype=object).reshape(len(body), width)
    columns = distinct(first if header else [""] * width)
    frame = pd.DataFrame(sheet, index=np.array(numbers, dtype=int), columns=columns, dtype=object)
    unused = [
        column
        for position, column in enumerate(columns)
        if not (header and first[position]) and not any(map(str.strip, sheet[:, position]))
    ]
    frame = frame.drop(columns=unused) if unused else frame
    table = Table(frame, label, unit, has_header=header, comments=comments)
    if titles := [comment for comment in comments if not comment.startswith(("#", "%"))]:
        table.notes.append(f"Title rows above the table were skipped: {listed(titles, 3)}.")
    if skipped:
        table.notes.append(
            f"Comments, units, totals or repeats of the header were skipped in {label}, "
            f"{unit} {', '.join(map(str, skipped[:5]))}{' and more' * (len(skipped) > 5)}."
        )
    return table


def _is_comment(row: Sequence[str]) -> bool:
    """A row such as "#1,#2" holds ids."""
    if row[0][:1] not in ("#", "%") or isinstance(row[0], entries.Quoted):
        return False
    return len(row) == 1 or row[0][1:2] in (" ", "#", "%")


def _holds_units(row: Row) -> bool:
    others = [cell.strip() for cell in row if not _UNIT.fullmatch(cell.strip())]
    return (
        len(row) > 1
        and not (others and row[0].strip("- "))
        and all(map(_OTHER_UNIT.fullmatch, others))
        and not all(cell.strip()[:1].isalpha() for cell in row[:2])
    )


def _holds_totals(row: Row, above: Iterable[Row]) -> bool:
    """A node may be called Total, but its numbers are not the sums of the rest."""
    if row[0].strip(" :").lower() not in ("total", "totals", "sum", "summe", "grand total"):
        return False
    for total, *parts in list(zip_longest(row, *above, fillvalue=""))[1:]:
        for decimal in ("point", "comma"):
            values = [entries.number(cell.strip(), decimal) or 0 for cell in (total, *parts)]
            if len(parts) > 1 and values[0] and np.isclose(values[0], np.nansum(values[1:])):
                return True
    return False


def _first_row(top: list[list[str]]) -> tuple[int, bool]:
    """Where the table starts, and whether that row is certainly a header."""
    filled = [sum(map(bool, row)) for row in top]
    usual = Counter(filled[-200:][::-1]).most_common(1)[0][0]
    for index, row in enumerate(top[:MOST_TITLE_ROWS]):
        if filled[index] >= usual and names.is_header(row):
            earlier = {cell for above in top[:index] for cell in above[:2]}
            below = {cell for later in top[index:] for cell in later[:2]}
            # Rows that share ids with later ones are data, whatever this one looks like.
            if not (earlier & below) - {"", "#", "%"}:
                return index, True
            break
    for index, row in enumerate(top[:MOST_TITLE_ROWS]):
        if filled[index] >= min(usual, 2) and not _is_comment(row):
            return index, False
    return 0, False


def _is_header(first: list[str], body: Sequence[Row], place: str) -> bool:
    if any(map(entries.is_number, first)):
        return False
    if not body or names.is_header(first):
        return names.is_header(first)
    for position, name in enumerate(first):
        below = [row[position].strip() for row in body[:200] if position < len(row)]
        numbers = [entries.is_number(cell) for cell in below if cell]
        if name.lower() not in entries.UNKNOWN and numbers and all(numbers):
            return not _recurs(first[:2], body)
    if _recurs(first, body):
        return False
    if len(first) == 1 and names.candidates(first, "id"):
        return True
    if len(first) == 1:
        return False
    raise InputError(
        f"{place}: {listed(first, 5)} could be the names of the columns or the first row of data. "
        "Use --header or --no-header."
    )


def _recurs(first: list[str], body: Sequence[Row]) -> bool:
    wanted = set(first) - {""}
    return any(not wanted.isdisjoint(map(str.strip, row)) for row in body)


def _fitted(row: Row, width: int, place: str) -> Row:
    if any(map(str.strip, row[width:])):
        raise InputError(
            f"{place} has {len(row)} cells, but the header has {width}. "
            "Put quote marks around a cell that holds the separator, or name the --separator."
        )
    return row[:width] + ("",) * (width - len(row))
