"""`sn.cascade`: its tables against the realizations one by one, and its guarantees."""

import math
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from examples import QUICK, tangle
from scipy import stats

import shocknet as sn
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.frames import Frames
from shocknet.solvers.streams import realization_key, seed_key
from shocknet.studies.cascade.components import survivors
from shocknet.studies.cascade.realization import follow
from shocknet.studies.cascade.scenario import Scenario

TABLES = sn.Cascade.csv_tables
COUNT = 24


@pytest.fixture(scope="module")
def network():
    edges = sn.scale_free(60, 90).edges
    lone = ["lone"]
    return sn.Network.from_edges(edges["source"], edges["target"], edges["length"], nodes=lone)


@pytest.fixture(scope="module")
def result(network):
    return sn.cascade(network, QUICK, COUNT, tolerance=0.8, fail="7")


@pytest.fixture(scope="module")
def events(result):
    return [result.replay(index).events for index in range(COUNT)]


def assert_same(first, second):
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(first, name), getattr(second, name), check_exact=True)
    assert first.run["summary"] == second.run["summary"]


def student(values):
    return stats.t.interval(0.95, len(values) - 1, np.mean(values), stats.sem(values))


def test_each_nodes_probability_and_time_are_those_of_the_events(result, events):
    times = pd.concat(events).groupby("node")["time"].agg(list)
    for node, row in result.nodes.iterrows():
        failed_at = times.get(node, [])
        assert row["failure_probability"] == len(failed_at) / COUNT
        if node != "7":
            interval = stats.binomtest(len(failed_at), COUNT).proportion_ci(method="wilson")
            assert row[["failure_probability_low", "failure_probability_high"]].tolist() == (
                pytest.approx(list(interval))
            )
        expected = [np.mean(failed_at) if failed_at else np.nan, np.nan, np.nan]
        if len(failed_at) > 1:
            expected[1:] = [0, 0] if node == "7" else np.clip(student(failed_at), 0, QUICK.window)
        found = row[["failure_time", "failure_time_low", "failure_time_high"]].tolist()
        assert found == pytest.approx(expected, nan_ok=True)
    assert {0, 1, 2} <= set((result.nodes["failure_probability"] * COUNT).round())
    assert result.nodes["failure_probability"].is_monotonic_decreasing
    assert result.nodes["failure_probability_low"].iloc[0] == 1


def test_sizes_are_those_of_the_events(result, events):
    sizes = np.array([len(table) for table in events])
    assert result.sizes["size"].tolist() == sorted(set(sizes))
    for row in result.sizes.itertuples():
        assert (row.probability, row.at_least) == (
            (sizes == row.size).mean(),
            (sizes >= row.size).mean(),
        )
        assert row.example == sizes.tolist().index(row.size)
    summary = result.run["summary"]
    assert list(summary["mean_size"].values()) == pytest.approx([sizes.mean(), *student(sizes)])
    assert summary["any_failure"]["value"] == (sizes > 1).mean()
    median = np.quantile(sizes, 0.5, method="inverted_cdf")
    assert summary["median_size"] == median
    assert len(result.events) == np.quantile(sizes[sizes > 1], 0.95, method="inverted_cdf")


def test_the_timeline_and_the_edges_are_those_that_networkx_finds(network, result, events):
    graph = network.to_networkx()
    graph.remove_node("lone")
    for row in result.timeline.iloc[[0, 1, 50, 100]].itertuples():
        left = [graph.subgraph(graph.nodes - set(e["node"][e["time"] <= row.time])) for e in events]
        largest = [max(map(len, nx.connected_components(part))) / 60 for part in left]
        assert row.surviving == pytest.approx(np.mean([len(part) / 60 for part in left]))
        assert row.largest_component == pytest.approx(np.mean(largest))
    assert (row.largest_component_low, row.largest_component_high) == pytest.approx(
        student(largest)
    )
    for edge in result.edges.itertuples():
        removed = [not part.has_edge(edge.source, edge.target) for part in left]
        assert edge.removal_probability == np.mean(removed)


@pytest.mark.parametrize("seed", range(8))
def test_components_down_to_the_last_node(seed):
    network, random = tangle(seed), np.random.default_rng(seed)
    mesh, graph = build_mesh(network, None), network.to_networkx().to_undirected()
    failure_time = random.choice([0, 1, 2.5, 3, 4, np.nan if seed % 2 else 4], network.node_count)
    found = survivors(mesh, failure_time, np.arange(5.0))
    for time, surviving, largest in zip(range(5), *found, strict=True):
        left = graph.subgraph(network.ids[mesh.connected & ~(failure_time <= time)])
        assert surviving == len(left)
        assert largest == max(map(len, nx.connected_components(left)), default=0)


def test_the_background_is_the_same_ensemble_without_the_named_failure(network, result, events):
    spared = sn.cascade(network, QUICK, COUNT, tolerance=0.8)
    background = result.nodes["background_probability"]
    assert background.to_dict() == spared.nodes["failure_probability"].to_dict()
    others = [(spared.replay(index).events["node"] != "7").sum() for index in range(COUNT)]
    added = [len(table) - 1 - anyway for table, anyway in zip(events, others, strict=True)]
    expected = [np.mean(added), *student(added)]
    assert list(result.run["summary"]["added_size"].values()) == pytest.approx(expected)
    assert spared.run["summary"]["added_size"] is None


def test_events_say_what_came_before(network, events):
    for index, table in enumerate(events):
        edges = sn.simulate(network, QUICK, realization=index).edges
        graph = nx.DiGraph(list(zip(edges["upstream"], edges["downstream"], strict=True)))
        assert table["time"].is_monotonic_increasing
        assert table["node"][table["named"]].tolist() == ["7"] == table["node"][:1].tolist()
        assert (table["named"] | (table["load"] > table["capacity"])).all()
        for row in table.itertuples():
            earlier, ahead = set(table["node"][table["time"] < row.time]), set(graph[row.node])
            assert row.failed_neighbours == len(earlier & set(nx.all_neighbors(graph, row.node)))
            assert row.new_sink == (bool(ahead) and ahead <= earlier)
    assert pd.concat(events)["new_sink"].any()


def test_the_recording_shows_nothing_on_what_has_failed(network, result):
    frames = Frames.unpack(result.recording)
    failed_at = result.events.set_index("node")["time"].reindex(network.ids).to_numpy()
    np.testing.assert_array_equal(frames.failure_times, failed_at)
    assert (frames.times[0], frames.times[-1]) == (0, QUICK.window)
    gone = frames.times[:, None] >= failed_at
    removed = np.repeat(gone[:, frames.upstream] | gone[:, frames.downstream], frames.stretches, 1)
    assert not frames.node_loads[gone].any()
    assert not frames.edge_loads[removed].any()
    assert frames.edge_loads[~removed].any()


@pytest.mark.parametrize("precision", ["float32", "float64"])
@pytest.mark.parametrize("seed", range(4))
def test_with_infinite_capacity_a_realization_is_the_plain_one_to_the_bit(seed, precision):
    network, model = tangle(seed), sn.Model(dissipation=0.02, window=101, hold_steps=3 + seed)
    with warnings.catch_warnings(action="ignore", category=sn.ShocknetWarning):
        plain = sn.simulate(network, model, seed=seed, precision=precision)
    scenario, key = Scenario(math.inf, None, (), "shed"), realization_key(seed_key(seed), 0)
    found = follow(build_mesh(network, model), scenario, key, precision)
    assert not found.failed.any()
    assert found.burn_in == plain.burn_in
    np.testing.assert_array_equal(found.mean_load, plain.mean_load)
    np.testing.assert_array_equal(found.peak_load, plain.peak_load)
    assert vars(found.budget) == pytest.approx(vars(plain.budget), rel=1e-6)


def test_with_infinite_capacity_the_ensemble_is_that_of_assess(network):
    found = sn.cascade(network, QUICK, 5, seed=3, capacity=math.inf)
    with warnings.catch_warnings(action="ignore", category=sn.ShocknetWarning):
        plain = sn.assess(network, QUICK, 5, seed=3).nodes
    loads = ["mean_load", "peak_load"]
    pd.testing.assert_frame_equal(found.nodes.loc[plain.index, loads], plain[loads], rtol=1e-14)
    assert found.events.empty
    assert (found.timeline.filter(like="surviving") == 1).all(axis=None)


@pytest.mark.parametrize("failed_load", ["shed", "lost"])
def test_the_budget_closes_when_hundreds_of_nodes_fail(ucte, failed_load):
    found = sn.cascade(ucte, realizations=2, capacity=3, failed_load=failed_load)
    budget = found.run["diagnostics"]["mass_budget"]
    assert found.sizes["size"].min() > 200
    assert budget["lost"] > 0.05 * budget["injected"]
    assert budget["largest_imbalance"] < 1e-6


def test_shedding_that_breaks_the_step_runs_again_with_half_of_it():
    """Five sinks shed into one node at once, which a Courant number of 1 cannot carry on."""
    network = sn.Network.from_edges([*"hhhhh", "h"], [*"abcde", "z"], 3, one_way=True)
    network = network.with_nodes(source_weight=dict.fromkeys("abcde", 1))
    model = sn.Model(courant=1, hold_steps=1, dissipation=0, burn_in=9, outlets="closed")
    with pytest.warns(sn.ShocknetWarning, match="smaller time step"):
        found = sn.cascade(network, model, 1, capacity=math.inf, fail=list("abcde"), horizon=50)
    assert found.run["diagnostics"]["step_guard"]["realizations"] == 1
    assert found.run["diagnostics"]["mass_budget"]["stored"] == pytest.approx(5)
    assert sn.simulate(network, model).halvings == 0


def test_workers_and_checkpoints_do_not_change_the_result(network, tmp_path):
    def run(count, **options):
        return sn.cascade(network, QUICK, count, tolerance=0.1, **options)

    alone = run(150, workers=1)  # three blocks
    assert_same(alone, run(150, workers=3))
    run(70, checkpoint=tmp_path)
    assert_same(alone, run(150, checkpoint=tmp_path))
    with pytest.raises(sn.InputError, match="failed_load"):
        run(150, checkpoint=tmp_path, failed_load="lost")


def test_a_margin_stops_the_run(network):
    found = sn.cascade(network, QUICK, tolerance=0.1, margin=0.08)
    widths = found.nodes["failure_probability_high"] - found.nodes["failure_probability_low"]
    assert found.run["realizations"] <= 151
    assert widths.max() / 2 == pytest.approx(found.run["margin"]["widest"])
    assert widths.max() / 2 <= 0.08


@pytest.mark.parametrize("scenario", [{"capacity": math.inf, "fail": [7]}, {"horizon": 33}])
def test_a_saved_result_loads_replays_and_repeats(network, scenario, tmp_path):
    first = sn.cascade(network, QUICK, 6, seed=2, **scenario)
    first.save(tmp_path)
    loaded = sn.load(tmp_path)
    assert_same(first, loaded)
    assert_same(first, loaded.replay(first.run["replay"]))
    settings = {name: loaded.run[name] for name in loaded.run["settings"]}
    assert_same(first, sn.cascade(loaded.network, loaded.model, **settings))
