"""The compiled sweep of the flow estimate. docs/estimate.md derives its equations."""

import math
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet._compiled import compiled, inlined
from shocknet.model.streams import subkey
from shocknet.predictors.routes import Routes

# The columns of a stream of pulses: Σ rate × mass, Σ rate × mass², and the latter with each
# term divided by the cells that its pulses have travelled.
MASS, POWER, ROUGHNESS = range(3)
NORMAL_BITS = 12
MOST_LOOP_ROUNDS = 200
LOOP_TOLERANCE = 1e-4
MOST_SWEEPS = 12
TINY = 1e-100


class Terrain(NamedTuple):
    """What the sweep needs from a mesh. Rates and masses are per interval."""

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
    """The intervals whose perturbations a mean load in effect adds up."""
    age: float
    """The intervals from the start to the middle of the window."""
    low_sinks: float
    """A first guess at the share of closed sinks with a load below 1."""
    tolerance: float
    """How closely the perturbations must add up to `concurrent`."""


class Flow(NamedTuple):
    """One orientation's steady state, by node. Masses are per interval."""

    load: Floats
    outflow: Floats
    """The mass sent into each one of the node's out-edges, and through its outlet."""
    injected: Floats
    """The mass that the node's own perturbations add."""
    arriving: Floats
    """The stream from the node's in-edges: columns MASS, POWER and ROUGHNESS."""
    entering: Floats
    """Scratch: the part of `arriving` that comes from outside the node's loop."""


class Totals(NamedTuple):
    injected: float
    dissipated: float
    discharged: float
    low_sinks: float


def empty_flow(node_count: int) -> Flow:
    return Flow(*np.empty((3, node_count)), *np.empty((2, node_count, 3)))


@compiled
def settle(terrain: Terrain, routes: Routes, noisy: bool, key: np.uint64, flow: Flow) -> Totals:
    """Fill `flow`, at the chance of a perturbation that holds `concurrent` nodes at once."""
    first, weight = routes.first, terrain.source_weight
    passing = storing = 0.0
    for node in range(len(weight)):
        passes = (first[node + 1] > first[node]) | terrain.outlet[node] | terrain.open_outlets
        passing += weight[node] * passes
        storing += weight[node] * (1 - passes)
    chance = terrain.concurrent / max(passing + storing * terrain.low_sinks, TINY)
    for _ in range(MOST_SWEEPS):
        _draw(terrain, chance, noisy, key, flow)
        held, response, low, discharged = _sweep(terrain, routes, chance, flow)
        missing = terrain.concurrent - held
        # With few sources every one is held as often as it can be, and nothing responds.
        if abs(missing) <= terrain.tolerance * held or (missing > 0 and response == 0):
            break
        chance *= max(1 + missing / max(response, held / 8), 0.25)
    injected = loads = 0.0
    for node in range(len(weight)):
        injected += flow.injected[node]
        loads += flow.load[node]
    return Totals(injected, terrain.decay * loads, discharged, low / max(storing, TINY))


@inlined
def _draw(terrain: Terrain, chance: float, noisy: bool, key: np.uint64, flow: Flow) -> None:
    """Empty the streams, and note in `load` how often each node is drawn in this window."""
    weight, normal, drawn, arriving = (
        terrain.source_weight,
        terrain.normal,
        flow.load,
        flow.arriving,
    )
    for node in range(len(weight)):
        arriving[node, MASS] = arriving[node, POWER] = arriving[node, ROUGHNESS] = 0.0
        mean = min(chance * weight[node], 1.0)
        if noisy and 0 < mean < 1:
            bits = subkey(key, node)
            shape = mean * terrain.memory / (1 - mean)
            if shape < 1:
                # Gamma(a) is Gamma(a + 1) times a uniform number to the power 1/a.
                uniform = (np.int64(bits >> np.uint64(32)) + 0.5) * 2.0**-32
                mean *= math.exp(math.log(uniform) / shape) * (shape + 1) / shape
                shape += 1
            # The cube root of a gamma number is close to normal (Wilson and Hilferty 1931).
            variance = 1 / (9 * shape)
            score = normal[bits & np.uint64(2**NORMAL_BITS - 1)]
            root = max(1 - variance + score * math.sqrt(variance), 0.0)
            mean *= root * root * root
        drawn[node] = mean


@inlined
def _sweep(
    terrain: Terrain, routes: Routes, chance: float, flow: Flow
) -> tuple[float, float, float, float]:
    """One pass downstream.

    Returns the nodes held at once, the derivative of that by log `chance`, the source weight of
    the closed sinks below 1, and the mass discharged.
    """
    first, edge, downstream, order, end, _ = routes
    load, outflow, injected, arriving, entering = flow
    held = response = low = discharged = 0.0
    place = 0
    while place < len(end):
        node = order[place]
        filling = 0.0
        stop = place + 1
        if end[place] > stop:
            stop = end[place]
            filling = _circulate(terrain, routes, chance, flow, place, stop)
        for member in range(place, stop):
            node = order[member]
            start, finish = first[node], first[node + 1]
            leaves = terrain.outlet[node] | (terrain.open_outlets & (start == finish))
            exits = finish - start + leaves
            mean = min(chance * terrain.source_weight[node], 1.0)
            mass, power = arriving[node, MASS], arriving[node, POWER]
            if exits == 0:
                load[node], injected[node], below = _store(terrain, mass, power, load[node])
                outflow[node] = 0.0
                low += below * terrain.source_weight[node]
            else:
                decay = terrain.decay
                if filling:
                    decay += filling * _volume(terrain.cells, edge, start, finish)
                load[node], injected[node], below, mass, power, roughness = _pass_on(
                    terrain, mass, power, arriving[node, ROUGHNESS], load[node], exits, decay
                )
                outflow[node] = mass
                discharged += mass * leaves
                for slot in range(start, finish):
                    _deliver(
                        arriving,
                        downstream[slot],
                        mass,
                        power,
                        roughness,
                        terrain.cells[edge[slot]],
                    )
            # A node just held stands at 1, so it cannot be drawn in the next interval.
            rested = 1 / (1 + mean)
            held += below * mean * rested
            response += below * mean * rested * rested * (mean < 1)
        if stop > place + 1:
            for member in range(place, stop):
                arriving[order[member], MASS] = entering[order[member], MASS]
        place = stop
    return held, response, low, discharged


@inlined
def _store(terrain: Terrain, mass: float, power: float, drawn: float) -> tuple[float, float, float]:
    """A closed sink's load, its top-ups, and the share of the time that it is below 1.

    Its load is taken to vary evenly within `reach` of the mean.
    """
    gain = terrain.sink_gain
    fed, pull = mass * gain, drawn * gain
    reach = math.sqrt(3 * power * max(gain / 2 - gain * gain / terrain.memory, 0.0))
    gap = 1 + reach - fed
    if gap <= 0:
        return fed, 0.0, 0.0
    if gap >= reach * (2 + pull):
        below, shortfall = 1.0, (1 - fed) / (1 + pull)
    else:
        below = gap / (reach + math.sqrt(reach * (reach + pull * gap)))
        shortfall = reach * below * below
    return fed + pull * shortfall, drawn * shortfall, below


@inlined
def _pass_on(
    terrain: Terrain,
    mass: float,
    power: float,
    roughness: float,
    drawn: float,
    exits: int,
    decay: float,
) -> tuple[float, float, float, float, float, float]:
    """A transit node's load, what it injects, whether it is below 1, and each exit's stream."""
    drain = exits * terrain.pulse_length / 2
    below = 1.0 if mass < drain + decay else 0.0
    drawn *= below
    supply = mass + drawn + TINY
    root = math.sqrt(exits)
    # The load is a sawtooth, whose mean is `evenness` times its root mean square.
    swing = (roughness + drawn * root / 2) * math.sqrt(terrain.pulse_length / (2 * supply)) / supply
    evenness = math.log(swing + math.sqrt(1 + swing * swing)) / swing if swing > 1e-4 else 1.0
    loss = (decay + drawn) * evenness
    level = 2 * supply / (loss + math.sqrt(loss * loss + 4 * drain * supply))
    free = 1 / (1 + drawn)
    rate, between = drawn * free, evenness * level
    pulse = 1 - between + drain + decay - mass
    sent = rate * drain + free * drain * level * level
    load = rate + free * between
    if exits * terrain.courant * level > 1:
        # The limited flux; the step is halved until the cells can carry `level`.
        knee = max(1 / terrain.courant, level) / exits
        load += free * evenness * (level - knee) ** 2 / (2 * knee)
    kept = (drain * level * level / supply) ** 2
    own, split = rate * pulse * pulse, 1 / exits
    power = (power + own) * kept * split * split
    roughness = (roughness + own * root / 2) * kept * root * split * split
    return load, rate * pulse, below, sent * split, power, roughness


@inlined
def _deliver(
    arriving: Floats, node: int, mass: float, power: float, roughness: float, cells: int
) -> None:
    arriving[node, MASS] += mass
    arriving[node, POWER] += power
    arriving[node, ROUGHNESS] += power * roughness / (power + cells * roughness + TINY)


@inlined
def _volume(cells: Integers, edge: Integers, start: int, finish: int) -> float:
    """The mass in a node and its out-edges, for a unit load."""
    volume = 1.0
    for slot in range(start, finish):
        volume += cells[edge[slot]]
    return volume


@inlined
def _circulate(
    terrain: Terrain, routes: Routes, chance: float, flow: Flow, start: int, stop: int
) -> float:
    return 0.0
