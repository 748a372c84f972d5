"""Sixteen scenarios on their way through the engine."""

from collections import deque
from functools import cached_property

import numpy as np

from shocknet._arrays import Floats
from shocknet.solvers.roads.causes import Counts
from shocknet.solvers.roads.engine import layout as rows
from shocknet.solvers.roads.engine.layout import (
    Layout,
    State,
    empty_roads,
    turn_order,
    turn_shares,
    widen,
)
from shocknet.solvers.roads.engine.steps import Script, advance, count_under_way
from shocknet.solvers.roads.inputs import Scenarios
from shocknet.solvers.roads.links import STEP
from shocknet.solvers.roads.surge_mix import SurgeMix
from shocknet.solvers.roads.timeline import changes
from shocknet.solvers.roads.wiring import Wiring
from shocknet.solvers.vectors import LANES


def _write_script(wiring: Wiring, scenarios: Scenarios, mix: SurgeMix) -> Script:
    """Events on a zone without trips, a road without traffic or a connector change nothing."""
    surges, incidents = changes(scenarios.surges), changes(scenarios.incidents)
    surges = surges._replace(place=wiring.origin_at(surges.place))
    step, lane, origin, factor = surges.where(surges.place >= 0)
    at, demand = (wiring.link_count + origin) * rows.FLOWS + lane, wiring.demand[origin] * STEP
    lines = [
        (step, at + rows.SENT, demand * np.minimum(factor, 1)),
        (step, at + rows.SURGE_SENT, demand * np.maximum(factor - 1, 0)),
    ]
    incidents = incidents._replace(place=wiring.link_of_road[incidents.place])
    limited = np.isin(incidents.place, np.flatnonzero(~wiring.links.connector))
    step, lane, link, factor = incidents.where(limited)
    limit = wiring.links.capacity[link] * STEP * factor
    lines.append((step, link * rows.FLOWS + rows.EXIT_LIMIT + lane, limit))
    step, position, value = (np.concatenate(column) for column in zip(*lines, strict=True))
    order = np.argsort(step, kind="stable")
    return Script(
        turn_shares(wiring, mix.weights(0)),
        step[order],
        position[order].astype(np.int64),
        np.minimum(value[order], rows.UNLIMITED).astype(np.float32),
    )


class Batch:
    """Lanes beyond the scenarios have a normal day."""

    def __init__(self, wiring: Wiring, layout: Layout, scenarios: Scenarios) -> None:
        self._wiring, self._layout = wiring, layout
        self._mix = SurgeMix(wiring, scenarios.surges, LANES)
        self._remixes = deque(self._mix.changes())
        self._script, self._line = _write_script(wiring, scenarios, self._mix), 0
        self.step = 0

    @cached_property
    def state(self) -> State:
        return widen(empty_roads(self._wiring, self._layout))

    def is_normal_until(self, step: int) -> bool:
        return bool((self._script.step >= step).all())

    def skip_to(self, step: int, normal_day: State) -> None:
        """Take the narrow state of a normal day at that step."""
        self.state, self.step = widen(normal_day), step

    def advance(self, stop: int) -> None:
        while self._remixes and self._remixes[0][0] < stop:
            step, lane = self._remixes.popleft()
            self._run_to(step)
            weights = self._mix.weights(step)[:, [lane]]
            self._script.surge_share[lane::LANES] = turn_shares(self._wiring, weights)
        self._run_to(stop)

    def entered(self) -> Floats:
        """In the last step, for each link (row) and lane."""
        return self._flows(rows.ENTERED)

    def left(self) -> Floats:
        return self._flows(rows.SENT) + self._flows(rows.SURGE_SENT)

    def waiting(self) -> Floats:
        return self._flows(rows.WAITING) + self._flows(rows.SURGE_WAITING)

    def finish(self, lanes: int) -> Counts:
        """What the first lanes counted."""
        count_under_way(self._layout, self.state)
        queues = self.state.queues.reshape(-1, rows.QUEUES)
        turns = np.argsort(turn_order(self._wiring))[: len(self._wiring.turn_to)]
        totals = self.state.totals
        return Counts(
            queued=queues[:, rows.QUEUED : rows.QUEUED + lanes] > 0,
            delay=queues[:, rows.DELAY : rows.DELAY + lanes],
            most_waiting=queues[:, rows.MOST_WAITING : rows.MOST_WAITING + lanes],
            room=self._flows(rows.ROOM)[:, :lanes],
            held=self.state.turns.reshape(-1, rows.TURNS)[turns, rows.HELD : rows.HELD + lanes],
            departed=totals[rows.DEPARTED :][:lanes],
            arrived=totals[rows.ARRIVED :][:lanes],
            under_way=totals[rows.UNDER_WAY :][:lanes],
        )

    def _run_to(self, stop: int) -> None:
        self._line = advance(self._layout, self._script, self.state, self.step, stop, self._line)
        self.step = stop

    def _flows(self, row: int) -> Floats:
        return self.state.flows.reshape(-1, rows.FLOWS)[
            : self._wiring.link_count, row : row + LANES
        ]
