"""The stand-in's kernels. Each lane of a vector belongs to another realization.

Time moves in ticks of many intervals. A node and an edge are each one store of mass, which drains
as the square of what it holds. docs/control-variate.md derives the equations.
"""

from typing import NamedTuple

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet._compiled import compiled_in_place, inlined_in_place
from shocknet.predictors.stand_in.outline import Outline
from shocknet.solvers.streams import subkey
from shocknet.solvers.vectors import (
    FLUSH_DENORMALS,
    LANES,
    lane_bits,
    load,
    maximum,
    minimum,
    select,
    sqrt,
    store,
    swap_float_mode,
    zeros,
)

ATTEMPTS = 8
"""At drawing a node that is not full. Then the draw is dropped."""
NODE_FIELDS, EDGE_FIELDS = 6, 2
EXITS, LOAD, HITS, INFLOW, SENT, MEAN = range(NODE_FIELDS)
FORWARD, MASS = range(EDGE_FIELDS)


class Lanes(NamedTuple):
    """The state of `LANES` stand-ins."""

    nodes: Floats
    """By field, node and lane."""
    edges: Floats
    """By field, edge and lane."""
    full: Integers
    """By node: a bit for each lane in which it cannot be drawn."""
    keys: Integers
    """By lane: the key of its perturbations."""
    waiting: Integers
    """Room for the keys of a tick's draws."""
    picks: Integers


@compiled_in_place
def direct(plan: Outline, lanes: Lanes, lane: int, upstream: Integers) -> None:
    """Give one lane its directions."""
    for edge in range(len(upstream)):
        lanes.edges[FORWARD, edge, lane] = upstream[edge] == plan.source[edge]
        lanes.nodes[EXITS, np.uint32(upstream[edge]), lane] += 1


@compiled_in_place
def run_ticks(plan: Outline, lanes: Lanes, used: int, first: int, last: int) -> None:
    """Lanes beyond the `used` ones get no perturbations."""
    mode = swap_float_mode(FLUSH_DENORMALS)
    for tick in range(first, last):
        left = (plan.tick_count - 1 - tick) * plan.tick
        stop = plan.duration - left
        length = min(plan.tick, stop)
        for lane in range(used):
            _draw(plan, lanes, lane, stop - length, length)
        _move_nodes(plan, lanes, length, max(min(plan.window - left, length), 0) / plan.window)
        _move_edges(plan, lanes, length)
    swap_float_mode(mode)


@inlined_in_place
def _draw(plan: Outline, lanes: Lanes, lane: int, start: int, length: int) -> None:
    """Count the hits of a tick, from the numbers that the engine draws in those intervals.

    All draws make their first attempt, and then those that met a full node make their next. So
    the random numbers are computed in vectors, and no branch depends on them.
    """
    waiting, picks, slots, key = lanes.waiting, lanes.picks, plan.slots, lanes.keys[lane]
    for turn in range(plan.concurrent):
        for step in range(length):
            waiting[np.uint64(turn * length + step)] = subkey(subkey(key, start + step), turn)
    count, half = plan.concurrent * length, np.uint64(32)
    for attempt in range(ATTEMPTS):
        for index in range(count):
            picks[index] = (subkey(waiting[index], attempt) >> half) * np.uint64(len(slots)) >> half
        refused = 0
        for index in range(count):
            node = slots[picks[index]]
            is_full = np.int64(lanes.full[node]) >> lane & 1
            lanes.nodes[HITS, node, lane] += np.float32(1 - is_full)
            waiting[np.uint64(refused)] = waiting[index]
            refused += int(is_full)
        count = refused


@inlined_in_place
def _move_nodes(plan: Outline, lanes: Lanes, length: int, weight: float) -> None:
    """One backward Euler step. `weight` is the tick's share of the window."""
    nodes, field, loss = lanes.nodes, len(lanes.full) * LANES, 1 + plan.decay * length
    for node in range(len(lanes.full)):
        at = node * LANES
        exits, before = load(nodes, EXITS * field + at), load(nodes, LOAD * field + at)
        hits, drain = load(nodes, HITS * field + at), exits * (plan.pulse_length / 2)
        # A hit raises the load to 1, where a sink stays, so that its further hits add nothing.
        raised = select(exits > 0, hits, minimum(hits, 1)) * maximum(1 - before, 0)
        mass = before + load(nodes, INFLOW * field + at) + raised
        after = 2 * mass / (loss + sqrt(loss * loss + 4 * length * drain * mass))
        # While it is held, a node also sends a full pulse through each exit.
        sent = (mass - loss * after + hits * drain) / maximum(exits, 1)
        store(nodes, SENT * field + at, sent)
        store(nodes, LOAD * field + at, after)
        store(nodes, HITS * field + at, zeros(nodes))
        store(nodes, INFLOW * field + at, zeros(nodes))
        lanes.full[node] = lane_bits(after >= 1)
        if weight:
            store(nodes, MEAN * field + at, load(nodes, MEAN * field + at) + weight * after)


@inlined_in_place
def _move_edges(plan: Outline, lanes: Lanes, length: int) -> None:
    """The exact solution of dm/dt = −drain × m², with the tick's inflow there from the start."""
    nodes, edges = lanes.nodes, lanes.edges
    field, edge_field = len(lanes.full) * LANES, len(plan.source) * LANES
    for edge in range(len(plan.source)):
        source, target, at = plan.source[edge] * LANES, plan.target[edge] * LANES, edge * LANES
        forward = load(edges, FORWARD * edge_field + at) > 0
        sent = select(
            forward, load(nodes, SENT * field + source), load(nodes, SENT * field + target)
        )
        mass = load(edges, MASS * edge_field + at) + sent
        kept = mass / (1 + mass * (plan.drain[edge] * length))
        store(edges, MASS * edge_field + at, kept)
        to_source, to_target = INFLOW * field + source, INFLOW * field + target
        store(nodes, to_target, load(nodes, to_target) + select(forward, mass - kept, 0))
        store(nodes, to_source, load(nodes, to_source) + select(forward, 0, mass - kept))
