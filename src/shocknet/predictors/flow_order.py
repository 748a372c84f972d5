"""An orientation arranged for a pass: the nodes in flow order, each with its out-edges."""

from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Integers
from shocknet._compiled import compiled_in_place, inlined_in_place
from shocknet.solvers.burgers.orientation import Orientation
from shocknet.solvers.vectors import AHEAD, prefetch


class FlowOrder(NamedTuple):
    """Nodes have *places* and edges have *slots*, both in flow order.

    The places fall into *stages*. A stage is either a *loop*, which is a strongly connected
    component of several nodes, or nodes with no edge among them. Every other edge leads to a
    later stage, and the sinks are the last. As the nodes of a stage do not wait for each other,
    the processor can compute them in vectors and fetch many from memory at once.
    """

    node: Integers
    """By place."""
    end: Integers
    """By place: where the next stage starts."""
    in_loop: Flags
    """By place."""
    first: Integers
    """The out-edges of place p fill the slots from `first[p]` up to `first[p + 1]`."""
    upstream: Integers
    """By slot: a place."""
    downstream: Integers
    """By slot: a place."""
    edge: Integers
    """By slot."""
    node_scratch: Integers
    edge_scratch: Integers


def empty_routes(node_count: int, edge_count: int) -> FlowOrder:
    """Room for `fill_routes`. Unsigned indices spare the kernels a test for negative ones."""
    node, first = np.empty((2, node_count + 1), dtype=np.uint32)
    upstream, downstream, edge = np.empty((3, edge_count), dtype=np.uint32)
    return FlowOrder(
        node=node,
        end=np.empty(node_count, dtype=np.uint32),
        in_loop=np.empty(node_count, dtype=bool),
        first=first,
        upstream=upstream,
        downstream=downstream,
        edge=edge,
        node_scratch=np.empty((6, node_count + 1), dtype=np.uint32),
        edge_scratch=np.empty(edge_count, dtype=np.uint64),
    )


def find_flow_order(node_count: int, orientation: Orientation) -> FlowOrder:
    upstream, downstream = (np.asarray(ends, dtype=np.int32) for ends in orientation)
    order = empty_routes(node_count, len(upstream))
    fill_routes(upstream, downstream, order)
    return order


@compiled_in_place
def fill_routes(upstream: Integers, downstream: Integers, order: FlowOrder) -> None:
    """Kahn's algorithm: a node takes its place once all that feed it have theirs.

    Lists are written first and counted after, to avoid branches that cannot be predicted.
    """
    node_at, end, in_loop, first, _, fed_at, _, scratch, _ = order
    begin, waiting, sinks, node_count = scratch[0], scratch[1], scratch[2], len(end)
    _group_edges(upstream, downstream, order)
    placed = sink_count = 0
    for node in range(node_count):
        is_sink = begin[node] == begin[node + 1]
        waiting[node] += is_sink
        node_at[np.uint32(placed)] = sinks[np.uint32(sink_count)] = node
        placed += waiting[node] == 0
        sink_count += is_sink
    start, first[0], first_sink = 0, 0, node_count - sink_count
    while start < placed:
        stop = placed
        _list_edges(order, start, stop)
        for place in range(start, stop):
            end[place], in_loop[place] = stop, False
        for slot in range(first[start], first[stop]):
            fed = fed_at[slot]
            waiting[fed] -= 1
            node_at[np.uint32(placed)] = fed
            placed += waiting[fed] == 0
        start = stop
    for place in range(first_sink, node_count):
        node_at[place], end[place], in_loop[place] = sinks[place - first_sink], node_count, False
    if placed < first_sink:
        _place_loops(order, first_sink)
    _list_edges(order, placed, node_count)

    place_of = waiting
    for place in range(node_count):
        place_of[node_at[place]] = place
    for slot in range(len(fed_at)):
        fed_at[slot] = place_of[fed_at[slot]]


@inlined_in_place
def _group_edges(upstream: Integers, downstream: Integers, order: FlowOrder) -> None:
    """Count each node's in-edges, and sort its out-edges together, each with the node it feeds."""
    begin, waiting, grouped = order.node_scratch[0], order.node_scratch[1], order.edge_scratch
    for node in range(len(begin)):
        begin[node] = waiting[node] = 0
    for edge in range(len(upstream)):
        begin[np.uint32(upstream[edge])] += 1
        waiting[np.uint32(downstream[edge])] += 1
    total, last = 0, len(upstream) - 1
    for node in range(len(begin)):
        total += begin[node]
        begin[node] = total
    for edge in range(len(upstream)):
        prefetch(begin, upstream[np.uint32(min(edge + 2 * AHEAD, last))])
        prefetch(grouped, begin[np.uint32(upstream[np.uint32(min(edge + AHEAD, last))])] - 1)
        sender = np.uint32(upstream[edge])
        begin[sender] -= 1
        grouped[begin[sender]] = edge << 32 | downstream[edge]


@inlined_in_place
def _list_edges(order: FlowOrder, start: int, stop: int) -> None:
    """Give slots to the out-edges of these places. `downstream` gets nodes, for now."""
    node_at, _, _, first, upstream, downstream, edge, scratch, grouped = order
    begin = scratch[0]
    for place in range(np.uint32(start), np.uint32(stop)):
        prefetch(begin, node_at[np.uint32(min(place + AHEAD, stop))])
        node = node_at[place]
        first[place + 1] = first[place] + begin[node + 1] - begin[node]
        for slot in range(first[place], first[place + 1]):
            upstream[slot], edge[slot] = place, begin[node] + slot - first[place]
    for slot in range(first[start], first[stop]):
        both = grouped[edge[slot]]
        edge[slot], downstream[slot] = both >> np.uint64(32), np.uint32(both)


@inlined_in_place
def _place_loops(order: FlowOrder, first_sink: int) -> None:
    """Place the nodes in and below loops, from the back, by Tarjan's algorithm."""
    node_at, end, in_loop, _, _, _, _, scratch, grouped = order
    begin, unseen, lowest = scratch[0], scratch[1], scratch[2]
    cursor, path, stack = scratch[3], scratch[4], scratch[5]
    free, done = first_sink, len(end)
    for place in range(first_sink, len(end)):
        unseen[node_at[place]], lowest[node_at[place]] = 0, done
    for root in range(len(end)):
        path[0] = root
        depth, height = int(unseen[root] > 0), 0
        while depth:
            node = path[depth - 1]
            if unseen[node]:
                # A node's height on the stack serves as its number.
                unseen[node], cursor[node], lowest[node] = 0, begin[node], height
                stack[height] = node
                height += 1
            if cursor[node] < begin[node + 1]:
                fed = np.uint32(grouped[cursor[node]])
                if unseen[fed]:
                    path[depth] = fed
                    depth += 1
                else:
                    lowest[node] = min(lowest[node], lowest[fed])
                    cursor[node] += 1
                continue
            depth -= 1
            bottom, after = np.int64(lowest[node]), free
            if stack[bottom] == node:
                is_loop = height > bottom + 1
                while height > bottom:
                    height -= 1
                    free -= 1
                    node_at[free], end[free], in_loop[free] = stack[height], after, is_loop
                    lowest[stack[height]] = done


@inlined_in_place
def component_start(order: FlowOrder, stop: int) -> int:
    """The first place of the loop, or the single node, that ends before `stop`."""
    start = stop - 1
    while order.in_loop[start] and start and order.end[start - 1] == stop:
        start -= 1
    return start
