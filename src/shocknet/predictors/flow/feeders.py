"""Where a node's throughput comes from, by the flow estimate."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet._compiled import compiled_in_place
from shocknet.predictors.basin import has_one_orientation
from shocknet.predictors.flow.estimate import steady_flow
from shocknet.predictors.flow_order import FlowOrder, component_start, find_flow_order
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.orientation import orient
from shocknet.solvers.streams import realization_key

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
    for index in range(1 if has_one_orientation(mesh) else realizations):
        order = find_flow_order(count, orient(mesh, realization_key(ensemble_key, index)))
        flow, nodes = steady_flow(mesh, order), order.node[:count]
        injected = flow.injected[nodes]
        throughput = np.bincount(order.downstream, flow.delivered, count) + injected
        passed = flow.delivered / np.maximum(throughput[order.upstream], np.finfo(float).tiny)
        place = np.empty(count, dtype=np.int64)
        place[nodes] = np.arange(count)
        feeds = np.zeros(count, dtype=bool)
        _add_reaching(order, passed, injected, place[traced], feeds, reaching, mass)
    return mass


@compiled_in_place
def _add_reaching(
    order: FlowOrder,
    passed: Floats,
    injected: Floats,
    traced: Integers,
    feeds: Flags,
    reaching: Floats,
    mass: Floats,
) -> None:
    """Pass upstream for the share of each place's throughput that reaches each traced place.

    `passed` is, by slot, the share that comes out of the edge. A row of `reaching` counts only
    once its place is known to be one that `feeds` a traced place, which most are not.
    """
    first, downstream, columns = order.first, order.downstream, range(len(traced))
    for column in columns:
        feeds[traced[column]] = True
        for other in columns:
            reaching[traced[column], other] = 0.0
    stop = len(feeds)
    while stop:
        start = component_start(order, stop)
        for _ in range(MOST_LOOP_ROUNDS if order.in_loop[start] else 1):
            change = 0.0
            for place in range(stop - 1, start - 1, -1):
                slots = range(first[place], first[place + 1])
                known = feeds[place]
                for slot in slots:
                    feeds[place] |= feeds[downstream[slot]]
                if not feeds[place]:
                    continue
                for column in columns:
                    share = 0.0
                    for slot in slots:
                        if feeds[downstream[slot]]:
                            share += passed[slot] * reaching[downstream[slot], column]
                    share = 1.0 if traced[column] == place else share
                    added = share - reaching[place, column] * known
                    reaching[place, column] = share
                    mass[order.node[place], column] += injected[place] * added
                    change = max(change, added)
            if change <= LOOP_TOLERANCE:
                break
        stop = start
