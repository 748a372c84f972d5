"""A link's course is its line on the map: an array of points (x, y) from source to target."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from shocknet._arrays import Flags, Floats, Integers
from shocknet.errors import InputError

Courses = NDArray[np.object_]
"""A course, or None, for each link."""


def checked_courses(given: Any) -> Courses:
    """From sequences of points or Shapely lines. Heights are left out."""
    lines: list[Floats | None] = []
    for row, course in enumerate(given):
        if course is None or (isinstance(course, float) and np.isnan(course)):
            lines.append(None)
            continue
        try:
            points = np.asarray(getattr(course, "coords", course), dtype=float)
        except (TypeError, ValueError, NotImplementedError):
            raise _no_line(row) from None
        if points.ndim != 2 or min(points.shape) < 2:
            raise _no_line(row)
        lines.append(points[:, :2])
    points, sizes = packed_courses(lines)
    if (wrong := ~np.isfinite(points).all(axis=1)).any():
        raise _no_line(int(np.searchsorted(np.cumsum(sizes), wrong.argmax(), side="right")))
    return split_courses(points, sizes)


def packed_courses(courses: Any) -> tuple[Floats, Integers]:
    """The points of all courses in one array, and how many each has: 0 for no course."""
    sizes = np.array([0 if course is None else len(course) for course in courses], dtype=np.int32)
    known = [course for course in courses if course is not None]
    return np.concatenate([np.empty((0, 2)), *known]), sizes


def split_courses(points: Floats, sizes: Any) -> Courses:
    """The reverse of `packed_courses`."""
    points = np.array(points, dtype=float)
    # Copies of a table of links share these points.
    points.flags.writeable = False
    spans = zip(np.asarray(sizes).tolist(), np.cumsum(sizes).tolist(), strict=True)
    courses = (points[stop - size : stop] if size else None for size, stop in spans)
    return np.fromiter(courses, dtype=object, count=len(sizes))


def reversed_courses(courses: Any, backward: Flags) -> Courses:
    """The courses, with those marked `backward` run from their other end."""
    turned = np.fromiter(courses, dtype=object, count=len(backward))
    for row in np.flatnonzero(backward):
        turned[row] = None if turned[row] is None else turned[row][::-1]
    return turned


def _no_line(row: int) -> InputError:
    return InputError(
        f"The course of link {row + 1} is no line. Give two or more points (x, y), or None."
    )
