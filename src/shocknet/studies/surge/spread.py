"""Which way the edges point in a surge, and so which part of the network it can reach."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from shocknet._arrays import Flags, Floats, Integers
from shocknet.errors import InputError
from shocknet.network.network import Network
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.orientation import Orientation
from shocknet.studies.surge.directions import harmonic_directions
from shocknet.studies.surge.options import Directions

ROUNDING = 1e-12
"""Distances that differ by less than this share of the longest edge are equal."""


@dataclass(frozen=True, eq=False)
class Spread:
    """By node and edge of the whole network."""

    orientation: Orientation
    length: Floats
    """With the unknown ones filled in."""
    unknown: Flags
    sources: Integers
    distance: Floats
    """From the nearest source, along the edges' directions. Infinite where there is no way."""
    previous: Integers
    """The node before each on its shortest way, and negative if there is none."""
    ties: int
    """The reachable two-way edges whose ends are equally far, if that decided their direction."""
    meeting: Flags
    """The edges that the surge enters from both ends. It is not followed into them: to each end
    such an edge is an outlet, which takes just what an out-edge would."""
    passed_by: int
    """The nodes that the surge could get to, but that these directions lead nothing to."""

    @cached_property
    def nodes(self) -> Integers:
        """The nodes that can be reached."""
        return np.flatnonzero(np.isfinite(self.distance))

    @cached_property
    def edges(self) -> Integers:
        return np.flatnonzero(np.isfinite(self.distance[self.orientation.upstream]) & ~self.meeting)

    @cached_property
    def beside_meeting(self) -> Flags:
        flags = np.zeros(len(self.distance), dtype=bool)
        flags[np.array(self.orientation)[:, self.meeting]] = True
        return flags

    @cached_property
    def reach(self) -> float:
        """How far it is to the far end of the farthest edge, or to where the surge meets itself."""
        upstream, downstream = (self.distance[ends] for ends in self.orientation)
        middles = (upstream + downstream + self.length)[self.meeting] / 2
        far_ends = np.append((upstream + self.length)[self.edges], middles)
        return float(far_ends[np.isfinite(far_ends)].max())

    @cached_property
    def median_length(self) -> float:
        length = self.length[self.edges]
        return float(np.median(length[length > 0]))

    def among_reachable(self, nodes: Integers) -> Integers:
        """Where reachable nodes stand in `nodes`."""
        return np.searchsorted(self.nodes, nodes).astype(np.int32)

    def distance_with(self, length: Floats) -> Floats:
        """To `nodes`, if `edges` had these lengths."""
        upstream, downstream = (ends[self.edges] for ends in self.orientation)
        distance, _ = _shortest(upstream, downstream, length, self.sources, len(self.distance))
        return distance[self.nodes]


def find_spread(network: Network, mesh: Mesh, sources: Integers, directions: Directions) -> Spread:
    """Two-way edges point down the user's potential. Where that is level, `directions` decides."""
    length, unknown = _lengths(network.length)
    potential = mesh.potential if len(mesh.potential) else np.zeros(mesh.node_count)
    uphill = (potential[mesh.source] < potential[mesh.target]) & ~mesh.one_way
    first, second = _turned(mesh.source, mesh.target, uphill)
    free = (potential[first] == potential[second]) & ~mesh.one_way

    # An edge of length 0 must still lead away from the end that the surge gets to first.
    step = np.maximum(length, 1000 * ROUNDING * length.max())
    arcs = (np.append(first, second[free]), np.append(second, first[free]))
    away, _ = _shortest(*arcs, np.append(step, step[free]), sources, mesh.node_count)
    reachable = np.isfinite(away)
    away[~reachable] = 0
    tied = np.abs(away[first] - away[second]) <= ROUNDING * length.max()
    # By id, so that the order of a file's rows does not matter.
    rank = np.argsort(np.argsort(network.ids.to_numpy()))
    backward = np.where(tied, rank[first] > rank[second], away[first] > away[second])
    within, meeting = reachable[first], np.zeros(len(first), dtype=bool)
    if directions == "harmonic" and (free & within).any():
        edges = (first[within], second[within], free[within], step[within])
        source = np.isin(np.arange(mesh.node_count), sources)
        directed = harmonic_directions(edges, source, mesh.outlet & reachable, away, rank)
        # With nothing but edges between sources, there would be no edge to follow the surge on.
        if not directed.meeting.all():
            backward[within], meeting[within], tied[:] = *directed, False
    upstream, downstream = _turned(first, second, free & backward)
    followed = (upstream[~meeting], downstream[~meeting], length[~meeting])
    distance, previous = _shortest(*followed, sources, mesh.node_count)
    spread = Spread(
        orientation=Orientation(upstream, downstream),
        length=length,
        unknown=unknown,
        sources=sources,
        distance=distance,
        previous=previous,
        ties=int((free & tied & reachable[first]).sum()),
        meeting=meeting & np.isfinite(distance[upstream]),
        passed_by=int((reachable & np.isinf(distance)).sum()),
    )
    if not len(spread.edges) or not spread.reach:
        raise InputError(_going_nowhere(network, sources[0], len(spread.edges)))
    return spread


def _going_nowhere(network: Network, source: int, edges: int) -> str:
    if edges:
        why = "Every edge downstream of it has length 0. Give them lengths, or choose another node."
    elif not network.degree[source]:
        why = "It has no edge. Choose another node."
    else:
        cause = "or by the potentials" if "potential" in network.nodes else "like a river's mouth"
        why = (
            f"All its edges point towards it, being one-way {cause}. "
            "Choose a node further upstream, or check the directions."
        )
    return f"A surge at {network.ids[source]!r} can go nowhere. {why}"


def _lengths(given: Floats) -> tuple[Floats, Flags]:
    """An unknown length is the median, and with none known each is 1."""
    if not (given > 0).any():
        return np.ones(len(given)), np.ones(len(given), dtype=bool)
    unknown = np.isnan(given)
    return np.where(unknown, np.median(given[given > 0]), given), unknown


def _turned(first: Integers, second: Integers, turn: Flags) -> tuple[Integers, Integers]:
    return np.where(turn, second, first), np.where(turn, first, second)


def _shortest(
    starts: Integers, ends: Integers, length: Floats, sources: Integers, node_count: int
) -> tuple[Floats, Integers]:
    # Built row by row, since SciPy would otherwise add up the lengths of parallel edges.
    order = np.argsort(starts, kind="stable")
    rows = np.searchsorted(starts[order], np.arange(node_count + 1)).astype(np.int32)
    graph = csr_array((length[order], ends[order].astype(np.int32), rows), (node_count,) * 2)
    return dijkstra(graph, indices=sources, min_only=True, return_predecessors=True)[:2]
