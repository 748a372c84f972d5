"""Rows of a list without a header that are unlike the others."""

import re

from shocknet.formats.tables import entries
from shocknet.formats.tables.table import Table, listed
from shocknet.network.origin import Doubt

_ROWS_TRIED = 200


def check_first_row(table: Table) -> None:
    """Skip a row that counts the nodes and edges, and doubt any other that looks like no edge."""
    if table.has_header or len(table) < 3 or len(table.columns) < 2:
        return
    first, *below = _top_rows(table)
    widths = {len(row) for row in below}
    whole = all(word.isdecimal() and len(word) < 19 for word in first)
    odd_width, count = len(widths) == 1 and len(first) not in widths, len(table) - 1
    if whole and count in map(int, first) and (odd_width or len(first) < 4):
        ids = {node for end in table.columns[:2] for node in table.texts(end)[1:]}
        # A list may name only some of its nodes, and count them from 0 or from 1.
        highest = max((int(n) for n in ids if n.isdecimal() and len(n) < 19), default=0)
        others = list(map(int, first))
        others.remove(count)
        counts = bool(others) and all(n == len(ids) or n >= highest > 0 for n in others)
        if odd_width and (counts or len(first) < min(widths)):
            table.frame = table.frame.iloc[1:, : max(widths)].copy()
            table.notes.append(
                "The first row counts the nodes and edges, and was skipped. If it is an edge, "
                "use --no-header."
            )
        elif counts:
            _doubt(table, first, "may count the nodes and edges", "use --header")
    elif odd_width and len(below) > 2 and min(len(first), *widths) > 1 and len(first) > min(widths):
        _doubt(table, first, "is longer than the others", "put # in front of it")
    elif len(patterns := {_pattern(word) for row in below for word in row[:2]}) == 1:
        ends = {word for row in below for word in row[:2]}
        if patterns.isdisjoint(map(_pattern, first[:2])) and ends.isdisjoint(first[:2]):
            _doubt(table, first, "is unlike the others", "use --header")


def ragged_rows(table: Table) -> list[str]:
    """Names with spaces in them, in a list that spaces separate."""
    rows = _top_rows(table)
    if table.separator != " " or len({len(row) for row in rows}) == 1:
        return []
    wordy = [row for row in rows if len(row) > 2 and row[2][0].isalpha()]
    return [
        Doubt(
            f"The rows have different numbers of words, and only the first two are ends: "
            f"{' '.join(row)[:80]!r}. Put quote marks around the ids that hold a space."
        )
        for row in wordy[:1]
    ]


def _top_rows(table: Table) -> list[list[str]]:
    rows = table.frame.head(_ROWS_TRIED).to_numpy()
    return [[word for word in entries.texts(row) if word] for row in rows]


def _pattern(word: str) -> str:
    """What kind of id this is: a number, a name, or a name with a number."""
    return "number" if entries.is_number(word) else "mixed" if re.search(r"\d", word) else "name"


def _doubt(table: Table, first: list[str], problem: str, remedy: str) -> None:
    table.notes.append(
        Doubt(
            f"The first row ({listed(first, 4)}) {problem}, but was read as an edge. If it is "
            f"none, {remedy}. If it is one, use --no-header."
        )
    )
