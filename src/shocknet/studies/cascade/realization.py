"""One realization of a cascade: an intact burn-in, and then the horizon with failures."""

from dataclasses import dataclass
from threading import Event

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet.solvers.burgers.engine.cascade import CascadeSolver, prepare_for_cascade
from shocknet.solvers.burgers.engine.layout import PEAK_LOAD, node_field
from shocknet.solvers.burgers.engine.realization import burn_in, with_step_guard
from shocknet.solvers.burgers.engine.recorder import Recorder
from shocknet.solvers.burgers.engine.solver import Solver
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.orientation import Orientation, orient
from shocknet.solvers.burgers.outcome import MassBudget
from shocknet.solvers.burgers.parameters import Precision
from shocknet.solvers.frames import Frames
from shocknet.studies.burgers.job import predicted_halvings
from shocknet.studies.cascade.scenario import Scenario

MOST_SAMPLES = 10_000


@dataclass(frozen=True, eq=False)
class History:
    """Arrays are by node, and loads in units of the amplitude. The horizon is the window."""

    orientation: Orientation
    capacity: Floats
    failure_time: Floats
    """In intervals since the end of burn-in. NaN for a survivor, as is `failure_load`."""
    failure_load: Floats
    background: Flags | None
    """With named nodes: who fails in the same realization if they are spared."""
    mean_load: Floats
    peak_load: Floats
    budget: MassBudget
    halvings: int
    burn_in: int
    steady: bool
    frames: Frames | None

    @property
    def failed(self) -> Flags:
        return ~np.isnan(self.failure_time)

    def earlier_neighbours(self) -> Integers:
        """For a failed node: how many of its edges led to nodes that had failed before it."""
        near, far = np.hstack([self.orientation, self.orientation[::-1]])
        earlier = self.failure_time[far] < self.failure_time[near]
        return np.bincount(near[earlier], minlength=len(self.capacity))

    def new_sinks(self) -> Flags:
        """The failed nodes that once had out-edges, and had lost them all before they failed."""
        (upstream, downstream), count = self.orientation, len(self.capacity)
        out_degree = np.bincount(upstream, minlength=count)
        earlier = self.failure_time[downstream] < self.failure_time[upstream]
        return (out_degree > 0) & (np.bincount(upstream[earlier], minlength=count) == out_degree)


def follow(
    mesh: Mesh,
    scenario: Scenario,
    key: np.uint64,
    precision: Precision,
    cancel: Event | None = None,
    *,
    record: bool = False,
) -> History:
    """Run the realization with this key. Until a node fails it is the one that `assess` runs."""
    orientation, horizon = orient(mesh, key), mesh.model.window

    def attempt(halvings: int) -> History:
        solver = Solver(mesh, orientation, key, precision, halvings, None, cancel)
        prepare_for_cascade(solver)
        solver.start_window()
        steady, intervals = burn_in(solver, mesh)[0], solver.intervals
        peaks = node_field(solver.state, PEAK_LOAD).astype(float).ravel()[solver.layout.slot]
        capacity = scenario.capacities(mesh, peaks / solver.level)
        solver.start_window()

        background = _spared(solver, capacity, scenario, horizon) if scenario.named else None
        cascade = CascadeSolver(solver, capacity, scenario.sheds, scenario.named)
        if record:
            frames = _record(cascade, horizon)
        else:
            cascade.run(horizon)
        outcome = solver.outcome()
        return History(
            orientation=orientation,
            capacity=capacity,
            failure_time=cascade.failure_times(),
            failure_load=cascade.failure_loads(),
            background=background,
            mean_load=outcome.mean_load,
            peak_load=outcome.peak_load,
            budget=cascade.budget(),
            halvings=halvings,
            burn_in=intervals,
            steady=steady,
            frames=frames if record else None,
        )

    return with_step_guard(attempt, predicted_halvings(mesh, key))


def _spared(solver: Solver, capacity: Floats, scenario: Scenario, horizon: int) -> Flags:
    """Who fails if no node is named. The solver is then put back to where it was."""
    saved = [(array, array.copy()) for array in solver.state]
    cascade = CascadeSolver(solver, capacity, scenario.sheds)
    cascade.run(horizon)
    for array, values in saved:
        array[:] = values
    return ~np.isnan(cascade.failure_times())


def _record(cascade: CascadeSolver, horizon: int) -> Frames:
    recorder, pace = Recorder(cascade.solver), -(-horizon // MOST_SAMPLES)
    for time in range(0, horizon, pace):
        recorder.sample(time)
        cascade.run(min(pace, horizon - time))
    frames = recorder.frames(horizon, cascade.failure_times())
    # A removed edge shares its cells with others, so they still hold load.
    removal = np.fmin(*frames.failure_times[np.stack([frames.upstream, frames.downstream])])
    frames.edge_loads[frames.times[:, None] >= np.repeat(removal, frames.stretches)] = 0
    return frames
