"""One step of the flow estimate's sweep: settle some nodes of a stage, and feed the next ones."""

import math
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Floats
from shocknet._compiled import compiled_in_place, inlined_in_place
from shocknet.predictors._prefetch import AHEAD, prefetch
from shocknet.predictors.flow.node_balance import TINY, pass_on, store, travel
from shocknet.predictors.flow.terrain import DELAY_STEPS, NORMAL_QUANTILES, Terrain
from shocknet.predictors.flow_order import Routes
from shocknet.solvers.streams import subkey

BATCH = 256
"""Places settled together. A row of the batch fits in one byte."""
STREAM = 4
"""The numbers in a stream: its mass, power and roughness, and its mass times its delay."""
# The fields of `Flow.batch`. The first four hold the stream that arrives, and then the one sent.
_FIELDS = range(0, 12 * BATCH, BATCH)
MASS, POWER, ROUGHNESS, DELAY, MEAN, DRAWN, EXITS, DECAY, LOAD, INJECTED, BELOW, CELL_LOAD = _FIELDS


class Flow(NamedTuple):
    """One orientation's steady state. Masses are per interval."""

    load: Floats
    """By node."""
    outflow: Floats
    """By node: the mass sent into each one of its out-edges, and through its outlet."""
    injected: Floats
    """By node: the mass that its own perturbations add."""
    delivered: Floats
    """By slot: what the edge passes on. The rest of what it is sent goes to fill it."""
    arriving: Floats
    """By place: a stream."""
    entering: Floats
    """Scratch for the places of a loop: the stream from outside it, and the last outflow."""
    batch: Floats


def empty_flow(node_count: int, edge_count: int) -> Flow:
    room = np.empty((node_count + 1) * STREAM)
    # So that no stream lies across two cache lines.
    arriving = room[-room.ctypes.data // 8 % STREAM :][: node_count * STREAM].reshape(-1, STREAM)
    load, outflow, injected = np.empty((3, node_count))
    entering, batch = np.empty((node_count, STREAM + 1)), np.zeros(_FIELDS.stop)
    return Flow(load, outflow, injected, np.empty(edge_count), arriving, entering, batch)


@compiled_in_place
def settle_batch(
    terrain: Terrain,
    routes: Routes,
    flow: Flow,
    draws: tuple[float, np.uint64],
    places: tuple[int, int],
    filling: float,
    fed_below: int,
) -> tuple[float, float, float, float]:
    """Settle up to BATCH places with no edge among them, and feed the places below `fed_below`.

    `draws` is the chance that a node of weight 1 is drawn in an interval, and the key of the
    noise. `filling` is the rate at which a loop keeps load back.

    Returns the nodes held at once, its derivative by the log of the chance, the source weight of
    the closed sinks below 1, and the mass discharged.
    """
    start, stop = np.uint64(places[0]), np.uint64(places[1])
    batch, count = flow.batch, places[1] - places[0]
    if _gather(terrain, routes, flow, draws, start, stop, filling):
        _pass_on(terrain, batch, count, routes.in_loop[start])
    if routes.first[start] == routes.first[stop]:
        _store(terrain, batch, count)
    _feed(terrain, routes, flow, start, stop, fed_below)

    held = response = low = discharged = 0.0
    for row in range(count):
        place = start + np.uint64(row)
        node, exits = routes.node[place], batch[EXITS + row]
        flow.load[node], flow.injected[node] = batch[LOAD + row], batch[INJECTED + row]
        flow.outflow[node] = outflow = batch[MASS + row] if exits else 0.0
        discharged += outflow * (exits - (routes.first[place + np.uint64(1)] - routes.first[place]))
        # A node just held stands at 1, so it cannot be drawn in the next interval.
        mean, below = batch[MEAN + row], batch[BELOW + row]
        free = 1 / (1 + mean)
        held += below * mean * free
        response += below * mean * free * free * (mean < 1)
        low += below * terrain.source_weight[node] * (exits == 0)
    return held, response, low, discharged


@inlined_in_place
def _gather(
    terrain: Terrain,
    routes: Routes,
    flow: Flow,
    draws: tuple[float, np.uint64],
    start: np.uint64,
    stop: np.uint64,
    filling: float,
) -> bool:
    """Returns whether any of the nodes has an exit."""
    batch, (chance, key), count = flow.batch, draws, np.int64(stop - start)
    any_exit = False
    for row in range(count):
        place = start + np.uint64(row)
        node = routes.node[place]
        prefetch(terrain.source_weight, routes.node[min(place + np.uint64(AHEAD), stop)])
        out_degree = routes.first[place + np.uint64(1)] - routes.first[place]
        exits = out_degree + (terrain.outlet[node] | (terrain.open_outlets & (out_degree == 0)))
        any_exit |= exits > 0
        batch[EXITS + row], batch[DECAY + row] = exits, terrain.decay
        batch[MEAN + row] = min(chance * terrain.source_weight[node], 1.0)
        for column in range(STREAM):
            batch[column * BATCH + row] = flow.arriving[place, column]
    for row in range(count):
        node = routes.node[start + np.uint64(row)]
        prefetch(flow.load, node)
        prefetch(flow.outflow, node)
        prefetch(flow.injected, node)
        batch[DRAWN + row] = _draw(terrain, batch[MEAN + row], subkey(key, node))
    if filling:
        batch[DECAY] += filling * volume(terrain, routes, start)
    return any_exit


@inlined_in_place
def _draw(terrain: Terrain, mean: float, bits: np.uint64) -> float:
    """How often a node is drawn in this window: a gamma number with the variance of the count."""
    if terrain.memory == math.inf or not 0 < mean < 1:
        return mean
    spread = (1 - mean) / (mean * terrain.memory)
    if spread > 1:
        # Gamma(a) is Gamma(a + 1) times a uniform number to the power 1/a.
        uniform = (np.int64(bits >> np.uint64(32)) + 0.5) * 2.0**-32
        mean *= math.exp(math.log(uniform) * spread) * (1 + spread)
        spread /= 1 + spread
    # The cube root of a gamma number is close to normal (Wilson and Hilferty 1931).
    score = terrain.normal[bits % np.uint64(NORMAL_QUANTILES)]
    root = max(1 - spread * (1 / 9) + score * math.sqrt(spread) * (1 / 3), 0.0)
    return mean * root * root * root


@inlined_in_place
def volume(terrain: Terrain, routes: Routes, place: int | np.uint64) -> float:
    """The mass in a node and its out-edges, for a unit load."""
    total = 1.0
    for slot in range(routes.first[place], routes.first[np.int64(place) + 1]):
        total += terrain.cells[routes.edge[slot]]
    return total


@inlined_in_place
def _pass_on(terrain: Terrain, batch: Floats, count: int, in_loop: bool) -> None:
    # A loop accounts for its own edges, by `filling`.
    delayed = 0.0 if in_loop else 1.0
    for row in range(count):
        mass, exits = batch[MASS + row], batch[EXITS + row]
        load, injected, below, sent, power, roughness = pass_on(
            mass,
            batch[POWER + row],
            batch[ROUGHNESS + row],
            batch[DRAWN + row],
            max(exits, 1.0),
            batch[DECAY + row],
            terrain.pulse_length,
            terrain.courant,
        )
        batch[LOAD + row], batch[INJECTED + row], batch[BELOW + row] = load, injected, below
        # A closed sink keeps its stream for `_store`.
        batch[MASS + row] = sent if exits else mass
        batch[POWER + row] = power if exits else batch[POWER + row]
        batch[ROUGHNESS + row] = roughness
        batch[DELAY + row] *= delayed / (mass + injected + TINY)
        batch[CELL_LOAD + row] = delayed * math.sqrt(sent * (2 / terrain.pulse_length))


@inlined_in_place
def _store(terrain: Terrain, batch: Floats, count: int) -> None:
    for row in range(count):
        mass, power, drawn = batch[MASS + row], batch[POWER + row], batch[DRAWN + row]
        load, injected, below = store(mass, power, drawn, terrain.sink_gain, terrain.memory)
        if batch[EXITS + row] == 0:
            batch[LOAD + row], batch[INJECTED + row], batch[BELOW + row] = load, injected, below


@inlined_in_place
def _feed(
    terrain: Terrain, routes: Routes, flow: Flow, start: np.uint64, stop: np.uint64, fed_below: int
) -> None:
    batch, arriving, arrived = flow.batch, flow.arriving, terrain.arrived
    per_step, last = DELAY_STEPS / terrain.duration, len(routes.edge) - 1
    for slot in range(routes.first[start], routes.first[stop]):
        later = np.uint32(min(slot + AHEAD, last))
        prefetch(terrain.cells, routes.edge[later])
        prefetch(arriving, routes.downstream[later] * STREAM)
        row, fed = np.uint8(routes.upstream[slot] - start), routes.downstream[slot]
        mass, power, delay = batch[MASS + row], batch[POWER + row], batch[DELAY + row]
        cells = float(terrain.cells[routes.edge[slot]])
        roughness, time = travel(mass, power, batch[ROUGHNESS + row], batch[CELL_LOAD + row], cells)
        before = arrived[np.uint32(min(delay * per_step, DELAY_STEPS))]
        share = arrived[np.uint32(min((delay + time) * per_step, DELAY_STEPS))] / (before + TINY)
        flow.delivered[slot] = mass * share
        if fed < fed_below:
            arriving[fed, 0] += mass * share
            arriving[fed, 1] += power * share
            arriving[fed, 2] += roughness * share
            arriving[fed, 3] += mass * share * (delay + time)
