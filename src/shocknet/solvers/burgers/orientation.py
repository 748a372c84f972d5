"""One realization's edge directions."""

from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet._compiled import compiled
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.streams import JITTER, VOLTAGES, normal, subkey, uniform


class Orientation(NamedTuple):
    """Each edge carries load from its `upstream` node to its `downstream` node."""

    upstream: Integers
    downstream: Integers


def orient(mesh: Mesh, key: np.uint64) -> Orientation:
    """Point each two-way edge from high to low voltage, for the realization with this key."""
    ends = orient_edges(
        mesh.source, mesh.target, mesh.one_way, mesh.potential, mesh.model.jitter, key
    )
    return Orientation(*ends)


@compiled
def orient_edges(
    source: Integers,
    target: Integers,
    one_way: Flags,
    potential: Floats,
    jitter: float,
    key: np.uint64,
) -> tuple[Integers, Integers]:
    """`orient` for compiled callers. The uniform voltages also break ties between potentials."""
    voltages, noise = subkey(key, VOLTAGES), subkey(key, JITTER)
    level = np.empty(len(potential))
    for node in range(len(potential)):
        level[node] = potential[node] + (jitter * normal(noise, node) if jitter else 0.0)
    upstream, downstream = np.empty_like(source), np.empty_like(target)
    for edge in range(len(source)):
        first, second = source[edge], target[edge]
        uphill = uniform(voltages, first) < uniform(voltages, second)
        if len(level) and level[first] != level[second]:
            uphill = level[first] < level[second]
        # Arithmetic instead of a branch, which would be mispredicted every other time.
        turn = (second - first) * (uphill & ~one_way[edge])
        upstream[edge], downstream[edge] = first + turn, second - turn
    return upstream, downstream


def outflow_counts(mesh: Mesh, orientation: Orientation) -> tuple[Integers, Flags]:
    """Each node's number of out-edges, and whether it also discharges as if through one more."""
    out_degree = np.bincount(orientation.upstream, minlength=mesh.node_count)
    if mesh.model.outlets == "open":
        return out_degree, mesh.outlet | (out_degree == 0)
    return out_degree, mesh.outlet
