"""Trips between zones: TNTP's, GMNS's demand.csv, and any table or matrix."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.errors import InputError
from shocknet.formats.files.file import File, files_in
from shocknet.formats.options import ReadOptions
from shocknet.formats.roads import tntp
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.entries import Texts
from shocknet.formats.tables.reading import table_in
from shocknet.formats.tables.table import Table, listed
from shocknet.network.origin import Doubt

_ZONE = "(zone|taz|node)?(id|no|nr)?"
_ENDS = [
    ("o|orig|origin", "d|dest|destination"),
    ("from", "to"),
    ("source", "target"),
    ("start", "end"),
]
_HOURLY = "(vph|vehh|(per)?h(our)?)?"
_COUNTS = (f"(trips?|volume|demand){_HOURLY}", f"(flow|vehicles|cars|count|ton|value|od){_HOURLY}")
_WORDS = ("trips", "demand", "od", "od_matrix", "trip_table")
_SUFFIXES = (".tntp", ".csv", ".tsv", ".txt", ".xlsx", ".parquet")
_SHAPES = (
    "Give a row for each pair, with the columns origin, destination and trips, "
    "or a matrix with the zones along its top and down its left."
)


@dataclass(frozen=True, eq=False)
class TripTable:
    """Vehicles an hour between pairs of zones, as a file names them."""

    origin: Texts
    destination: Texts
    trips_vph: Floats
    table: Table
    """Row for row with the arrays, to name a place in the file."""
    between_nodes: bool = False
    """The columns' names say that the ids are those of nodes, not of zones."""


def trips_beside(source: str) -> Path | None:
    """The file of trips that lies beside a network's file, or in its folder."""
    file = File(source)
    if not file.path.exists():
        return None
    beside = files_in(file.folder)
    own = [f"{file.stem}_{word}".lower() for word in _WORDS]
    own += [stem for word in _WORDS for stem in tntp.companion_stems(file.stem, word)]
    # TNTP's networks often share a folder, where a bare "trips" could belong to any of them.
    for stems in (own, () if file.suffix == ".tntp" else _WORDS):
        wanted = dict.fromkeys(stem + suffix for stem in stems for suffix in _SUFFIXES)
        found = [beside[name] for name in wanted if name in beside and beside[name] != file.path]
        alike = [path for path in found if File(path).suffix == file.suffix] or found
        if len(alike) > 1:
            raise InputError(
                f"Several files beside {source} could hold its trips: "
                f"{listed(path.name for path in alike)}. Choose one with --trips."
            )
        if alike:
            return alike[0]
    return None


def read_trips(source: Any, options: ReadOptions | None = None) -> TripTable:
    """From a path or a DataFrame."""
    options = options or ReadOptions()
    if isinstance(source, pd.DataFrame):
        return _from_frame(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"trips is a {type(source).__name__}. Give a path or a DataFrame.")
    file = File(os.fspath(source), options.encoding)
    if file.suffix == ".omx" or file.data.startswith(b"\x89HDF"):
        raise InputError(f"{file.label} is an OMX matrix, which cannot be read. Export it as CSV.")
    binary = bool(file.members) or file.data.startswith((b"PAR1", b"\xd0\xcf"))
    if not binary and tntp.holds_trips(file):
        return _from_rows(tntp.trip_table(file), "origin", "destination", "trips")
    table = table_in(file, options, "trips")
    if columns := _columns(table):
        return _from_rows(table, *columns)
    return _from_grid(table_in(file, replace(options, header=False), "trips"))


def _from_frame(frame: pd.DataFrame) -> TripTable:
    table = Table.from_frame(frame, "The table of trips")
    if columns := _columns(table):
        return _from_rows(table, *columns)
    top, side = entries.texts(frame.columns), entries.texts(frame.index)
    if set(top) == set(side) or frame.index.name or not isinstance(frame.index, pd.RangeIndex):
        rows = [
            ["", *top],
            *([zone, *row] for zone, row in zip(side, frame.to_numpy().tolist(), strict=True)),
        ]
    else:
        rows = [list(top), *frame.to_numpy(dtype=object).tolist()]
    grid = Table.from_records(rows, range(len(rows)), table.label, range(1, len(rows[0]) + 1))
    return _from_grid(replace(grid, unit="row"))


def _columns(table: Table) -> tuple[str, str, str] | None:
    """Those of the origin, the destination and the trips, if the table has a row for each pair."""

    def named(pattern: str) -> list[str]:
        return [name for name in table.columns if re.fullmatch(pattern, names.key(name))]

    for first, second in _ENDS:
        origins, destinations = (named(f"({end}){_ZONE}|{_ZONE}({end})") for end in (first, second))
        if not origins or not destinations:
            continue
        # A table with both zones and nodes is read by its zones.
        ends = [
            min(found, key=lambda name: "node" in name.lower()) for found in (origins, destinations)
        ]
        others = [name for name in table.columns if name not in origins + destinations]
        counts = next(filter(None, map(named, _COUNTS)), others)
        if len(counts) != 1:
            raise InputError(
                f"{table.label} has no single column of trips among {listed(table.columns)}. "
                "Call the one with the vehicles an hour 'trips'."
            )
        return ends[0], ends[1], counts[0]
    return None


def _from_rows(table: Table, origin: str, destination: str, count: str) -> TripTable:
    trips = table.numbers(count)
    if blank := int(np.isnan(trips).sum()):
        table.notes.append(
            f"In {table.label}, {count!r} is blank in {blank:,} of {len(table):,} rows. "
            "They were taken as no trips."
        )
    if re.search("(?i)daily|day|24 ?h|aa?dt", count):
        table.notes.append(
            Doubt(
                f"{count!r} in {table.label} was taken as vehicles an hour, but its name suggests "
                "a day. Give the hour's share with --demand-scale, such as 0.1."
            )
        )
    by_node = all("node" in name.lower() for name in (origin, destination))
    return _checked(TripTable(table.ids(origin), table.ids(destination), trips, table, by_node))


def _from_grid(table: Table) -> TripTable:
    """A table that was read without a header: a matrix, or three bare columns."""
    cells = np.column_stack([table.texts(column) for column in table.columns])
    top, side = cells[0, 1:], cells[1:, 0]
    if len(side) and not cells[0, -1] and set(cells[0, :-1]) == set(side):
        top = cells[0, :-1]  # R writes no cell for the corner
    is_matrix = len(side) > 0 and not entries.is_number(cells[0, 0]) and cells.shape[1] > 1
    if cells.shape[1] == 3 and not (is_matrix and (not cells[0, 0] or set(top) == set(side))):
        if not entries.is_number(cells[0, 2]):
            raise InputError(f"{table.label} has the columns {listed(cells[0])}. {_SHAPES}")
        return _from_rows(table, *table.columns)
    if not is_matrix and (not len(side) or set(top) != set(side)):
        raise InputError(f"{table.label} does not name its zones. {_SHAPES}")
    if cells[0, 0] and set(top).isdisjoint(side) and not any(map(entries.is_number, top)):
        raise InputError(f"{table.label} has the columns {listed(cells[0])}. {_SHAPES}")

    body = table.rows(np.arange(len(table)) > 0)
    trips = np.column_stack([body.numbers(column) for column in body.columns[1:]])
    is_zone = [~pd.Series(ids).str.fullmatch("(?i)(grand )?totals?|sum") for ids in (side, top)]
    if not all(found.all() for found in is_zone):
        table.notes.append(f"The totals in {table.label} were left out.")
    row, column = np.nonzero(np.outer(*is_zone))
    places = replace(table, frame=body.frame.iloc[row, :0])
    origins = body.ids(body.columns[0])
    return _checked(TripTable(origins[row], top[column], trips[row, column], places))


def _checked(trips: TripTable) -> TripTable:
    if (negative := trips.trips_vph < 0).any():
        row = int(negative.argmax())
        raise trips.table.error(
            row,
            f"the trips from {trips.origin[row]!r} to {trips.destination[row]!r} are negative "
            f"({trips.trips_vph[row]:g}). Give vehicles an hour, 0 or more.",
        )
    return replace(trips, trips_vph=np.nan_to_num(trips.trips_vph))
