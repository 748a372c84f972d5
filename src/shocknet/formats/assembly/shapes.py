"""The courses of links: from the lines of a GIS, and from a column of shapes beside their ids."""

import json
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from shocknet._arrays import Floats, Integers
from shocknet.network.courses import Courses, packed_courses, reversed_courses

_WKT_LINE = re.compile(r"\s*(SRID=\d+;)?\s*(MULTI)?LINESTRING", re.IGNORECASE)
_HEX = re.compile(r"0[01](?:[0-9A-Fa-f]{2}){8,}+")
_WKT_PART = re.compile(r"\(([^()]*)\)")


def course_in(shape: Any) -> Floats | None:
    """The line in well-known text, well-known binary, GeoJSON, a Shapely shape or a list of points.

    None for anything else: the network is whole without it, so it is no reason to refuse a file.
    """
    try:
        parts = [np.array(part, dtype=float)[:, :2] for part in _parts(shape) if len(part)]
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
        return None
    if not parts or any(min(part.shape) < 2 or part.ndim != 2 for part in parts):
        return None
    course = chained(parts)
    return course if np.isfinite(course).all() else None


def stated_system(column: str, shapes: Iterable[Any]) -> str | None:
    """The EPSG code in the name of a column of shapes, or in front of its first shape."""
    first = next((shape for shape in shapes if isinstance(shape, str) and shape), "")
    found = re.search(r"srid[\W_]?([1-9]\d{3,5})", f"{first[:20]} {column}", re.IGNORECASE)
    return found[1] if found else None


def pieces(source: Integers, target: Integers, count: int) -> Integers:
    """The piece of each of `count` points that these pairs join."""
    pairs = coo_array((np.ones(len(source)), (source, target)), shape=(count, count))
    return connected_components(pairs, directed=False)[1]


def chained(parts: Sequence[Floats]) -> Floats:
    """One course through the parts of a line, each entered at the end nearer to the one before."""
    if len(parts) == 1:
        return parts[0]

    def gap(point: Floats, part: Floats) -> float:
        return float(np.abs(part[[0, -1]] - point).sum(axis=1).min())

    first = parts[0]
    pieces = [first[::-1] if gap(first[0], parts[1]) < gap(first[-1], parts[1]) else first]
    for part in parts[1:]:
        to_start, to_end = np.abs(part[[0, -1]] - pieces[-1][-1]).sum(axis=1)
        onward = part[::-1] if to_end < to_start else part
        pieces.append(onward if min(to_start, to_end) else onward[1:])
    return np.concatenate(pieces)


def fitted(courses: Any, sources: Floats, targets: Floats) -> Courses:
    """Courses that run from their source to their target, given the positions of these.

    A line may be drawn against its ids, and is then turned. One that ends farther from its nodes
    than it is wide, and than most lines are, is in another coordinate system, and becomes None.
    """
    points, sizes = packed_courses(courses)
    rows = np.flatnonzero(sizes)
    backward, astray = np.zeros((2, len(sizes)), dtype=bool)
    if len(rows):
        first = np.cumsum(sizes[rows]) - sizes[rows]
        ends = np.stack([points[first], points[first + sizes[rows] - 1]])
        nodes = np.stack([sources[rows], targets[rows]])
        along, against = (np.abs(way - nodes).max(axis=2) for way in (ends, ends[::-1]))
        backward[rows] = np.nansum(against, axis=0) < np.nansum(along, axis=0)
        gaps = np.where(backward[rows], against, along)
        width = np.maximum.reduceat(points, first) - np.minimum.reduceat(points, first)
        width = width.max(axis=1)
        astray[rows] = (gaps > np.maximum(width, np.median(width))).any(axis=0)
    turned = reversed_courses(courses, backward)
    turned[astray] = None
    return turned


def unhexed(shape: Any) -> Any:
    """PostGIS exports well-known binary as hexadecimal text."""
    return bytes.fromhex(shape) if isinstance(shape, str) and _HEX.fullmatch(shape) else shape


def _parts(shape: Any) -> Any:
    shape = unhexed(shape)
    if isinstance(shape, str):
        # Not through Shapely, so that a plain install draws the streets of OSMnx and GMNS.
        if _WKT_LINE.match(shape):
            return [list(map(str.split, part.split(","))) for part in _WKT_PART.findall(shape)]
        shape = json.loads(shape) if shape.startswith("{") else None
    elif isinstance(shape, bytes):
        with suppress(ImportError):
            import shapely

            with suppress(shapely.errors.ShapelyError, NotImplementedError):
                shape = shapely.from_wkb(shape)
    shape = getattr(shape, "__geo_interface__", shape)
    if isinstance(shape, dict):
        points = shape["coordinates"]
        return {"LineString": [points], "MultiLineString": points}[shape["type"]]
    return [shape] if isinstance(shape, list | tuple | np.ndarray) else []
