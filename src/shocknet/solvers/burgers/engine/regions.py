"""Regions: sets of nearby nodes, each small enough for the processor's cache.

A pass over a large network is paced by memory. If it finishes one region before it starts the
next, it reads each number once and in order, whatever the order of the network's file.
"""

import math
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import coo_array

from shocknet._arrays import Integers
from shocknet._compiled import compiled
from shocknet.solvers.burgers.mesh import Mesh

REGION_NODES = 4096
FEWEST_NODES = 60_000
"""A smaller network stays in the cache as a whole."""
MOST_CROSSING = 0.2
"""The share of edges between regions past which a network is not local enough to gain."""

_known: WeakKeyDictionary[Mesh, Integers | None] = WeakKeyDictionary()


def regions_of(mesh: Mesh) -> Integers | None:
    """Each node's region, from 1 on, or None if regions would not pay."""
    if mesh.node_count < FEWEST_NODES:
        return None
    if mesh not in _known:
        regions = divide(mesh, REGION_NODES)
        crossing = np.mean(regions[mesh.source] != regions[mesh.target])
        _known[mesh] = regions if crossing <= MOST_CROSSING else None
    return _known[mesh]


def divide(mesh: Mesh, size: int) -> Integers:
    """Each node's region, from 1 on. All regions but the last have `size` nodes."""
    ends = np.append(mesh.source, mesh.target), np.append(mesh.target, mesh.source)
    linked = coo_array((np.ones(len(ends[0]), bool), ends), (mesh.node_count,) * 2).tocsr()
    place, depth = _breadth_first_tree(
        linked.indptr.astype(np.int64), linked.indices.astype(np.int32)
    )
    # Bands around the root, cut across by the tree's branches, make roughly square regions.
    order = np.argsort(depth // math.isqrt(size) * mesh.node_count + place)
    regions = np.empty(mesh.node_count, dtype=np.int32)
    regions[order] = np.arange(mesh.node_count) // size + 1
    return regions


@compiled
def _breadth_first_tree(
    first_neighbour: Integers, neighbours: Integers
) -> tuple[Integers, Integers]:
    """Each node's place, in an order that keeps every branch together, and its depth.

    A branch is a wedge of a street network or a catchment of a river, so few edges leave it.
    """
    count = len(first_neighbour) - 1
    unseen = -1
    parent, queue, queued = np.full(count, unseen), np.full(count, 0), 0
    next_root = 0
    for turn in range(count):
        if turn == queued:
            while parent[next_root] != unseen:
                next_root += 1
            # Every piece hangs from one more node, `count`.
            parent[next_root], queue[queued] = count, next_root
            queued += 1
        node = queue[turn]
        for index in range(first_neighbour[node], first_neighbour[node + 1]):
            if parent[neighbours[index]] == unseen:
                parent[neighbours[index]], queue[queued] = node, neighbours[index]
                queued += 1

    branch_size = np.full(count + 1, 1)
    for turn in range(count - 1, -1, -1):
        branch_size[parent[queue[turn]]] += branch_size[queue[turn]]
    place, next_place = np.full(count, 0), np.full(count + 1, 0)
    depth = np.full(count + 1, 0)
    for node in queue:
        depth[node] = depth[parent[node]] + 1
        place[node] = next_place[parent[node]]
        next_place[parent[node]] += branch_size[node]
        next_place[node] = place[node] + 1
    return place, depth[:count]
