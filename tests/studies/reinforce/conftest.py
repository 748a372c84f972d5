from dataclasses import replace

import networkx as nx
import pytest
from examples import QUICK

import shocknet as sn
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.studies.reinforce.actions import ACTIONS
from shocknet.studies.reinforce.candidates import every_candidate, possible, with_costs
from shocknet.studies.reinforce.problem import Problem


@pytest.fixture(scope="session")
def small():
    """Twelve nodes, about one of them overloaded in a realization of `model`."""
    return sn.Network.from_networkx(nx.barabasi_albert_graph(12, 2, seed=0))


@pytest.fixture(scope="session")
def model():
    return replace(QUICK, overload_factor=4)


@pytest.fixture(scope="session")
def run(small, model):
    """`sn.reinforce` with small ensembles."""

    def run(network=small, model=model, **settings):
        defaults = {"budget": 2, "realizations": 60, "search_realizations": 300, "workers": 1}
        return sn.reinforce(network, model, **defaults | settings)

    return run


@pytest.fixture(scope="session")
def pose(model):
    def pose(network, *actions, model=model, budget=3, search_realizations=1000):
        mesh = build_mesh(network, model)
        rows = every_candidate(network, [ACTIONS.index(name) for name in actions or ACTIONS])
        rows, _ = possible(with_costs(rows, network), network, mesh, from_user=False)
        settings = {"seed": 0, "search_realizations": search_realizations, "capacity_factor": 1.5}
        return Problem.pose(network, mesh, rows, budget=budget, **settings)

    return pose
