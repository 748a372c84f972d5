"""The jobs behind `assess`."""

from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np

from shocknet._arrays import Flags, Floats
from shocknet.ensemble.tally import Tally
from shocknet.predictors.flow.estimate import estimate, probe
from shocknet.solvers.burgers.engine.realization import Realization, realize
from shocknet.solvers.burgers.parameters import Precision
from shocknet.solvers.streams import realization_key, seed_key
from shocknet.studies.assess.overloads import tally_loads
from shocknet.studies.assess.stand_ins import obstacle, tally_corrected
from shocknet.studies.burgers.control_variate import OLD_VALUES
from shocknet.studies.burgers.job import (
    MeshJob,
    estimated_block_size,
    predicted_halvings,
    simulated_block_size,
)

ESTIMATES_PER_SIMULATION = 10
"""Enough that the estimate's own noise does not spoil its score, at a few percent of the time."""
COMPARISON_FAMILY = 1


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
        self.add_basins(tally, start, stop, sample=True)
        return tally


@dataclass(frozen=True, eq=False)
class SimulationJob(MeshJob):
    precision: Precision
    compare_estimate: bool
    """Also run the flow estimate, on other realizations, to say how well it does here."""
    control_variate: bool = False

    @property
    def block_size(self) -> int:
        return simulated_block_size(self.mesh)

    @property
    def identity(self) -> dict[str, Any]:
        settings = {"precision": self.precision, "control_variate": self.control_variate}
        return super().identity | {"method": "simulate", **settings}

    @property
    def old_values(self) -> dict[str, Any]:
        return {**super().old_values, **OLD_VALUES}

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        tally, ensemble_key, overloaded = Tally(), self.key, []
        for index in range(start, stop):
            key = realization_key(ensemble_key, index)
            halvings = predicted_halvings(self.mesh, key)
            realization = realize(self.mesh, key, self.precision, halvings, None, cancel)
            overloaded.append(self._add(tally, index, realization))
        if self.control_variate and not obstacle(self.mesh):
            outcomes = np.array(overloaded, dtype=float)
            tally.merge(tally_corrected(self.mesh, self.seed, start, outcomes, cancel))
        self.add_basins(tally, start, stop, sample=False)
        if self.compare_estimate:
            self._add_estimates(tally, start * ESTIMATES_PER_SIMULATION, tally.realizations)
        return tally

    def _add(self, tally: Tally, index: int, realization: Realization) -> Flags:
        """Returns which nodes it overloads."""
        mesh, outcome = self.mesh, realization.outcome
        measured = outcome.peak_load if mesh.model.measure == "peak" else outcome.mean_load
        loads = tally_loads(mesh, index, outcome.mean_load[None], measured[None])
        tally.merge(loads)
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
        return loads.sums["overloads"].sum(axis=0) > 0

    def _add_estimates(self, tally: Tally, first: int, simulated: int) -> None:
        key, size = seed_key(self.seed, COMPARISON_FAMILY), estimated_block_size(self.mesh)
        # Large loops make an estimate dear, and it must not slow the simulation.
        dearness = 1 + probe(self.mesh).loop_visits / (4 * self.mesh.node_count)
        end = first + simulated * max(round(ESTIMATES_PER_SIMULATION / dearness), 1)
        for start in range(first, end, size):
            loads: Floats = estimate(self.mesh, key, start, min(start + size, end)).mean_load
            sums = tally_loads(self.mesh, start, loads, loads).sums
            tally.add(
                estimated_overloads=sums["overloads"].sum(axis=0),
                estimated_relative_load=sums["relative_load"].sum(axis=0),
            )
