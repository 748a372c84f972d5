"""Storms through a sewer: the one call that the rest of shocknet makes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from shocknet.errors import ShocknetError
from shocknet.solvers.vectors import LANES
from shocknet.solvers.water.engine.batch import Batch, State
from shocknet.solvers.water.engine.kernel import CALM_S
from shocknet.solvers.water.engine.plan import lay_out
from shocknet.solvers.water.hydraulics import Floats, Hydraulics
from shocknet.solvers.water.model import AT_CROWN_M, STEP_S, model_of
from shocknet.solvers.water.storms import FLOOD_M3, SURCHARGE_S, Outcomes, Recording, Storm

BATCH = LANES
"""The storms that run side by side. Fewer take as long."""
TOLERANCE_M = 0.005
MASS_TOLERANCE = 1e-3
"""A storm that makes or loses more than this share of its water is run again with shorter steps."""
FOLLOWED_S = 24 * 3600.0
"""The longest that a storm is followed after its rain, and that the base flow is settled."""

_HOUR_S = 3600.0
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
    """

    def __init__(
        self, sewer: Hydraulics, step_s: float = STEP_S, tolerance_m: float = TOLERANCE_M
    ) -> None:
        self._model = model = model_of(sewer)
        self._layout = layout = lay_out(model, tolerance_m)
        self._step_s, self._inner = step_s, ~model.outfall
        self.crown_m = model.crown
        self.capacity_m3s = np.full(model.link_count, np.nan)
        self.capacity_m3s[model.pipes.link] = model.pipes.capacity

        batch = Batch(layout, [])
        self.bytes_per_run = round(1.1 * batch.nbytes)
        self._base, self.base_settled = self._settle(batch)
        self.base_depth_m = np.maximum(self._base.depth[layout.node_place], 0).astype(float)
        self.base_flow_m3s = self._base.flow[layout.link_place] * layout.link_sign
        self._base_m3 = self._stored_m3(self._base.held)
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
        parts = (part.astype(np.float32) for part in (np.maximum(depth, 0), flooding, flow))
        return Recording(times, *parts, outcomes)  # type: ignore[call-arg,arg-type]

    def _run(
        self, storms: Sequence[Storm], until_s: float | None, check: Check | None
    ) -> tuple[Outcomes, list[int]]:
        """The outcomes, and how often each storm had to be run again."""
        batch, outcomes = Batch(self._layout, storms), self._blank(len(storms))
        waiting, refinements = list(reversed(range(len(storms)))), [0] * len(storms)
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
                if outcomes.mass_error[row] <= MASS_TOLERANCE:
                    continue
                if refinements[row] < _REFINEMENTS:
                    refinements[row] += 1
                    waiting.append(row)
                elif not math.isfinite(outcomes.mass_error[row]):
                    raise ShocknetError(
                        "A storm's flows grew beyond all bounds. Check the sizes and units of the "
                        "sewer and of the inflows."
                    )
        return self._judged(outcomes), refinements

    def _load(
        self, batch: Batch, lane: int, storm: Storm, until_s: float | None, refinements: int
    ) -> None:
        wet = (storm.peak_m3s != 0) & (storm.duration_s > 0)
        rain_end = (storm.start_s + storm.duration_s).max(initial=0.0, where=wet)
        shortest = storm.duration_s.min(initial=math.inf, where=wet)
        step = self._step_s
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

    def _blank(self, count: int) -> Outcomes:
        kinds: dict[str, Any] = {"passed": bool, "surcharged": bool, "flooded": bool}
        kinds |= dict.fromkeys(("steps", "shortened_steps", "unconverged_steps"), np.int64)
        kinds |= dict.fromkeys(("inflow_m3", "mass_error", "end_s"), np.float64)
        widths = [(len(self.crown_m),)] * 6 + [(self._model.link_count,)] * 3 + [()] * 7
        return Outcomes(
            *(
                np.zeros((count, *width), kinds.get(field.name, np.float32))
                for field, width in zip(fields(Outcomes), widths, strict=True)
            )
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

        inflow = storm.volumes_m3(end).sum() + end * self._model.base_inflow.sum()
        outflow = batch.lanes.outflow[lane]
        lost = into.flood_m3[row].sum(where=~self._model.ponds, dtype=float)
        gained = self._stored_m3(batch.lanes.trials["held"][:, lane]) - self._base_m3
        handled = max(abs(inflow), abs(outflow), lost) + self._base_m3
        into.inflow_m3[row] = inflow
        into.mass_error[row] = abs(inflow - outflow - lost - gained) / max(handled, 1e-3)

    def _stored_m3(self, held: Any) -> float:
        # A node that gave more than it had counts as empty, so what it made up shows as an error.
        return float(np.maximum(held, 0).sum(dtype=float))

    def _judged(self, outcomes: Outcomes) -> Outcomes:
        flooded = outcomes.flood_m3 > FLOOD_M3
        lasting = outcomes.above_crown_s > np.where(self._model.tank, 0.0, SURCHARGE_S)
        return replace(outcomes, flooded=flooded, surcharged=flooded | lasting)

    def _settle(self, batch: Batch) -> tuple[State, bool]:
        """Run the base flow, an hour at a time, until nothing changes."""
        model, layout = self._model, self._layout
        order = np.argsort(layout.node_place)
        depth = model.initial_depth.copy()
        depth[list(model.stages)] = [max(stage(0.0), 0.0) for stage in model.stages.values()]
        held = np.where(self._inner, model.storage.at(depth), 0.0)
        flow, running = np.zeros((2, model.link_count), dtype=np.float32)
        for pump in model.lifters:
            running[layout.link_place[pump.link]] = pump.initially_on
        start = State(
            depth[order].astype(np.float32), held[order].astype(np.float32), flow, running
        )

        state, stored = start, []
        for _ in range(round(FOLLOWED_S / _HOUR_S)):
            step = self._step_s
            clock = {"time": -_HOUR_S, "rain_end": -_HOUR_S, "step": step, "usual_step": 4 * step}
            batch.load(0, state, None, until=0, **clock)
            while batch.running(0):
                batch.advance()
            before, state = state, batch.state(0)
            stored.append(self._stored_m3(state.held))
            if settled := bool(np.abs(state.depth - before.depth).max() < 1e-3):
                break
        else:
            # Pumps that switch never come to rest, but then the sewer passes on what it gets.
            earlier = np.array(stored[-16:-8])
            slack = 0.05 * max(8 * _HOUR_S * np.abs(model.base_inflow).sum(), stored[-1])
            settled = bool(earlier.min() - slack <= np.mean(stored[-8:]) <= earlier.max() + slack)
        # An initial depth is how the user wants the storm to find a node, so it does not drain.
        kept = np.maximum(state.depth, start.depth), np.maximum(state.held, start.held)
        return State(*kept, state.flow, state.running), settled
