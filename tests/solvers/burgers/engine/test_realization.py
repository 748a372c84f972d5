from dataclasses import replace

import numpy as np
import pytest
from examples import QUICK, tangle, worked_example

import shocknet as sn
from shocknet.solvers.burgers.engine import solver as solver_module
from shocknet.solvers.burgers.engine.solver import Solver
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.orientation import orient


def test_sources_are_drawn_by_weight():
    star = sn.Network.from_edges(list("abc"), ["sink"] * 3, one_way=True)
    mesh = build_mesh(star.with_nodes(source_weight={"a": 1, "b": 3, "c": 6}), None)
    key, counts = np.uint64(0), np.zeros(4)
    for seed in np.arange(1500, dtype=np.uint64):
        solver = Solver(mesh, orient(mesh, key), seed, "float32")
        solver.run(1)
        counts += solver.loads() == 1
    shares = dict(zip(star.ids, counts / 1500, strict=True))
    assert shares == pytest.approx({"a": 0.1, "b": 0.3, "c": 0.6, "sink": 0}, abs=0.04)


def test_nothing_is_held_while_every_source_is_full():
    network = sn.Network.from_edges(["a"], ["b"], one_way=True).with_nodes(source_weight=[0, 1])
    model = sn.Model(dissipation=0, burn_in=10, window=10, outlets="closed")
    assert sn.simulate(network, model).budget.injected == 1


def test_the_budget_closes_over_a_whole_realization(ucte):
    for precision, tolerance in (("float64", 1e-11), ("float32", 1e-5)):
        run = sn.simulate(ucte, precision=precision)
        assert run.budget.imbalance < tolerance
        assert (run.burn_in, run.steady, run.halvings) == (5000, True, 0)


def test_the_papers_test_alone_stops_near_interval_3100(ucte):
    stops = [sn.simulate(ucte, sn.Model(settle=0), realization=n).burn_in for n in range(8)]
    assert np.mean(stops) == pytest.approx(3100, abs=300)


def test_a_tiny_network_reaches_a_steady_state():
    assert sn.simulate(worked_example()[0]).steady


def test_no_dissipation_needs_a_fixed_burn_in():
    with pytest.raises(sn.InputError, match="Set burn_in"):
        sn.simulate(worked_example()[0], sn.Model(dissipation=0))


def test_returning_to_python_changes_nothing(monkeypatch):
    model = replace(QUICK, hold_steps=3)
    whole = sn.simulate(tangle(1), model)
    monkeypatch.setattr(solver_module, "CELL_STEPS_PER_CALL", 1)
    assert sn.simulate(tangle(1), model).mean_load.equals(whole.mean_load)


def test_amplitude_sets_the_units():
    network, model, schedule = worked_example()
    plain, scaled = (sn.simulate(network, replace(model, amplitude=a), schedule) for a in (1, 8))
    assert scaled.mean_load.equals(8 * plain.mean_load)
    assert scaled.peak_inflow.equals(64 * plain.peak_inflow)
    assert scaled.budget.injected == 8 * plain.budget.injected


def test_the_floating_point_mode_is_put_back():
    sn.simulate(*worked_example())
    assert np.float32(1e-38) / np.float32(100) > 0


@pytest.mark.parametrize(
    ("schedule", "message"), [(["a", "z"], "has no node 'z'"), ([], "one node id"), ("ab", "list")]
)
def test_a_bad_schedule_is_named(schedule, message):
    with pytest.raises(sn.InputError, match=message):
        sn.simulate(worked_example()[0], schedule=schedule)
