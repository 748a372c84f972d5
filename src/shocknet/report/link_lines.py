"""Where links run on a map: along their course, and side by side where two share a road."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shocknet._arrays import Flags, Floats, Integers
from shocknet.network.network import Network
from shocknet.report.positions import node_positions

MOST_BENDS = 400_000
"""A map with more keeps every second bend, or every third, and so on."""


class LinkLines(NamedTuple):
    """Each line runs from its source through its bends to its target."""

    source: Integers
    target: Integers
    """Positions of nodes."""
    first_bend: Integers
    """Where each line's bends start, and at the end their count."""
    bends: Floats
    """Rows of x and y, in the units of `node_positions`."""
    names: list[str]

    @property
    def opposed(self) -> Flags:
        """Whether another line runs the other way between the same nodes."""
        ends = [self.source, self.target]
        return pd.MultiIndex.from_arrays(ends).isin(pd.MultiIndex.from_arrays(ends[::-1]))

    def paths(self, points: Floats) -> list[Floats]:
        """The points of each line, given those of the nodes."""
        straight = list(np.stack([points[self.source], points[self.target]], axis=1))
        for line in np.flatnonzero(np.diff(self.first_bend)):
            bends = self.bends[self.first_bend[line] : self.first_bend[line + 1]]
            straight[line] = np.insert(straight[line], 1, bends, axis=0)
        return straight

    def segments(self, points: Floats) -> tuple[Floats, Integers]:
        """The straight parts of all lines in order, by part, end and axis, and the line of each."""
        starts = np.insert(self.bends, self.first_bend[:-1], points[self.source], axis=0)
        ends = np.insert(self.bends, self.first_bend[1:], points[self.target], axis=0)
        lines = np.repeat(np.arange(len(self.source)), np.diff(self.first_bend) + 1)
        return np.stack([starts, ends], axis=1), lines

    def for_page(self) -> dict[str, Any]:
        """What map_links.js takes."""
        return {
            "source": self.source,
            "target": self.target,
            "firstBend": self.first_bend,
            "x": self.bends[:, 0],
            "y": self.bends[:, 1],
            "opposed": self.opposed,
            "names": self.names,
        }


def link_lines(
    network: Network,
    rows: ArrayLike | None = None,
    reverse: ArrayLike | None = None,
    names: list[str] | None = None,
) -> LinkLines:
    """Lines for some `rows` of `network.links`, by default those that are part of an edge.

    A row may come twice, with `reverse` marking the way back. A line is called by its link's
    name, or else its id, or else its ends.
    """
    links = network.links
    links = links[links["edge"].notna()] if rows is None else links.iloc[np.asarray(rows, int)]
    backward = np.broadcast_to(False if reverse is None else reverse, len(links))
    first, second = (network.ids.get_indexer(pd.Index(links[end])) for end in ("source", "target"))
    source, target = np.where(backward, second, first), np.where(backward, first, second)
    if names is None:
        ends = zip(network.ids[source], network.ids[target], strict=True)
        labels = zip(links["name"], links["id"], ends, strict=True)
        names = [name or link or " → ".join(pair) for name, link, pair in labels]
    return LinkLines(source, target, *_bends(network, links["course"], source, target), names)


def edge_lines(network: Network) -> LinkLines:
    """A line for each edge, along the course of one of its links."""
    bends = _bends(network, _edge_courses(network), network.source, network.target)
    return LinkLines(network.source, network.target, *bends, [])


def lines_between(network: Network, source: Integers, target: Integers) -> LinkLines:
    """A line from each source to its target, along the first edge that joins the two."""

    def pairs(one: Integers, other: Integers) -> Integers:
        return np.minimum(one, other).astype(np.int64) * network.node_count + np.maximum(one, other)

    courses = _edge_courses(network).set_axis(pairs(network.source, network.target))
    courses = courses[~courses.index.duplicated()].reindex(pairs(source, target))
    return LinkLines(source, target, *_bends(network, courses, source, target), [])


def _edge_courses(network: Network) -> pd.Series:
    links = network.links
    drawn = links[links["edge"].notna() & links["course"].notna()].drop_duplicates("edge")
    return drawn["course"].set_axis(drawn["edge"].astype(int)).reindex(range(network.edge_count))


def _bends(
    network: Network, courses: pd.Series, source: Integers, target: Integers
) -> tuple[Integers, Floats]:
    """The inner points of each course, in order from the source, whichever way it was drawn."""
    positions, counts = node_positions(network), np.zeros(len(source), dtype=np.int64)
    lines = np.flatnonzero(courses.notna())
    if positions.place is None or not len(lines):
        return np.zeros(len(source) + 1, dtype=np.int64), np.empty((0, 2))
    sizes = np.array([len(course) for course in courses.iloc[lines]])
    points = positions.place(np.concatenate(courses.iloc[lines].tolist()))
    last = np.cumsum(sizes) - 1
    first = last - sizes + 1

    def apart(vertices: Integers, nodes: Integers) -> Floats:
        return np.hypot(*(points[vertices] - positions.points[nodes[lines]]).T)

    ahead = apart(first, source) + apart(last, target)
    behind = apart(last, source) + apart(first, target)
    travelled = np.append(0, np.cumsum(np.nan_to_num(np.hypot(*np.diff(points, axis=0).T))))
    # A course that is nowhere near its nodes belongs to another map.
    fits = np.minimum(ahead, behind) <= travelled[last] - travelled[first]
    stride = max(int(np.ceil((sizes - 2).sum() / MOST_BENDS)), 1)
    counts[lines] = kept = np.where(fits, (sizes - 2) // stride, 0)
    steps = stride * (np.arange(kept.sum()) - np.repeat(np.cumsum(kept) - kept, kept) + 1)
    turned = np.repeat(behind < ahead, kept)
    chosen = np.where(turned, np.repeat(last, kept) - steps, np.repeat(first, kept) + steps)
    return np.append(0, np.cumsum(counts)), points[chosen]
