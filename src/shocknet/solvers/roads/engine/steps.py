"""A step of the link transmission model, for all links and all lanes."""

from typing import Any, NamedTuple

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet._compiled import compiled_in_place, inlined_in_place
from shocknet.solvers.roads.engine.junctions import admit, share_room, supply
from shocknet.solvers.roads.engine.layout import (
    ARRIVED,
    DELAY,
    DEPARTED,
    DUE,
    ENTERED,
    EXIT_LIMIT,
    FLOWS,
    LAST_WAITING,
    MOST_WAITING,
    QUEUED,
    QUEUES,
    ROOM,
    SENT,
    SERVED,
    SURGE_SENT,
    SURGE_WAITING,
    UNDER_WAY,
    WAITING,
    Layout,
    State,
)
from shocknet.solvers.roads.engine.rings import delayed, newer, older, turn_rings
from shocknet.solvers.roads.links import QUEUE_STEPS, QUEUE_VEHICLES
from shocknet.solvers.vectors import (
    FLUSH_DENORMALS,
    LANES,
    any_lane,
    convert,
    load,
    maximum,
    select,
    store,
    swap_float_mode,
)


class Script(NamedTuple):
    """What sets a batch's scenarios apart."""

    surge_share: Floats
    """A row for each turn."""
    step: Integers
    position: Integers
    value: Floats
    """At the start of a step, a position in `State.flows` takes a value. Sorted by step."""


@compiled_in_place
def advance(layout: Layout, script: Script, state: State, first: int, stop: int, line: int) -> int:
    """Run the steps from `first` up to `stop`. Takes and returns the script's next line."""
    mode = swap_float_mode(FLUSH_DENORMALS)
    for step in range(first, stop):
        while line < len(script.step) and script.step[line] <= step:
            state.flows[script.position[line]] = script.value[line]
            line += 1
        turn_rings(layout.forward, state.forward, step)
        turn_rings(layout.backward, state.backward, step)
        _send(layout, state)
        _receive(layout, script.surge_share, state)
        for junction in range(len(state.crowded)):
            if state.crowded[junction]:
                state.crowded[junction] = False
                share_room(layout, script.surge_share, state, junction)
        _watch_queues(state, step)
        links = len(state.watched)
        _count_sent(state, DEPARTED, links, len(state.flows) // FLOWS)
        _count_sent(state, ARRIVED, layout.junction_bounds[-1], links)
    swap_float_mode(mode)
    return line


@compiled_in_place
def count_under_way(layout: Layout, state: State) -> None:
    """Those who wait at an exit, and those who have yet to reach it."""
    rings, cursors, totals = layout.forward, state.forward, state.totals
    count = load(totals, UNDER_WAY)
    for link in range(len(state.watched)):
        count += convert(_both_classes(state.flows, link * FLOWS + WAITING), totals)
        group = rings.group[link]
        first, stop = rings.start[group] + rings.offset[link], rings.start[group + 1]
        for slot in range(first, stop, rings.stride[group]):
            part = rings.overhang[link] if slot == newer(rings, cursors, link) else 1.0
            count += convert(_both_classes(state.history, slot), totals) * part
    store(totals, UNDER_WAY, count)


@inlined_in_place
def _both_classes(rows: Floats, everyday: int) -> Any:
    return load(rows, everyday) + load(rows, everyday + LANES)


@inlined_in_place
def _send(layout: Layout, state: State) -> None:
    """Each link sends the vehicles at its exit, up to its capacity, as if all had room ahead.

    It also gains the room that has come up from its exit.
    """
    flows, history = state.flows, state.history
    for link in range(len(state.watched)):
        at = link * FLOWS
        everyday = delayed(history, layout.forward, state.forward, link, 0)
        surge = delayed(history, layout.forward, state.forward, link, LANES)
        limit = load(flows, at + EXIT_LIMIT)
        if state.watched[link] or any_lane(everyday + surge > limit):
            state.watched[link] = True
            everyday += load(flows, at + WAITING)
            surge += load(flows, at + SURGE_WAITING)
            passing = select(everyday + surge > limit, limit / (everyday + surge), 1.0)
            store(flows, at + WAITING, everyday - everyday * passing)
            store(flows, at + SURGE_WAITING, surge - surge * passing)
            everyday, surge = everyday * passing, surge * passing
        store(flows, at + SENT, everyday)
        store(flows, at + SURGE_SENT, surge)
        freed = delayed(history, layout.backward, state.backward, link, 0)
        store(flows, at + ROOM, load(flows, at + ROOM) + (freed - load(flows, at + ENTERED)))
        store(history, older(layout.backward, state.backward, link), everyday + surge)


@inlined_in_place
def _receive(layout: Layout, surge_share: Floats, state: State) -> None:
    """Each link takes in what was sent to it, and marks its junction if that was too much."""
    for link in range(len(state.watched)):
        if any_lane(admit(layout, surge_share, state, link) > supply(layout, state, link)):
            state.crowded[layout.junction_behind[link]] = True


@inlined_in_place
def _watch_queues(state: State, step: int) -> None:
    """Add up the delays, and look for a vehicle that is a minute overdue.

    Such a vehicle waits if fewer have been served by now than were due a minute ago. Both are
    counted only while somebody waits, so an older entry of `DUE` has been served in full.
    """
    flows, queues = state.flows, state.queues
    minute_ago = DUE + step % QUEUE_STEPS * LANES
    for link in range(len(state.watched)):
        if not state.watched[link]:
            continue
        at = link * QUEUES
        waiting = _both_classes(flows, link * FLOWS + WAITING)
        counted = waiting + load(queues, at + LAST_WAITING) > 0
        sent = _both_classes(flows, link * FLOWS + SENT)
        served = load(queues, at + SERVED) + select(counted, sent, 0.0)
        overdue = (load(queues, at + minute_ago) - served > QUEUE_VEHICLES) & (waiting > 0)
        store(queues, at + QUEUED, select(overdue, np.float32(1), load(queues, at + QUEUED)))
        store(queues, at + minute_ago, served + waiting)
        store(queues, at + SERVED, served)
        store(queues, at + LAST_WAITING, waiting)
        store(queues, at + DELAY, load(queues, at + DELAY) + waiting)
        store(queues, at + MOST_WAITING, maximum(load(queues, at + MOST_WAITING), waiting))
        state.watched[link] = any_lane(waiting > 0)


@inlined_in_place
def _count_sent(state: State, total: int, first: int, stop: int) -> None:
    count = load(state.totals, total)
    for link in range(first, stop):
        count += convert(_both_classes(state.flows, link * FLOWS + SENT), state.totals)
    store(state.totals, total, count)
