"""Where lines touch other than end to end: at a vertex that they share, or across a small gap."""

from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from shocknet._arrays import Flags, Floats, Integers
from shocknet.formats import geometry
from shocknet.formats.gis.features import Features

# Of a typical line's length: a gap this small comes from rounding.
ROUNDING = 1e-6
_MOST_PAIRS = 20_000_000


class Touches(NamedTuple):
    """Ends of lines, each with a segment of another line that passes close by."""

    end: Integers
    """Positions in `Features.vertices`, as is `segment`, which starts there."""
    segment: Integers
    share: Floats
    """How far along the segment the nearest point lies, from 0 to 1."""
    gap: Floats
    inside: Flags
    """Whether the end is far from both ends of the other line."""


def spots_of(points: Floats) -> tuple[Integers, Floats]:
    """A number for each point, the same for equal ones, and the point of each number."""
    codes, spots = pd.factorize(points[:, 0] + 1j * points[:, 1])
    return codes, np.column_stack([spots.real, spots.imag])


def shared_vertices(features: Features) -> Flags:
    """The vertices inside a line at which another ends, crosses or branches off."""
    spot, spots = spots_of(features.vertices)
    part, is_line = features.parts, features.sizes > 1
    moves = np.append((spot[1:] != spot[:-1]) & (part[1:] == part[:-1]), False)
    sides = np.sort([spot[moves], spot[np.flatnonzero(moves) + 1]], axis=0)
    # Lines that run on top of each other count once, and so meet only where they part.
    distinct = np.divmod(pd.unique(sides[0].astype(np.int64) * len(spots) + sides[1]), len(spots))
    junction = np.bincount(np.concatenate(distinct), minlength=len(spots)) > 2
    junction[spot[features.first[is_line]]] = junction[spot[features.last[is_line]]] = True
    before = np.cumsum(moves) - moves
    return junction[spot] & moves & (before > before[features.first][part])


def split(features: Features, at: Flags) -> Features:
    """Each of these vertices ends one part and starts the next."""
    vertices = np.repeat(features.vertices, 1 + at, axis=0)
    starts = at.copy()
    starts[features.first] = True
    first = (np.cumsum(1 + at) - 1)[starts]
    sizes, rows = np.diff(first, append=len(vertices)), features.rows[features.parts[starts]]
    return replace(features, vertices=vertices, sizes=sizes, rows=rows)


def with_vertices_at_ends(features: Features, tolerance: float) -> Features:
    """Where a line ends on another, give the other that end as a vertex."""
    found = touches(features, tolerance)
    order = np.lexsort((found.gap, found.end))
    order = order[found.inside[order]]
    # Of each line that an end touches, the nearest segment.
    pairs = pd.MultiIndex.from_arrays([found.end[order], features.parts[found.segment[order]]])
    order = order[~pairs.duplicated()]
    order = order[np.lexsort((found.share[order], found.segment[order]))]
    after, points = found.segment[order], features.vertices[found.end[order]]
    added = np.bincount(features.parts[after], minlength=len(features.sizes))
    vertices = np.insert(features.vertices, after + 1, points, axis=0)
    return replace(features, vertices=vertices, sizes=features.sizes + added)


def flat_vertices(features: Features) -> Floats:
    """In the units of --snap: map units, or roughly metres."""
    if not geometry.is_geographic(features.crs):
        return features.vertices
    across = np.cos(np.radians(np.median(features.vertices[:, 1])))
    return np.radians(features.vertices) * (across, 1) * geometry.EARTH_RADIUS_KM * 1000


def typical_length(features: Features) -> float:
    """In the units of --snap."""
    lengths = geometry.line_lengths(flat_vertices(features), features.sizes, None)
    return float(np.median(lengths[features.sizes > 1]))


def touches(features: Features, tolerance: float) -> Touches:
    points, part, is_line = flat_vertices(features), features.parts, features.sizes > 1
    ends = np.concatenate([features.first[is_line], features.last[is_line]])
    segment = np.flatnonzero(part[1:] == part[:-1])
    start, step = points[segment], points[segment + 1] - points[segment]
    middle, reach = start + step / 2, np.hypot(*step.T) / 2 + tolerance
    tree = KDTree(points[ends])
    counts = tree.query_ball_point(middle, reach, return_length=True)
    # Long straight lines across a dense layer would each be compared with all of it.
    counts[counts > max(_MOST_PAIRS // len(counts), 100)] = 0
    near = tree.query_ball_point(middle[counts > 0], reach[counts > 0])
    end = ends[np.fromiter(chain.from_iterable(near), dtype=int)]
    tried = np.repeat(np.arange(len(segment)), counts)
    segment, start, step = segment[tried], start[tried], step[tried]

    offset, squared = points[end] - start, (step**2).sum(axis=1)
    share = np.clip((offset * step).sum(axis=1) / np.where(squared > 0, squared, 1), 0, 1)
    gap = np.hypot(*(offset - share[:, None] * step).T)
    tips = points[np.stack([features.first, features.last])[:, part[segment]]]
    inside = np.linalg.norm(tips - points[end], axis=2).min(axis=0) > tolerance
    close = (gap <= tolerance) & (part[end] != part[segment])
    return Touches(end[close], segment[close], share[close], gap[close], inside[close])
