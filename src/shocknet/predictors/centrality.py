"""Betweenness, the usual guess at which nodes matter, as a baseline for the other predictors."""

import math
import warnings

import numpy as np
from scipy.sparse import csr_array

from shocknet._arrays import Floats, Integers
from shocknet._compiled import compiled
from shocknet.errors import ShocknetWarning
from shocknet.network.network import Network

MOST_STEPS = 200_000_000
"""The most work, in starting nodes times (nodes + arcs). Beyond it only a sample of the nodes start
paths."""
FEWEST_STARTS = 64


def betweenness(network: Network) -> Floats:
    """The share of shortest paths, between ordered pairs of other nodes, through each node.

    Paths count edges, not lengths, and follow one-way edges in their direction only. On a large
    network they start from a fixed random sample of nodes, and a ShocknetWarning says so.
    """
    count, two_way = network.node_count, ~network.one_way
    tails = np.concatenate([network.source, network.target[two_way]])
    heads = np.concatenate([network.target, network.source[two_way]])
    # Parallel arcs become one.
    arcs = csr_array((np.ones(len(tails), dtype=bool), (tails, heads)), shape=(count, count))
    first, neighbour = arcs.indptr.astype(np.int32), arcs.indices.astype(np.int32)
    starts = np.random.default_rng(0).permutation(count)
    starts = starts[: max(MOST_STEPS // (count + len(neighbour)), FEWEST_STARTS)]
    if len(starts) < count:
        warnings.warn(
            f"Betweenness is estimated from the paths that start at {len(starts):,} of the "
            f"{count:,} nodes.",
            ShocknetWarning,
            stacklevel=2,
        )
    total, work = np.zeros(count), np.zeros((2, count))
    distance, queue = np.zeros((2, count), dtype=np.int32)
    for start in starts:  # in Python, so that Ctrl-C is heard
        _add_paths(first, neighbour, start, distance, queue, work[0], work[1], total)
    return total * count / len(starts) / max((count - 1) * (count - 2), 1)


@compiled
def _add_paths(
    first: Integers,
    neighbour: Integers,
    start: int,
    distance: Integers,
    queue: Integers,
    log_paths: Floats,
    dependency: Floats,
    total: Floats,
) -> None:
    """Brandes's (2001) algorithm for one start. `distance` is 0 for unseen, before and after.

    Paths are counted by their logarithm, since each braid of a river doubles them.
    """
    queue[0], distance[start], log_paths[start] = start, 1, 0.0
    taken, queued = 0, 1
    while taken < queued:
        node = queue[taken]
        taken += 1
        for slot in range(first[node], first[node + 1]):
            other = neighbour[slot]
            if distance[other] == 0:
                queue[queued], distance[other] = other, distance[node] + 1
                log_paths[other] = log_paths[node]
                queued += 1
            elif distance[other] == distance[node] + 1:
                gap = abs(log_paths[other] - log_paths[node])
                log_paths[other] = max(log_paths[other], log_paths[node]) + math.log1p(
                    math.exp(-gap)
                )
    for place in range(queued - 1, 0, -1):
        node, through = queue[place], 0.0
        for slot in range(first[node], first[node + 1]):
            other = neighbour[slot]
            if distance[other] == distance[node] + 1:
                through += math.exp(log_paths[node] - log_paths[other]) * (1 + dependency[other])
        dependency[node] = through
        total[node] += through
    for place in range(queued):
        distance[queue[place]] = 0
