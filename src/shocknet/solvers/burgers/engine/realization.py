"""A whole realization: burn-in, the window, and a smaller step if the cells need one."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Event
from typing import TypeVar

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet.errors import InputError
from shocknet.solvers.burgers.engine.regions import regions_of
from shocknet.solvers.burgers.engine.solver import Solver, StepTooLarge
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.orientation import Orientation, orient
from shocknet.solvers.burgers.outcome import Outcome
from shocknet.solvers.burgers.parameters import Precision
from shocknet.solvers.burgers.steady import has_been_steady, plan_burn_in

MOST_HALVINGS = 10

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Realization:
    outcome: Outcome
    orientation: Orientation
    halvings: int
    burn_in: int
    steady: bool
    """False if burn-in reached its limit without passing the test."""
    approach: Floats
    """The nodes' mean load over time, up to the end of the shortest possible realization."""


def realize(
    mesh: Mesh,
    key: np.uint64,
    precision: Precision,
    halvings: int = 0,
    schedule: Integers | None = None,
    cancel: Event | None = None,
) -> Realization:
    """Run one realization, with the time step halved `halvings` times, or more if it must be.

    With a `schedule` of nodes to hold there is no burn-in: the whole run is measured.
    """
    orientation, regions = orient(mesh, key), regions_of(mesh)

    def attempt(halvings: int) -> Realization:
        solver = Solver(mesh, orientation, key, precision, halvings, schedule, cancel, regions)
        if schedule is not None:
            solver.start_window()
            solver.run(len(schedule))
            return Realization(solver.outcome(), orientation, halvings, 0, True, np.empty(0))
        steady, moments = burn_in(solver, mesh)
        intervals, limits = solver.intervals, plan_burn_in(mesh.model)
        solver.start_window()
        solver.run(mesh.model.window, limits.spacing, moments)
        samples = (limits.least + mesh.model.window) // limits.spacing + 1
        approach = moments[:samples, 0] / (solver.level * np.count_nonzero(mesh.connected))
        return Realization(solver.outcome(), orientation, halvings, intervals, steady, approach)

    return with_step_guard(attempt, halvings)


def burn_in(solver: Solver, mesh: Mesh) -> tuple[bool, Floats]:
    """Run to the end of burn-in. Returns whether it is steady, and the moments sampled."""
    limits, connected = plan_burn_in(mesh.model), int(np.count_nonzero(mesh.connected))
    moments = np.zeros(((limits.most + mesh.model.window) // limits.spacing + 1, 2))
    solver.run(limits.least, limits.spacing, moments)
    if mesh.model.burn_in is not None:
        return True, moments
    while not has_been_steady(moments[: solver.intervals // limits.spacing + 1], connected):
        if solver.intervals >= limits.most:
            return False, moments
        solver.run(min(limits.spacing, limits.most - solver.intervals), limits.spacing, moments)
    return True, moments


def with_step_guard(attempt: Callable[[int], Value], first: int = 0) -> Value:
    """Call `attempt(halvings)` with ever smaller steps, until no cell breaks λρ ≤ 1."""
    for halvings in range(min(first, MOST_HALVINGS), MOST_HALVINGS + 1):
        try:
            return attempt(halvings)
        except StepTooLarge:
            continue
    raise InputError(
        f"The loads are too high for the time step, even after halving it {MOST_HALVINGS} times. "
        "Lower concurrent, or lower courant and raise hold_steps by the same factor."
    )
