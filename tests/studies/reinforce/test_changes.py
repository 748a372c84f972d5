"""Plans as changes to a network, and the baselines' plans, against NetworkX."""

from dataclasses import fields

import networkx as nx
import numpy as np
import pytest
from examples import tangle

import shocknet as sn
from shocknet.ensemble.execution import Execution
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.studies.reinforce import baselines
from shocknet.studies.reinforce.actions import OUTLET, REMOVE_EDGE
from shocknet.studies.reinforce.nearby import nearby_pairs


def changed(network, problem, plan):
    return problem.changed_network(network, plan, np.ones(network.node_count))


def random_plan(problem, realization=0):
    return baselines.random_plan(problem, baselines.shares_of(problem, ()), realization)


def ranked(network, problem):
    shares = baselines.shares_of(problem, ())
    return baselines.ranked_plans(network, problem, shares, Execution(workers=1))


@pytest.mark.parametrize("seed", range(8))
def test_the_mesh_that_is_verified_is_that_of_the_changed_network(pose, seed):
    network = tangle(seed)
    problem = pose(network, "outlet", "add-edge", "remove-edge", budget=9)
    plan = random_plan(problem)
    verified = problem.variant(plan).mesh
    rebuilt = build_mesh(changed(network, problem, plan), problem.mesh.model)
    assert len(plan) == 9
    for field in fields(verified):
        if field.name != "clipping":
            np.testing.assert_array_equal(
                *(getattr(each, field.name) for each in (verified, rebuilt))
            )


@pytest.mark.parametrize("seed", range(8))
def test_removing_all_that_is_allowed_splits_nothing_and_makes_no_dead_end(pose, seed):
    def pieces(network):
        graph = network.to_networkx().to_directed()
        kinds = (nx.weakly_connected_components, nx.strongly_connected_components)
        kinds += (nx.attracting_components,)
        return [set(map(frozenset, kind(graph))) for kind in kinds]

    network = tangle(seed)
    problem = pose(network, "remove-edge", budget=1000)
    plan = random_plan(problem)
    left = changed(network, problem, plan)
    assert left.edge_count == network.edge_count - len(plan) < network.edge_count
    assert pieces(left) == pieces(network)
    if not network.one_way[3:].any():
        assert left.edge_count <= left.node_count - left.component_count + 1


def test_baselines_take_the_top_nodes_of_their_rule(pose):
    graph = nx.barabasi_albert_graph(60, 2, seed=3)
    network = sn.Network.from_networkx(graph)
    problem = pose(network, "outlet", budget=4)
    plans = ranked(network, problem)
    scores = {
        "degree": np.array([degree for _, degree in graph.degree]),
        "betweenness": np.array(list(nx.betweenness_centrality(graph).values())),
        "basin size": sn.basin_size(network, realizations=4000).to_numpy(),
    }
    for name, score in scores.items():
        chosen = score[problem.first[list(plans[name][0])]]
        assert chosen == pytest.approx(np.sort(score)[::-1][:4], rel=0.1 * (name == "basin size"))


def test_each_rule_for_edges_also_has_a_form_that_spreads_them(pose):
    network = sn.Network.from_networkx(nx.barabasi_albert_graph(60, 2, seed=3))
    problem = pose(network, "remove-edge", budget=4)
    heaped, spread = (
        {*problem.first[list(plan)], *problem.second[list(plan)]}
        for plan in ranked(network, problem)["degree"]
    )
    assert len(heaped) < len(spread) == 8


def test_baselines_spend_the_whole_budget_in_the_plans_proportions(small, pose):
    problem = pose(small, budget=6)
    outlets, removals = (np.flatnonzero(problem.action == kind) for kind in (OUTLET, REMOVE_EDGE))
    shares = baselines.shares_of(problem, (outlets[0], outlets[1], removals[0]))
    plans = [baselines.random_plan(problem, shares, index) for index in range(10)]
    assert len(set(plans)) == 10
    for plan in plans:
        assert np.bincount(problem.action[list(plan)]).tolist() == [0, 4, 0, 2]


def test_baselines_spend_money_until_nothing_more_fits(small, pose):
    problem = pose(small.with_nodes(cost=np.arange(1, 13) / 10), "capacity", budget=1.7)
    plans = [random_plan(problem, index) for index in range(10)]
    for plan in plans + [forms[0] for forms in ranked(small, problem).values()]:
        spent = problem.cost[list(plan)].sum()
        assert spent <= 1.7 + 1e-9 < spent + np.delete(problem.cost, plan).min()


def test_new_edges_join_nearest_nodes_in_the_networks_units():
    """Coordinates in kilometres, lengths in metres."""
    line = sn.Network.from_edges(range(9), range(1, 10), 1000).with_nodes(x=np.arange(10.0), y=0)
    first, second, length = nearby_pairs(line)
    apart = np.abs(first - second)
    assert length == pytest.approx(1000 * apart)
    assert (apart.min(), apart.max(), (apart == 2).sum()) == (2, 4, 8)


def test_without_coordinates_new_edges_join_nodes_two_edges_apart():
    path = sn.Network.from_edges(list("abc"), list("bcd"), [1, 2, 4])
    first, second, length = nearby_pairs(path)
    assert {(min(a, b), max(a, b), c) for a, b, c in zip(first, second, length, strict=True)} == {
        (0, 2, 3),
        (1, 3, 6),
    }


def test_new_channels_of_a_river_never_make_it_flow_in_a_circle():
    random = np.random.default_rng(0)
    into = [random.integers(node) for node in range(1, 80)]
    river = sn.Network.from_edges(range(1, 80), into, 1, one_way=True)
    first, second, _ = nearby_pairs(river.with_nodes(x=random.random(80), y=random.random(80)))
    arcs = zip([*river.source, *first], [*river.target, *second], strict=True)
    assert len(first) > 80
    assert nx.is_directed_acyclic_graph(nx.DiGraph(arcs))
