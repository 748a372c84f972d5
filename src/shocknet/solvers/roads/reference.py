"""The link transmission model in plain NumPy, as docs/traffic-model.md states it.

It is slow, and exists to be read and to hold the engine to.
"""

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet.solvers.roads.assignment import Routes
from shocknet.solvers.roads.causes import Counts, queues_on_roads
from shocknet.solvers.roads.inputs import Roads, Scenarios
from shocknet.solvers.roads.links import FULL, NOBODY, QUEUE_STEPS, QUEUE_VEHICLES, STEP
from shocknet.solvers.roads.outcome import NO_LINK, Queues
from shocknet.solvers.roads.recording import count_at
from shocknet.solvers.roads.surge_mix import SurgeMix
from shocknet.solvers.roads.timeline import factors_by_step, step_count
from shocknet.solvers.roads.wiring import Wiring, wire


def run_reference(roads: Roads, routes: Routes, scenarios: Scenarios, until: float) -> Queues:
    wiring, steps = wire(roads, routes), step_count(until)
    runs = [_run(wiring, scenarios.between(k, k + 1), steps) for k in range(scenarios.count)]
    return queues_on_roads(
        wiring, Counts(*(np.stack(part, -1) for part in zip(*runs, strict=True)))
    )


def _run(wiring: Wiring, scenario: Scenarios, steps: int) -> Counts:
    links, count = wiring.links, wiring.link_count
    source, target = wiring.turn_from, wiring.turn_to
    forward, backward = links.free_time / STEP, links.wave_time / STEP
    everyday_share = wiring.turn_shares(np.ones((len(wiring.origins), 1)))[:, 0]
    mix = SurgeMix(wiring, scenario.surges, 1)
    remixes = mix.changes()
    multiplier = factors_by_step(scenario.surges, wiring.origins, steps)
    capacity = factors_by_step(scenario.incidents, wiring.road, steps) * links.capacity
    capacity[:, links.connector] = np.inf

    entered, left, surge_entered = np.zeros((3, steps + 1, count))
    surge_left, delay, most_waiting, overdue = np.zeros((4, count))
    held = np.zeros(len(source))
    for t in range(steps):
        if t == 0 or (t, 0) in remixes:
            surge_share = wiring.turn_shares(mix.weights(t))[:, 0]
        at_exit = np.maximum(count_at(entered, t + 1 - forward) - left[t], 0)
        sent = np.minimum(at_exit, capacity[t] * STEP)
        room = count_at(left, t + 1 - backward) + links.storage - entered[t]
        supply = np.clip(room, 0, links.entry_limit * STEP)
        surge_at_exit = count_at(surge_entered, t + 1 - forward) - surge_left
        surge = np.clip(surge_at_exit / np.maximum(at_exit, NOBODY), 0, 1)
        share = (1 - surge[source]) * everyday_share + surge[source] * surge_share

        flow, holder = sent.copy(), np.full(count, NO_LINK)
        crowded = np.bincount(target, share * sent[source], count) > supply
        junction = np.searchsorted(wiring.junction_bounds, source, "right")
        for each in np.unique(junction[crowded[target]]):
            turns = junction == each
            ends = source[turns], target[turns]
            _share_room(*ends, share[turns], links.capacity, supply, flow, holder)

        left[t + 1] = left[t] + flow
        surge_left += surge * flow
        entered[t + 1] = entered[t] + np.bincount(target, share * flow[source], count)
        surge_flow = surge_share * (surge * flow)[source]
        surge_entered[t + 1] = surge_entered[t] + np.bincount(target, surge_flow, count)
        entered[t + 1, wiring.inlets] += wiring.demand * STEP * multiplier[t]
        surge_entered[t + 1, wiring.inlets] += wiring.demand * STEP * (multiplier[t] - 1).clip(0)

        waiting = at_exit - flow
        delay += waiting
        most_waiting = np.maximum(most_waiting, waiting)
        due = count_at(entered, t + 1 - forward - QUEUE_STEPS)
        overdue = np.maximum(overdue, due - left[t + 1])
        full = room < FULL * links.entry_limit * STEP
        held += waiting[source] * ((holder[source] == target) & full[target])
    return Counts(
        queued=overdue > QUEUE_VEHICLES,
        delay=delay,
        most_waiting=most_waiting,
        room=room,
        held=held,
        departed=entered[-1, wiring.inlets].sum(),
        arrived=left[-1, wiring.first_outlet :].sum(),
        under_way=(entered[-1] - left[-1]).sum(),
    )


def _share_room(
    source: Integers,
    target: Integers,
    share: Floats,
    capacity: Floats,
    supply: Floats,
    flow: Floats,
    holder: Integers,
) -> None:
    """Lower the `flow` of one junction's links, and note in `holder` which link holds each back.

    The first three have an entry for each of its turns (Tampère et al. 2011).
    """
    supply = supply.copy()
    unsettled = (flow[source] > NOBODY) & (share > 0)
    while unsettled.any():
        claimed = np.bincount(target, unsettled * share * capacity[source], len(supply))
        exits = np.flatnonzero(claimed)
        levels = supply[exits].clip(0) / claimed[exits]
        feeders = source[unsettled & (target == exits[levels.argmin()])]
        settled = feeders[flow[feeders] <= levels.min() * capacity[feeders]]
        if not len(settled):
            settled = feeders
            flow[settled] = levels.min() * capacity[settled]
            holder[settled] = exits[levels.argmin()]
        turns = np.isin(source, settled)
        np.subtract.at(supply, target[turns], share[turns] * flow[source[turns]])
        unsettled &= ~turns
