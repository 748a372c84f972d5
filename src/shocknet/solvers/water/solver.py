"""Storms through a sewer: the one call that the rest of shocknet makes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from shocknet.solvers.vectors import LANES
from shocknet.solvers.water.engine.batch import Batch, stored_m3
from shocknet.solvers.water.engine.kernel import CALM_S
from shocknet.solvers.water.engine.plan import lay_out
from shocknet.solvers.water.engine.settling import settle
from shocknet.solvers.water.hydraulics import Floats, Hydraulics
from shocknet.solvers.water.model import AT_CROWN_M, STEP_S, model_of
from shocknet.solvers.water.storms import FLOOD_M3, SURCHARGE_S, Outcomes, Recording, Storm

BATCH = LANES
"""The storms that run side by side. Fewer take as long."""
TOLERANCE_M = 0.01
"""A step has converged when Newton's last move was below this plus twice this for each metre."""
MASS_TOLERANCE = 1e-3
"""A storm that makes or loses more than this share of its water is run again with shorter steps."""
FOLLOWED_S = 24 * 3600.0
"""The longest that a storm is followed after its rain."""

_STEPS_A_TRIANGLE = 20
_REFINEMENTS = 2
_ABOVE_BASE_M = 0.05

Check = Callable[[], None]


class Solver:
    """Runs storms through a sewer, each from the settled base flow.

    It does not change once it is made, so threads may share it, and it can be pickled.

    Attributes:
        capacity_m3s: For each link, Manning's flow when just full. NaN but for conduits.
        crown_m: For each node, the depth above which it surcharges.
        base_depth_m: For each node, the depth at which storms start.
        base_flow_m3s: For each link, the flow with which they start.
        base_settled: False if the sewer was still filling or draining after a day.
        bytes_per_run: About the memory that a call of `run` needs, beside its outcomes.

    `step_s` is the usual time step, and `tolerance_m` that of each step's iteration.
    """

    def __init__(
        self, sewer: Hydraulics, step_s: float = STEP_S, tolerance_m: float = TOLERANCE_M
    ) -> None:
        self._model = model = model_of(sewer)
        self._layout = layout = lay_out(model, tolerance_m)
        self.step_s = step_s
        self.crown_m = model.crown
        self.capacity_m3s = np.full(model.link_count, np.nan)
        self.capacity_m3s[model.pipes.link] = model.pipes.capacity

        batch = Batch(layout, [])
        self.bytes_per_run = round(1.1 * batch.nbytes)
        self._base, self.base_settled = settle(model, batch, step_s)
        self.base_depth_m = np.maximum(self._base.depth[layout.node_place], 0).astype(float)
        self.base_flow_m3s = self._base.flow[layout.link_place] * layout.link_sign
        self._base_m3 = self._base.stored_m3
        # A tank may take days to drain, and a manhole under the tide never does.
        calm = np.where(model.tank, model.top, np.minimum(model.crown, model.top)) - AT_CROWN_M
        calm = np.maximum(calm, self.base_depth_m + _ABOVE_BASE_M)
        layout.plan.nodes["calm"][layout.node_place] = calm

    def run(
        self, storms: Sequence[Storm], until_s: float | None = None, check: Check | None = None
    ) -> Outcomes:
        """Follow each storm until a time, or else until it has passed.

        A storm's outcome is the same, bit for bit, whatever others are run with it. `check` is
        called many times a second, and may raise an error to stop the work.
        """
        return self._run(storms, until_s, check)[0]

    def record(self, storm: Storm, until_s: float | None = None, every_s: float = 60) -> Recording:
        """Follow one storm as `run` does, and note its depths and flows at even intervals."""
        outcomes, refinements = self._run([storm], until_s, None)
        end, layout = float(outcomes.end_s[0]), self._layout
        times = np.append(np.arange(0, end - 1e-6, every_s), end)
        batch = Batch(layout, [storm])
        self._load(batch, 0, storm, until_s, refinements[0])

        def now() -> Floats:
            nodes = batch.lanes.nodes[["depth", "flood"]][layout.node_place]
            flow = batch.lanes.links["flow"][layout.link_place, 0] * layout.link_sign
            return np.concatenate([nodes["depth"][:, 0], nodes["flood"][:, 0], flow])

        time, values = 0.0, now()
        frames = [values]
        while batch.running(0):
            batch.advance(rounds=1)
            time_before, before = time, values
            time, values = float(batch.clock["time"][0]), now()
            for moment in times[len(frames) : np.searchsorted(times, time, side="right")]:
                frames.append(
                    before + (values - before) * (moment - time_before) / (time - time_before)
                )
        count = len(layout.node_place)
        depth, flood, flow = np.split(np.array(frames), [count, 2 * count], axis=1)
        flooding = np.diff(flood, axis=0, prepend=0) / np.diff(times, prepend=-1)[:, None]
        single = [part.astype(np.float32) for part in (depth.clip(0), flooding, flow)]
        return Recording(times, single[0], single[1], single[2], outcomes)

    def _run(
        self, storms: Sequence[Storm], until_s: float | None, check: Check | None
    ) -> tuple[Outcomes, list[int]]:
        """The outcomes, and how often each storm had to be run again."""
        batch = Batch(self._layout, storms)
        outcomes = Outcomes.blank(len(storms), len(self.crown_m), self._model.link_count)
        # The longest storms go first, so that the lanes run out of work at about the same time.
        waiting = sorted(range(len(storms)), key=lambda row: _rain_end(storms[row]))
        refinements = [0] * len(storms)
        busy: dict[int, int] = {}
        free = list(range(LANES))
        while waiting or busy:
            while waiting and free:
                lane, row = free.pop(), waiting.pop()
                busy[lane] = row
                self._load(batch, lane, storms[row], until_s, refinements[row])
            if check:
                check()
            batch.advance()
            running = batch.clock["running"].tolist()
            for lane in [lane for lane in busy if not running[lane]]:
                row = busy.pop(lane)
                free.append(lane)
                self._read(batch, lane, storms[row], outcomes, row)
                if outcomes.mass_error[row] > MASS_TOLERANCE and refinements[row] < _REFINEMENTS:
                    refinements[row] += 1
                    waiting.append(row)
        return self._judged(outcomes), refinements

    def _load(
        self, batch: Batch, lane: int, storm: Storm, until_s: float | None, refinements: int
    ) -> None:
        step, rain_end = self.step_s, _rain_end(storm)
        shortest = storm.duration_s.min(
            initial=math.inf, where=storm.peak_m3s * storm.duration_s != 0
        )
        while step * _STEPS_A_TRIANGLE > shortest and step > 2:
            step /= 2
        step /= 4**refinements
        batch.load(
            lane,
            self._base,
            storm,
            step=step,
            usual_step=step,
            rain_end=rain_end,
            until=rain_end + FOLLOWED_S if until_s is None else until_s,
            stops_when_passed=until_s is None,
            shortened=refinements,
        )

    def _read(self, batch: Batch, lane: int, storm: Storm, into: Outcomes, row: int) -> None:
        nodes, links, clock = batch.lanes.nodes, batch.lanes.links, batch.clock
        node, link = self._layout.node_place, self._layout.link_place
        into.above_crown_s[row] = nodes["above_crown_s"][node, lane]
        into.flood_m3[row] = nodes["flood"][node, lane]
        into.peak_depth_m[row] = nodes["peak_depth"][node, lane]
        into.peak_inflow_m3s[row] = nodes["peak_inflow"][node, lane]
        into.peak_flow_m3s[row] = links["peak_flow"][link, lane]
        into.too_small_s[row] = links["too_small_s"][link, lane]
        into.backed_up_s[row] = links["backed_up_s"][link, lane]
        into.steps[row] = clock["steps"][lane]
        into.shortened_steps[row] = clock["shortened"][lane]
        into.unconverged_steps[row] = clock["unconverged"][lane]
        into.passed[row] = clock["calm_s"][lane] >= CALM_S
        into.end_s[row] = end = float(clock["time"][lane])

        rain = (storm.volumes_m3(end) - storm.volumes_m3(0.0)).sum()
        inflow = rain + end * self._model.base_inflow.sum()
        outflow = batch.lanes.outflow[lane]
        lost = into.flood_m3[row].sum(where=~self._model.ponds, dtype=float)
        gained = stored_m3(batch.lanes.trials["held"][:, lane]) - self._base_m3
        handled = max(abs(inflow), abs(outflow), lost) + self._base_m3
        into.inflow_m3[row] = inflow
        into.mass_error[row] = abs(inflow - outflow - lost - gained) / max(handled, 1e-3)

    def _judged(self, outcomes: Outcomes) -> Outcomes:
        flooded = outcomes.flood_m3 > FLOOD_M3
        lasting = outcomes.above_crown_s > np.where(self._model.tank, 0.0, SURCHARGE_S)
        return replace(outcomes, flooded=flooded, surcharged=flooded | lasting)


def _rain_end(storm: Storm) -> float:
    wet = storm.peak_m3s * storm.duration_s != 0
    return float((storm.start_s + storm.duration_s).max(initial=0.0, where=wet))
