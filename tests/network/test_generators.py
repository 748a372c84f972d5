import networkx as nx
import numpy as np
import pytest
from scipy import stats

import shocknet as sn


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("nodes", "edges"), [(1254, 1811), (20, 40), (3000, 6000)])
def test_scale_free_is_simple_with_exact_counts(nodes, edges, seed):
    graph = nx.Graph(sn.scale_free(nodes, seed=seed).to_networkx())
    assert (len(graph), graph.number_of_edges()) == (nodes, edges)
    assert nx.number_of_selfloops(graph) == nx.number_of_isolates(graph) == 0


def test_scale_free_has_exponent_two_and_a_half():
    network = sn.scale_free(50_000)
    tail = network.degree[network.degree >= 10]
    exponent = 1 + 1 / np.log(tail / 9.5).mean()
    assert exponent == pytest.approx(2.5, abs=3 * 1.5 / np.sqrt(len(tail)))


@pytest.mark.parametrize("seed", range(6))
def test_scale_free_has_no_degree_correlation_and_does_not_fall_apart(seed):
    graph = sn.scale_free(seed=seed).to_networkx()
    assert abs(stats.spearmanr(list(nx.node_degree_xy(graph))).statistic) <= 0.01
    assert max(map(len, nx.connected_components(graph))) > 0.8 * len(graph)


def test_watts_strogatz_rewires_one_edge_in_a_hundred():
    network = sn.watts_strogatz(20_000)
    assert nx.Graph(network.to_networkx()).number_of_edges() == 40_000
    shortcuts = ((network.target - network.source) % 20_000 > 2).sum()
    assert shortcuts == pytest.approx(400, abs=3 * 20)


@pytest.mark.parametrize("generator", [sn.scale_free, sn.watts_strogatz])
def test_a_seed_fixes_the_network_and_lengths_are_3_to_20(generator):
    network = generator(seed=3)
    assert set(network.length) == set(range(3, 21))
    assert network.fingerprint == generator(seed=3).fingerprint != generator(seed=4).fingerprint


@pytest.mark.parametrize("options", [{"nodes": 2}, {"nodes": 10.5}, {"edges": 3}, {"seed": -1}])
def test_bad_options_are_named(options):
    with pytest.raises(sn.InputError, match=f"^{next(iter(options))} is"):
        sn.scale_free(**options)
