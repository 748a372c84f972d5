import networkx as nx
import numpy as np
import pytest
from examples import tangle
from scipy import stats

import shocknet as sn
from shocknet.ensemble import statistics
from shocknet.predictors import centrality


@pytest.mark.parametrize("seed", range(8))
def test_betweenness_equals_networkx(seed):
    network, graph = tangle(seed), nx.DiGraph()
    graph.add_nodes_from(range(network.node_count))
    for source, target, one_way in zip(
        network.source, network.target, network.one_way, strict=True
    ):
        graph.add_edges_from([(source, target), (target, source)][: 2 - one_way])
    expected = list(nx.betweenness_centrality(graph).values())
    assert centrality.betweenness(network) == pytest.approx(expected)


def test_betweenness_survives_more_paths_than_a_float_can_count():
    joints = np.arange(1100) * 3
    source = np.concatenate([joints, joints, joints + 1, joints + 2])
    target = np.concatenate([joints + 1, joints + 2, joints + 3, joints + 3])
    network = sn.Network.from_edges(source, target, one_way=True)
    count = network.node_count
    middle = centrality.betweenness(network)[network.position(1650)]
    assert middle == pytest.approx(1650**2 / ((count - 1) * (count - 2)))


def test_betweenness_is_sampled_on_a_large_network_and_says_so(monkeypatch):
    network = sn.read("scale-free:nodes=400")
    exact = centrality.betweenness(network)
    monkeypatch.setattr(centrality, "MOST_STEPS", 200_000)
    with pytest.warns(sn.ShocknetWarning, match="100 of the 400 nodes"):
        sampled = centrality.betweenness(network)
    assert np.corrcoef(exact, sampled)[0, 1] > 0.98
    assert sampled.sum() == pytest.approx(exact.sum(), rel=0.05)


def test_correlations_equal_scipys():
    first, noise = np.random.default_rng(0).integers(0, 9, (2, 200))
    found = statistics.agreement(first, first + noise)
    assert found["spearman"] == pytest.approx(stats.spearmanr(first, first + noise).statistic)
    assert found["pearson"] == pytest.approx(stats.pearsonr(first, first + noise).statistic)
    assert set(statistics.agreement(first, np.ones(200)).values()) == {None}


def test_ties_share_the_top_places():
    actual = np.arange(100)
    assert statistics.top_found(actual, actual) == 1
    assert statistics.top_found(-actual, actual) == 0
    assert statistics.top_found(actual // 10, actual) == pytest.approx(0.5)


@pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
def test_a_simulation_scores_every_predictor():
    network = sn.read("scale-free:nodes=200")
    result = sn.assess(network, realizations=60, betweenness=True)
    scores, nodes = result.run["correlations"], result.nodes
    for name in ("basin_size", "degree", "betweenness"):
        expected = stats.spearmanr(nodes[name], nodes["vulnerability"]).statistic
        assert scores[name]["spearman"] == pytest.approx(expected)
    assert scores["estimate"]["pearson"] > 0.6
