"""Joining lines where they meet, for a layer whose attributes do not say how."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from shocknet._arrays import Floats, Integers
from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.assembly.draft import Draft, choose_column
from shocknet.formats.assembly.shapes import pieces
from shocknet.formats.gis import junctions
from shocknet.formats.gis.features import Features
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables.table import END_POINT, Table
from shocknet.network.origin import Doubt

# Columns of OpenStreetMap, Geofabrik and Overture, where ways meet at any vertex that they share.
_MEET_AT_VERTICES = ("highway", "railway", "waterway", "fclass", "connectors")
_MOST_NEIGHBOURS = 200
# A gap is suspect if it is within this share of a typical line, and on the globe these metres.
_SMALL_GAP, _SMALL_GAP_M = 0.01, 5


def join_end_points(features: Features, options: ReadOptions) -> Draft:
    """Each part of a feature is an edge, and the nodes are numbered from 1."""
    features, notes = _split(features, options)
    rows, ends, lengths, courses = features.lines()
    codes, points = junctions.spots_of(ends.reshape(-1, 2))
    groups = _snapped(points, options.snap or 0, features)
    source, target = groups[codes].reshape(-1, 2).T
    table = replace(features.table, frame=features.table.frame.iloc[rows].copy())
    column = choose_column(table, "length", options, {}) if len(set(rows)) < len(rows) else None
    if column:
        whole = np.bincount(rows, lengths)[rows]
        share = np.divide(lengths, whole, out=np.ones(len(rows)), where=whole > 0)
        table.frame[column] = table.numbers(column, signed=False) * share
    table.frame["first point"], table.frame["last point"] = source + 1, target + 1
    leaders = np.unique(groups, return_index=True)[1]
    nodes = pd.DataFrame(points[leaders], columns=["x", "y"]).assign(id=groups[leaders] + 1)
    if options.snap is None:
        notes.append("Lines were joined where their ends are equal. --snap closes small gaps.")
    if not any(isinstance(note, Doubt) for note in notes):
        notes += _gaps(features, pieces(source, target, len(leaders))[source], options)
    return Draft(
        table,
        Table.from_frame(nodes, table.label, END_POINT),
        roles={"source": "first point", "target": "last point"},
        measured=lengths,
        columns={"id": "end points, numbered from 1"},
        changes={"end_points_snapped": len(points) - len(leaders)},
        notes=notes,
        link_data={"course": courses},
    )


def _split(features: Features, options: ReadOptions) -> tuple[Features, list[str]]:
    if options.split_lines is False:
        return features, []
    if options.split_lines:
        rounding = junctions.ROUNDING * junctions.typical_length(features)
        features = junctions.with_vertices_at_ends(features, options.snap or rounding)
    shared = junctions.shared_vertices(features)
    if not shared.any():
        return features, []
    count = len(junctions.spots_of(features.vertices[shared])[1])
    if options.split_lines or any(map(features.table.spelled, _MEET_AT_VERTICES)):
        note = f"Lines were split at {count:,} junctions. To keep them whole, use --no-split-lines."
        return junctions.split(features, shared), [note]
    doubt = Doubt(
        f"{count:,} end points lie inside another line, or lines cross there at a vertex, and "
        "were not joined. If they are junctions, use --split-lines. If not, use --no-split-lines."
    )
    return features, [doubt]


def _gaps(features: Features, piece: Integers, options: ReadOptions) -> list[str]:
    """Whether pieces of the network all but touch. `piece` is that of each line."""
    if not piece.any() or not 0 < (typical := junctions.typical_length(features)) < 1e100:
        return []
    rounding, small = junctions.ROUNDING * typical, _SMALL_GAP * typical
    if geometry.is_geographic(features.crs):
        small = min(small, _SMALL_GAP_M)
    found = junctions.touches(features, small if options.snap is None else options.snap or rounding)
    line = (np.cumsum(features.sizes > 1) - 1)[features.parts]
    one, other = piece[line[found.end]], piece[line[found.segment]]
    apart = one != other
    if options.split_lines is not None:
        apart &= ~found.inside | options.split_lines
    if options.snap is not None:
        apart &= found.inside & (options.split_lines is None)
    if not apart.any():
        return []
    before = piece.max() + 1
    after = pieces(one[apart], other[apart], before).max() + 1
    flags = {"--split-lines": "--no-split-lines"} if found.inside[apart].any() else {}
    nearest = pd.Series(found.gap[apart]).groupby(found.end[apart]).min().max()
    if options.snap is None and (nearest > rounding or not found.inside[apart].all()):
        flags[f"--snap {float(f'{1.5 * max(nearest, rounding):.1g}'):g}"] = "--snap 0"
    return [
        Doubt(
            f"The lines fall into {before:,} pieces, which would be {after:,} if those that touch "
            f"or nearly touch were joined. To join them, use {' '.join(flags)}. If they are apart, "
            f"use {' '.join(flags.values())}."
        )
    ]


def _snapped(points: Floats, tolerance: float, features: Features) -> Integers:
    """The node of each point. Points within the tolerance of each other share one."""
    if not tolerance:
        return np.arange(len(points))
    if geometry.is_geographic(features.crs):
        points = geometry.on_unit_sphere(points) * geometry.EARTH_RADIUS_KM * 1000
    tree = KDTree(points)
    if tree.count_neighbors(tree, tolerance) > _MOST_NEIGHBOURS * len(points) + 10**6:
        raise InputError(
            f"{features.table.label}: --snap {tolerance:g} would join hundreds of end points "
            "into each node. Use a smaller distance."
        )
    pairs = tree.query_pairs(tolerance, output_type="ndarray")
    return pieces(pairs[:, 0], pairs[:, 1], len(points))
