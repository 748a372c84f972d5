"""Run scenarios on a network's roads."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import fields
from typing import Any

import numpy as np

from shocknet.solvers.roads.assignment import Routes
from shocknet.solvers.roads.causes import queues_on_roads
from shocknet.solvers.roads.engine.batch import Batch
from shocknet.solvers.roads.engine.layout import State, empty_roads, lay_out, narrow
from shocknet.solvers.roads.inputs import Roads, Scenarios
from shocknet.solvers.roads.links import STEP
from shocknet.solvers.roads.outcome import Queues, Recording
from shocknet.solvers.roads.recording import queue_share
from shocknet.solvers.roads.timeline import horizon, step_count
from shocknet.solvers.roads.wiring import wire
from shocknet.solvers.vectors import LANES

__all__ = ["BATCH", "RoadSolver", "horizon"]

BATCH = LANES
"""This many scenarios take hardly longer than one."""
# The engine returns to Python, where Ctrl-C is heard, after a few hundredths of a second.
_LINK_STEPS_PER_CALL = 1_000_000
# For each turn and each road in a scenario, with the copies made on the way.
_RESULT_BYTES = 40

Stop = Callable[[], bool] | None


class RoadSolver:
    """Runs scenarios from empty roads until `until` seconds. Threads may share it."""

    def __init__(self, roads: Roads, routes: Routes, until: float) -> None:
        self._wiring, self._steps = wire(roads, routes), step_count(until)
        self._layout = lay_out(self._wiring, self._steps)
        self._warm_steps = min(self._wiring.warm_steps, self._steps)
        self._warm: State | None = None
        self._warming = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_warm": None, "_warming": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _warming=threading.Lock())

    @property
    def bytes_per_run(self) -> int:
        """The memory that a thread needs for one batch, with its result."""
        state = empty_roads(self._wiring, self._layout)
        rows = sum(
            values.nbytes for values in (state.flows, state.queues, state.turns, state.history)
        )
        places = len(self._layout.feeder) + len(self._wiring.link_of_road)
        return LANES * (rows + _RESULT_BYTES * places)

    def run(self, scenarios: Scenarios, stop: Stop = None) -> Queues:
        """A scenario's row is the same to the bit, whichever others are run with it.

        `stop` is asked many times a second, and if it says so `CancelledError` is raised.
        """
        parts = []
        for first in range(0, max(scenarios.count, 1), BATCH):
            some = scenarios.between(first, first + BATCH)
            batch = self._start(some, stop)
            self._advance(batch, self._steps, stop)
            parts.append(queues_on_roads(self._wiring, batch.finish(some.count)))
        names = (column.name for column in fields(Queues))
        return Queues(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    def record(self, scenarios: Scenarios, scenario: int, frames: int = 120) -> Recording:
        """One scenario at evenly spaced times from 0 to the end, at most one a step."""
        one, wiring = scenarios.between(scenario, scenario + 1), self._wiring
        # A first run finds the links whose every step has to be kept.
        delayed = np.flatnonzero(self.run(one).delay[0] > 0)
        kept, driven = wiring.link_of_road[delayed], np.flatnonzero(wiring.link_of_road >= 0)
        moments = np.unique(np.linspace(0, self._steps, max(frames, 2)).round().astype(int))
        share, waiting, flow = np.zeros((3, len(moments), len(wiring.link_of_road)), np.float32)
        entered, left = np.zeros((2, self._steps + 1, len(kept)))
        batch = Batch(wiring, self._layout, one)
        for frame in range(1, len(moments)):
            steps, passed = range(moments[frame - 1], moments[frame]), np.zeros(wiring.link_count)
            for step in steps:
                batch.advance(step + 1)
                leaving = batch.left()[:, 0]
                passed += leaving
                entered[step + 1] = entered[step] + batch.entered()[kept, 0]
                left[step + 1] = left[step] + leaving[kept]
            flow[frame, driven] = passed[wiring.link_of_road[driven]] / (len(steps) * STEP)
            waiting[frame, delayed] = batch.waiting()[kept, 0]
            covered = queue_share(wiring.links.take(kept), entered, left, steps.stop)
            share[frame, delayed] = covered * (waiting[frame, delayed] > 0)
        return Recording(moments * STEP, share, waiting, flow)

    def _start(self, scenarios: Scenarios, stop: Stop) -> Batch:
        """From the end of the shared warm-up, unless something happens before that."""
        batch = Batch(self._wiring, self._layout, scenarios)
        if batch.is_normal_until(self._warm_steps):
            with self._warming:
                if self._warm is None:
                    normal_day = Batch(self._wiring, self._layout, Scenarios(1))
                    self._advance(normal_day, self._warm_steps, stop)
                    self._warm = narrow(normal_day.state)
            batch.skip_to(self._warm_steps, self._warm)
        return batch

    def _advance(self, batch: Batch, end: int, stop: Stop) -> None:
        stride = max(_LINK_STEPS_PER_CALL // max(self._wiring.link_count, 1), 1)
        while batch.step < end:
            if stop is not None and stop():
                raise CancelledError
            batch.advance(min(batch.step + stride, end))
