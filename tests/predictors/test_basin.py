import networkx as nx
import numpy as np
import pytest
from examples import tangle, worked_example
from hypothesis import given
from hypothesis import strategies as st

import shocknet as sn
from shocknet.predictors import basin
from shocknet.predictors.flow_order import find_flow_order
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.orientation import Orientation, orient
from shocknet.solvers.streams import realization_key, seed_key

NODES = 14
arcs = st.lists(st.tuples(*[st.integers(0, NODES - 1)] * 2), max_size=40).map(
    lambda pairs: [(0, 1), *((tail, head) for tail, head in pairs if tail != head)]
)


def oriented(pairs):
    return Orientation(*np.array(pairs, dtype=np.int32).T.copy())


def by_definition(count, orientation):
    graph = nx.MultiDiGraph(list(zip(*orientation, strict=True)))
    graph.add_nodes_from(range(count))
    return [
        1 + sum(1 / graph.out_degree(other) for other in nx.ancestors(graph, node))
        for node in range(count)
    ]


def test_worked_example():
    sizes = sn.basin_size(worked_example()[0])
    assert sizes.to_dict() == pytest.approx({"a": 1, "b": 1, "c": 2.5, "d": 3, "e": 3})


@given(arcs)
def test_equals_the_definition_with_cycles_and_parallel_edges(pairs):
    expected = by_definition(NODES, oriented(pairs))
    assert basin.basin_sizes(NODES, oriented(pairs)) == pytest.approx(expected)


@pytest.mark.parametrize("edges", [150, 220, 400])
@pytest.mark.parametrize("seed", range(3))
def test_equals_the_definition_on_larger_graphs(edges, seed):
    orientation = oriented(list(nx.gnm_random_graph(150, edges, seed, directed=True).edges))
    assert basin.basin_sizes(150, orientation) == pytest.approx(by_definition(150, orientation))


@given(arcs)
def test_routes_hold_the_strong_components_in_flow_order(pairs):
    order = find_flow_order(NODES, oriented(pairs))
    node = order.node[:NODES]
    assert sorted(node) == list(range(NODES))
    assert sorted(order.edge) == list(range(len(pairs)))
    ends = zip(node[order.upstream], node[order.downstream], strict=True)
    assert list(ends) == [pairs[edge] for edge in order.edge]
    assert np.array_equal(np.repeat(np.arange(NODES), np.diff(order.first)), order.upstream)
    loops = {frozenset(node[order.end == end]) for end in order.end[order.in_loop]}
    components = nx.strongly_connected_components(nx.DiGraph(pairs))
    assert loops == {frozenset(nodes) for nodes in components if len(nodes) > 1}
    sending, receiving = order.end[order.upstream], order.end[order.downstream]
    assert ((sending < receiving) | (sending == receiving) & order.in_loop[order.upstream]).all()


def test_is_the_mean_over_the_orientations_of_assess():
    network = tangle(0)
    mesh = build_mesh(network, None)
    orientations = [orient(mesh, realization_key(seed_key(3), index)) for index in range(6)]
    expected = np.mean([by_definition(network.node_count, each) for each in orientations], axis=0)
    assert sn.basin_size(network, realizations=6, seed=3).to_numpy() == pytest.approx(expected)


def long_river(count):
    return [(node, node + 1) for node in range(count - 1)]


def braided_river(count):
    return long_river(count) + [(node, node + 2) for node in range(0, count - 2, 2)]


def hourglass(count):
    return [(node, 0) if node % 2 else (0, node) for node in range(1, count)]


def comb(count):
    half = count // 2
    return long_river(half) + [(node, half + node) for node in range(half)]


@pytest.mark.parametrize("shape", [long_river, braided_river, hourglass, comb])
def test_work_is_linear_where_a_search_from_each_node_is_quadratic(shape):
    small = oriented(shape(40))
    assert basin.basin_sizes(40, small) == pytest.approx(by_definition(40, small))
    _, steps = basin._measure(20_000, oriented(shape(20_000)), 10**12)
    assert steps < 10 * 20_000


def test_samples_where_it_is_dear_and_says_so(monkeypatch):
    network = sn.read("scale-free:nodes=200")
    exact = sn.basin_size(network, realizations=400)
    monkeypatch.setattr(basin, "STEPS_TO_START", 10_000)
    monkeypatch.setattr(basin, "STEPS_PER_REALIZATION", 500)
    with pytest.warns(sn.ShocknetWarning, match=r"mean of \d+ of the 400 realizations"):
        sampled = sn.basin_size(network, realizations=400)
    assert sampled.corr(exact) > 0.95
    assert sampled.mean() == pytest.approx(exact.mean(), rel=0.05)


def test_is_left_out_where_it_is_too_dear_and_says_so(monkeypatch):
    monkeypatch.setattr(basin, "MOST_STEPS", 100)
    with pytest.warns(sn.ShocknetWarning, match="Basin size is left out"):
        result = sn.assess(sn.read("scale-free:nodes=200"), method="estimate")
    assert result.nodes["basin_size"].isna().all()
    assert result.run["correlations"]["basin_size"]["spearman"] is None
