import itertools

import networkx as nx
import numpy as np
import pytest

import shocknet as sn
from shocknet.studies.assess.groups import compare_with_chance, contacts

GRAPH = nx.barabasi_albert_graph(300, 2, seed=2)
NETWORK = sn.Network.from_networkx(GRAPH)


def test_contacts_agree_with_networkx():
    rng = np.random.default_rng(0)
    sets = np.array([rng.permutation(300)[:60] for _ in range(10)])
    for nodes, found in zip(sets, zip(*contacts(NETWORK, sets), strict=True), strict=True):
        inside = GRAPH.subgraph(nodes.tolist())
        sizes = [len(group) for group in nx.connected_components(inside)]
        assert found == (inside.size(), sum(size for size in sizes if size > 1), max(sizes))


def test_chance_gives_the_exact_expected_number_of_edges():
    nodes, degree = np.arange(0, 80, 2), NETWORK.degree
    chosen, available = np.bincount(degree[nodes], minlength=99), np.bincount(degree)
    expected = sum(
        chosen[a] / available[a] * (chosen[b] - (a == b)) / (available[b] - (a == b))
        for a, b in zip(degree[NETWORK.source], degree[NETWORK.target], strict=True)
    )
    groups = compare_with_chance(NETWORK, nodes)
    anywhere = NETWORK.edge_count * 40 * 39 / (300 * 299)
    for drawn, exact in ((groups.same_degrees.edges, expected), (groups.any_nodes.edges, anywhere)):
        assert abs(drawn.mean() - exact) < 4 * drawn.std() / np.sqrt(len(drawn))


def test_a_ranking_by_degree_and_noise_is_not_called_grouped():
    rng, verdicts = np.random.default_rng(3), []
    for _ in range(12):
        top = np.argsort(-NETWORK.degree * rng.lognormal(0, 0.5, 300))[:25]
        groups = compare_with_chance(NETWORK, top)
        assert groups.found.edges[0] > np.quantile(groups.any_nodes.edges, 0.99)
        verdicts.append(groups.verdict)
    assert verdicts.count("chance") >= 10


@pytest.mark.parametrize(("step", "verdict"), [(1, "grouped"), (2, "apart")])
def test_planted_patterns_are_found(step, verdict):
    torus = sn.Network.from_networkx(nx.grid_2d_graph(14, 14, periodic=True))
    nodes = [torus.position((step * x, step * y)) for x, y in itertools.product(range(7), repeat=2)]
    assert compare_with_chance(torus, np.array(nodes)).verdict == verdict


def test_nodes_that_their_degrees_single_out_cannot_be_tested():
    network = sn.Network.from_edges(list("aaaabb"), list("bcdefg"))
    assert compare_with_chance(network, np.array([0, 1])).verdict == "undecidable"
