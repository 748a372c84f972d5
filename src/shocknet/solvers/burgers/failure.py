"""The rules of a cascade, and the reference solver that follows them. The engine must equal it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from shocknet._arrays import Flags, Floats
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.orientation import Orientation
from shocknet.solvers.burgers.outcome import Outcome
from shocknet.solvers.burgers.reference import ReferenceSolver

SHED_FLUX = 0.5
"""That of a full pulse, so a neighbour receives no more than its edge could have brought it."""


class ReferenceCascade(ReferenceSolver):
    """Nothing fails until `start`. Then a node fails once a step leaves it above its capacity."""

    def __init__(self, mesh: Mesh, orientation: Orientation, sheds: bool) -> None:
        super().__init__(mesh, orientation)
        self.orientation, self.cell_counts, self.sheds = orientation, mesh.cells, sheds
        self.capacity: Floats = np.full(mesh.node_count, np.inf)
        self.failure_step = np.full(mesh.node_count, np.nan)
        self.failure_load = np.full(mesh.node_count, np.nan)
        self.unshed = np.zeros(mesh.node_count)
        self.steps, self.lost = 0, 0.0

    @property
    def failed(self) -> Flags:
        return ~np.isnan(self.failure_step)

    def start(self, capacity: Floats, named: Sequence[int] = ()) -> None:
        """Time 0: the named nodes fail, together with all that are already above capacity."""
        self.capacity, self.steps = capacity, 0
        self._fail((self.nodes > capacity) | np.isin(np.arange(len(capacity)), named))

    def step(self, held: Sequence[int] = ()) -> tuple[Floats, Floats]:
        held = [node for node in held if not self.failed[node]]
        inflow, entering = super().step(held)

        # Shed load is inflow like any other: it dissipates, and a held node absorbs it.
        received = self._shed()
        self.injected -= received[held].sum()
        received[held] = 0
        self.nodes += (1 - self.model.step_loss) * received
        self.dissipated += self.model.step_loss * received.sum()

        self.steps += 1
        self._fail(self.nodes > self.capacity)
        return inflow, entering

    def run(self, schedule: Sequence[Sequence[int]]) -> Outcome:
        """Means and peaks include the load with which a node fails."""
        start, outcome = self.steps, super().run(schedule)
        fatal = np.where(self.failure_step > start, self.failure_load, 0)
        stored = outcome.budget.stored + float(self.unshed.sum())
        return replace(
            outcome,
            mean_load=outcome.mean_load + fatal / (self.steps - start),
            peak_load=np.maximum(outcome.peak_load, fatal),
            budget=replace(outcome.budget, stored=stored, lost=self.lost),
        )

    def _shed(self) -> Floats:
        """Failed nodes send equal parts across their former edges, whatever their direction."""
        giver, taker = np.hstack([self.orientation, self.orientation[::-1]])
        in_use = self.failed[giver] & ~self.failed[taker]
        giver, taker = giver[in_use], taker[in_use]
        ways = np.bincount(giver, minlength=len(self.nodes))
        self.lost += self.unshed[ways == 0].sum()
        self.unshed[ways == 0] = 0
        part = np.minimum(self.unshed / np.maximum(ways, 1), self.model.courant * SHED_FLUX)
        self.unshed -= ways * part
        return np.bincount(taker, part[giver], len(self.nodes)).astype(float)

    def _fail(self, failing: Flags) -> None:
        self.failure_step[failing], self.failure_load[failing] = self.steps, self.nodes[failing]
        if self.sheds:
            self.unshed[failing] = self.nodes[failing]
        else:
            self.lost += self.nodes[failing].sum()
        self.nodes[failing] = 0

        upstream, downstream = self.orientation
        removed = self.failed[upstream] | self.failed[downstream]
        cells = np.repeat(removed, self.cell_counts)
        self.lost += self.cells[cells].sum()
        self.cells[cells] = 0
        # A removed edge now starts at its failed end, which stays empty, and so carries nothing.
        self.upstream = np.where(self.failed[downstream], downstream, upstream)

        out_degree = np.bincount(upstream[~removed], minlength=len(self.nodes))
        if self.model.outlets == "open":
            self.discharges = self.discharges | (out_degree == 0)
        self.branches = out_degree + self.discharges
