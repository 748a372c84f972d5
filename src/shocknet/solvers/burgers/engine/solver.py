"""One realization on the compiled kernels, behind plain arrays in the model's units."""

from collections.abc import Iterator
from concurrent.futures import CancelledError
from dataclasses import replace
from threading import Event

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet._compiled import compiled
from shocknet.solvers.burgers.engine import layout as fields
from shocknet.solvers.burgers.engine.arrangement import arrange
from shocknet.solvers.burgers.engine.drivers import Perturbations, run_intervals
from shocknet.solvers.burgers.engine.kernels import flush_sums
from shocknet.solvers.burgers.engine.layout import PASS_STEPS, empty_state, node_field, quad_of
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.orientation import Orientation, outflow_counts
from shocknet.solvers.burgers.outcome import MassBudget, Outcome
from shocknet.solvers.burgers.parameters import Precision
from shocknet.solvers.streams import PERTURBATIONS, subkey
from shocknet.solvers.vectors import LANES, QUAD

CELL_STEPS_PER_CALL = 400_000_000
"""A tenth of a second or so, after which Python gets to see Ctrl-C."""
_NO_MOMENTS = np.zeros((0, 2))


class StepTooLarge(Exception):
    """A cell broke λρ ≤ 1. The solver is of no further use."""


class Solver:
    """Starts from zero, with the step of the model halved `halvings` times.

    It holds the nodes of `schedule`, one position or NOBODY per interval, or else draws them
    from the realization's `key`. Once `cancel` is set, running raises CancelledError.
    `regions`, from `regions_of`, makes a large network faster and changes no result.
    """

    def __init__(
        self,
        mesh: Mesh,
        orientation: Orientation,
        key: np.uint64,
        precision: Precision,
        halvings: int = 0,
        schedule: Integers | None = None,
        cancel: Event | None = None,
        regions: Integers | None = None,
    ) -> None:
        given = mesh.model
        self.model = replace(
            given, courant=given.courant / 2**halvings, hold_steps=given.hold_steps * 2**halvings
        )
        self.orientation = orientation
        out_degree, self.discharges = outflow_counts(mesh, orientation)
        self.cell_counts = mesh.cells
        self.layout, self._plain_slot, self._plain_slot_count = arrange(
            orientation, mesh.cells, self.discharges, regions, self.model.hold_steps
        )
        self.state = empty_state(
            self.layout, out_degree + self.discharges, self.model.step_loss, precision
        )
        # Rounded as the state is, so that a held node reads as exactly 1.
        self.level = float(np.dtype(precision).type(self.model.courant / 2))
        candidates = np.flatnonzero(mesh.source_weight)
        self.perturbations = Perturbations(
            level=self.level,
            hold_steps=self.model.hold_steps,
            schedule=np.array([] if schedule is None else schedule, dtype=np.int64),
            key=np.uint64(subkey(key, PERTURBATIONS)),
            concurrent=given.concurrent or 1,
            candidates=candidates,
            weight=mesh.source_weight[candidates],
            cumulative_weight=np.cumsum(mesh.source_weight[candidates]),
        )
        self.cancel = cancel
        self._window_start = 0
        self._sums_before_window = np.zeros_like(self.state.sums)
        self._measuring = False

    @property
    def steps(self) -> int:
        return int(self.state.ledger["steps"][0])

    @property
    def intervals(self) -> int:
        return self.steps // self.model.hold_steps

    def run(self, intervals: int, spacing: int = 1, moments: Floats = _NO_MOMENTS) -> None:
        """Run more intervals; see `run_intervals` for the moments. Raises StepTooLarge."""
        arguments = (self.layout, self.state, self.perturbations)
        for count in self.calls(intervals):
            if not run_intervals(*arguments, count, self._measuring, spacing, moments):
                raise StepTooLarge

    def runs_per_call(self, steps: int) -> int:
        """How many runs of `steps` steps a kernel may make in one call, as Ctrl-C waits for it."""
        work = (len(self.state.cells) + len(self.state.nodes)) * steps
        return max(1, CELL_STEPS_PER_CALL // work)

    def calls(self, intervals: int) -> Iterator[int]:
        """The intervals for each call of a kernel, with a look at `cancel` before each."""
        chunk = self.runs_per_call(self.model.hold_steps)
        for done in range(0, intervals, chunk):
            if self.cancel is not None and self.cancel.is_set():
                raise CancelledError
            yield min(chunk, intervals - done)

    def start_window(self) -> None:
        """Means and peaks cover the steps from here on."""
        self._window_start, self._measuring = self.steps, True
        self._sums_before_window = self._sums().copy()
        node_field(self.state, fields.PEAK_LOAD)[:] = 0
        node_field(self.state, fields.PEAK_INFLOW)[:] = 0

    def loads(self) -> Floats:
        return self._by_node(fields.LOAD) / self.level

    def outcome(self) -> Outcome:
        sums = (self._sums() - self._sums_before_window)[:, self.layout.slot]
        mean_load, mean_flux = sums / (self.steps - self._window_start)
        flux_unit = 2 * self.level**2
        return Outcome(
            final_load=self.loads(),
            mean_load=mean_load / self.level,
            peak_load=self._by_node(fields.PEAK_LOAD) / self.level,
            peak_inflow=self._by_node(fields.PEAK_INFLOW) / flux_unit,
            edge_flux=mean_flux[self.orientation.upstream] / flux_unit,
            budget=self.budget(),
        )

    def budget(self) -> MassBudget:
        """Each term is measured by itself, so that the balance is a real check."""
        # Sums over slots go in the plain layout's order, so that regions change no bit of them.
        ledger, (load_sum, flux_sum) = self.state.ledger[0], self._sums()
        loss = self.model.step_loss
        on_nodes = self._by_node(fields.LOAD).sum() + self._by_node(fields.CARRY).sum()
        # The loads were summed after their loss.
        by_slot = np.zeros(self._plain_slot_count)
        by_slot[self._plain_slot] = load_sum[self.layout.slot]
        dissipated = (by_slot.sum() - ledger["held_load"]) * loss / (1 - loss)
        masses = (
            ledger["injected"],
            on_nodes + self._mass_on_edges(),
            max(dissipated, 0.0),
            flux_sum[self.layout.slot[self.discharges]].sum(),
        )
        return MassBudget(*(float(mass) / self.level for mass in masses))

    def _mass_on_edges(self) -> float:
        """The cells run ahead of the nodes, so some mass is in transit at both ends of an edge."""
        done = self.steps % PASS_STEPS or PASS_STEPS
        entering = sum(
            self._by_node(fields.NEXT_FLUX + step * LANES)[self.orientation.upstream].sum()
            for step in range(done - 1)
        )
        inflow = np.zeros((self._plain_slot_count, QUAD), self.state.inflow.dtype)
        if done < PASS_STEPS:
            plain, used = (quad_of(slot) for slot in (self._plain_slot, self.layout.slot))
            inflow[plain] = self.state.inflow.reshape(-1, QUAD)[used]
        in_cells = _mass_in_cells(self.first_cells(), self.cell_counts, self.state.cells)
        return float(entering + in_cells.sum() + inflow[:, done:].sum(dtype=float))

    def first_cells(self) -> Integers:
        """By edge: where in `State.cells` it starts. Its next cell is LANES further on."""
        group, lane = np.divmod(self.layout.slot[self.orientation.upstream], LANES)
        return self.layout.first_cell[group] + lane

    def _sums(self) -> Floats:
        flush_sums(self.state.nodes, self.state.sums)
        return self.state.sums

    def _by_node(self, field: int) -> Floats:
        return node_field(self.state, field).astype(float).ravel()[self.layout.slot]


@compiled
def _mass_in_cells(first_cells: Integers, counts: Integers, cells: Floats) -> Floats:
    """The load in each edge's cells, less the next flux out of its first two cells and its last.

    The cells run ahead, so those three fluxes have already arrived in the next cell or node.
    """
    mass = np.zeros(len(counts))
    for edge, first in enumerate(first_cells):
        last = first + (counts[edge] - 1) * LANES
        for cell in range(first, last + 1, LANES):
            mass[edge] += cells[cell]
        for cell in (first, first + LANES, last):
            mass[edge] -= np.float64(cells[cell]) ** 2
    return mass
