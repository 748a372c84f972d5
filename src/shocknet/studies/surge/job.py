"""Run a surge until it has passed."""

import math
import sys
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from shocknet._arrays import Flags, Floats, Integers
from shocknet.ensemble.execution import Progress
from shocknet.errors import InputError
from shocknet.solvers.burgers.engine.layout import PASS_STEPS
from shocknet.solvers.burgers.engine.realization import with_step_guard
from shocknet.solvers.burgers.engine.recorder import Recorder, highest_on_edges
from shocknet.solvers.burgers.engine.surge_solver import Readings, SurgeSolver
from shocknet.solvers.burgers.outcome import MassBudget
from shocknet.solvers.frames import Frames
from shocknet.studies.surge.mesh import meshed_cells
from shocknet.studies.surge.preparation import Setup

PASSED = 0.1
"""The surge has passed a node that is down to this share of its peak."""
SETTLED = 1.01
"""A surge never leaves a loop without an exit. There it counts as over once no node can exceed its
peak so far by more than 1%."""
PATIENCE = 20
"""A run is cut off after this many times the time in which the surge's tail should fall to the
threshold."""
LOOKS_A_CROSSING = 160
EBBING, EBB_PACE = 0.7, 5
"""Once every node is below EBBING times its peak, the run is checked and recorded EBB_PACE times
less often."""
MOST_ROWS = 10_000

Stop = Literal["passed", "until", "limit"]


@dataclass(frozen=True, eq=False)
class Passage:
    """What happened as a surge passed.

    Arrays are by node of the setup's mesh. Loads are in the engine's units, and times in the
    user's.
    """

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
    ended: Floats
    """The mass that each node discharged, or that it stores as a closed sink."""
    budget: MassBudget
    trapped: Flags


def follow(setup: Setup, watched: Integers, progress: Progress | None = None) -> Passage:
    return with_step_guard(lambda halvings: _Run(setup, watched, halvings).finish(progress))


class _Run:
    def __init__(self, setup: Setup, watched: Integers, halvings: int) -> None:
        self.setup, self.watched, self.halvings = setup, watched, halvings
        self.threshold, self.capacity = setup.loads(setup.threshold), setup.loads(setup.capacity)
        sources = setup.spread.among_reachable(setup.spread.sources)
        self.solver = SurgeSolver(
            setup.mesh, setup.orientation, halvings, sources, self.threshold, self.capacity
        )
        # A load travels twice as fast as its front.
        cell_time = setup.cell_length / (2 * setup.options.speed)
        self.tick = PASS_STEPS * self.solver.model.courant * cell_time
        self.trapped = _trapped(setup, self.solver.discharges)
        self.rows: list[Floats] = []
        self.row_spacing = 1

    @property
    def time(self) -> float:
        return self.setup.start + self.solver.ticks * self.tick

    @property
    def _sources_ended(self) -> bool:
        return self.time > self.setup.end_of_sources + self.tick

    def finish(self, progress: Progress | None) -> Passage:
        setup, solver, recorder = self.setup, self.solver, Recorder(self.solver)
        until, sources_last = setup.options.until, setup.end_of_sources - setup.start
        longest = (self._limit() if until is None else until) - setup.start
        if not longest / sys.float_info.max < self.tick:
            raise InputError(
                "The time steps of this surge cannot be counted. Check the sizes of wave_speed, "
                "cell_length and threshold."
            )
        last_tick = math.ceil(longest / self.tick)
        lasts = sources_last if until is None else min(sources_last, until - setup.start)
        pace = max(setup.crossing_time, lasts) / LOOKS_A_CROSSING / self.tick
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
                progress("sources", int(100 * min((self.time - setup.start) / lasts, 1)), 100)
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
            ended=np.where(setup.branches > 0, solver.discharged(), solver.loads()),
            budget=solver.budget(),
            trapped=self.trapped,
        )

    def _advance(self, ticks: int) -> None:
        setup, solver = self.setup, self.solver
        last = solver.ticks + ticks
        while (first := solver.ticks) < last:
            count = min(last - first, solver.runs_per_call(PASS_STEPS), MOST_ROWS)
            times = setup.start + np.arange(first, first + count + 1) * self.tick
            levels = np.zeros((count, len(setup.sources)))
            if times[0] < setup.end_of_sources:
                shares = [source.mean_loads(times) for source in setup.sources]
                levels = np.column_stack(shares) * setup.source_loads
            trace = solver.follow(levels, self.watched)
            self.rows.append(trace[-first % self.row_spacing :: self.row_spacing].copy())
            while solver.ticks > MOST_ROWS * self.row_spacing:
                self.rows = [np.concatenate(self.rows)[::2]]
                self.row_spacing *= 2

    def _is_down_to(self, share: float, on_edges: Floats) -> Flags:
        """Which nodes have fallen to `share` of their peak for good.

        A node must stay that low even if the highest waves on all its in-edges reached it at once.
        """
        setup, loads, peak = self.setup, self.solver.loads(), self.solver.readings().peak
        coming = np.bincount(setup.mesh.target, on_edges**2, len(loads))
        coming = np.sqrt(coming / np.maximum(setup.branches, 1))
        share = math.sqrt(share) if setup.options.flux else share
        low = np.where(self.trapped, SETTLED * peak, np.minimum(share * peak, self.capacity))
        passed = np.maximum(loads, coming) < np.maximum(low, self.threshold)
        # A sink that stores keeps its load, unless dissipation takes it below its capacity.
        relieved = (loads <= np.maximum(self.capacity, self.threshold)) | (
            not setup.options.dissipation
        )
        return np.where(setup.branches > 0, passed, (coming < self.threshold) & relieved)

    def _limit(self) -> float:
        setup = self.setup
        cells = meshed_cells(setup.spread, setup.cell_length)
        reach = (setup.spread.distance_with(cells).max() + cells.max()) * setup.cell_length
        tail = reach / (2 * setup.options.speed * self.threshold.min())
        return setup.end_of_sources + PATIENCE * float(tail)


def _trapped(setup: Setup, discharges: Flags) -> Flags:
    """The nodes of one-way loops from which nothing leaves."""
    upstream, downstream = setup.orientation
    arcs = coo_array((np.ones(len(upstream)), (upstream, downstream)), (len(discharges),) * 2)
    piece = connected_components(arcs, connection="strong")[1]
    exits = np.append(piece[upstream[piece[upstream] != piece[downstream]]], piece[discharges])
    return ~np.isin(piece, exits) & (setup.branches > 0)
