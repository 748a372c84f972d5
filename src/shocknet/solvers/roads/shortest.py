"""The quickest route of every pair of zones, by SciPy's Dijkstra."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from shocknet._arrays import Floats, Integers
from shocknet.solvers.roads.inputs import Roads

# Origins are searched in groups, to bound the size of their trees and to let Ctrl-C through.
_TREE_ENTRIES = 1_000_000


class RouteFinder:
    """Finds routes again and again as the links' times change, and numbers the distinct ones."""

    def __init__(self, roads: Roads, origin: Integers, destination: Integers) -> None:
        """The pairs are sorted by origin."""
        # Links leave a node that may not be passed from a copy of it, which no link enters.
        closed = np.flatnonzero(~roads.passable)
        exit_of = np.arange(roads.node_count)
        exit_of[closed] = roads.node_count + np.arange(len(closed))
        self._size = roads.node_count + len(closed)
        self._start, self._end = exit_of[origin], destination
        ends = exit_of[roads.source] * self._size + roads.target
        arcs, self._arc, parallel = np.unique(ends, return_inverse=True, return_counts=True)
        self._first_parallel = np.cumsum(parallel) - parallel
        self._arcs = arcs
        self._heads = (arcs % self._size).astype(np.int32)
        self._rows = np.searchsorted(arcs // self._size, np.arange(self._size + 1)).astype(np.int32)
        # A route is recognised by the sum of a random 64-bit number for each of its links.
        self._marks = np.random.default_rng(0).integers(2**64, size=len(ends), dtype=np.uint64)
        self._numbers: dict[tuple[int, int], int] = {}
        self._last_marks = np.zeros(len(origin), np.uint64)
        self._last_routes = np.full(len(origin), -1)
        self._new_routes: list[tuple[Integers, Integers, Integers]] = []

    @property
    def route_count(self) -> int:
        return len(self._numbers)

    def load(self, times: Floats, rate: Floats) -> tuple[Floats, Integers]:
        """Put each pair's rate on its quickest route.

        Returns each link's volume, and the number of each pair's route: -1 if it has none.
        """
        quickest = np.lexsort((times, self._arc))[self._first_parallel]
        graph = csr_array((times[quickest], self._heads, self._rows), (self._size, self._size))
        volume = np.zeros(len(times))
        for group in self._groups():
            pairs, arcs = self._trace(graph, group)
            links = quickest[arcs]
            volume += np.bincount(links, rate[pairs], len(times))
            self._number(pairs, links)
        return volume, self._last_routes.copy()

    def routes(self) -> tuple[Integers, Integers, Integers]:
        """Each route's pair and count of links, and all their links in the order driven."""
        nothing = np.empty(0, np.int32)
        pairs, sizes, links = zip((nothing,) * 3, *self._new_routes, strict=True)
        return np.concatenate(pairs), np.concatenate(sizes), np.concatenate(links)

    def _groups(self) -> Iterator[Integers]:
        firsts = np.flatnonzero(np.diff(self._start, prepend=-1))
        bounds = firsts[:: max(1, _TREE_ENTRIES // self._size)]
        yield from np.split(np.arange(len(self._start)), bounds)[1:]

    def _trace(self, graph: csr_array, pairs: Integers) -> tuple[Integers, Integers]:
        """A pair and an arc for each link of each route. A route's arcs come in order."""
        starts, tree = np.unique(self._start[pairs], return_inverse=True)
        before = dijkstra(graph, indices=starts, return_predecessors=True)[1].ravel()
        root, at = tree * self._size, self._end[pairs]
        steps = []
        while len(pairs):
            previous = before[root + at].astype(np.int64)
            going = previous >= 0
            pairs, root, at, previous = pairs[going], root[going], at[going], previous[going]
            steps.append((pairs, previous * self._size + at))
            at = previous
        pairs, ends = (np.concatenate(column[::-1]) for column in zip(*steps, strict=True))
        return pairs, np.searchsorted(self._arcs, ends)

    def _number(self, pairs: Integers, links: Integers) -> None:
        marks = np.zeros(len(self._start), np.uint64)
        np.add.at(marks, pairs, self._marks[links])
        changed = np.flatnonzero((marks != self._last_marks) & (marks != 0))
        known = self.route_count
        self._last_marks[changed] = marks[changed]
        self._last_routes[changed] = [
            self._numbers.setdefault(key, len(self._numbers))
            for key in zip(changed.tolist(), marks[changed].tolist(), strict=True)
        ]
        new = self._last_routes[pairs] >= known
        pairs, links = pairs[new], links[new].astype(np.int32)
        owners, sizes = np.unique(pairs, return_counts=True)
        self._new_routes.append((owners, sizes, links[np.argsort(pairs, kind="stable")]))
