"""The largest connected piece of what survives, over time."""

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet._compiled import compiled, inlined
from shocknet.solvers.burgers.mesh import Mesh


def survivors(mesh: Mesh, failure_time: Floats, times: Floats) -> tuple[Integers, Integers]:
    """At each of the rising `times`: the surviving nodes, and those in the largest component.

    A node is gone at the time of its failure. Directions are ignored, and lone nodes left out.
    """
    # The first of the times at which each node is gone. NaN sorts last.
    gone = np.searchsorted(times, failure_time)
    gone[~mesh.connected] = 0
    edge_gone = np.minimum(gone[mesh.source], gone[mesh.target])
    surviving = mesh.node_count - np.bincount(gone, minlength=len(times)).cumsum()[: len(times)]
    order = np.argsort(edge_gone.astype(np.uint16), kind="stable")[::-1]
    ends = mesh.source[order], mesh.target[order]
    return surviving, _largest(*ends, edge_gone[order], surviving > 0, mesh.node_count)


@compiled
def _largest(
    source: Integers, target: Integers, gone: Integers, any_left: Flags, node_count: int
) -> Integers:
    """Backwards in time edges only come back, and components only merge."""
    parent, size = np.arange(node_count), np.ones(node_count, dtype=np.int64)
    largest, most, edge = np.zeros(len(any_left), dtype=np.int64), 1, 0
    for time in range(len(any_left) - 1, -1, -1):
        while edge < len(gone) and gone[edge] > time:
            first, second = _root(parent, source[edge]), _root(parent, target[edge])
            if first != second:
                if size[first] < size[second]:
                    first, second = second, first
                parent[second] = first
                size[first] += size[second]
                most = max(most, size[first])
            edge += 1
        largest[time] = most * any_left[time]
    return largest


@inlined
def _root(parent: Integers, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node
