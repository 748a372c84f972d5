"""The compiled pass of the flow estimate: every node's steady state, in flow order."""

import math
from typing import Any, NamedTuple

import numpy as np

from shocknet._compiled import compiled_in_place, inlined_in_place
from shocknet.predictors.flow.node_balance import TINY
from shocknet.predictors.flow.settling import CHUNK, DRAWN, STREAM, Flow, settle_chunk, volume
from shocknet.predictors.flow.terrain import Terrain
from shocknet.predictors.flow_order import FlowOrder

MOST_PASSES = 12
MOST_LOOP_ROUNDS = 200
LOOP_TOLERANCE = 1e-4
MASS, LAST_OUTFLOW = 0, STREAM


class Settled(NamedTuple):
    discharged: float
    low_sinks: float
    """The share of closed sinks below 1."""
    loop_visits: int
    """The rounds of each loop times its nodes: what the pass cost beyond O(M)."""


@compiled_in_place
def settle(terrain: Terrain, order: FlowOrder, key: np.uint64, flow: Flow) -> Settled:
    """Fill `flow`.

    How often a node is drawn depends on how many are below 1, so a pass is repeated if the
    first guess at that was poor.
    """
    weight, count = terrain.source_weight, len(order.end)
    total = storing = 0.0
    for node in range(count):
        total += weight[node]
    place = count
    while not terrain.open_outlets and place and order.first[place - 1] == order.first[count]:
        place -= 1
        storing += weight[order.node[place]] * (1 - terrain.outlet[order.node[place]])
    chance = terrain.concurrent / max(total - storing * (1 - terrain.low_sinks), total / 100)
    loop_visits = 0
    for _ in range(MOST_PASSES):
        held, response, low, discharged, visits = _descend(terrain, order, flow, (chance, key))
        loop_visits += visits
        missing = terrain.concurrent - held
        # With few sources each is held as often as it can be, and nothing responds.
        if abs(missing) <= terrain.tolerance * held or (missing > 0 and response == 0):
            break
        chance *= max(1 + missing / max(response, held / 8), 0.25)
    return Settled(discharged, low / max(storing, TINY), loop_visits)


@inlined_in_place
def _descend(
    terrain: Terrain, order: FlowOrder, flow: Flow, draws: tuple[float, np.uint64]
) -> tuple[float, float, float, float, int]:
    """Returns the totals of what `settle_chunk` does, and the visits to nodes in loops."""
    count = len(order.end)
    for place in range(count):
        for column in range(STREAM):
            flow.arriving[place, column] = 0.0
    held = response = low = discharged = 0.0
    visits = 0
    start: Any = np.int64(0)  # a literal 0 would compile the callees twice
    while start < count:
        stop: Any = np.int64(order.end[start])
        size, filling = CHUNK, 0.0
        if order.in_loop[start]:
            filling, rounds = _circulate(terrain, order, flow, draws, start, stop)
            size, visits = 1, visits + rounds * (stop - start)
        for first in range(start, stop, size):
            places = first, min(first + size, stop)
            sums = settle_chunk(terrain, order, flow, draws, places, filling, count)
            held, response = held + sums[0], response + sums[1]
            low, discharged = low + sums[2], discharged + sums[3]
        start = stop
    return held, response, low, discharged, visits


@inlined_in_place
def _circulate(
    terrain: Terrain,
    order: FlowOrder,
    flow: Flow,
    draws: tuple[float, np.uint64],
    start: int,
    stop: int,
) -> tuple[float, int]:
    """Find what goes round a loop. Returns the rate at which its mass still grows, and the rounds.

    Gauss–Seidel rounds find how the flow is shared out. They would take as many rounds to find
    its size as a pulse makes before it leaves, so each round is scaled to the loop's mass budget.
    """
    arriving, entering, first = flow.arriving, flow.entering, order.first
    inflow = filling = 0.0
    for place in range(start, stop):
        inflow += arriving[place, MASS]
        entering[place, LAST_OUTFLOW] = 0.0
        for column in range(STREAM):
            entering[place, column] = arriving[place, column]
    for rounds in range(1, MOST_LOOP_ROUNDS + 1):
        surplus, exit_flow, displaced, loads, stored = inflow, 0.0, 0.0, 0.0, 0.0
        returning = change = passing = 0.0
        for place in range(start, stop):
            settle_chunk(terrain, order, flow, draws, (place, place + 1), filling, stop)
            for column in range(STREAM):
                arriving[place, column] = entering[place, column]
            node = order.node[place]
            load, outflow, injected = flow.load[node], flow.outflow[node], flow.injected[node]
            exits = leaving = np.int64(terrain.outlet[node])
            for slot in range(first[place], first[place + 1]):
                exits += 1
                leaving += order.downstream[slot] >= stop
                returning += outflow * (order.downstream[slot] <= place)
            if injected > 0:
                # The higher the load, the less a perturbation adds.
                held = flow.chunk[DRAWN] / (1 + flow.chunk[DRAWN])
                displaced += held * (1 + exits * terrain.pulse_length / 2) - injected
            surplus += injected
            exit_flow += outflow * leaving
            loads += load
            stored += load * volume(terrain, order, place)
            change += abs(outflow - entering[place, LAST_OUTFLOW])
            passing += outflow
            entering[place, LAST_OUTFLOW] = outflow
        dissipated = terrain.decay * loads + filling * stored
        surplus -= exit_flow + dissipated
        # How the budget responds to the log of the flow, which loads follow as a square root.
        slope = exit_flow + displaced + dissipated / 2
        if change <= LOOP_TOLERANCE * passing and abs(surplus) <= LOOP_TOLERANCE * slope:
            return filling, rounds
        scale = max(1 + surplus * max(1 / (slope + TINY) - 1 / (returning + TINY), 0.0), 0.25)
        for place in range(start, stop):
            outside = entering[place, MASS]
            arriving[place, MASS] = outside + scale * (arriving[place, MASS] - outside)
        # Edges store load and lose none, so a loop can take longer to fill than a run lasts.
        relaxation = (2 * (exit_flow + displaced) + terrain.decay * loads) / (stored + TINY) + TINY
        filling = relaxation / math.expm1(relaxation * terrain.age)
    return filling, MOST_LOOP_ROUNDS
