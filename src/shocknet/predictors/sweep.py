"""The compiled sweep of the flow estimate: every node's steady state, in flow order."""

import math
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet._compiled import compiled, inlined
from shocknet.model.streams import subkey
from shocknet.predictors.node_balance import TINY, pass_on, store
from shocknet.predictors.routes import Routes

MASS, POWER, ROUGHNESS, DRAWN = range(4)
LAST_OUTFLOW = DRAWN
NORMAL_QUANTILES = 4096
MOST_SWEEPS = 12
MOST_LOOP_ROUNDS = 200
LOOP_TOLERANCE = 1e-4


class Terrain(NamedTuple):
    """What the sweep needs from a mesh. Rates are per interval."""

    cells: Integers
    source_weight: Floats
    outlet: Flags
    normal: Floats
    """Evenly spaced quantiles of the standard normal distribution."""
    open_outlets: bool
    concurrent: float
    pulse_length: float
    courant: float
    decay: float
    """A node's rate of loss."""
    sink_gain: float
    """A closed sink's mean load over the window, for a unit inflow."""
    memory: float
    """The intervals whose perturbations a mean load in effect adds up. Infinite for no noise."""
    age: float
    """The intervals from the start to the middle of the window."""
    low_sinks: float
    """A first guess at the share of closed sinks with a load below 1."""
    tolerance: float
    """How closely the held nodes must add up to `concurrent`."""


class Flow(NamedTuple):
    """One orientation's steady state, by node. Masses are per interval."""

    load: Floats
    outflow: Floats
    """The mass sent into each one of the node's out-edges, and through its outlet."""
    injected: Floats
    """The mass that the node's own perturbations add."""
    scratch: Floats
    """Columns MASS, POWER and ROUGHNESS of what arrives, and the chance of being DRAWN."""
    entering: Floats
    """Scratch for the nodes of a loop: what arrives from outside it, and the LAST_OUTFLOW."""


def empty_flow(node_count: int) -> Flow:
    return Flow(*np.empty((3, node_count)), *np.empty((2, node_count, 4)))


@compiled
def settle(terrain: Terrain, routes: Routes, key: np.uint64, flow: Flow) -> tuple[float, float]:
    """Fill `flow`. Returns the mass discharged, and the share of closed sinks below 1.

    How often a node is drawn depends on how many are below 1, so a sweep is repeated if the
    first guess at that was poor.
    """
    first, end, weight = routes.first, routes.end, terrain.source_weight
    passing = storing = 0.0
    for node in range(len(weight)):
        passes = (first[node + 1] > first[node]) | terrain.outlet[node] | terrain.open_outlets
        passing += weight[node] * passes
        storing += weight[node] * (1 - passes)
    chance = terrain.concurrent / max(passing + storing * terrain.low_sinks, TINY)
    for _ in range(MOST_SWEEPS):
        _draw(terrain, chance, key, flow.scratch)
        held = response = low = discharged = 0.0
        start = np.int64(0)
        while start < len(end):
            stop, filling = np.int64(end[start]), 0.0
            if stop > start + 1:
                filling = _circulate(terrain, routes, chance, flow, start, stop)
            else:
                while stop < len(end) and end[stop] == stop + 1:
                    stop += 1
            sums = _visit(terrain, routes, chance, flow, start, stop, filling, np.int64(0))
            held, response = held + sums[0], response + sums[1]
            low, discharged = low + sums[2], discharged + sums[3]
            start = stop
        missing = terrain.concurrent - held
        # With few sources each is held as often as it can be, and nothing responds.
        if abs(missing) <= terrain.tolerance * held or (missing > 0 and response == 0):
            break
        chance *= max(1 + missing / max(response, held / 8), 0.25)
    return discharged, low / max(storing, TINY)


@inlined
def _draw(terrain: Terrain, chance: float, key: np.uint64, scratch: Floats) -> None:
    """Empty the streams, and decide how often each node is drawn in this window."""
    weight, normal, memory = terrain.source_weight, terrain.normal, terrain.memory
    for node in range(len(weight)):
        drawn = min(chance * weight[node], 1.0)
        if memory < math.inf and 0 < drawn < 1:
            bits = subkey(key, node)
            shape = drawn * memory / (1 - drawn)
            if shape < 1:
                # Gamma(a) is Gamma(a + 1) times a uniform number to the power 1/a.
                uniform = (np.int64(bits >> np.uint64(32)) + 0.5) * 2.0**-32
                drawn *= math.exp(math.log(uniform) / shape) * (shape + 1) / shape
                shape += 1
            # The cube root of a gamma number is close to normal (Wilson and Hilferty 1931).
            variance = 1 / (9 * shape)
            score = normal[bits % np.uint64(NORMAL_QUANTILES)]
            root = max(1 - variance + score * math.sqrt(variance), 0.0)
            drawn *= root * root * root
        scratch[node, MASS] = scratch[node, POWER] = scratch[node, ROUGHNESS] = 0.0
        scratch[node, DRAWN] = drawn


@inlined
def _visit(
    terrain: Terrain,
    routes: Routes,
    chance: float,
    flow: Flow,
    start: int,
    stop: int,
    filling: float,
    within: int,
) -> tuple[float, float, float, float]:
    """Settle the nodes in a range of places, and send on what they pass.

    With the number of a loop as `within`, this is a trial round and nothing leaves that loop.
    Returns the nodes held at once, its derivative by log `chance`, the source weight of the
    closed sinks below 1, and the mass discharged.
    """
    first, edge, downstream, order, _, loop, _ = routes
    load, outflow, injected, scratch, entering = flow
    cells, weight, outlet = terrain.cells, terrain.source_weight, terrain.outlet
    held = response = low = discharged = 0.0
    for place in range(start, stop):
        node = order[place]
        slots = range(first[node], first[node + 1])
        leaves = outlet[node] | (terrain.open_outlets & (len(slots) == 0))
        mass, power, drawn = scratch[node, MASS], scratch[node, POWER], scratch[node, DRAWN]
        if len(slots) + leaves == 0:
            load[node], injected[node], below = store(
                mass, power, drawn, terrain.sink_gain, terrain.memory
            )
            outflow[node] = 0.0
            low += below * weight[node]
        else:
            decay = terrain.decay + filling
            if filling:
                for slot in slots:
                    decay += filling * cells[edge[slot]]
            load[node], injected[node], below, mass, power, roughness = pass_on(
                mass,
                power,
                scratch[node, ROUGHNESS],
                drawn,
                float(len(slots) + leaves),
                decay,
                terrain.pulse_length,
                terrain.courant,
            )
            outflow[node] = mass
            discharged += mass * leaves
            if within:
                for column in range(DRAWN):
                    scratch[node, column] = entering[node, column]
            for slot in slots:
                fed = downstream[slot]
                if not within or loop[fed] == within:
                    scratch[fed, MASS] += mass
                    scratch[fed, POWER] += power
                    smoothing = power + cells[edge[slot]] * roughness + TINY
                    scratch[fed, ROUGHNESS] += power * roughness / smoothing
        # A node just held stands at 1, so it cannot be drawn in the next interval.
        mean = min(chance * weight[node], 1.0)
        free = 1 / (1 + mean)
        held += below * mean * free
        response += below * mean * free * free * (mean < 1)
    return held, response, low, discharged


@inlined
def _circulate(
    terrain: Terrain, routes: Routes, chance: float, flow: Flow, start: int, stop: int
) -> float:
    """Find what goes round a loop. Returns the rate at which the mass in it is still growing.

    Gauss–Seidel rounds find how the flow is shared out. They would take as many rounds to find
    its size as a pulse makes before it leaves, so each round is scaled to the loop's mass budget.
    """
    first, edge, downstream, order, _, loop, _ = routes
    load, outflow, injected, scratch, entering = flow
    within, inflow, filling = np.int64(loop[order[start]]), 0.0, 0.0
    for place in range(start, stop):
        node = order[place]
        inflow += scratch[node, MASS]
        entering[node, LAST_OUTFLOW] = 0.0
        for column in range(DRAWN):
            entering[node, column] = scratch[node, column]
    for _ in range(MOST_LOOP_ROUNDS):
        _visit(terrain, routes, chance, flow, start, stop, filling, within)
        surplus, exit_flow, displaced, loads, stored = inflow, 0.0, 0.0, 0.0, 0.0
        returning = change = passing = 0.0
        for place in range(start, stop):
            node = order[place]
            volume, exits, leaving = 1, np.int64(terrain.outlet[node]), terrain.outlet[node] + 0
            for slot in range(first[node], first[node + 1]):
                volume += terrain.cells[edge[slot]]
                exits += 1
                leaving += loop[downstream[slot]] != within
            if injected[node] > 0:
                # The higher the load, the less a perturbation adds.
                held = scratch[node, DRAWN] / (1 + scratch[node, DRAWN])
                displaced += held * (1 + exits * terrain.pulse_length / 2) - injected[node]
            surplus += injected[node]
            exit_flow += outflow[node] * leaving
            loads += load[node]
            stored += load[node] * volume
            returning += scratch[node, MASS] - entering[node, MASS]
            change += abs(outflow[node] - entering[node, LAST_OUTFLOW])
            passing += outflow[node]
            entering[node, LAST_OUTFLOW] = outflow[node]
        dissipated = terrain.decay * loads + filling * stored
        surplus -= exit_flow + dissipated
        # How the budget responds to the log of the flow, which loads follow as a square root.
        slope = exit_flow + displaced + dissipated / 2
        if change <= LOOP_TOLERANCE * passing and abs(surplus) <= LOOP_TOLERANCE * slope:
            break
        scale = max(1 + surplus * max(1 / (slope + TINY) - 1 / (returning + TINY), 0.0), 0.25)
        for place in range(start, stop):
            node = order[place]
            outside = entering[node, MASS]
            scratch[node, MASS] = outside + scale * (scratch[node, MASS] - outside)
        # Edges store load and lose none, so a loop can take longer to fill than a run lasts.
        relaxation = (2 * (exit_flow + displaced) + terrain.decay * loads) / (stored + TINY) + TINY
        filling = relaxation / math.expm1(relaxation * terrain.age)
    return filling
