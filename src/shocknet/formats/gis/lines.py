"""Lines from a GIS, joined by the ids in their attributes or else by their end points."""

from dataclasses import replace
from itertools import groupby
from operator import itemgetter

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from shocknet._arrays import Floats, Integers
from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.assembly.draft import Draft, choose_column
from shocknet.formats.assembly.ends import from_ids
from shocknet.formats.assembly.shapes import chained
from shocknet.formats.files.file import File
from shocknet.formats.gis.features import Features, from_geojson
from shocknet.formats.gis.layers import from_layer, layers_in
from shocknet.formats.gis.meeting import check_ends_meet
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.table import Table
from shocknet.network.courses import Courses, split_courses

_NOT_WATER = {
    *("highway", "lanes", "maxspeed", "railway"),
    *("power", "voltage", "kv", "vnom", "frombus", "bus0"),
}
_MOST_NEIGHBOURS = 200


def read_geojson(file: File, options: ReadOptions) -> Draft:
    return from_features(from_geojson(file, options), options)


def read_layer(file: File, options: ReadOptions) -> Draft:
    features = from_layer(file, options)
    points = None
    if (nodes := layers_in(file).get("nodes")) and "Point" in nodes.shape:
        points = from_layer(file, replace(options, layer="nodes"), "Point").points()
    return from_features(features, options, points)


def from_features(features: Features, options: ReadOptions, points: Table | None = None) -> Draft:
    table, is_line = features.table, features.sizes > 1
    if features.crs == geometry.LONGITUDE_LATITUDE and not geometry.fits_the_globe(
        features.vertices
    ):
        raise InputError(
            f"{table.label} has coordinates that are not longitude and latitude, in this order. "
            "Name their --crs, or use --crs none."
        )
    steps = geometry.distances(features.vertices[:-1], features.vertices[1:], features.crs)
    steps = np.append(steps, 0.0)
    steps[features.last] = 0
    lengths = np.add.reduceat(steps, features.first)[is_line] if len(is_line) else np.empty(0)
    rows = features.rows[is_line]
    # By part: its first and its last point.
    ends = features.vertices[np.column_stack([features.first, features.last])[is_line]]

    has_line = np.isin(np.arange(len(table)), rows)
    is_edge = has_line | ~(
        np.isin(np.arange(len(table)), features.rows) | features.unplaced_points()
    )
    # In a file of several kinds of feature, each has blanks in the columns of the others.
    edges = replace(table, frame=table.frame[is_edge])
    edges.frame = edges.frame if is_edge.all() else edges.frame.dropna(axis="columns", how="all")
    parts = split_courses(features.vertices, features.sizes)[is_line]
    draft = from_ids(edges, options) if options.snap is None else None
    if draft is not None:
        _place_ends(draft, (np.cumsum(is_edge) - 1)[rows], ends, lengths)
        draft.link_data["course"] = _whole_lines(parts, (np.cumsum(is_edge) - 1)[rows], len(edges))
        if not (options.source_column or options.target_column):
            check_ends_meet(draft, (np.cumsum(is_edge) - 1)[rows], ends)
        _use_points(draft, features.points() if points is None else points)
        draft.changes["points_not_read_as_edges"] = int((~is_edge).sum())
    elif not len(rows):
        raise InputError(f"{table.label} has no lines. Give a file or --layer of lines.")
    else:
        draft = _join_end_points(features, rows, ends, lengths, options)
        draft.link_data["course"] = parts
        draft.changes["features_without_a_line"] = int((~has_line).sum())
    draft.crs = features.crs
    if features.crs == geometry.LONGITUDE_LATITUDE:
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
    signs = sorted(_NOT_WATER & set(map(names.key, draft.edges.columns)))
    if options.one_way_column is None and _all_waterways(draft.edges):
        # On OpenStreetMap's waterways, oneway is a rule for boats.
        draft.roles["one_way"], signs = None, []
    elif draft.drains or choose_column(draft.edges, "one_way", options, {}):
        return
    draft.one_way = draft.drains = not signs
    if options.one_way is None:
        draft.notes.append(
            f"The lines were taken as two-way, for their column {signs[0]!r}."
            if signs
            else "The lines were taken as one-way, like rivers. If they are not, use --no-one-way."
        )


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
    draft.nodes = Table.from_frame(nodes, draft.edges.label, "end point")


def _use_points(draft: Draft, points: Table) -> None:
    """Points whose ids are the ends of the lines are the table of nodes."""
    points.frame = points.frame.dropna(axis="columns", how="all")
    found = names.candidates(points.columns, "id")
    if len(found) == 1 and draft.nodes is not None:
        ids = set(points.texts(found[0]))
        if "" not in ids and len(ids & set(draft.nodes.ids("id"))) > len(draft.nodes) / 2:
            draft.nodes = points


def _join_end_points(
    features: Features, rows: Integers, ends: Floats, lengths: Floats, options: ReadOptions
) -> Draft:
    """Each part of a feature is an edge, and the nodes are numbered from 1."""
    codes, spots = pd.factorize(_as_complex(ends.reshape(-1, 2)))
    points = np.column_stack([spots.real, spots.imag])
    groups = _snapped(points, options.snap or 0, features)
    source, target = groups[codes].reshape(-1, 2).T + 1
    table = replace(features.table, frame=features.table.frame.iloc[rows].copy())
    column = choose_column(table, "length", options, {}) if len(set(rows)) < len(rows) else None
    if column:
        whole = np.bincount(rows, lengths)[rows]
        share = np.divide(lengths, whole, out=np.ones(len(rows)), where=whole > 0)
        table.frame[column] = table.numbers(column, signed=False) * share
    table.frame["first point"], table.frame["last point"] = source, target
    leaders = np.unique(groups, return_index=True)[1]
    nodes = pd.DataFrame(points[leaders], columns=["x", "y"]).assign(id=groups[leaders] + 1)
    draft = Draft(
        table,
        Table.from_frame(nodes, table.label, "end point"),
        roles={"source": "first point", "target": "last point"},
        measured=lengths,
        columns={"id": "end points, numbered from 1"},
        changes={"end_points_snapped": len(points) - len(leaders)},
    )
    if options.snap is None:
        draft.notes.append(
            "Lines were joined where their ends are equal. --snap closes small gaps."
        )
    inner = np.delete(features.vertices, np.append(features.first, features.last), axis=0)
    if touching := int(pd.Index(spots).isin(_as_complex(inner)).sum()):
        draft.notes.append(
            f"{touching:,} end points lie inside another line, and were not joined to it. "
            "If they are junctions, split the lines there in a GIS."
        )
    return draft


def _as_complex(points: Floats) -> np.ndarray:
    return points[:, 0] + 1j * points[:, 1]


def _snapped(points: Floats, tolerance: float, features: Features) -> Integers:
    """The node of each point. Points within the tolerance of each other share one."""
    if not tolerance:
        return np.arange(len(points))
    if features.crs == geometry.LONGITUDE_LATITUDE:
        points = geometry.on_unit_sphere(points) * geometry.EARTH_RADIUS_KM * 1000
    tree = KDTree(points)
    if tree.count_neighbors(tree, tolerance) > _MOST_NEIGHBOURS * len(points) + 10**6:
        raise InputError(
            f"{features.table.label}: --snap {tolerance:g} would join hundreds of end points "
            "into each node. Use a smaller distance."
        )
    pairs = tree.query_pairs(tolerance, output_type="ndarray")
    near = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(points),) * 2)
    return connected_components(near, directed=False)[1]
