"""From a draft to the network, the same way for every format."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Floats, Integers
from shocknet._warn import warn
from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.assembly.draft import Draft, choose_column, unless_misnamed
from shocknet.formats.assembly.link_labels import add_courses, add_labels
from shocknet.formats.assembly.node_columns import NODE_ROLES, NodeColumns
from shocknet.formats.assembly.node_tables import coordinate_system, merged_nodes, node_tables
from shocknet.formats.assembly.notes import notes_on
from shocknet.formats.assembly.service import edges_in_service, nodes_out_of_service
from shocknet.formats.files import code_pages
from shocknet.formats.options import ReadOptions
from shocknet.formats.roads.road_columns import add_road_data
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.entries import Texts
from shocknet.formats.tables.table import Table
from shocknet.formats.water.sewer_columns import add_sewer_data
from shocknet.network.courses import reversed_courses
from shocknet.network.network import Network
from shocknet.network.origin import Doubt, Origin

_ROLES: tuple[str, ...] = (
    "source",
    "target",
    "length",
    "one_way",
    "in_service",
    "link_id",
    "link_name",
)
_ROLES += ("id", *NODE_ROLES)
# The formats in which users name the columns, so that a model's data is found by name.
_ANY_COLUMNS = (
    *("csv", "edgelist", "xlsx", "parquet", "dataframe", "gmns"),
    *("geojson", "geopackage", "shapefile", "geodataframe"),
    *("graphml", "gml", "gexf", "networkx", "node-link"),
)
_DIRECTIONS = {
    **dict.fromkeys([*entries.UNKNOWN, *entries.NO, "undirected", "both", "b"], 0),
    **dict.fromkeys(["reversible", "alternating"], 0),
    **dict.fromkeys([*entries.YES, "directed", "forward", "ft"], 1),
    **dict.fromkeys(["-1", "reverse", "backward", "tf"], -1),
}


def assemble(
    draft: Draft, user_nodes: Table | None, options: ReadOptions, origin: Origin
) -> Network:
    """`user_nodes` adds to the nodes of the file, and overrides them."""
    label, draft.format = draft.edges.label, origin.format
    if not len(draft.edges):
        raise InputError(f"{label} has no edges. It needs an edge between two nodes.")
    tables = node_tables(draft, user_nodes, options)
    source, target = _ends(draft, tables)
    nodes = merged_nodes(draft, tables, source, target)
    keep = edges_in_service(draft, options)
    if nodes is not None and len(dead := nodes_out_of_service(draft, tables, options)):
        nodes, draft.changes["nodes_out_of_service"] = nodes.drop(index=dead), len(dead)
        for ends in (source, target):
            keep &= ~pd.Index(ends, dtype=object).isin(dead)
    if not keep.any():
        raise InputError(f"{label}: every edge is out of service. Check their status.")
    draft.changes["edges_out_of_service"] = int((~keep).sum())

    add_courses(draft, nodes, source, target)
    direction = _directions(draft, options)
    backward = direction < 0
    source, target = np.where(backward, target, source), np.where(backward, source, target)
    draft.changes["one_way_edges_reversed"] = int((backward & keep).sum())
    draft.crs, file_crs = coordinate_system(draft, tables, options), draft.crs
    length = _stated_lengths(draft, keep, options)
    if length is None and draft.measured is not None:
        _report_measured(draft, draft.measured[keep], "along the lines", file_crs)
        length = draft.measured
    add_labels(draft, options)
    if draft.format in _ANY_COLUMNS:
        add_sewer_data(draft, tables, options)
        add_road_data(draft, tables, options)
    link_data = draft.link_data | {"in_service": keep}
    if "course" in link_data:
        link_data["course"] = reversed_courses(link_data["course"], backward)

    try:
        network = Network.from_edges(
            source,
            target,
            length,
            direction != 0,
            nodes=nodes,
            keep_parallel=options.keep_parallel,
            name=draft.name or "network",
            crs=draft.crs,
            link_data=link_data,
            node_data=draft.node_data,
            tables=draft.tables,
        )
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    if length is None and "x" in network.nodes:
        network = replace(network, length=_measure_between(draft, network))
    notes = [*draft.edges.notes, *(note for t in tables for note in t.table.notes + t.notes)]
    notes += draft.notes + notes_on(draft, user_nodes, network, options)
    code_pages.check_guess(notes, network.ids)
    origin = replace(
        origin,
        columns={role: draft.columns[role] for role in _ROLES if role in draft.columns},
        changes={key: count for key, count in draft.changes.items() if count}
        | network.origin.changes,
        notes=tuple(dict.fromkeys(map(str, notes))),
        warnings=tuple(dict.fromkeys(str(note) for note in notes if isinstance(note, Doubt))),
    )
    for doubt in origin.warnings:
        warn(doubt)
    return replace(network, origin=origin, cell_length=draft.cell_length)


def _ends(draft: Draft, tables: list[NodeColumns]) -> tuple[Texts, Texts]:
    ends = []
    for role in ("source", "target"):
        column = draft.roles.get(role) or role
        draft.columns.setdefault(role, column)
        ends.append(draft.edges.ids(column))
    spelling = entries.whole_float_ids([*ends, *(table.frame["id"].to_numpy() for table in tables)])
    if spelling:
        example = min(spelling)
        draft.notes.append(
            f"Ids such as {example} were read as whole numbers: {spelling[example]}."
        )
        for table in tables:
            ids = entries.respell(table.frame["id"].to_numpy(), spelling)
            table.frame["id"] = pd.Series(ids, dtype=object)
    return entries.respell(ends[0], spelling), entries.respell(ends[1], spelling)


def _directions(draft: Draft, options: ReadOptions) -> Integers:
    """1 along the edge, -1 against it, and 0 for two-way."""
    direction = draft.per_edge(draft.one_way).astype(np.int8)
    if options.one_way is False:
        return np.zeros_like(direction)
    if column := choose_column(draft.edges, "one_way", options, draft.roles):
        draft.columns.setdefault("one_way", column)
        meanings = _DIRECTIONS
        if "B" in draft.edges.texts(column):
            # Geofabrik's roads: both ways, from the start, and towards the start.
            meanings = meanings | {"f": 1, "t": -1}
        expected = "yes or no, true or false, 1 or 0, or -1 for against the edge"
        with unless_misnamed("one_way", options):
            direction = draft.edges.choices(column, meanings, expected)
    elif options.one_way_column is None and (
        both := names.candidates(draft.edges.columns, "two_way")
    ):
        draft.columns["one_way"] = f"not {both[0]}"
        with unless_misnamed("one_way", options):
            direction = (~draft.edges.flags(both[0], blank=True)).astype(np.int8)
    return np.where(direction == 0, 1, direction) if options.one_way else direction


def _stated_lengths(draft: Draft, keep: Flags, options: ReadOptions) -> Floats | None:
    """None where the file gives no lengths, so that they are to be measured."""
    edges = draft.edges.rows(keep)
    ends = (draft.roles.get("source"), draft.roles.get("target"))
    column = choose_column(edges, "length", options, draft.roles, ends)
    if column is None:
        return None
    with unless_misnamed("length", options):
        length = edges.numbers(column, signed=False)
    if not (length > 0).any() and "unknown" not in edges.texts(column):
        draft.notes.append(f"The lengths in {column!r} are all 0 or blank, and were not used.")
        return None
    draft.columns["length"] = column
    every = np.full(len(keep), np.nan)
    every[keep] = length
    if not keep.all():
        # Links out of service are no reason to refuse a file, whatever their lengths say.
        with suppress(InputError):
            every[~keep] = replace(draft.edges.rows(~keep), notes=[]).numbers(column, signed=False)
    return every


def _measure_between(draft: Draft, network: Network) -> Floats:
    points, crs = network.nodes[["x", "y"]].to_numpy(dtype=float), network.crs
    apart = geometry.distances(points[network.source], points[network.target], crs)
    length = _report_measured(draft, apart, "between the nodes", crs)
    if crs is None and geometry.fits_the_globe(points):
        draft.notes.append("If x and y are longitude and latitude, use --crs EPSG:4326.")
    return length


def _report_measured(draft: Draft, length: Floats, how: str, crs: str | None) -> Floats:
    on_globe = crs == geometry.LONGITUDE_LATITUDE
    unit = "kilometres on the globe" if on_globe else "the units of the coordinates"
    if np.isinf(length).any():
        raise InputError(f"{draft.edges.label} has coordinates too large to measure. Correct them.")
    draft.notes.append(f"Lengths were measured {how}, in {unit}.")
    draft.changes["lengths_measured"] = int(np.isfinite(length).sum())
    return length
