"""One step of the flow estimate's pass: settle some nodes of a stage, and feed the next ones."""

import math
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Floats
from shocknet._compiled import compiled_in_place, inlined_in_place
from shocknet.predictors.flow.node_balance import TINY, pass_on, store, travel
from shocknet.predictors.flow.terrain import DELAY_STEPS, NORMAL_QUANTILES, Terrain
from shocknet.predictors.flow_order import FlowOrder
from shocknet.solvers.streams import subkey
from shocknet.solvers.vectors import AHEAD, prefetch

CHUNK = 256
"""Places settled together. A row of the chunk fits in one byte."""
STREAM = 4
"""The numbers in a stream: its mass, power and roughness, and its mass times its delay."""
# The fields of `Flow.chunk`. The first four hold the stream that arrives, and then the one sent.
_FIELDS = range(0, 12 * CHUNK, CHUNK)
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
    chunk: Floats


def empty_flow(node_count: int, edge_count: int) -> Flow:
    room = np.empty((node_count + 1) * STREAM)
    # So that no stream lies across two cache lines.
    arriving = room[-room.ctypes.data // 8 % STREAM :][: node_count * STREAM].reshape(-1, STREAM)
    load, outflow, injected = np.empty((3, node_count))
    entering, chunk = np.empty((node_count, STREAM + 1)), np.zeros(_FIELDS.stop)
    return Flow(load, outflow, injected, np.empty(edge_count), arriving, entering, chunk)


@compiled_in_place
def settle_chunk(
    terrain: Terrain,
    order: FlowOrder,
    flow: Flow,
    draws: tuple[float, np.uint64],
    places: tuple[int, int],
    filling: float,
    fed_below: int,
) -> tuple[float, float, float, float]:
    """Settle up to CHUNK places with no edge among them, and feed the places below `fed_below`.

    `draws` is the chance that a node of weight 1 is drawn in an interval, and the key of the
    noise. `filling` is the rate at which a loop keeps load back.

    Returns the nodes held at once, its derivative by the log of the chance, the source weight of
    the closed sinks below 1, and the mass discharged.
    """
    start, stop = np.uint64(places[0]), np.uint64(places[1])
    chunk, count = flow.chunk, places[1] - places[0]
    if _gather(terrain, order, flow, draws, start, stop, filling):
        _pass_on(terrain, chunk, count, order.in_loop[start])
    if order.first[start] == order.first[stop]:
        _store(terrain, chunk, count)
    _feed(terrain, order, flow, start, stop, fed_below)

    held = response = low = discharged = 0.0
    for row in range(count):
        place = start + np.uint64(row)
        node, exits = order.node[place], chunk[EXITS + row]
        flow.load[node], flow.injected[node] = chunk[LOAD + row], chunk[INJECTED + row]
        flow.outflow[node] = outflow = chunk[MASS + row] if exits else 0.0
        discharged += outflow * (exits - (order.first[place + np.uint64(1)] - order.first[place]))
        # A node just held stands at 1, so it cannot be drawn in the next interval.
        mean, below = chunk[MEAN + row], chunk[BELOW + row]
        free = 1 / (1 + mean)
        held += below * mean * free
        response += below * mean * free * free * (mean < 1)
        low += below * terrain.source_weight[node] * (exits == 0)
    return held, response, low, discharged


@inlined_in_place
def _gather(
    terrain: Terrain,
    order: FlowOrder,
    flow: Flow,
    draws: tuple[float, np.uint64],
    start: np.uint64,
    stop: np.uint64,
    filling: float,
) -> bool:
    """Returns whether any of the nodes has an exit."""
    chunk, (chance, key), count = flow.chunk, draws, np.int64(stop - start)
    any_exit = False
    for row in range(count):
        place = start + np.uint64(row)
        node = order.node[place]
        prefetch(terrain.source_weight, order.node[min(place + np.uint64(AHEAD), stop)])
        out_degree = order.first[place + np.uint64(1)] - order.first[place]
        exits = out_degree + (terrain.outlet[node] | (terrain.open_outlets & (out_degree == 0)))
        any_exit |= exits > 0
        chunk[EXITS + row], chunk[DECAY + row] = exits, terrain.decay
        chunk[MEAN + row] = min(chance * terrain.source_weight[node], 1.0)
        for column in range(STREAM):
            chunk[column * CHUNK + row] = flow.arriving[place, column]
    for row in range(count):
        node = order.node[start + np.uint64(row)]
        prefetch(flow.load, node)
        prefetch(flow.outflow, node)
        prefetch(flow.injected, node)
        chunk[DRAWN + row] = _draw(terrain, chunk[MEAN + row], subkey(key, node))
    if filling:
        chunk[DECAY] += filling * volume(terrain, order, start)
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
def volume(terrain: Terrain, order: FlowOrder, place: int | np.uint64) -> float:
    """The mass in a node and its out-edges, for a unit load."""
    total = 1.0
    for slot in range(order.first[place], order.first[np.int64(place) + 1]):
        total += terrain.cells[order.edge[slot]]
    return total


@inlined_in_place
def _pass_on(terrain: Terrain, chunk: Floats, count: int, in_loop: bool) -> None:
    # A loop accounts for its own edges, by `filling`.
    delayed = 0.0 if in_loop else 1.0
    for row in range(count):
        mass, exits = chunk[MASS + row], chunk[EXITS + row]
        load, injected, below, sent, power, roughness = pass_on(
            mass,
            chunk[POWER + row],
            chunk[ROUGHNESS + row],
            chunk[DRAWN + row],
            max(exits, 1.0),
            chunk[DECAY + row],
            terrain.pulse_length,
            terrain.courant,
        )
        chunk[LOAD + row], chunk[INJECTED + row], chunk[BELOW + row] = load, injected, below
        # A closed sink keeps its stream for `_store`.
        chunk[MASS + row] = sent if exits else mass
        chunk[POWER + row] = power if exits else chunk[POWER + row]
        chunk[ROUGHNESS + row] = roughness
        chunk[DELAY + row] *= delayed / (mass + injected + TINY)
        chunk[CELL_LOAD + row] = delayed * math.sqrt(sent * (2 / terrain.pulse_length))


@inlined_in_place
def _store(terrain: Terrain, chunk: Floats, count: int) -> None:
    for row in range(count):
        mass, power, drawn = chunk[MASS + row], chunk[POWER + row], chunk[DRAWN + row]
        load, injected, below = store(mass, power, drawn, terrain.sink_gain, terrain.memory)
        if chunk[EXITS + row] == 0:
            chunk[LOAD + row], chunk[INJECTED + row], chunk[BELOW + row] = load, injected, below


@inlined_in_place
def _feed(
    terrain: Terrain,
    order: FlowOrder,
    flow: Flow,
    start: np.uint64,
    stop: np.uint64,
    fed_below: int,
) -> None:
    chunk, arriving, arrived = flow.chunk, flow.arriving, terrain.arrived
    per_step, last = DELAY_STEPS / terrain.duration, len(order.edge) - 1
    for slot in range(order.first[start], order.first[stop]):
        later = np.uint32(min(slot + AHEAD, last))
        prefetch(terrain.cells, order.edge[later])
        prefetch(arriving, order.downstream[later] * STREAM)
        row, fed = np.uint8(order.upstream[slot] - start), order.downstream[slot]
        mass, power, delay = chunk[MASS + row], chunk[POWER + row], chunk[DELAY + row]
        cells = float(terrain.cells[order.edge[slot]])
        roughness, time = travel(mass, power, chunk[ROUGHNESS + row], chunk[CELL_LOAD + row], cells)
        before = arrived[np.uint32(min(delay * per_step, DELAY_STEPS))]
        share = arrived[np.uint32(min((delay + time) * per_step, DELAY_STEPS))] / (before + TINY)
        flow.delivered[slot] = mass * share
        if fed < fed_below:
            arriving[fed, 0] += mass * share
            arriving[fed, 1] += power * share
            arriving[fed, 2] += roughness * share
            arriving[fed, 3] += mass * share * (delay + time)
