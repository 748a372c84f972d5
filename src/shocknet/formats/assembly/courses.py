"""What a column of shapes beside the ids gives: courses, and the places and lengths that lack."""

import re

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.formats import geometry
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.assembly.shapes import course_in, fitted, stated_system
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import names
from shocknet.formats.tables.entries import Texts
from shocknet.network.courses import packed_courses

_SHAPES = (*names.TIERS["geometry"], r"wktsrid\d+")


def add_courses(
    draft: Draft, nodes: pd.DataFrame | None, ends: tuple[Texts, Texts], options: ReadOptions
) -> pd.DataFrame | None:
    """Take courses from a column unless a reader has set them, and fit them to the nodes.

    Returns x and y by node id, if only the courses say where the nodes are.
    """
    found, column = draft.link_data.get("course"), None
    if found is None:
        keys = {name: names.key(name) for name in draft.edges.columns}
        column = next((name for p in _SHAPES for name in keys if re.fullmatch(p, keys[name])), None)
        if column is None:
            return None
        found = [course_in(shape) for shape in draft.edges.frame[column].tolist()]
    had = sum(course is not None for course in found)
    places, own = (nodes[["x", "y"]] if nodes is not None and "x" in nodes else None), None
    if places is None and column and had and "none" not in (options.x_column, options.y_column):
        places = own = _places(found, ends)
        stated = options.crs or stated_system(column, draft.edges.frame[column])
        draft.crs = geometry.standard_crs(stated)
        if geometry.is_geographic(draft.crs):
            geometry.check_on_globe(own.to_numpy(), draft.edges.label)
        draft.notes.append(f"The nodes lie where the lines in {column!r} end.")
    if places is not None:
        start, end = (places.reindex(ids).to_numpy(dtype=float) for ids in ends)
        found = fitted(found, start, end)
        if astray := had - int(pd.notna(found).sum()):
            draft.notes.append(
                f"The lines of {astray:,} links end far from their nodes, so maps show these "
                "links straight. Check the lines, and their coordinate system."
            )
        if column and had > astray and draft.is_table:
            points, sizes = packed_courses(found)
            draft.measured = geometry.distances(start, end, draft.crs)
            draft.measured[sizes > 0] = geometry.line_lengths(points, sizes[sizes > 0], draft.crs)
    draft.link_data["course"] = found
    return own


def _places(courses: list[Floats | None], ends: tuple[Texts, Texts]) -> pd.DataFrame:
    """A line may be drawn against its ids, so the points that lines share are placed first."""
    drawn = np.array([course is not None for course in courses])
    source, target = (ids[drawn] for ids in ends)

    def tips(lines: np.ndarray) -> Floats:
        return np.array([line[tip] for tip in (0, -1) for line in lines[drawn]])

    def by_node(ids: list[Texts], points: Floats) -> pd.DataFrame:
        return pd.DataFrame(points, columns=["x", "y"]).assign(id=np.concatenate(ids))

    lines = np.fromiter(courses, dtype=object, count=len(courses))
    either = by_node([source, target, target, source], np.tile(tips(lines), (2, 1)))
    votes = either.value_counts()
    shared = votes[votes > 1].reset_index().drop_duplicates("id").set_index("id")[["x", "y"]]
    turned = fitted(lines, *(shared.reindex(ids).to_numpy() for ids in ends))
    lines = np.where(pd.isna(turned), lines, turned)
    return by_node([source, target], tips(lines)).groupby("id", sort=False).first()
