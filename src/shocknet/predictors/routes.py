"""An orientation arranged for a sweep: each node's out-edges, and the nodes in flow order."""

from typing import NamedTuple

import numpy as np

from shocknet._arrays import Integers
from shocknet._compiled import compiled, inlined
from shocknet.model.orientation import Orientation


class Routes(NamedTuple):
    """The out-edges of node v fill the slots from `first[v]` up to `first[v + 1]`.

    A *loop* is a strongly connected component of more than one node. Apart from the edges
    within a loop, every edge leads to a later place in `order`.
    """

    first: Integers
    edge: Integers
    """By slot."""
    downstream: Integers
    """By slot."""
    order: Integers
    """The nodes by place. The nodes of a loop stand together."""
    end: Integers
    """By place: the place after this node, or after its whole loop."""
    loop: Integers
    """By node: a number above 0 that the nodes of a loop share."""
    scratch: Integers


def empty_routes(node_count: int, edge_count: int) -> Routes:
    """Room for `fill_routes`. Unsigned indices spare the kernels a test for negative ones."""
    nodes, edges = node_count, edge_count
    shapes = nodes + 1, edges, edges, nodes + 1, nodes, nodes, (4, nodes)
    return Routes(*(np.empty(shape, dtype=np.uint32) for shape in shapes))


def find_routes(node_count: int, orientation: Orientation) -> Routes:
    upstream, downstream = (np.array(ends, dtype=np.int32) for ends in orientation)
    routes = empty_routes(node_count, len(upstream))
    fill_routes(upstream, downstream, routes)
    return routes


@compiled
def fill_routes(upstream: Integers, downstream: Integers, routes: Routes) -> None:
    first, edge_at, downstream_at, order, end, loop, scratch = routes
    node_count = len(end)
    waiting = scratch[0]
    for node in range(node_count):
        first[node], waiting[node], loop[node], end[node] = 0, 0, 0, node + 1
    for edge in range(len(upstream)):
        first[np.uint32(upstream[edge])] += 1
        waiting[np.uint32(downstream[edge])] += 1
    slots = placed = 0
    for node in range(node_count):
        slots += first[node]
        first[node] = slots
        # Writing first and counting after avoids a branch that cannot be predicted.
        order[placed] = node
        placed += waiting[node] == 0
    first[node_count] = slots
    for edge in range(len(upstream)):
        node = np.uint32(upstream[edge])
        slot = np.uint32(first[node] - 1)
        first[node], edge_at[slot], downstream_at[slot] = slot, edge, downstream[edge]

    # Kahn's algorithm: a node takes its place once all that feed it have theirs.
    place = 0
    while place < placed:
        node = order[place]
        place += 1
        for slot in range(first[node], first[node + 1]):
            fed = downstream_at[slot]
            waiting[fed] -= 1
            order[placed] = fed
            placed += waiting[fed] == 0
    if placed < node_count:
        _place_loops(routes)


@inlined
def _place_loops(routes: Routes) -> None:
    """Place the nodes in and below loops, from the back, by Tarjan's algorithm."""
    first, _, downstream, order, end, loop, scratch = routes
    unseen, lowest, path, stack = scratch[0], scratch[1], scratch[2], scratch[3]
    cursor = loop  # free until the node is placed
    free = done = len(end)
    for root in range(len(end)):
        if not unseen[root]:
            continue
        path[0] = root
        depth, height = 1, 0
        while depth:
            node = path[depth - 1]
            if unseen[node]:
                # A node's height on the stack serves as its number.
                unseen[node], cursor[node], lowest[node] = 0, first[node], height
                stack[height] = node
                height += 1
            if cursor[node] < first[node + 1]:
                fed = downstream[cursor[node]]
                if unseen[fed]:
                    path[depth] = fed
                    depth += 1
                else:
                    if lowest[fed] < lowest[node]:
                        lowest[node] = lowest[fed]
                    cursor[node] += 1
                continue
            depth -= 1
            bottom, after = lowest[node], free
            if stack[bottom] == node:
                while height > bottom:
                    height -= 1
                    free -= 1
                    order[free], end[free] = stack[height], after
                    lowest[stack[height]], loop[stack[height]] = done, after
