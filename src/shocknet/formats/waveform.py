"""Heights over time at one or more nodes, such as a hydrograph."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.errors import InputError
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.dates import is_date, read_dates
from shocknet.formats.tables.reading import read_table
from shocknet.formats.tables.table import Table, listed
from shocknet.network.network import Network

_TIME = re.compile(r"t|(date)?time(stamp|s|sec|min|h|hrs?|d)?|date|(second|minute|hour|day)s?")


class Waveforms(NamedTuple):
    by_node: dict[str, tuple[Floats, Floats]]
    """The times, in order, and the heights."""
    origin: str | None
    """The date that is time 0, if the table has dates."""
    notes: list[str]


def read_waveforms(
    given: Any,
    network: Network,
    at: Sequence[str],
    seconds: float | None,
    options: ReadOptions | None = None,
) -> Waveforms:
    """Read a path, a DataFrame or a Series. Dates become times in units of `seconds`.

    Beside its times the table has a column for each node, or the columns node and a height, or
    one column of heights for all the nodes `at`.
    """
    table = _open(given, options or ReadOptions())
    if len(table.columns) < 2 or len(table) < 2:
        raise InputError(
            f"{table.label} is not a waveform. It needs a column of times, one of heights, "
            "and at least two rows."
        )
    clock = _time_column(table)
    times, origin = _times(table, clock, seconds)
    by_node = {
        node: _waveform(table.rows(rows), times[rows], column)
        for node, (column, rows) in _places(table, clock, network, at).items()
    }
    return Waveforms(by_node, origin, list(dict.fromkeys(table.notes)))


def _open(given: Any, options: ReadOptions) -> Table:
    if isinstance(given, pd.Series):
        given = given.rename_axis("time").to_frame("height")
    if isinstance(given, pd.DataFrame):
        dated = isinstance(given.index, pd.DatetimeIndex)
        return read_table(given.rename_axis("time") if dated else given)
    # A header may hold numbers, as ids, so the table reader could not tell that it is one.
    plain = read_table(given, replace(options, header=False))
    first = "".join(plain.texts("1")[:1]) if plain.columns else ""
    if entries.is_number(first) or is_date(first):
        return plain
    return read_table(given, replace(options, header=True))


def _time_column(table: Table) -> str:
    found = [column for column in table.columns if _TIME.fullmatch(names.key(column))]
    if len(found) > 1:
        raise InputError(
            f"{table.label} has several columns that could hold the time: {listed(found)}. "
            "Join them into one, or rename the others."
        )
    return found[0] if found else next(name for name in table.columns if names.key(name) != "node")


def _times(table: Table, column: str, seconds: float | None) -> tuple[Floats, str | None]:
    text = table.texts(column)
    if (blank := np.array([cell.lower() in entries.UNKNOWN for cell in text])).any():
        raise table.error(int(blank.argmax()), "the time is blank. Fill it in, or remove the row.")
    if not is_date(text[0]):
        if names.key(column) in ("date", "datetime", "timestamp"):
            # Spreadsheets count days and Unix counts seconds, and 20240331 counts nothing.
            raise table.error(
                0,
                f"{column!r} is {text[0][:80]!r}. Write dates as 2024-03-31 14:30, or call the "
                "column time if it counts the surge's units of time.",
            )
        return table.numbers(column), None
    if seconds is None:
        raise InputError(
            f"{table.label} has dates, so the surge needs real units. Give wave_speed and "
            "time_unit, as in --wave-speed 5 --time-unit h."
        )
    dates = read_dates(table, column)
    first = min(dates)
    return np.array([(date - first).total_seconds() for date in dates]) / seconds, str(first)


def _places(
    table: Table, clock: str, network: Network, at: Sequence[str]
) -> dict[str, tuple[str, Any]]:
    """By node: its column, and which rows."""
    others = [column for column in table.columns if column != clock]
    wordy = [name for name in others if len(others) > 1 and _has_no_numbers(table, name)]
    if wordy:
        others = [name for name in others if name not in wordy]
        table.notes.append(
            f"Columns of {table.label} without numbers were skipped: {listed(wordy)}."
        )
    every = np.ones(len(table), dtype=bool)
    keys = [names.key(column) for column in others]
    if "node" in keys and len(others) == 2:
        ids = table.ids(others.pop(keys.index("node")))
        for row, node in enumerate(ids):
            if node not in network.ids and not at:
                raise table.error(row, f"{network.name} has no node {node!r}. Correct the id.")
        found = {node: (others[0], ids == node) for node in at or dict.fromkeys(ids) if node in ids}
    elif at and len(others) == 1 and not (wordy and others[0] in network.ids):
        found = dict.fromkeys(at, (others[0], every))
    else:
        named = others if table.has_header else []
        if not at and (
            unknown := [name for name in others if name not in named or name not in network.ids]
        ):
            raise InputError(
                f"{table.label}: the column {unknown[0]!r} is not named after a node of "
                f"{network.name}. Name it so, or give the node with --at (in Python, at=)."
            )
        found = {node: (node, every) for node in at or named if node in named}
    if not found and not at:
        raise InputError(f"{table.label} has no column of heights. Add one beside the times.")
    if missing := [node for node in at if node not in found]:
        raise InputError(
            f"{table.label} has no heights for node {missing[0]!r}. Its columns are "
            f"{listed(table.columns)}. Name one after the node, or keep only times and heights."
        )
    return found


def _has_no_numbers(table: Table, column: str) -> bool:
    return names.key(column) != "node" and not any(map(entries.is_number, table.texts(column)))


def _waveform(table: Table, times: Floats, column: str) -> tuple[Floats, Floats]:
    heights = table.numbers(column, signed=False)
    if (np.diff(times) <= 0).all():  # the newest first
        times, heights = times[::-1], heights[::-1]
    elif (back := np.diff(times) < 0).any():
        raise table.error(
            int(back.argmax()) + 1, "the time is earlier than the one above. Sort the rows by time."
        )
    known = np.flatnonzero(~np.isnan(heights))
    if len(known) and (gaps := known[-1] - known[0] + 1 - len(known)):
        table.notes.append(
            f"Blanks in {column!r} of {table.label} ({gaps:,}) were bridged by straight lines."
        )
    times, heights = times[known], heights[known]
    if not (np.diff(times) * (heights[:-1] + heights[1:])).any():
        raise InputError(
            f"{table.label}: {column!r} is never above 0 for any length of time. Give heights at "
            "two or more times, or leave this source out."
        )
    return times, heights
