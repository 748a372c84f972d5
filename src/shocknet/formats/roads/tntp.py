"""TNTP, the format of the Transportation Networks for Research collection."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.assembly.node_columns import node_columns, without_repeats
from shocknet.formats.files.file import File, files_in
from shocknet.formats.gis.features import from_geojson
from shocknet.formats.graphs.attributed import numbered_nodes
from shocknet.formats.options import ReadOptions
from shocknet.formats.roads.road_columns import add_link_columns, state_units
from shocknet.formats.roads.units import unit_named
from shocknet.formats.tables import names
from shocknet.formats.tables.reading import table_in
from shocknet.formats.tables.table import Table

_COLUMNS = (
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
)
_IS_ROAD = "is_road"
"""A column of the reader's own, false for the connectors of zones."""
_NO_LIMIT_VPH = 99_999
_NETWORK_WORD = re.compile(r"(?<![a-z])net(work)?(?![a-z])|(?<=[a-z])net(work)?$")
_ORIGIN = re.compile(r"^[ \t]*origin[ \t]+(\d\S*)", re.IGNORECASE | re.MULTILINE)


def read(file: File, options: ReadOptions) -> Draft:
    if holds_trips(file):
        raise InputError(
            f"{file.label} holds trips, not roads. Give the _net.tntp file, and this with --trips."
        )
    rows: dict[int, list[Any]] = {}
    for line, text in file.lines("~"):
        if not text.startswith("<") and (row := text.partition(";")[0].split()):
            if not rows and row[0][0].isalpha() and len(row) > 3:
                if {"volume", "cost"} <= set(map(str.lower, row)):
                    raise file.error(line, "these are flows, not roads. Give the _net.tntp file.")
                continue  # a header without its "~"
            if len(row) < 4:
                raise file.error(
                    line, "expected two nodes, a capacity and a length. Give the _net.tntp file."
                )
            pair = [file.integer(line, word, "a node number") for word in row[:2]]
            rows[line] = [*pair, *row[2:], *[""] * len(_COLUMNS)][: len(_COLUMNS)]
    draft = Draft(
        Table.from_records(list(rows.values()), list(rows), file.label, _COLUMNS),
        roles={"source": "init_node", "target": "term_node"},
        one_way=True,
        name=re.sub("(?i)_net$", "", file.stem),
        may_be_degrees=True,
    )
    declared = _declared(file)
    if (links := declared.get("NUMBER OF LINKS") or len(rows)) != len(rows):
        draft.notes.append(f"The header declares {links:.0f} links, but the file has {len(rows)}.")
    ends = np.array([row[:2] for row in rows.values()], dtype=np.int64).reshape(-1, 2)
    if options.nodes is None:
        draft.nodes = _own_nodes(file, draft, options)
    count = int(declared.get("NUMBER OF NODES", 0))
    if draft.nodes is None and ((ends > 0) & (ends <= count)).all():
        draft.nodes = numbered_nodes(count, file)
        if options.nodes is None:
            _add_coordinates(file, draft, draft.nodes, options)
    if rows:
        state_units(draft, **_units_in_header(file))
        add_link_columns(draft)
        # The collection's own results use the times, and say that the speeds may mean anything.
        draft.link_data.pop("free_speed", None)
        _add_zones(draft, ends, declared, options)
    return draft


def node_table(file: File) -> Table:
    rows: dict[int, list[Any]] = {}
    for line, text in file.lines("~"):
        row = text.partition(";")[0].split()
        if row and not text.startswith("<") and (rows or not row[0][0].isalpha()):
            rows[line] = [file.integer(line, row[0], "a node number"), *[*row[1:], "", ""][:2]]
    return Table.from_records(list(rows.values()), list(rows), file.label, ("node", "X", "Y"))


def holds_trips(file: File) -> bool:
    return _ORIGIN.search(file.text[:100_000]) is not None


def trip_table(file: File) -> Table:
    """The columns origin, destination and trips, from blocks of "destination : trips;"."""
    rows, lines, origin = [], [], None
    for line, text in file.lines("~"):
        if found := _ORIGIN.match(text):
            origin, text = file.integer(line, found[1].rstrip(":;"), "a zone"), text[found.end() :]
        for entry in () if text.startswith("<") else filter(str.strip, text.split(";")):
            pair = re.fullmatch(r"\s*(\S+?)\s*[:,]\s*(\S+)\s*", entry)
            if pair is None or origin is None:
                raise file.error(
                    line,
                    f'expected "Origin ZONE" or "ZONE : TRIPS;", but found {entry.strip()[:40]!r}. '
                    "Correct the line.",
                )
            rows.append((origin, file.integer(line, pair[1], "a zone"), pair[2]))
            lines.append(line)
    table = Table.from_records(rows, lines, file.label, ("origin", "destination", "trips"))
    total, declared = np.nansum(table.numbers("trips")), _declared(file).get("TOTAL OD FLOW")
    if declared and abs(total - declared) > 0.001 * declared + 1:
        table.notes.append(
            f"The header of {file.label} declares {declared:,.0f} trips, but the file has "
            f"{total:,.0f}. Check that it is whole."
        )
    return table


def companion_stems(stem: str, word: str) -> list[str]:
    """What a file of nodes or trips may be called: "town_trips_2020" for "Town_net_2020"."""
    stem = stem.lower()
    stems = [f"{stem}_{word}"]
    for found in _NETWORK_WORD.finditer(stem):
        before, after = stem[: found.start()], stem[found.end() :]
        stems += [before + word + after, before + word]
    return stems


def _declared(file: File) -> dict[str, float]:
    found = re.findall(r"(?m)^[ \t]*<([^>\n]*)>[ \t]*(\d{1,12}(?:\.\d+)?)(?![\deE])", file.text)
    return {name.upper(): float(value) for name, value in found}


def _units_in_header(file: File) -> dict[str, float | None]:
    """As in "Length (ft)" and "Free Flow Time (min)"."""
    header = "\n".join(re.findall(r"(?m)^[ \t]*[~<a-zA-Z].*", file.text[:20_000]))
    units = {}
    for quantity, name in (("length", "length"), ("time", "time|fftt?")):
        words = re.findall(rf"(?i)(?:{name}) ?[(\[]([^)\]\n]*)", header)
        units[quantity] = next(filter(None, (unit_named(quantity, word) for word in words)), None)
    return units


def _node_files(file: File, suffixes: tuple[str, ...]) -> list[Path]:
    beside = files_in(file.folder)
    stems = [stem for word in ("nodes", "node") for stem in companion_stems(file.stem, word)]
    wanted = (stem + suffix for suffix in suffixes for stem in stems)
    return [beside[name] for name in wanted if name in beside]


def _own_nodes(file: File, draft: Draft, options: ReadOptions) -> Table | None:
    for path in _node_files(file, (file.suffix,)):
        draft.notes.append(f"The nodes are from {path.name}.")
        return node_table(File(path, options.encoding))
    return None


def _add_coordinates(file: File, draft: Draft, nodes: Table, options: ReadOptions) -> None:
    """From a file in another format. It was not asked for, so it is no reason to refuse."""
    for path in _node_files(file, (".geojson", ".csv"))[:1]:
        other, plain = File(path, options.encoding), ReadOptions()
        try:
            if other.suffix == ".geojson":
                found = node_columns(from_geojson(other, plain).points(), plain, {})
            else:
                found = node_columns(table_in(other, plain), plain, {})
            places = without_repeats(found).reindex(nodes.frame["id"], columns=["x", "y"])
        except InputError as error:
            draft.notes.append(f"No coordinates were taken from the file beside it. {error}")
            return
        if places["x"].notna().any():
            nodes.frame[["x", "y"]], draft.crs = places.to_numpy(dtype=float), found.crs
            draft.notes.append(f"The coordinates are from {path.name}.")


def _add_zones(
    draft: Draft, ends: np.ndarray, declared: dict[str, float], options: ReadOptions
) -> None:
    """The zones are the first nodes. No route passes through those before the first thru node."""
    count, first_thru = declared.get("NUMBER OF ZONES", 0), declared.get("FIRST THRU NODE", 1)
    listed = ends[:, 0] if draft.nodes is None else draft.nodes.frame.iloc[:, 0].to_numpy(np.int64)
    numbers = np.union1d(ends, listed).astype(np.int64)
    is_zone = (numbers > 0) & (numbers <= max(count, first_thru - 1))
    centroid = is_zone & (numbers < first_thru)
    # Some files number their nodes freely, and then the count of zones says nothing.
    if not centroid.any() and not 0 < is_zone.sum() == count:
        return
    ids = numbers.astype(str).astype(object)
    draft.node_data = pd.DataFrame({"zone": np.where(is_zone, ids, ""), "centroid": centroid}, ids)
    timeless = draft.link_data.get("free_time", np.nan) == 0
    connector = np.isin(ends, numbers[centroid]).any(axis=1)
    connector |= timeless & np.isin(ends, numbers[is_zone]).any(axis=1)
    # Berlin's files also have such links between two junctions.
    unlimited = timeless & (draft.link_data.get("capacity", np.nan) >= _NO_LIMIT_VPH)
    draft.link_data["connector"] = connector | unlimited
    draft.edges.frame[_IS_ROAD] = ~connector
    if names.key(options.in_service_column) == names.key(_IS_ROAD):
        if draft.nodes is not None:
            lone = np.setdiff1d(numbers[is_zone], ends[~connector])
            draft.nodes = draft.nodes.rows(~np.isin(listed, lone))
    elif centroid.any():
        last = int(numbers[centroid].max())
        draft.notes.append(
            f"{'Node 1 is a zone' if last == 1 else f'Nodes 1 to {last} are zones'}, which no "
            "route passes through. Only traffic knows that: the other studies take a zone for a "
            f"junction. To leave out zones and connectors, use --in-service-column {_IS_ROAD}."
        )
