"""A cascade on the compiled kernels, behind plain arrays in the model's units."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from shocknet._arrays import Floats
from shocknet.solvers.burgers.engine.cascade_driver import run_cascade
from shocknet.solvers.burgers.engine.damage import (
    DAMAGE_LEDGER,
    Damage,
    fail_at_once,
    mass_on_uncut_edges,
)
from shocknet.solvers.burgers.engine.layout import CARRY, LOAD, PASS_STEPS, node_field
from shocknet.solvers.burgers.engine.solver import Solver, StepTooLarge
from shocknet.solvers.burgers.engine.wiring import wire, with_deliveries
from shocknet.solvers.burgers.outcome import MassBudget
from shocknet.solvers.vectors import LANES

ALARM_SHARE = 1 - 1e-5


def prepare_for_cascade(solver: Solver) -> None:
    """Call before the solver first runs, in case its burn-in ends in the middle of a pass."""
    if solver.model.hold_steps % PASS_STEPS:
        solver.state = with_deliveries(solver.layout, solver.state)


class CascadeSolver:
    """Takes over a prepared solver at time 0, and from then on lets its nodes fail.

    The `named` nodes fail at once, with all that are above their `capacity`. The solver's own
    node loads, means and peaks stay true, but not its budget or edge fluxes.
    """

    def __init__(
        self, solver: Solver, capacity: Floats, sheds: bool, named: Sequence[int] = ()
    ) -> None:
        self.solver, self._start = solver, solver.steps
        if solver.steps % PASS_STEPS == 0:
            solver.state = with_deliveries(solver.layout, solver.state)
        assert len(solver.state.deliveries), "the solver was not prepared"
        layout, wiring = wire(solver.layout)
        self._damage = damage = self._no_damage(capacity, sheds)
        self._kernel_arguments = (layout, solver.state, wiring, damage)
        failing = node_field(solver.state, LOAD).ravel() > damage.capacity
        failing[layout.slot[list(named)]] = True
        fail_at_once(*self._kernel_arguments, np.flatnonzero(failing))

    def run(self, intervals: int) -> None:
        """Run more intervals. Raises StepTooLarge."""
        for count in self.solver.calls(intervals):
            if not run_cascade(*self._kernel_arguments, self.solver.perturbations, count):
                raise StepTooLarge

    def failure_times(self) -> Floats:
        """By node, in intervals, and NaN for a survivor."""
        steps = self._damage.failure_step - self._start
        return self._of_failed(steps / self.solver.model.hold_steps)

    def failure_loads(self) -> Floats:
        return self._of_failed(self._damage.failure_load) / self.solver.level

    def budget(self) -> MassBudget:
        """Load that is still to be shed counts as stored."""
        solver, damage = self.solver, self._damage
        intact, ledger = solver.budget(), damage.ledger[0]  # this also brings `sums` up to date
        on_nodes = sum(node_field(solver.state, part).sum(dtype=float) for part in (LOAD, CARRY))
        stored = on_nodes + mass_on_uncut_edges(*self._kernel_arguments[:3]) + damage.unshed.sum()
        sent = solver.state.sums[1, damage.discharges].sum() - ledger["sent_before_discharging"]
        return replace(
            intact,
            stored=float(stored) / solver.level,
            discharged=max(float(sent), 0.0) / solver.level,
            lost=float(ledger["lost"]) / solver.level,
        )

    def _of_failed(self, by_slot: Floats) -> Floats:
        return np.where(self._damage.failed, by_slot, np.nan)[self.solver.layout.slot]

    def _no_damage(self, capacity: Floats, sheds: bool) -> Damage:
        solver = self.solver
        slot, slots, dtype = solver.layout.slot, solver.layout.slot_count, solver.state.nodes.dtype
        limit, discharges = np.full(slots, np.inf, dtype=dtype), np.zeros(slots, dtype=bool)
        limit[slot] = np.minimum(capacity * solver.level, np.finfo(dtype).max)
        discharges[slot] = solver.discharges
        ledger = np.zeros(1, dtype=DAMAGE_LEDGER)
        ledger["sheds"], ledger["open_outlets"] = sheds, solver.model.outlets == "open"
        return Damage(
            capacity=limit,
            alarm=limit * ALARM_SHARE,
            failed=np.zeros(slots, dtype=bool),
            failure_step=np.zeros(slots, dtype=np.int64),
            failure_load=np.zeros(slots),
            unshed=np.zeros(slots),
            out_degree=np.bincount(slot[solver.orientation.upstream], minlength=slots),
            discharges=discharges,
            shedding=np.zeros(slots, dtype=np.int64),
            reached=np.full(slots // LANES, solver.steps, dtype=np.int64),
            is_watched=np.zeros(slots // LANES, dtype=bool),
            watched=np.zeros(slots // LANES, dtype=np.int64),
            ledger=ledger,
        )
