"""Where the engine keeps its numbers. A *row* holds one value for each lane."""

from collections.abc import Callable
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet.solvers.roads.engine.rings import Cursors, Rings, cursors_for, rings_for
from shocknet.solvers.roads.links import QUEUE_STEPS, STEP
from shocknet.solvers.roads.wiring import Wiring
from shocknet.solvers.vectors import LANES, aligned_zeros

UNLIMITED = 1e30

# A link's rows in `State.flows`, which every step reads. Vehicles are of two classes, each with
# its own turns: the everyday ones, and those that a surge adds.
WAITING, SURGE_WAITING, SENT, SURGE_SENT, EXIT_LIMIT, ROOM, ENTERED, FLOWS = range(
    0, 8 * LANES, LANES
)
# A link's rows in `State.queues`, which are read only while a vehicle waits there.
DELAY, MOST_WAITING, QUEUED, LAST_WAITING, SERVED, CLAIM, PASSING, DUE = range(0, 8 * LANES, LANES)
QUEUES = DUE + QUEUE_STEPS * LANES
# A turn's rows in `State.turns`.
HELD, WANTED, TURNS = range(0, 3 * LANES, LANES)
# The rows of `State.totals`.
DEPARTED, ARRIVED, UNDER_WAY, TOTALS = range(0, 4 * LANES, LANES)


class Layout(NamedTuple):
    """What is the same in every scenario. Flows are in vehicles a step.

    Each inlet is fed by a *spring*, a link past the last that always sends its origin's trips.
    """

    forward: Rings
    """From the entrance to the exit, with a row for each class."""
    backward: Rings
    entry_limit: Floats
    priority: Floats
    feed_bounds: Integers
    """The turns from `feed_bounds[k]` up to `feed_bounds[k + 1]` lead onto link k."""
    feeder: Integers
    everyday_share: Floats
    junction_bounds: Integers
    exit_bounds: Integers
    exits: Integers
    """The links that leave junction j are `exits[exit_bounds[j]:exit_bounds[j + 1]]`."""
    junction_behind: Integers


class State(NamedTuple):
    """A batch of scenarios between two steps. The first five are made of rows."""

    flows: Floats
    queues: Floats
    turns: Floats
    history: Floats
    totals: Floats
    forward: Cursors
    backward: Cursors
    watched: Flags
    """For each link, whether a vehicle waits there in some lane."""
    crowded: Flags
    """For each junction, whether more want to leave by some link than it has room for."""


def turn_order(wiring: Wiring) -> Integers:
    """The engine's turns, as positions among the wiring's turns followed by the springs."""
    return np.argsort(np.concatenate([wiring.turn_to, wiring.inlets]), kind="stable")


def turn_shares(wiring: Wiring, weights: Floats) -> Floats:
    """`Wiring.turn_shares`, flat and in the engine's order."""
    springs = np.ones((len(wiring.inlets), weights.shape[1]))
    shares = np.concatenate([wiring.turn_shares(weights), springs])[turn_order(wiring)]
    return _aligned(shares.ravel(), np.float32)


def lay_out(wiring: Wiring, steps: int) -> Layout:
    links, count, order = wiring.links, wiring.link_count, turn_order(wiring)
    # What takes longer than the run never comes back, and needs no longer ring.
    forward = rings_for(np.minimum(links.free_time / STEP, steps), 0, 2 * LANES)
    backward = rings_for(np.clip(links.wave_time / STEP, 1, steps), forward.start[-1], LANES)
    behind = np.full(count, -1)
    behind[wiring.turn_to] = np.searchsorted(wiring.junction_bounds, wiring.turn_from, "right") - 1
    exits = np.argsort(behind, kind="stable")
    onto = np.concatenate([wiring.turn_to, wiring.inlets])[order]
    feeder = np.concatenate([wiring.turn_from, count + np.arange(len(wiring.inlets))])[order]
    return Layout(
        forward=forward,
        backward=backward,
        entry_limit=np.minimum(links.entry_limit * STEP, UNLIMITED).astype(np.float32),
        priority=(links.capacity * STEP).astype(np.float32),
        feed_bounds=np.searchsorted(onto, np.arange(count + 1)).astype(np.int32),
        feeder=feeder.astype(np.int32),
        everyday_share=turn_shares(wiring, np.ones((len(wiring.origins), 1))),
        junction_bounds=wiring.junction_bounds,
        exit_bounds=np.searchsorted(behind[exits], np.arange(len(wiring.junction_bounds))),
        exits=exits,
        junction_behind=behind,
    )


def empty_roads(wiring: Wiring, layout: Layout) -> State:
    """The state at time 0, with one value in place of each row: see `widen`."""
    links, count = wiring.links, wiring.link_count
    flows = np.zeros((count + len(wiring.inlets), FLOWS // LANES), np.float32)
    flows[:count, EXIT_LIMIT // LANES] = np.minimum(links.exit_limit * STEP, UNLIMITED)
    flows[:count, ROOM // LANES] = np.minimum(links.storage, UNLIMITED)
    flows[count:, SENT // LANES] = wiring.demand * STEP
    return State(
        flows=flows.ravel(),
        queues=np.zeros(count * QUEUES // LANES, np.float32),
        turns=np.zeros(len(layout.feeder) * TURNS // LANES, np.float32),
        history=np.zeros(layout.backward.start[-1] // LANES, np.float32),
        totals=np.zeros(TOTALS // LANES),
        forward=cursors_for(layout.forward),
        backward=cursors_for(layout.backward),
        watched=np.zeros(count, bool),
        crowded=np.zeros(len(layout.junction_bounds) - 1, bool),
    )


def widen(state: State) -> State:
    """A new state with each value copied into every lane."""

    def wide(values: Floats) -> Floats:
        rows = aligned_zeros(values.size * LANES, values.dtype)
        rows.reshape(-1, LANES)[:] = values[:, None]
        return rows

    return _with_rows(deepcopy(state), wide)


def narrow(state: State) -> State:
    """The reverse of `widen`, for a state whose lanes are all alike."""
    return _with_rows(state, lambda rows: rows[::LANES].copy())


def _with_rows(state: State, change: Callable[[Floats], Floats]) -> State:
    return state._replace(
        flows=change(state.flows),
        queues=change(state.queues),
        turns=change(state.turns),
        history=change(state.history),
        totals=change(state.totals),
    )


def _aligned(values: Floats, dtype: type) -> Floats:
    copy = aligned_zeros(values.size, dtype)
    copy[:] = values
    return copy
