"""One realization."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shocknet._arrays import Floats, Integers
from shocknet._checks import check_choice, whole_number
from shocknet._warn import warn
from shocknet.errors import InputError
from shocknet.network.network import Network
from shocknet.solvers.burgers.engine.drivers import NOBODY
from shocknet.solvers.burgers.engine.realization import realize
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.outcome import MassBudget
from shocknet.solvers.burgers.parameters import PRECISIONS, Model, Precision
from shocknet.solvers.streams import realization_key, seed_key
from shocknet.studies.burgers.job import predicted_halvings
from shocknet.studies.burgers.notes import DISCLAIMER, smaller_step


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """One realization. Loads are in the units of the amplitude, fluxes in its square."""

    final_load: pd.Series
    mean_load: pd.Series
    peak_load: pd.Series
    peak_inflow: pd.Series
    """The largest flux into the node. Unlike `peak_load`, its own perturbations do not raise it."""
    edges: pd.DataFrame
    """The columns upstream, downstream and mean_flux, in the order of the network's edges."""
    budget: MassBudget
    model: Model
    """With the automatic parameters as they were decided."""
    halvings: int
    """How often the step was halved, and `hold_steps` doubled, to keep the cells stable."""
    burn_in: int
    steady: bool
    """False if burn-in reached its limit without passing the steady-state test."""

    def __repr__(self) -> str:
        return (
            f"<Simulation of {len(self.mean_load):,} nodes, mean load {self.mean_load.mean():.3g}>"
        )

    def _repr_html_(self) -> str:
        from shocknet.report.notebook import notebook_summary

        loads = pd.concat([self.mean_load, self.peak_load, self.final_load], axis=1)
        loads = loads.sort_values("mean_load", ascending=False)
        return notebook_summary("One realization", loads, disclaimer=DISCLAIMER)


def simulate(
    network: Network,
    model: Model | None = None,
    schedule: Iterable[object] | None = None,
    seed: int = 0,
    precision: Precision = "float32",
    *,
    realization: int = 0,
) -> Simulation:
    """Run one realization on the engine.

    Without a `schedule` it is realization number `realization` of `assess` with this seed.
    A schedule has one node id, or None, for each interval. It has no burn-in, and the means
    cover all its steps.
    """
    check_choice("precision", precision, PRECISIONS)
    mesh = build_mesh(network, model)
    key = realization_key(seed_key(seed), whole_number("realization", realization, 0, 2**62))
    if schedule is None:
        found = realize(mesh, key, precision, predicted_halvings(mesh, key))
    else:
        found = realize(mesh, key, precision, schedule=_positions(network, schedule))
    for message in smaller_step(found.halvings):
        warn(message)
    if not found.steady:
        message = "Burn-in ended before the steady state. Set burn_in to a longer one."
        warn(message)

    outcome, amplitude, ids = found.outcome, mesh.model.amplitude, network.ids.to_numpy()

    def by_node(name: str, unit: float = amplitude) -> pd.Series:
        values: Floats = getattr(outcome, name)
        return pd.Series(values * unit, index=network.ids, name=name)

    ends = {name: ids[nodes] for name, nodes in found.orientation._asdict().items()}
    return Simulation(
        final_load=by_node("final_load"),
        mean_load=by_node("mean_load"),
        peak_load=by_node("peak_load"),
        peak_inflow=by_node("peak_inflow", amplitude**2),
        edges=pd.DataFrame(ends, dtype=object).assign(mean_flux=outcome.edge_flux * amplitude**2),
        budget=MassBudget(*(mass * amplitude for mass in vars(outcome.budget).values())),
        model=mesh.model,
        halvings=found.halvings,
        burn_in=found.burn_in,
        steady=found.steady,
    )


def _positions(network: Network, schedule: Iterable[object]) -> Integers:
    nodes = list(schedule) if np.iterable(schedule) and not isinstance(schedule, str) else []
    if not nodes:
        raise InputError("schedule must list one node id, or None, for each interval: ['a', None].")
    return np.array([NOBODY if node is None else network.position(node) for node in nodes])
