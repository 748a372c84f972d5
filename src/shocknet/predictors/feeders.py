"""Where a node's throughput comes from, by the flow estimate."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet._compiled import compiled
from shocknet.model.mesh import Mesh
from shocknet.model.orientation import orient
from shocknet.model.streams import realization_key
from shocknet.predictors.flow import steady_flow
from shocknet.predictors.routes import Routes, find_routes

MOST_LOOP_ROUNDS = 200
LOOP_TOLERANCE = 1e-6
MOST_ENTRIES = 8_000_000
"""Nodes of the network times nodes traced in one pass, which bounds the memory."""


class Feeders(NamedTuple):
    """The largest contributors to one node, largest first. The node itself can be one."""

    nodes: Integers
    shares: Floats
    """Of the node's throughput. What is missing from 1 comes from nodes not listed."""


def feeders(
    mesh: Mesh,
    ensemble_key: np.uint64,
    nodes: Sequence[int] | Integers,
    realizations: int,
    *,
    top: int = 5,
) -> list[Feeders]:
    """For each of `nodes`, by position, the nodes at which the mass that reaches it was injected.

    Masses are added up over the orientations of the first `realizations`, so those in which the
    node receives most count most. Mass that comes round a loop again counts once.
    """
    traced = np.array(nodes, dtype=np.int64)
    width = max(MOST_ENTRIES // mesh.node_count, 1)
    found = []
    for start in range(0, len(traced), width):
        for mass in _trace(mesh, ensemble_key, traced[start : start + width], realizations).T:
            sources = np.flatnonzero(mass > 0)
            largest = sources[np.argsort(-mass[sources], kind="stable")[:top]]
            found.append(Feeders(largest, mass[largest] / mass.sum()))
    return found


def _trace(mesh: Mesh, ensemble_key: np.uint64, traced: Integers, realizations: int) -> Floats:
    """The mass from each node, by row, that reaches each traced node, by column."""
    count = mesh.node_count
    mass, reaching = np.zeros((2, count, len(traced)))
    for index in range(1 if mesh.one_way.all() else realizations):
        orientation = orient(mesh, realization_key(ensemble_key, index))
        routes = find_routes(count, orientation)
        flow = steady_flow(mesh, routes)
        inflow = np.bincount(orientation.downstream, flow.outflow[orientation.upstream], count)
        throughput = inflow + flow.injected
        passed = np.divide(flow.outflow, throughput, out=np.zeros(count), where=throughput > 0)
        _add_reaching(routes, passed, flow.injected, traced, np.zeros(count, bool), reaching, mass)
    return mass


@compiled
def _add_reaching(
    routes: Routes,
    passed: Floats,
    injected: Floats,
    traced: Integers,
    feeds: Integers,
    reaching: Floats,
    mass: Floats,
) -> None:
    """Sweep upstream for the share of each node's throughput that reaches each traced node.

    `passed` is the share that takes any one out-edge. A row of `reaching` counts only once its
    node is known to be one that `feeds` a traced node, which most are not.
    """
    first, _, downstream, order, end, _, _ = routes
    columns = range(len(traced))
    for column in columns:
        feeds[traced[column]] = True
        for other in columns:
            reaching[traced[column], other] = 0.0
    stop = len(end)
    while stop:
        start = stop - 1
        while start and end[start - 1] == stop:
            start -= 1
        for _ in range(MOST_LOOP_ROUNDS if stop - start > 1 else 1):
            change = 0.0
            for place in range(stop - 1, start - 1, -1):
                node = order[place]
                slots = range(first[node], first[node + 1])
                known = feeds[node]
                for slot in slots:
                    feeds[node] |= feeds[downstream[slot]]
                if not feeds[node]:
                    continue
                for column in columns:
                    share = 0.0
                    for slot in slots:
                        if feeds[downstream[slot]]:
                            share += reaching[downstream[slot], column]
                    share = 1.0 if traced[column] == node else share * passed[node]
                    added = share - reaching[node, column] * known
                    reaching[node, column] = share
                    mass[node, column] += injected[node] * added
                    change = max(change, added)
            if change <= LOOP_TOLERANCE:
                break
        stop = start
