"""Lines from a GIS, joined by the ids in their attributes or else by their end points."""

from dataclasses import replace
from itertools import groupby
from operator import itemgetter

import numpy as np
import pandas as pd

from shocknet._arrays import Floats, Integers
from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.assembly.directions import BOTH, DIRECTION_WORDS, OF_ROADS, states_directions
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.assembly.ends import from_ids, lists_arcs
from shocknet.formats.assembly.osm_columns import unpack_tags
from shocknet.formats.assembly.shapes import chained
from shocknet.formats.files.file import File
from shocknet.formats.gis.end_points import join_end_points
from shocknet.formats.gis.features import Features, from_geojson
from shocknet.formats.gis.layers import from_layer, layers_in
from shocknet.formats.gis.meeting import check_ends_meet, pieces_that_touch
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.table import END_POINT, Table
from shocknet.network.courses import Courses

_NOT_WATER = {"highway", "railway", "voltage", "kv", "vnom", "frombus", "bus0"}
_WATERWAYS = ("river", "stream", "canal", "drain")


def read_geojson(file: File, options: ReadOptions) -> Draft:
    return from_features(from_geojson(file, options), options)


def read_layer(file: File, options: ReadOptions) -> Draft:
    features = from_layer(file, options)
    points = None
    if (nodes := layers_in(file).get("nodes")) and "Point" in nodes.shape:
        points = from_layer(file, replace(options, layer="nodes"), "Point").points()
    return from_features(features, options, points)


def from_features(features: Features, options: ReadOptions, points: Table | None = None) -> Draft:
    table = features.table
    if geometry.is_geographic(features.crs):
        geometry.check_on_globe(features.vertices, table.label)
    unpack_tags(table)
    rows, ends, lengths, parts = features.lines()
    has_line = np.isin(np.arange(len(table)), rows)
    is_edge = has_line | ~(
        np.isin(np.arange(len(table)), features.rows) | features.unplaced_points()
    )
    # In a file of several kinds of feature, each has blanks in the columns of the others.
    edges = replace(table, frame=table.frame[is_edge])
    edges.frame = edges.frame if is_edge.all() else edges.frame.dropna(axis="columns", how="all")
    by_ids = options.snap is None and not options.split_lines
    if not (options.source_column or options.target_column):
        # GDAL gives each layer from KML the columns begin and end, for times.
        unfilled = [
            p for p in names.end_pairs(edges.columns) if not any(map(any, map(edges.texts, p)))
        ]
        edges.frame = edges.frame.drop(columns=[column for pair in unfilled for column in pair])
    draft = from_ids(edges, options) if by_ids else None
    if draft is not None:
        links = (np.cumsum(is_edge) - 1)[rows]
        _place_ends(draft, links, ends, lengths)
        draft.link_data["course"] = _whole_lines(parts, links, len(edges))
        if not (options.source_column or options.target_column):
            check_ends_meet(draft, links, ends)
            draft.notes += pieces_that_touch(draft, links, ends)
        _use_points(draft, features.points() if points is None else points)
        draft.changes["points_not_read_as_edges"] = int((~is_edge).sum())
    elif not len(rows):
        raise InputError(f"{table.label} has no lines. Give a file or --layer of lines.")
    else:
        draft = join_end_points(features, options)
        draft.changes["features_without_a_line"] = int((~has_line).sum())
    draft.crs = features.crs
    if geometry.is_geographic(features.crs):
        # A GIS fills these in degrees, which shrink towards the poles.
        found = names.candidates(draft.edges.columns, "length")
        if found and names.key(found[0]).startswith(("shape", "stlength")):
            draft.roles["length"] = None
    _set_directions(draft, options)
    return draft


def _whole_lines(parts: Courses, rows: Integers, count: int) -> Courses:
    """The course of each of `count` links. `rows` says to which link each part belongs."""
    courses = np.full(count, None, dtype=object)
    for row, own in groupby(zip(rows.tolist(), parts, strict=True), key=itemgetter(0)):
        courses[row] = chained([part for _, part in own])
    return courses


def _set_directions(draft: Draft, options: ReadOptions) -> None:
    edges, by_ids = draft.edges, draft.roles["source"] != "first point"
    signs = [column for column in edges.columns if _is_not_water(edges, column, by_ids)]
    if options.one_way_column is None and _all_waterways(edges):
        # On OpenStreetMap's waterways, oneway is a rule for boats.
        draft.roles["one_way"], signs = None, []
    elif draft.drains or states_directions(edges, options):
        return
    ends = (edges.ids(str(draft.roles[end])) for end in ("source", "target"))
    if signs:
        note = f"The lines were taken as two-way, for their column {signs[0]!r}."
    elif by_ids and lists_arcs(*ends):
        draft.one_way = True
        note = "Each line was taken as one direction. If all are two-way, use --no-one-way."
    else:
        draft.one_way = draft.drains = True
        note = "The lines were taken as one-way, like rivers. If they are not, use --no-one-way."
    if options.one_way is None:
        draft.notes.append(note)


def _is_not_water(edges: Table, column: str, by_ids: bool) -> bool:
    key = names.key(column)
    if key == "power":  # OpenStreetMap's tag, or else the exponent of a road's delay
        return not any(map(entries.is_number, set(edges.texts(column))))
    if key == "fclass":
        return not edges.holds(column, _WATERWAYS).all()
    said = (edges.few_words(column) or set()) - entries.UNKNOWN
    if said and all(DIRECTION_WORDS.get(word) == BOTH for word in said):
        # These two also say on which side of a street something is.
        return "dir" in key or not said <= {"b", "both"}
    # With ids, such a table is a traffic model's, which has a row for each direction.
    return key in _NOT_WATER or (key in OF_ROADS and not by_ids)


def _all_waterways(edges: Table) -> bool:
    column = edges.spelled("waterway")
    return column is not None and "" not in edges.texts(column)


def _place_ends(draft: Draft, rows: Integers, ends: Floats, lengths: Floats) -> None:
    """Nodes lie where the lines that name them start and end."""
    count = len(draft.edges)
    places = np.full((count, 2, 2), np.nan)
    if len(rows):
        first = np.flatnonzero(np.diff(rows, prepend=-1))
        last = np.append(first[1:], len(rows)) - 1
        places[rows[first], 0], places[rows[last], 1] = ends[first, 0], ends[last, 1]
        draft.measured = np.full(count, np.nan)
        draft.measured[rows[first]] = np.add.reduceat(lengths, first)
    columns = [str(draft.roles[end]) for end in ("source", "target")]
    for column in columns:
        if (blank := draft.edges.texts(column) == "").any():
            raise draft.edges.error(
                int(blank.argmax()),
                f"{column!r} is blank. Fill it in, or join the lines at their ends with --snap 0.",
            )
    ids = [draft.edges.ids(column) for column in columns]
    spelling = entries.whole_float_ids(ids)
    every = entries.respell(np.concatenate(ids), spelling)
    frame = pd.DataFrame(np.concatenate([places[:, 0], places[:, 1]]), columns=["x", "y"])
    nodes = frame.groupby(pd.Index(every, dtype=object, name="id"), sort=False).first()
    draft.nodes = Table.from_frame(nodes, draft.edges.label, END_POINT)


def _use_points(draft: Draft, points: Table) -> None:
    """Points whose ids are the ends of the lines are the table of nodes."""
    points.frame = points.frame.dropna(axis="columns", how="all")
    found = names.candidates(points.columns, "id")
    if len(found) == 1 and draft.nodes is not None:
        ids = set(points.texts(found[0]))
        if "" not in ids and len(ids & set(draft.nodes.ids("id"))) > len(draft.nodes) / 2:
            draft.nodes = points
