import numpy as np
import pytest
from scipy import stats

import shocknet as sn
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.orientation import orient, outflow_counts
from shocknet.solvers.burgers.steady import has_been_steady
from shocknet.solvers.streams import normal, realization_key, seed_key, subkey, uniform


def path(lengths, one_way=False):
    count = len(lengths)
    return sn.Network.from_edges(range(count), range(1, count + 1), lengths, one_way)


def orientations(network, model=None, count=2000):
    mesh, key = build_mesh(network, model), seed_key(0)
    return mesh, [orient(mesh, realization_key(key, index)) for index in range(count)]


@pytest.mark.parametrize(
    "setting",
    [
        {"courant": 0},
        {"courant": 1.5},
        {"hold_steps": 2.5},
        {"hold_steps": True},
        {"dissipation": 1},
        {"dissipation": float("nan")},
        {"window": 0},
        {"concurrent": 0},
        {"cell_length": -1},
        {"outlets": "ajar"},
        {"measure": "median"},
        {"amplitude": "1"},
    ],
)
def test_a_bad_parameter_is_named(setting):
    with pytest.raises(sn.InputError, match=f"^{next(iter(setting))} is .* Use "):
        sn.Model(**setting)


def test_lengths_become_cells_and_clipping_is_counted():
    mesh = build_mesh(path([0, 0.01, 50, 100, 140, 100_000, None]), None)
    assert mesh.model.cell_length == 10
    assert mesh.cells.tolist() == [3, 3, 5, 10, 14, 200, 10]
    assert mesh.clipping == (2, 1, 1)
    assert build_mesh(path([0, 0]), None).cells.tolist() == [10, 10]


def test_automatic_parameters_follow_the_network():
    grid, river = build_mesh(path([1] * 5000), None), build_mesh(path([1], True), None)
    assert (grid.model.concurrent, grid.model.outlets) == (4, "closed")
    assert (river.model.concurrent, river.model.outlets) == (1, "open")


def test_a_node_of_degree_k_is_a_sink_once_in_k_plus_one():
    mesh, drawn = orientations(sn.Network.from_edges([0] * 4, range(1, 5)))
    sinks = np.mean([outflow_counts(mesh, each)[0] == 0 for each in drawn], axis=0)
    np.testing.assert_allclose(sinks, [1 / 5, *[1 / 2] * 4], atol=0.035)


def test_potentials_decide_directions_and_ties_are_random():
    network = path([1] * 3, [False, False, True]).with_nodes(potential=[0, 1, 1, 9])
    _, drawn = orientations(network)
    forward = np.mean([each.upstream < each.downstream for each in drawn], axis=0)
    assert forward.tolist() == [0, pytest.approx(0.5, abs=0.035), 1]


def test_jitter_is_normal_noise_on_each_potential():
    _, drawn = orientations(path([1]).with_nodes(potential=[1, 0]), sn.Model(jitter=2))
    forward = np.mean([each.upstream[0] == 0 for each in drawn])
    assert forward == pytest.approx(stats.norm.cdf(1 / (2 * np.sqrt(2))), abs=0.035)


@pytest.mark.parametrize(
    ("columns", "model", "message"),
    [
        ({}, sn.Model(jitter=1), "jitter is noise"),
        ({"potential": [1, None]}, None, "Node '1' has a two-way edge but no potential"),
        ({"source_weight": 0}, None, "nothing can be perturbed"),
    ],
)
def test_node_columns_that_cannot_work_are_refused(columns, model, message):
    with pytest.raises(sn.InputError, match=message):
        build_mesh(path([1]).with_nodes(**columns), model)


def test_streams_are_splitmix64_with_the_right_distributions():
    state = np.uint64(0)
    assert [subkey(state, n) for n in range(2)] == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]
    assert stats.kstest([uniform(state, n) for n in range(5000)], "uniform").pvalue > 0.01
    assert stats.kstest([normal(state, n) for n in range(5000)], "norm").pvalue > 0.01


def test_the_steady_state_test_passes_a_plateau_or_noise_but_not_a_ramp():
    def moments(mean):
        return np.column_stack([mean, 2 * mean**2])

    ramp = np.arange(30.0)
    assert not has_been_steady(moments(ramp), 1)
    assert has_been_steady(moments(1 - np.exp(-ramp)), 1)
    assert has_been_steady(moments(1 + 0.3 * (ramp % 2)), 1)
