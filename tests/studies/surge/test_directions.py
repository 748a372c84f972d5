"""Splitting an edge must not change a surge, and the result names where it ended."""

from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import shocknet as sn
from shocknet.cli.main import run
from shocknet.results.provenance import settings_of
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.studies.surge import harmonic
from shocknet.studies.surge.spread import find_spread

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
RING = sn.Network.from_edges(list("ssbc"), list("bccy"), [10, 12, 30, 10])
SPLIT_RING = sn.Network.from_edges(list("ssbmc"), list("bcmcy"), [10, 12, 15, 15, 10])
PULSE = {"duration": 100, "flux": True, "amplitude": 100}


def random_edges(seed, one_way=0.0):
    """Some have no leaves, and some loops that hang on one node."""
    random = np.random.default_rng(seed)
    graph = nx.random_labeled_tree(25, seed=seed)
    for node in [node for node, degree in graph.degree if degree == 1][seed % 3 :]:
        graph.add_edge(node, (node + random.integers(1, 25)) % 25)
    nx.add_cycle(graph, [3, 30, 31])
    nx.add_cycle(graph, [7, 40, 41, 42])
    graph.add_edge(40, 42)
    return [
        (str(a), str(b), random.uniform(5, 30), 0 not in (a, b) and random.random() < one_way)
        for a, b in graph.edges
    ]


def network_of(edges):
    source, target, length, one_way = zip(*edges, strict=True)
    return sn.Network.from_edges(source, target, length, one_way=list(one_way))


def split(edges, seed):
    random, parts = np.random.default_rng(seed), []
    for a, b, length, one_way in edges:
        middle, share = f"{a}-{b}", random.uniform(0.2, 0.8)
        halves = [(a, middle, share * length, one_way), (middle, b, (1 - share) * length, one_way)]
        parts += halves if random.random() < 0.5 else [(a, b, length, one_way)]
    return parts


def spread_of(network, sources=("0",)):
    at = network.ids.get_indexer(sources)
    return find_spread(network, build_mesh(network, None), at, "harmonic")


def ways(network, spread):
    """Each reached node's distance, and its numbers of ways in and out."""
    upstream, downstream = (ends[spread.edges] for ends in spread.orientation)
    exits = np.append(upstream, np.array(spread.orientation)[:, spread.meeting])
    return {
        network.ids[node]: (spread.distance[node], sum(downstream == node), sum(exits == node))
        for node in spread.nodes
    }


def test_a_node_in_the_middle_of_an_edge_changes_no_peak():
    whole, halved = (sn.surge(network, "s", **PULSE).nodes for network in (RING, SPLIT_RING))
    assert whole.loc["y", "peak"] == pytest.approx(100, rel=0.01)
    columns = ["peak", "arrival_time"]
    np.testing.assert_allclose(halved.loc[whole.index, columns], whole[columns], rtol=0.01)


def test_the_rule_by_distance_stays_and_warns_of_its_inner_sinks():
    result = sn.surge(SPLIT_RING, "s", **PULSE, directions="distance")
    assert result.nodes.loc["y", "peak"] == pytest.approx(25, rel=0.01)
    assert result.endings.reset_index().loc[0, ["node", "place"]].tolist() == ["m", "inner node"]
    assert any("ends at inner nodes" in warning for warning in result.run["warnings"])


@pytest.mark.parametrize("one_way", [0, 0.3])
@pytest.mark.parametrize("sources", [["0"], ["0", "11"]])
@pytest.mark.parametrize("seed", range(8))
def test_splitting_edges_changes_no_nodes_ways(seed, sources, one_way):
    edges = random_edges(seed, one_way)
    networks = network_of(edges), network_of(split(edges, seed))
    spreads = [spread_of(network, sources) for network in networks]
    whole, halved = map(ways, networks, spreads)
    assert set(whole) == {node for node in halved if "-" not in node}
    np.testing.assert_allclose([halved[node] for node in whole], list(whole.values()))
    assert spreads[1].reach == pytest.approx(spreads[0].reach)
    if not one_way:
        assert len(whole) == networks[0].node_count


@pytest.mark.parametrize("widest", [harmonic.WIDEST_FACTORED, 0])
def test_edges_point_as_kirchhoffs_current_flows(monkeypatch, widest):
    monkeypatch.setattr(harmonic, "WIDEST_FACTORED", widest)
    graph, random = nx.petersen_graph(), np.random.default_rng(0)
    graph.add_edges_from([(3, 10), (7, 11), (8, 12)])
    edges = [(str(a), str(b), random.uniform(1, 9), False) for a, b in graph.edges]
    laplacian = np.zeros((13, 13))
    for a, b, length, _ in edges:
        laplacian[np.ix_(*[[int(a), int(b)]] * 2)] += np.array([[1, -1], [-1, 1]]) / length
    potential = np.r_[1, np.linalg.solve(laplacian[1:10, 1:10], -laplacian[1:10, 0]), 0, 0, 0]
    network = network_of(edges)
    upstream, downstream = (
        network.ids[ends].astype(int) for ends in spread_of(network).orientation
    )
    assert (potential[upstream] > potential[downstream]).all()


def test_a_bare_ring_ends_half_way_round_wherever_its_nodes_are():
    ring = [("s", "a", 10, False), ("a", "b", 30, False), ("b", "s", 16, False)]
    # Half-way round is 18 beyond a.
    halved = [ring[0], ("a", "m", 18, False), ("m", "b", 12, False), ring[2]]
    whole, halved = (sn.surge(network_of(edges), "s", **PULSE).nodes for edges in (ring, halved))
    np.testing.assert_allclose(whole.loc[["a", "b"], "peak"], 50, rtol=0.01)
    np.testing.assert_allclose(halved.loc[["a", "b", "m"], "peak"], [50, 50, 100], rtol=0.01)


def test_without_ends_the_surge_makes_for_a_relief_outlet():
    ring = sn.Network.from_edges(list("sabc"), list("abcs"), 10).with_nodes(outlet={"a": True})
    assert sn.surge(ring, "s").edges["downstream"].tolist() == list("aabc")


@pytest.mark.parametrize("outlets", ["open", "closed"])
def test_the_masses_that_ended_are_those_of_the_budget(outlets):
    result = sn.surge(network_of(random_edges(2)), "0", outlets=outlets, cell_length=1)
    budget, ended = result.run["diagnostics"]["mass_budget"], result.endings["mass"].sum()
    if outlets == "open":
        assert ended == pytest.approx(budget["discharged"], rel=1e-5)
    else:
        assert 0.5 * budget["stored"] < ended <= budget["stored"]


def test_a_real_grid_has_no_inner_sink_but_in_its_dead_end_loops(networks):
    network = sn.read(networks / "pypsa" / "scigrid-de")
    spread = spread_of(network, ["110"])
    graph = nx.Graph(zip(network.ids[network.source], network.ids[network.target], strict=True))
    cuts = {*nx.articulation_points(graph), "110"}
    blocks = nx.biconnected_components(graph)
    last = {node for block in blocks if len(block & cuts) == 1 for node in block}
    found = ways(network, spread)
    assert len(found) == len(nx.node_connected_component(graph, "110"))
    assert {node for node, (_, _, exits) in found.items() if not exits} <= last


def test_the_terminal_lists_the_nodes_above_capacity_with_units(tmp_path, capsys):
    rows = "".join(f"n{node},n{node + 1},10\n" for node in range(20))
    (tmp_path / "line.csv").write_text("source,target,length\n" + rows)
    (tmp_path / "nodes.csv").write_text("id,capacity\nn19,0.01\nn17,0.3\n")
    words = f"surge {tmp_path}/line.csv --nodes {tmp_path}/nodes.csv --at n0 --out {tmp_path}/out"
    assert run([*words.split(), "--wave-speed", "5", "--time-unit", "min"]) == 0
    shown = capsys.readouterr().out
    listed = [line.split()[0] for line in shown.splitlines() if line.strip().startswith("n")]
    assert listed[1:3] == ["n19", "n17"]
    assert "(min)" in shown
    assert "had ended, at node n20" in shown
    assert "end of the network" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_a_result_of_the_first_release_repeats_with_its_rule():
    old = sn.load(Path(__file__).parents[2] / "fixtures" / "results-1" / "surge")
    again = sn.surge(old.network, **settings_of(old.run))
    assert again.run["directions"] == "distance"
    assert again.edges["downstream"].equals(old.edges["downstream"])
