"""Regions change where the numbers lie, and not one bit of them."""

from dataclasses import astuple

import numpy as np
import pytest

import shocknet as sn
from shocknet.solvers.burgers.engine import realization, regions
from shocknet.solvers.burgers.engine.solver import Solver
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.orientation import orient

KEY = np.uint64(7)


def lattice(side, spread=0.6, kept=0.8, **options):
    """With its nodes and edges in a random order, and some of it in separate pieces."""
    random = np.random.default_rng(side)
    node = random.permutation(side * side).reshape(side, side)
    source, target = np.append(node[:, :-1], node[:-1]), np.append(node[:, 1:], node[1:])
    edges = random.permutation(len(source))[: int(kept * len(source))]
    length = random.lognormal(0, spread, len(edges))
    return sn.Network.from_edges(source[edges], target[edges], length, **options)


def every_number(mesh, precision, division):
    solver = Solver(mesh, orient(mesh, KEY), KEY, precision, regions=division)
    moments = np.zeros((20, 2))
    solver.run(150, 10, moments)
    solver.start_window()
    solver.run(41, 10, moments)
    *arrays, budget = astuple(solver.outcome())
    assert solver.budget().imbalance < 1e-5
    return np.concatenate([*arrays, budget, moments.ravel()]), solver.layout


@pytest.mark.parametrize("precision", ["float32", "float64"])
@pytest.mark.parametrize("settings", [{}, {"hold_steps": 3}, {"hold_steps": 8, "outlets": "open"}])
@pytest.mark.parametrize(
    "network",
    [
        lambda: lattice(30),
        lambda: lattice(24, spread=0),
        lambda: lattice(20, kept=0.3),
        lambda: lattice(25, one_way=True),
        lambda: sn.read("scale-free:nodes=500"),
    ],
    ids=["streets", "equal lengths", "in pieces", "one-way", "scale-free"],
)
def test_any_division_gives_the_plain_layouts_numbers(network, settings, precision):
    mesh = build_mesh(network(), sn.Model(concurrent=9, **settings))
    plain, _ = every_number(mesh, precision, None)
    at_random = np.random.default_rng(0).integers(1, 4, mesh.node_count)
    for division in (*(regions.divide(mesh, size) for size in (5, 120, 10**6)), at_random):
        found, layout = every_number(mesh, precision, division)
        np.testing.assert_array_equal(found, plain)
    assert len(layout.late) > 0


@pytest.mark.parametrize("kept", [0.55, 0.75, 1])
def test_few_edges_cross_between_regions_whatever_the_order_of_the_file(kept):
    mesh = build_mesh(lattice(120, kept=kept), None)
    found = regions.divide(mesh, 900)
    assert set(np.bincount(found)[1:-1]) == {900}
    by_file = np.arange(mesh.node_count) // 900
    crossing, crossing_by_file = (
        np.mean(r[mesh.source] != r[mesh.target]) for r in (found, by_file)
    )
    assert crossing < regions.MOST_CROSSING / 2
    assert crossing_by_file > 0.5


def test_a_realization_uses_regions_only_on_a_large_local_network(monkeypatch):
    short = sn.Model(burn_in=30, window=10)
    plain = realization.realize(build_mesh(lattice(40), short), KEY, "float32")
    assert regions.regions_of(build_mesh(lattice(40), short)) is None
    monkeypatch.setattr(regions, "FEWEST_NODES", 1000)
    monkeypatch.setattr(regions, "REGION_NODES", 200)
    assert regions.regions_of(build_mesh(sn.read("scale-free:nodes=1600"), short)) is None
    mesh = build_mesh(lattice(40), short)
    assert regions.regions_of(mesh).max() == 8
    found = realization.realize(mesh, KEY, "float32")
    np.testing.assert_array_equal(found.outcome.mean_load, plain.outcome.mean_load)
