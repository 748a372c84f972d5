"""The jobs behind `assess` and `basin_size`."""

import math
from dataclasses import asdict, dataclass
from threading import Event
from typing import Any

import numpy as np

from shocknet._arrays import Floats
from shocknet.ensemble.tally import Tally
from shocknet.predictors.basin import basin_sum
from shocknet.predictors.flow.estimate import estimate, steady_cell_load, trial
from shocknet.solvers.burgers.engine.realization import MOST_HALVINGS, Realization, realize
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.parameters import Precision
from shocknet.solvers.burgers.steady import plan_burn_in
from shocknet.solvers.streams import realization_key, seed_key
from shocknet.studies.assess.overloads import tally_loads

CELL_STEPS_PER_BLOCK = 5 * 10**9
"""Half a second or so of simulation."""
LARGEST_SIMULATED_BLOCK = 64
NODES_PER_ESTIMATED_BLOCK, MOST_NODES_PER_ESTIMATED_BLOCK = 2**19, 2**23
ESTIMATES_PER_SIMULATION = 10
"""Enough that the estimate's own noise does not spoil its score, at a few percent of the time."""
COMPARISON_FAMILY = 1


@dataclass(frozen=True, eq=False)
class MeshJob:
    """What the jobs on one mesh share."""

    mesh: Mesh
    fingerprint: str
    """Of the network."""
    seed: int

    @property
    def key(self) -> np.uint64:
        return seed_key(self.seed)

    @property
    def identity(self) -> dict[str, Any]:
        return {"network": self.fingerprint, "seed": self.seed, **asdict(self.mesh.model)}


@dataclass(frozen=True, eq=False)
class BasinJob(MeshJob):
    @property
    def block_size(self) -> int:
        return estimated_block_size(self.mesh)

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        tally = Tally(stop - start)
        _add_basins(tally, self, start, stop)
        return tally


@dataclass(frozen=True, eq=False)
class EstimateJob(MeshJob):
    @property
    def block_size(self) -> int:
        return estimated_block_size(self.mesh)

    @property
    def identity(self) -> dict[str, Any]:
        return super().identity | {"method": "estimate"}

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        found = estimate(self.mesh, self.key, start, stop)
        tally = tally_loads(self.mesh, start, found.mean_load, found.mean_load)
        tally.add(
            edge_flux=found.edge_flux,
            net_flux=found.net_flux,
            injected=found.injected.sum(),
            dissipated=found.dissipated.sum(),
            discharged=found.discharged.sum(),
        )
        _add_basins(tally, self, start, stop)
        return tally


@dataclass(frozen=True, eq=False)
class SimulationJob(MeshJob):
    precision: Precision
    compare_estimate: bool
    """Also run the flow estimate, on other realizations, to say how well it does here."""

    @property
    def block_size(self) -> int:
        return simulated_block_size(self.mesh)

    @property
    def identity(self) -> dict[str, Any]:
        return super().identity | {"method": "simulate", "precision": self.precision}

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        tally, ensemble_key = Tally(), self.key
        for index in range(start, stop):
            key = realization_key(ensemble_key, index)
            halvings = predicted_halvings(self.mesh, key)
            self._add(tally, index, realize(self.mesh, key, self.precision, halvings, None, cancel))
        _add_basins(tally, self, start, stop)
        if self.compare_estimate:
            self._add_estimates(tally, start * ESTIMATES_PER_SIMULATION, tally.realizations)
        return tally

    def _add(self, tally: Tally, index: int, realization: Realization) -> None:
        mesh, outcome = self.mesh, realization.outcome
        measured = outcome.peak_load if mesh.model.measure == "peak" else outcome.mean_load
        tally.merge(tally_loads(mesh, index, outcome.mean_load[None], measured[None]))
        forward = realization.orientation.upstream == mesh.source
        tally.add(
            edge_flux=outcome.edge_flux,
            net_flux=np.where(forward, outcome.edge_flux, -outcome.edge_flux),
            approach=realization.approach,
            burn_in=realization.burn_in,
            not_steady=int(not realization.steady),
            halved=int(realization.halvings > 0),
            **vars(outcome.budget),
        )
        tally.raise_to(
            peak_load=outcome.peak_load,
            peak_inflow=outcome.peak_inflow,
            burn_in=realization.burn_in,
            halvings=realization.halvings,
            imbalance=outcome.budget.imbalance or 0.0,
        )

    def _add_estimates(self, tally: Tally, first: int, simulated: int) -> None:
        key, size = seed_key(self.seed, COMPARISON_FAMILY), estimated_block_size(self.mesh)
        # Large loops make an estimate dear, and it must not slow the simulation.
        dearness = 1 + trial(self.mesh).loop_visits / (4 * self.mesh.node_count)
        end = first + simulated * max(round(ESTIMATES_PER_SIMULATION / dearness), 1)
        for start in range(first, end, size):
            loads: Floats = estimate(self.mesh, key, start, min(start + size, end)).mean_load
            sums = tally_loads(self.mesh, start, loads, loads).sums
            tally.add(
                estimated_overloads=sums["overloads"].sum(axis=0),
                estimated_relative_load=sums["relative_load"].sum(axis=0),
            )


def simulated_block_size(mesh: Mesh) -> int:
    model = mesh.model
    steps = (plan_burn_in(model).least + model.window) * model.hold_steps
    size = CELL_STEPS_PER_BLOCK // (steps * (int(mesh.cells.sum()) + mesh.node_count))
    return min(max(size, 1), LARGEST_SIMULATED_BLOCK)


def estimated_block_size(mesh: Mesh) -> int:
    """Small enough to stay in cache, or else large enough to make up for the tally's cost."""
    least = min(max(MOST_NODES_PER_ESTIMATED_BLOCK // mesh.node_count, 1), 8)
    return min(max(NODES_PER_ESTIMATED_BLOCK // mesh.node_count, least), 256)


def predicted_halvings(mesh: Mesh, key: np.uint64) -> int:
    """The halvings that steady throughput is sure to need, which spares the attempts before.

    Only fixed directions, as in a river, gather that much, and only by the steady state.
    """
    if mesh.model.burn_in is not None or not (mesh.one_way.any() or len(mesh.potential)):
        return 0
    courant_number = mesh.model.courant * steady_cell_load(mesh, key)
    return min(math.ceil(math.log2(max(courant_number, 1))), MOST_HALVINGS)


def _add_basins(tally: Tally, job: MeshJob, start: int, stop: int) -> None:
    sample = not isinstance(job, SimulationJob)
    total, count = basin_sum(job.mesh, job.key, start, stop, sample=sample)
    tally.add(basin_size=total, basin_count=count)
