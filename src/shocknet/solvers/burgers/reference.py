"""The model written for reading, with the paper's full Godunov flux. The engine must equal it."""

from collections.abc import Sequence

import numpy as np

from shocknet._arrays import Floats
from shocknet.errors import InputError
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.orientation import Orientation, outflow_counts
from shocknet.solvers.burgers.outcome import MassBudget, Outcome


def godunov_flux(left: Floats, right: Floats) -> Floats:
    """The flux of the exact solution at the boundary between two loads."""
    shock = np.where(left + right > 0, left, right)
    rarefaction = np.where(left > 0, left, np.where(right < 0, right, 0.0))
    return np.where(left >= right, shock, rarefaction) ** 2 / 2


class ReferenceSolver:
    """Set `nodes` and `cells` to any initial state, signed too, and call `step` or `run`.

    `cells` holds one edge after the other, each from upstream to downstream.
    """

    def __init__(self, mesh: Mesh, orientation: Orientation) -> None:
        self.model = mesh.model
        self.upstream, self.downstream = orientation
        out_degree, self.discharges = outflow_counts(mesh, orientation)
        self.branches = out_degree + self.discharges
        self.last = np.cumsum(mesh.cells) - 1
        self.first = self.last - mesh.cells + 1
        self.nodes: Floats = np.zeros(mesh.node_count)
        self.cells: Floats = np.zeros(mesh.cells.sum())
        self.injected = self.dissipated = self.discharged = 0.0

    def step(self, held: Sequence[int] = ()) -> tuple[Floats, Floats]:
        """Make one time step. Returns the flux into each node and into each edge."""
        courant, nodes, cells, held = self.model.courant, self.nodes, self.cells, list(held)
        self._set_to_one(held)
        if courant * np.abs(cells).max() > 1 + 1e-9:
            raise InputError("A cell's load times courant is above 1. Use a smaller courant.")

        # Above 1/(kλ) a node sends its excess at once, in equal parts.
        room = 1 / (np.maximum(self.branches, 1) * courant)
        level = np.minimum(nodes, room)
        level[held] = 1
        excess = (nodes - level) * room
        entering = godunov_flux(level[self.upstream], cells[self.first]) + excess[self.upstream]
        leaving = godunov_flux(cells[self.last], nodes[self.downstream])
        discharge = (np.maximum(level, 0) ** 2 / 2 + excess) * self.discharges

        between = godunov_flux(cells[:-1], cells[1:])
        into_cell, out_of_cell = np.append(0, between), np.append(between, 0)
        into_cell[self.first], out_of_cell[self.last] = entering, leaving
        cells += courant * (into_cell - out_of_cell)

        inflow = np.bincount(self.downstream, leaving, len(nodes)).astype(float)
        outflow = np.bincount(self.upstream, entering, len(nodes)) + discharge
        nodes += courant * (inflow - outflow)
        self.discharged += courant * discharge.sum()

        loss = self.model.step_loss * nodes
        loss[held] = 0
        nodes -= loss
        self.dissipated += loss.sum()
        self._set_to_one(held)
        return inflow, entering

    def run(self, schedule: Sequence[Sequence[int]]) -> Outcome:
        """Run one interval for each entry, which lists the nodes held in it."""
        load_sum, flux_sum = np.zeros(len(self.nodes)), np.zeros(len(self.first))
        peak_load, peak_inflow = np.full((2, len(self.nodes)), -np.inf)
        for held in schedule:
            for _ in range(self.model.hold_steps):
                inflow, entering = self.step(held)
                load_sum += self.nodes
                flux_sum += entering
                peak_load = np.maximum(peak_load, self.nodes)
                peak_inflow = np.maximum(peak_inflow, inflow)
        steps = len(schedule) * self.model.hold_steps
        stored = float(self.nodes.sum() + self.cells.sum())
        return Outcome(
            final_load=self.nodes.copy(),
            mean_load=load_sum / steps,
            peak_load=peak_load,
            peak_inflow=peak_inflow,
            edge_flux=flux_sum / steps,
            budget=MassBudget(self.injected, stored, self.dissipated, self.discharged),
        )

    def _set_to_one(self, held: list[int]) -> None:
        self.injected += float((1 - self.nodes[held]).sum())
        self.nodes[held] = 1
