"""Run a surge until it has passed."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from shocknet._arrays import Flags, Floats, Integers
from shocknet.ensemble.execution import Progress
from shocknet.solvers.burgers.engine.layout import PASS_STEPS
from shocknet.solvers.burgers.engine.realization import with_step_guard
from shocknet.solvers.burgers.engine.recorder import Recorder, highest_on_edges
from shocknet.solvers.burgers.engine.surge_solver import Readings, SurgeSolver
from shocknet.solvers.burgers.outcome import MassBudget
from shocknet.solvers.frames import Frames
from shocknet.studies.surge.mesh import meshed_cells
from shocknet.studies.surge.plan import Plan

PASSED = 0.1
"""The surge has passed a node that is down to this share of its peak."""
SETTLED = 1.01
"""In a loop without an exit it never passes, and is over once it cannot top the peak by 1%."""
PATIENCE = 20
"""The run is cut off after this many times what a tail needs to fall to the threshold."""
LOOKS_A_CROSSING = 160
EBBING, EBB_PACE = 0.7, 5
"""Once every node is below this share of its peak, looks and frames are this much rarer."""
MOST_ROWS = 10_000

Stop = Literal["passed", "until", "limit"]


@dataclass(frozen=True, eq=False)
class Passage:
    """By node of the plan's mesh, in its loads and the user's times."""

    readings: Readings
    tick: float
    end: float
    stop: Stop
    passed: bool
    halvings: int
    series_ticks: Integers
    series: Floats
    frames: Frames
    final_loads: Floats
    absorbed: Floats
    edge_mass: Floats
    """What entered each edge. Like the budget, it is a sum of loads over cells."""
    budget: MassBudget
    trapped: Flags


def follow(plan: Plan, watched: Integers, progress: Progress | None = None) -> Passage:
    return with_step_guard(lambda halvings: _Run(plan, watched, halvings).finish(progress))


class _Run:
    def __init__(self, plan: Plan, watched: Integers, halvings: int) -> None:
        self.plan, self.watched, self.halvings = plan, watched, halvings
        self.threshold, self.capacity = plan.loads(plan.threshold), plan.loads(plan.capacity)
        sources = plan.routes.among_reachable(plan.routes.sources)
        self.solver = SurgeSolver(
            plan.mesh, plan.orientation, halvings, sources, self.threshold, self.capacity
        )
        # A load travels twice as fast as its front.
        cell_time = plan.cell_length / (2 * plan.settings.speed)
        self.tick = PASS_STEPS * self.solver.model.courant * cell_time
        self.trapped = _trapped(plan, self.solver.discharges)
        self.rows: list[Floats] = []
        self.row_spacing = 1

    @property
    def time(self) -> float:
        return self.plan.start + self.solver.ticks * self.tick

    @property
    def _sources_ended(self) -> bool:
        return self.time > self.plan.end_of_sources + self.tick

    def finish(self, progress: Progress | None) -> Passage:
        plan, solver, recorder = self.plan, self.solver, Recorder(self.solver)
        until, sources_last = plan.settings.until, plan.end_of_sources - plan.start
        last_tick = math.ceil(
            ((self._limit() if until is None else until) - plan.start) / self.tick
        )
        lasts = sources_last if until is None else min(sources_last, until - plan.start)
        pace = max(plan.crossing_time, lasts) / LOOKS_A_CROSSING / self.tick
        stop: Stop = "limit" if until is None else "until"
        while solver.ticks < last_tick:
            recorder.sample(self.time)
            ticks = pace
            if self._sources_ended:
                on_edges = highest_on_edges(solver)
                passed = self._is_down_to(PASSED, on_edges)
                if passed.all() and until is None:
                    stop = "passed"
                    break
                if progress:
                    progress("nodes passed", int(passed.sum()), len(passed))
                # Lower waves are slower, so the looks, and the frames, can be further apart.
                ticks /= np.clip(on_edges.max(), 1e-3, 1)
                if self._is_down_to(EBBING, on_edges).all():
                    ticks *= EBB_PACE
            elif progress:
                progress("sources", int(100 * min((self.time - plan.start) / lasts, 1)), 100)
            self._advance(min(max(round(ticks), 1), last_tick - solver.ticks))

        series = np.concatenate(self.rows)
        return Passage(
            readings=solver.readings(),
            tick=self.tick,
            end=self.time,
            stop=stop,
            passed=self._sources_ended
            and bool(self._is_down_to(PASSED, highest_on_edges(solver)).all()),
            halvings=self.halvings,
            series_ticks=np.arange(len(series)) * self.row_spacing,
            series=series,
            frames=recorder.frames(self.time),
            final_loads=solver.loads(),
            absorbed=solver.absorbed(),
            edge_mass=solver.outcome().edge_flux * solver.steps * solver.model.courant,
            budget=solver.budget(),
            trapped=self.trapped,
        )

    def _advance(self, ticks: int) -> None:
        plan, solver = self.plan, self.solver
        last = solver.ticks + ticks
        while (first := solver.ticks) < last:
            count = min(last - first, solver.runs_per_call(PASS_STEPS), MOST_ROWS)
            times = plan.start + np.arange(first, first + count + 1) * self.tick
            levels = np.zeros((count, len(plan.sources)))
            if times[0] < plan.end_of_sources:
                shares = [source.mean_loads(times) for source in plan.sources]
                levels = np.column_stack(shares) * plan.source_loads
            trace = solver.follow(levels, self.watched)
            self.rows.append(trace[-first % self.row_spacing :: self.row_spacing].copy())
            while solver.ticks > MOST_ROWS * self.row_spacing:
                self.rows = [np.concatenate(self.rows)[::2]]
                self.row_spacing *= 2

    def _is_down_to(self, share: float, on_edges: Floats) -> Flags:
        """By node: at this share of its peak, even if the crests of all its in-edges met in it."""
        plan, loads, peak = self.plan, self.solver.loads(), self.solver.readings().peak
        coming = np.bincount(plan.mesh.target, on_edges**2, len(loads))
        coming = np.sqrt(coming / np.maximum(plan.branches, 1))
        share = math.sqrt(share) if plan.settings.flux else share
        low = np.where(self.trapped, SETTLED * peak, np.minimum(share * peak, self.capacity))
        passed = np.maximum(loads, coming) < np.maximum(low, self.threshold)
        # A sink that stores keeps its load, unless dissipation takes it below its capacity.
        relieved = (loads <= np.maximum(self.capacity, self.threshold)) | (
            not plan.settings.dissipation
        )
        return np.where(plan.branches > 0, passed, (coming < self.threshold) & relieved)

    def _limit(self) -> float:
        plan = self.plan
        cells = meshed_cells(plan.routes, plan.cell_length)
        reach = (plan.routes.distance_with(cells).max() + cells.max()) * plan.cell_length
        tail = reach / (2 * plan.settings.speed * self.threshold.min())
        return plan.end_of_sources + PATIENCE * float(tail)


def _trapped(plan: Plan, discharges: Flags) -> Flags:
    """The nodes of one-way loops from which nothing leaves."""
    upstream, downstream = plan.orientation
    arcs = coo_array((np.ones(len(upstream)), (upstream, downstream)), (len(discharges),) * 2)
    piece = connected_components(arcs, connection="strong")[1]
    exits = np.append(piece[upstream[piece[upstream] != piece[downstream]]], piece[discharges])
    return ~np.isin(piece, exits) & (plan.branches > 0)
