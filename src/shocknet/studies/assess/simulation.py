"""One realization."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shocknet._arrays import Floats, Integers
from shocknet._checks import check_choice, whole_number
from shocknet._keywords import checks_keywords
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


@checks_keywords
@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """The result of `simulate`. Loads are in the units of the amplitude, fluxes in its square.

    Attributes:
        final_load: By node id, the load after the last step.
        mean_load: By node id, the mean over the window.
        peak_load: By node id, the highest in the window.
        peak_inflow: By node id, the largest flux into the node. Unlike `peak_load`, its own
            perturbations do not raise it.
        edges: `upstream`, `downstream` and `mean_flux`, in the order of the network's edges.
        budget: The masses `injected`, `stored`, `dissipated` and `discharged`.
        model: The parameters, with the automatic ones as they were decided.
        halvings: How often the step was halved, and `hold_steps` doubled, to keep cells stable.
        burn_in: The intervals before the window.
        steady: False if burn-in reached its limit without passing the steady-state test.

    >>> import shocknet as sn
    >>> pipe = sn.Network.from_edges(["a"], ["b"], one_way=True)
    >>> result = sn.simulate(pipe, schedule=["a"] + [None] * 99)
    >>> bool(0 < result.budget.discharged < result.budget.injected)
    True
    """

    final_load: pd.Series
    mean_load: pd.Series
    peak_load: pd.Series
    peak_inflow: pd.Series
    edges: pd.DataFrame
    budget: MassBudget
    model: Model
    halvings: int
    burn_in: int
    steady: bool

    def __repr__(self) -> str:
        return (
            f"<Simulation of {len(self.mean_load):,} nodes, mean load {self.mean_load.mean():.3g}>"
        )

    def _repr_html_(self) -> str:
        from shocknet.report.notebook import notebook_summary

        loads = pd.concat([self.mean_load, self.peak_load, self.final_load], axis=1)
        loads = loads.sort_values("mean_load", ascending=False)
        return notebook_summary("One realization", loads, disclaimer=DISCLAIMER)


@checks_keywords
def simulate(
    network: Network,
    model: Model | None = None,
    schedule: Iterable[object] | None = None,
    seed: int = 0,
    precision: Precision = "float32",
    *,
    realization: int = 0,
) -> Simulation:
    """Run one realization of the paper's model.

    Args:
        network: Any network.
        model: The parameters, as a `Model`. By default `Model()`.
        schedule: The node to perturb in each interval, as an id or None. It has no burn-in, and
            the means cover all its steps. By default nodes are drawn at random.
        seed: Fixes the directions of the two-way edges, and the nodes drawn.
        precision: The solver's numbers: "float32", or the slower "float64".
        realization: Which of the realizations of `assess` with this seed to run, from 0.

    Returns:
        A `Simulation`, with each node's final, mean and peak load.

    >>> import shocknet as sn
    >>> pipe = sn.Network.from_edges(["a"], ["b"], one_way=True)
    >>> result = sn.simulate(pipe, schedule=["a"] + [None] * 99)
    >>> result.peak_load.idxmax()
    'a'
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
