import math

import networkx as nx
import numpy as np
import pytest
from examples import tangle
from scipy import stats

import shocknet as sn
from shocknet.predictors.flow.estimate import estimate, steady_flow
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.orientation import orient, outflow_counts
from shocknet.solvers.streams import realization_key, seed_key
from shocknet.studies.assess.overloads import HISTOGRAM_EDGES, tally_loads

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")

KEY = seed_key(0)
STEADY = sn.Model(burn_in=10**9)
"""So long that no edge is still filling."""


def both_methods(network, model, realizations):
    """On the same orientations, in the network's order."""
    return [
        sn.assess(network, model, realizations, method=method, workers=1)
        for method in ("simulate", "estimate")
    ]


@pytest.mark.parametrize("seed", range(12))
def test_throughput_solves_the_linear_system(seed):
    """J = s + Σ J(u)/k(u), with the injections and losses that the estimate found."""
    mesh = build_mesh(tangle(seed), STEADY)
    upstream, downstream = orientation = orient(mesh, KEY)
    flow = steady_flow(mesh, orientation)
    exits = np.add(*outflow_counts(mesh, orientation))
    lost = -math.log1p(-STEADY.dissipation) * flow.load
    # Each node passes on a share of its throughput, and so a closed loop has a solution too.
    throughput = flow.outflow * exits + lost
    passed = np.divide(flow.outflow, throughput, out=np.zeros(len(exits)), where=throughput > 0)
    matrix = np.eye(mesh.node_count)
    np.subtract.at(matrix, (downstream, upstream), passed[upstream])
    assert np.linalg.solve(matrix, flow.injected) == pytest.approx(throughput, rel=2e-3, abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("outlets", ["closed", "open"])
def test_mass_is_conserved(seed, outlets):
    found = estimate(build_mesh(tangle(seed), sn.Model(burn_in=10**9, outlets=outlets)), KEY, 0, 5)
    assert found.dissipated + found.discharged == pytest.approx(found.injected, rel=1e-3)


def test_a_lone_source_is_held_every_other_interval():
    """The simulation is then free of noise."""
    network = sn.Network.from_edges(["a", "b", "b"], ["b", "c", "d"], one_way=True)
    network = network.with_nodes(source_weight=[1, 0, 0, 0])
    simulated, estimated = both_methods(network, sn.Model(outlets="closed"), 1)
    expected = simulated.nodes["mean_load"].sort_index().to_numpy()
    assert estimated.nodes["mean_load"].sort_index().to_numpy() == pytest.approx(expected, rel=0.1)


def test_sinks_that_are_the_only_sources_top_themselves_up():
    network = sn.Network.from_edges([0] * 200, range(1, 201), one_way=True)
    network = network.with_nodes(source_weight=[0] + [1] * 200)
    simulated, estimated = both_methods(network, sn.Model(outlets="closed"), 3)
    expected = simulated.nodes["mean_load"].mean()
    assert estimated.nodes["mean_load"].mean() == pytest.approx(expected, rel=0.03)


def test_noise_has_the_spread_of_a_simulation():
    """Separate pairs a → b. A sink's load varies only by how often its source is drawn."""
    network = sn.Network.from_edges(range(0, 400, 2), range(1, 400, 2), 3.0, one_way=True)
    model = sn.Model(outlets="closed", cell_length=1)
    simulated = np.ravel([sn.simulate(network, model, seed=seed).mean_load for seed in range(5)])
    estimated = estimate(build_mesh(network, model), KEY, 0, 50).mean_load.ravel()
    simulated, estimated = (loads[loads > 0.5] for loads in (simulated, estimated))
    assert estimated.mean() == pytest.approx(simulated.mean(), rel=0.02)
    assert estimated.std() == pytest.approx(simulated.std(), rel=0.1)
    assert stats.ks_2samp(simulated, estimated).statistic < 0.07


def test_agrees_with_simulation_on_the_papers_grid(ucte):
    simulated, estimated = both_methods(ucte, None, 60)
    assert list(estimated.nodes.columns) == list(simulated.nodes.columns.drop("overloaded_share"))
    assert estimated.nodes["peak_load"].isna().all()
    for column, tolerance in (("mean_load", 0.02), ("vulnerability", 0.1)):
        expected = simulated.nodes[column]
        assert estimated.nodes[column].mean() == pytest.approx(expected.mean(), rel=tolerance)
    assert estimated.nodes["mean_load"].corr(simulated.nodes["mean_load"]) > 0.95
    ratio = estimated.edges["mean_flux"].mean() / simulated.edges["mean_flux"].mean()
    assert ratio == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize(
    ("path", "realizations"),
    [("tntp/friedrichshain-center_net.tntp", 20), ("rivers/new_hope.gpkg", 20)],
)
def test_agrees_with_simulation_on_one_way_networks(networks, path, realizations):
    simulated, estimated = both_methods(sn.read(networks / path), None, realizations)
    loads, expected = estimated.nodes["mean_load"], simulated.nodes["mean_load"]
    assert loads.mean() == pytest.approx(expected.mean(), rel=0.03)
    assert loads.corr(expected) > 0.99
    for flux in ("mean_flux", "net_flux"):
        assert estimated.edges[flux].corr(simulated.edges[flux]) > 0.99


@pytest.mark.parametrize(
    "settings",
    [{"hold_steps": 2}, {"hold_steps": 8}, {"dissipation": 0.004}, {"concurrent": 5}],
    ids=str,
)
def test_follows_the_parameters(settings):
    simulated, estimated = both_methods(sn.read("scale-free:nodes=300"), sn.Model(**settings), 20)
    loads, expected = estimated.nodes["mean_load"], simulated.nodes["mean_load"]
    assert loads.mean() == pytest.approx(expected.mean(), rel=0.06)
    assert loads.corr(expected) > 0.98


def test_a_loop_with_no_exit_pools_what_arrives():
    network = sn.Network.from_edges([0, 1, 2, 3, 4, 5], [1, 2, 0, 0, 3, 3], one_way=True)
    # The loop is still filling, so the automatic burn-in would go on.
    simulated, estimated = both_methods(network, sn.Model(outlets="closed", burn_in=5000), 1)
    expected = simulated.nodes["mean_load"].loc[["0", "1", "2"]]
    assert expected.min() > 5
    found = estimated.nodes["mean_load"].loc[expected.index]
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), rel=0.1)


def test_a_long_edge_delays_its_stream():
    network = sn.Network.from_edges(range(0, 800, 2), range(1, 800, 2), [3, 150] * 200, True)
    model = sn.Model(outlets="closed", cell_length=1, burn_in=3000)
    network = network.with_nodes(source_weight={str(node): 1 for node in range(0, 800, 2)})
    sinks = [[str(node) for node in range(first, 800, 4)] for first in (1, 3)]
    (short, long), estimated = (
        [result.nodes["mean_load"].loc[group].mean() for group in sinks]
        for result in both_methods(network, model, 3)
    )
    assert long < short / 2
    assert estimated == pytest.approx([short, long], abs=0.1 * short)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "settings",
    [
        {"dissipation": 0, "burn_in": 0, "window": 1},
        {"dissipation": 0.9, "concurrent": 1000},
        {"courant": 1, "hold_steps": 1000, "window": 10**9},
        {"courant": 1e-6, "hold_steps": 1, "dissipation": 1e-7},
    ],
    ids=str,
)
def test_extreme_models_give_finite_loads(seed, settings):
    found = estimate(build_mesh(tangle(seed), sn.Model(**settings)), KEY, 0, 4)
    assert all(np.isfinite(values).all() for values in found)
    assert found.mean_load.min() >= 0


def test_a_realization_does_not_depend_on_its_block():
    mesh = build_mesh(tangle(4), None)
    block = estimate(mesh, KEY, 0, 9).mean_load
    assert np.array_equal(block[5:7], estimate(mesh, KEY, 5, 7).mean_load)
    key = realization_key(KEY, 8)
    assert np.array_equal(block[8], steady_flow(mesh, orient(mesh, key), key).load)


def test_workers_do_not_change_the_result():
    network = sn.Network.from_networkx(nx.grid_2d_graph(12, 12))
    one, two = (sn.assess(network, None, 700, method="estimate", workers=count) for count in (1, 2))
    assert one.nodes.equals(two.nodes)
    assert one.edges.equals(two.edges)


def test_nodes_without_a_capacity_fall_back_on_the_mean_and_it_says_so():
    network = sn.read("scale-free:nodes=200")
    plain = sn.assess(network, None, 200, method="estimate")
    top = plain.nodes.index[0]
    result = sn.assess(network.with_nodes(capacity={top: 1e9}), None, 200, method="estimate")
    changed = result.nodes["vulnerability"] - plain.nodes["vulnerability"]
    assert list(changed.index[changed != 0]) == [top]
    assert any("blank for 199 of 200" in note for note in result.run["notes"])
    assert not any("blank" in note for note in plain.run["notes"])


def test_histogram_equals_numpys():
    mesh = build_mesh(sn.read("scale-free:nodes=500"), None)
    loads = 10 ** np.random.default_rng(0).uniform(-8, 8, (20, 500))
    on_edges = HISTOGRAM_EDGES[:-1]
    loads[0, : len(on_edges)], loads[1, : len(on_edges)] = on_edges, np.nextafter(on_edges, 0)
    counts = tally_loads(mesh, 0, loads, loads).sums["histogram"]
    assert np.array_equal(counts, np.histogram(loads, HISTOGRAM_EDGES)[0])
