from dataclasses import replace

import numpy as np
import pytest
from examples import tangle, worked_example

import shocknet as sn
from shocknet.solvers.burgers.engine.drivers import NOBODY
from shocknet.solvers.burgers.engine.realization import realize
from shocknet.solvers.burgers.engine.solver import Solver
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.orientation import orient
from shocknet.solvers.burgers.reference import ReferenceSolver

TOLERANCE = {"float64": 1e-9, "float32": 1e-3}
KEY = np.uint64(7)


def assert_same(outcome, expected, tolerance):
    for name in ("final_load", "mean_load", "peak_load", "peak_inflow", "edge_flux"):
        found, wanted = getattr(outcome, name), getattr(expected, name)
        np.testing.assert_allclose(found, wanted, 0, tolerance * wanted.max(), err_msg=name)
    scale = tolerance * expected.budget.injected
    assert vars(outcome.budget) == pytest.approx(vars(expected.budget), rel=0, abs=scale)
    assert outcome.budget.imbalance < tolerance
    assert expected.budget.imbalance < 1e-12


def compare(network, model, schedule, precision):
    """Returns how often the step was halved."""
    mesh = build_mesh(network, model)
    found = realize(mesh, KEY, precision, schedule=np.array(schedule))
    finer = 2**found.halvings
    model = replace(model, courant=model.courant / finer, hold_steps=model.hold_steps * finer)
    reference = ReferenceSolver(build_mesh(network, model), found.orientation)
    expected = reference.run([[] if node == NOBODY else [node] for node in schedule])
    assert_same(found.outcome, expected, TOLERANCE[precision])
    return found.halvings


def test_the_worked_example_on_both_solvers():
    network, model, schedule = worked_example()
    final = [0.0203398069, 0.0383691408, 0.1359719984, 1.4251370493, 2.7885393560]
    mean = [0.1279215336, 0.1411857679, 0.2497513126, 0.6003597574, 1.3195952621]
    order = [network.position(node) for node in "abcde"]
    mesh = build_mesh(network, model)
    held = [[network.position(node)] if node else [] for node in schedule]
    for run in (
        sn.simulate(network, model, schedule, precision="float64"),
        ReferenceSolver(mesh, orient(mesh, KEY)).run(held),
    ):
        np.testing.assert_allclose(np.asarray(run.final_load)[order], final, 0, 1e-10)
        np.testing.assert_allclose(np.asarray(run.mean_load)[order], mean, 0, 1e-10)
    assert sn.basin_size(network, realizations=1)[list("abcde")].tolist() == [1, 1, 2.5, 3, 3]


@pytest.mark.parametrize("precision", TOLERANCE)
@pytest.mark.parametrize("seed", range(30))
def test_random_networks_and_schedules(seed, precision):
    random, network = np.random.default_rng(seed), tangle(seed)
    model = sn.Model(
        courant=float(random.choice([0.05, 0.25, 0.6, 1])),
        hold_steps=int(random.choice([1, 2, 3, 4, 5, 8, 11])),
        dissipation=float(random.choice([0, 0.001, 0.3])),
        outlets=["closed", "open"][seed % 2],
        cell_length=1,
    )
    schedule = [0, *random.integers(NOBODY, network.node_count, random.integers(60, 200))]
    compare(network, model, schedule, precision)


@pytest.mark.parametrize("precision", TOLERANCE)
def test_the_papers_grid(ucte, precision):
    schedule = np.random.default_rng(0).integers(ucte.node_count, size=400)
    assert compare(ucte, sn.Model(), schedule, precision) == 0


@pytest.mark.parametrize("precision", TOLERANCE)
def test_a_hub_with_5000_out_edges(precision):
    hub = sn.Network.from_edges(["feed", *["hub"] * 5000], ["hub", *range(5000)], 3, True)
    schedule = [hub.position(node) for node in ["feed"] * 10 + ["hub", "feed"] * 5] + [NOBODY] * 20
    assert compare(hub, sn.Model(cell_length=1, outlets="closed"), schedule, precision) == 0


@pytest.mark.parametrize("precision", TOLERANCE)
def test_a_500_into_1_funnel_needs_and_gets_a_smaller_step(precision):
    arms = list(range(500))
    source, target = [*["top"] * 500, *arms, "neck"], [*arms, *["neck"] * 500, "end"]
    funnel = sn.Network.from_edges(source, target, 3, True)
    schedule = [funnel.position("top")] * 25
    assert compare(funnel, sn.Model(cell_length=1), schedule, precision) >= 2
    with pytest.warns(sn.ShocknetWarning, match="time step was divided"):
        run = sn.simulate(funnel, sn.Model(cell_length=1), ["top"] * 25, precision=precision)
    assert run.final_load.min() >= 0
    # In steady flow the neck passes on 500 fluxes of 1/2.
    assert run.peak_inflow["end"] == pytest.approx(250, rel=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_random_draws_of_several_nodes_replayed_on_the_reference(seed):
    mesh = build_mesh(tangle(seed), sn.Model(concurrent=3, courant=0.1, cell_length=1))
    orientation = orient(mesh, KEY)
    solver, schedule = Solver(mesh, orientation, KEY, "float64"), []
    solver.start_window()
    for _ in range(200):
        before = solver.loads()
        solver.run(1)
        schedule.append(np.flatnonzero(solver.loads() == 1))
        schedule[-1] = schedule[-1][before[schedule[-1]] < 1]
        assert len(schedule[-1]) == min(3, (mesh.connected & (before < 1)).sum())
        assert mesh.connected[schedule[-1]].all()
    assert_same(solver.outcome(), ReferenceSolver(mesh, orientation).run(schedule), 1e-9)


def test_float32_does_not_swallow_a_small_dissipation():
    model = sn.Model(dissipation=1e-8, outlets="closed")
    network = sn.Network.from_edges(["a"], ["b"], one_way=True)
    run = sn.simulate(network, model, ["b", *[None] * 100_000])
    assert 1 - run.final_load["b"] == pytest.approx(1 - (1 - 1e-8) ** 100_000, rel=1e-3)
