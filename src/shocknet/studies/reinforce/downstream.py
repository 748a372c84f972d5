"""An orientation as lists of the nodes below each node, to follow a change along."""

from typing import NamedTuple

import numpy as np

from shocknet._arrays import Integers
from shocknet._compiled import compiled


class Downstream(NamedTuple):
    """Node v feeds the nodes `fed[first[v]:first[v + 1]]`."""

    first: Integers
    fed: Integers
    order: Integers
    """Lowest first: each node comes after all that it feeds, as far as loops allow."""
    has_loop: bool


@compiled
def list_downstream(node_count: int, upstream: Integers, downstream: Integers) -> Downstream:
    first, fed = np.zeros(node_count + 1, np.int64), np.empty(len(upstream), np.int64)
    for node in upstream:
        first[node] += 1
    for node in range(node_count):
        first[node + 1] += first[node]
    for edge in range(len(upstream)):
        first[upstream[edge]] -= 1
        fed[first[upstream[edge]]] = downstream[edge]

    # Depth first. A node takes its place when the search leaves it.
    unseen, on_path, placed = 0, 1, 2
    status, order = np.zeros(node_count, np.int8), np.empty(node_count, np.int64)
    cursor, path, count, has_loop = first.copy(), np.empty(node_count, np.int64), 0, False
    for root in range(node_count):
        path[0], depth = root, int(status[root] == unseen)
        while depth:
            node = path[depth - 1]
            status[node] = on_path
            if cursor[node] == first[node + 1]:
                order[count], status[node] = node, placed
                count, depth = count + 1, depth - 1
                continue
            below = fed[cursor[node]]
            cursor[node] += 1
            has_loop |= status[below] == on_path
            if status[below] == unseen:
                path[depth] = below
                depth += 1
    return Downstream(first, fed, order, has_loop)
