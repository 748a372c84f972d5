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
from shocknet.formats.tables.dates import clock_seconds, is_date, read_dates
from shocknet.formats.tables.reading import read_table
from shocknet.formats.tables.table import Table, listed
from shocknet.network.network import Network

_TIME = re.compile(r"t|(date)?time(stamp|s|sec|min|h|hrs?|d)?|date|(second|minute|hour|day)s?")
_ABOUT_GAUGE = re.compile(".*cd|siteno|datetime")
_DAY = 86_400
# Hours from UTC, by the codes of the US Geological Survey. A download changes its zone in spring.
_ZONES = {"UTC": 0, "GMT": 0, "AST": -4, "EST": -5, "CST": -6, "MST": -7, "PST": -8, "AKST": -9}
_ZONES |= {"HST": -10} | {zone[:-2] + "DT": hours + 1 for zone, hours in _ZONES.items() if hours}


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
    if table.spelled("agency_cd") and table.spelled("datetime"):
        table = _from_gauge(table)
    _join_date_and_clock(table)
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
        dated = isinstance(given.index, pd.DatetimeIndex | pd.TimedeltaIndex)
        return read_table(given.rename_axis("time") if dated else given)
    # A header may hold numbers, as ids, so the table reader could not tell that it is one.
    plain = read_table(given, replace(options, header=False))
    first = "".join(plain.texts("1")[:1]) if plain.columns else ""
    if entries.is_number(first) or is_date(first) or clock_seconds(first) is not None:
        return plain
    return read_table(given, replace(options, header=True))


def _from_gauge(table: Table) -> Table:
    """A download from the US Geological Survey, whose second row gives the columns' widths."""
    table = table.rows(np.array([not re.fullmatch(r"\d+d", at) for at in table.texts("datetime")]))
    values = [name for name in table.columns if not _ABOUT_GAUGE.fullmatch(names.key(name))]
    # 00060 is the code of the discharge.
    discharge = [name for name in values if "00060" in name]
    if len(values) > 1 and len(discharge) == 1:
        values = discharge
        table.notes.append(f"Of the series in {table.label}, the discharge {values[0]!r} was read.")
    times = table.texts("datetime")
    if table.spelled("tz_cd") and len(set(table.texts("tz_cd"))) > 1:
        zones = {zone.lower(): hours for zone, hours in _ZONES.items()}
        hours = table.choices("tz_cd", zones, "one time zone for all rows")
        times = times + np.array([f"{hour:+03}:00" for hour in hours], dtype=object)
    frame = table.frame[values].assign(datetime=times)
    if table.spelled("site_no") and len(set(table.texts("site_no"))) > 1:
        raise InputError(f"{table.label} holds several gauges. Download one gauge a file.")
    return replace(table, frame=frame)


def _join_date_and_clock(table: Table) -> None:
    columns = [column for column in table.columns if names.key(column) != "node"]
    firsts = {column: "".join(table.texts(column)[:1]) for column in columns}
    dates = [column for column, text in firsts.items() if is_date(text) and ":" not in text]
    clocks = [column for column, text in firsts.items() if clock_seconds(text) is not None]
    if len(dates) == len(clocks) == 1:
        joined = table.texts(dates[0]) + " " + table.texts(clocks[0])
        table.frame = table.frame.drop(columns=clocks).assign(**{dates[0]: joined})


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
    on_clock = clock_seconds(text[0]) is not None or any(":" in cell for cell in text[1:2])
    if not is_date(text[0]) and not on_clock:
        if names.key(column) in ("date", "datetime", "timestamp"):
            # Spreadsheets count days and Unix counts seconds, and 20240331 counts nothing.
            raise table.error(
                0,
                f"{column!r} is {text[0][:80]!r}. Write dates as 2024-03-31 14:30, or call the "
                "column time if it counts the surge's units of time.",
            )
        times = table.numbers(column)
        if times.min() > max(20 * np.ptp(times), 10_000):
            table.notes.append(
                f"The times of {table.label} start at {times.min():,.0f}, far from 0 for their "
                "span. If they stand for dates, write them as 2024-03-31 14:30."
            )
        elif min(text)[0] == "0" and all(re.fullmatch(r"[0-2]\d[0-5]\d", cell) for cell in text):
            table.notes.append(
                f"The times of {table.label}, such as {text[1]}, were read as plain numbers. "
                "If they are clock times, write them as 06:30."
            )
        return times, None
    if seconds is None:
        raise InputError(
            f"{table.label} has dates or clock times, so the surge needs real units. Give "
            "wave_speed and time_unit, as in --wave-speed 5 --time-unit h."
        )
    if not is_date(text[0]):
        return _clock_times(table, column) / seconds, None
    dates = read_dates(table, column)
    first = min(dates)
    return np.array([(date - first).total_seconds() for date in dates]) / seconds, str(first)


def _clock_times(table: Table, column: str) -> Floats:
    """Seconds since 0:00 of the first day."""
    text = table.texts(column)
    found = [0.0 if cell == "0" else clock_seconds(cell) for cell in text]
    if None in found:
        row = found.index(None)
        raise table.error(row, f"{text[row][:80]!r} is no clock time. Write it as 14:30.")
    times = np.array(found, dtype=float)
    table.notes.append(f"The times of {table.label} were read as hours and minutes since 0:00.")
    steps = np.diff(times)
    # A long table starts again with each node, and a list may have the newest first.
    if times.max() < _DAY and not table.spelled("node") and (steps > 0).any():
        midnight = steps <= -_DAY / 2
        times[1:] += _DAY * np.cumsum(midnight)
        if midnight.any():
            table.notes.append("Where the clock goes back by 12 hours or more, a new day begins.")
    return times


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
