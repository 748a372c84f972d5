"""The ensemble of cascades, and what is kept of each."""

from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np

from shocknet._arrays import Floats
from shocknet._checks import check_choice, whole_number
from shocknet.ensemble.tally import Tally
from shocknet.network.network import Network
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.parameters import PRECISIONS, Model, Precision
from shocknet.solvers.burgers.steady import plan_burn_in
from shocknet.solvers.streams import realization_key
from shocknet.studies.burgers.job import MeshJob, simulated_block_size
from shocknet.studies.cascade.components import survivors
from shocknet.studies.cascade.realization import History, follow
from shocknet.studies.cascade.scenario import Scenario, check_scenario

TIMELINE_PARTS = 100


@dataclass(frozen=True, eq=False)
class CascadeJob(MeshJob):
    scenario: Scenario
    precision: Precision

    @property
    def block_size(self) -> int:
        return simulated_block_size(self.mesh)

    @property
    def identity(self) -> dict[str, Any]:
        settings = self.scenario.settings(list(self.scenario.named))
        return super().identity | settings | {"precision": self.precision}

    @property
    def times(self) -> Floats:
        """Of the timeline. Divided last, as failure times are, so that equal times are equal."""
        return np.arange(TIMELINE_PARTS + 1) * self.mesh.model.window / TIMELINE_PARTS

    def history(self, index: int, cancel: Event | None = None, *, record: bool = False) -> History:
        key = realization_key(self.key, index)
        return follow(self.mesh, self.scenario, key, self.precision, cancel, record=record)

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        tally = Tally(stop - start)
        for index in range(start, stop):
            self._add(tally, index, self.history(index, cancel))
        return tally

    def _add(self, tally: Tally, index: int, history: History) -> None:
        failed = history.failed
        size = np.count_nonzero(failed)
        of_this_size = np.arange(self.mesh.node_count + 1) == size
        surviving, largest = survivors(self.mesh, history.failure_time, self.times)
        measured: dict[str, Any] = {
            "failure_time": np.nan_to_num(history.failure_time),
            "size": size,
            "surviving": surviving,
            "largest_component": largest,
        }
        if history.background is not None:
            change = failed.astype(int) - history.background
            measured["added_size"] = np.delete(change, self.scenario.named).sum()
            tally.add(background_failures=history.background)
        for name, value in measured.items():
            tally.add(**{name: value, f"{name}_squared": np.square(value, dtype=float)})
        tally.add(
            failures=failed,
            removals=failed[self.mesh.source] | failed[self.mesh.target],
            sizes=of_this_size,
            new_sinks=np.count_nonzero(history.new_sinks()),
            next_to_a_failure=np.count_nonzero(history.earlier_neighbours()),
            mean_load=history.mean_load,
            burn_in=history.burn_in,
            not_steady=int(not history.steady),
            halved=int(history.halvings > 0),
            **vars(history.budget),
        )
        tally.raise_to(
            # A tally has maxima and no minima.
            minus_first_of_size=np.where(of_this_size, -index, -np.inf),
            peak_load=history.peak_load,
            burn_in=history.burn_in,
            halvings=history.halvings,
            imbalance=history.budget.imbalance or 0.0,
        )


def make_job(
    network: Network, model: Model | None, seed: int, precision: Precision, *scenario: Any
) -> CascadeJob:
    """From a user's arguments. `scenario` is capacity, tolerance, fail and failed_load."""
    check_choice("precision", precision, PRECISIONS)
    mesh, seed = build_mesh(network, model), whole_number("seed", seed, 0)
    plan_burn_in(mesh.model)  # refuses a burn-in without end before anything is compiled
    checked = check_scenario(network, mesh, *scenario)
    return CascadeJob(mesh, network.shape_fingerprint, seed, checked, precision)


def realization_number(given: int) -> int:
    return whole_number("replay", given, 0, 2**62)
