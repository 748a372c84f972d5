"""The search, against exhaustive search and against whole sweeps of the flow estimate."""

from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from examples import tangle

import shocknet as sn
from shocknet.ensemble.execution import Execution
from shocknet.predictors.flow.estimate import estimate
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.streams import seed_key
from shocknet.studies.reinforce.downstream import list_downstream
from shocknet.studies.reinforce.estimates import ScoreJob, TrialJob, UnchangedJob
from shocknet.studies.reinforce.search import REACH, Search

ONE_THREAD = Execution(workers=1)


def changed_by_networkx(network, action, places):
    """None if the network falls apart."""
    graph = network.to_networkx()
    if action == "outlet":
        nx.set_node_attributes(graph, {node: node in places for node in graph}, "outlet")
    elif action == "add-edge":
        graph.add_edges_from(places)
    else:
        graph.remove_edges_from(places)
    return sn.Network.from_networkx(graph) if nx.is_connected(graph) else None


@pytest.mark.parametrize("action", ["capacity", "outlet", "add-edge", "remove-edge"])
def test_the_plan_gains_nearly_all_that_exhaustive_search_does(small, model, pose, action):
    """Every plan of up to two steps, built and judged without the search's code or seeds."""

    def loads(network):
        return estimate(build_mesh(network, model), seed_key(99), 0, 4000, tolerance=1e-3).mean_load

    unchanged = loads(small)
    threshold = model.overload_factor * unchanged.mean(axis=1, keepdims=True)

    def overloads(places):
        if action == "capacity":
            return (unchanged >= threshold * np.where(small.ids.isin(places), 1.5, 1)).sum() / 4000
        network = changed_by_networkx(small, action, places)
        return np.inf if network is None else (loads(network) >= threshold).sum() / 4000

    problem = pose(small, action, budget=2, search_realizations=4000)
    ends = list(zip(small.ids[problem.first], small.ids[problem.second], strict=True))
    places = [first if first == second else (first, second) for first, second in ends]
    # Pairs of added edges are too many for a quick test.
    sizes = (0, 1) if action == "add-edge" else (0, 1, 2)
    best = min(overloads(plan) for size in sizes for plan in combinations(places, size))

    plan = Search(problem, "overloads", ONE_THREAD).best_path()[-1].plan
    before, found = overloads(()), overloads([places[row] for row in plan])
    if action == "add-edge":
        assert found <= best + 0.02 * before
    else:
        assert before - best > 0.1 * before
        assert before - found >= 0.9 * (before - best)


def test_scores_on_the_papers_grid_match_whole_sweeps(ucte, pose):
    problem, count = pose(ucte, model=sn.Model()), 400

    def sums(job):
        return ONE_THREAD.run(job, count, "test").sums

    means = sums(UnchangedJob(problem, 0, count))["unchanged_mean"]
    everything = np.arange(len(problem.cost))
    screened = sums(ScoreJob(problem, 0, "overloads", means, (), everything, 0))["gain"] / count
    by_gain = np.argsort(-screened)
    rows = np.concatenate([by_gain[problem.action[by_gain] == kind][[0, 300]] for kind in range(4)])
    followed = sums(ScoreJob(problem, 0, "overloads", means, (), rows, REACH))["gain"] / count
    plans = ((), *((int(row),) for row in rows))
    harm = sums(TrialJob(problem, 0, "overloads", means, plans, count))["soft_harm"].mean(axis=1)
    swept = harm[0] - harm[1:]
    assert swept.max() > 0.1
    assert followed == pytest.approx(swept, abs=0.008)
    assert screened[rows] == pytest.approx(swept, abs=0.03)


@pytest.mark.parametrize("seed", range(8))
def test_nodes_are_ordered_below_those_that_feed_them(seed):
    network = tangle(seed)
    arcs = list(zip(network.source.tolist(), network.target.tolist(), strict=True))[
        3 * (seed % 2) :
    ]
    arcs = [(min(arc), max(arc)) for arc in arcs] if seed % 2 else arcs
    graph = nx.MultiDiGraph(arcs)
    below = list_downstream(network.node_count, *np.array(arcs, dtype=np.int32).T.copy())
    height = np.argsort(below.order)
    assert below.has_loop == (not nx.is_directed_acyclic_graph(graph))
    assert sorted(below.order) == list(range(network.node_count))
    for node in graph:
        fed = below.fed[below.first[node] : below.first[node + 1]]
        assert sorted(fed) == sorted(end for _, end in graph.out_edges(node))
        assert all(height[end] < height[node] or nx.has_path(graph, end, node) for end in fed)


def test_a_cheap_step_does_not_shut_out_a_dear_one_worth_far_more(small, pose):
    hub, leaf = int(small.degree.argmax()), int(small.degree.argmin())
    network = small.with_nodes(cost={small.ids[hub]: 100, small.ids[leaf]: 1})
    problem = pose(network, "outlet", budget=100)
    plan = Search(problem, "overloads", ONE_THREAD).best_path()[-1].plan
    assert problem.first[list(plan)].tolist() == [hub]


def test_a_better_baseline_replaces_the_plan(small, pose):
    search = Search(pose(small, "outlet", budget=2), "overloads", ONE_THREAD)
    best = search.best_path()
    assert search.or_better([search.unchanged], [best[-1]])[-1].plan == best[-1].plan
    assert search.or_better(best, [search.unchanged]) is best


def test_steps_that_cure_no_overload_are_left_off(model, pose):
    """Only the end of a one-way chain is overloaded, and its neighbour is close to it."""
    chain = sn.Network.from_edges(["a", "b", "c"], ["b", "c", "d"], one_way=True)
    model = replace(model, outlets="closed")
    load = estimate(build_mesh(chain, model), seed_key(0), 0, 200).mean_load.mean(axis=0)
    chain = chain.with_nodes(capacity=load * [10, 10, 1.4, 0.85])
    problem = pose(chain, "capacity", model=model)
    plan = Search(problem, "overloads", ONE_THREAD).best_path()[-1].plan
    assert chain.ids[problem.first[list(plan)]].tolist() == ["d"]
