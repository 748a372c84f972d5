"""What `sn.reinforce` reports, against `sn.simulate` and `sn.assess` on the changed network."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import shocknet as sn
from shocknet.studies.reinforce import verification
from shocknet.studies.reinforce.search import Search

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")


def simulate_all(network, result, model=None):
    runs = [
        sn.simulate(network, model or result.model, realization=index)
        for index in range(result.run["realizations"])
    ]
    loads = np.array([getattr(run, f"{result.model.measure}_load") for run in runs])
    return loads, sum(run.budget.injected for run in runs)


@pytest.mark.parametrize(("action", "measure"), [("outlet", "peak"), ("remove-edge", "mean")])
def test_the_figures_are_those_of_simulating_the_changed_network(run, model, action, measure):
    result = run(model=replace(model, measure=measure, amplitude=3), action=action, realizations=40)
    before, injected = simulate_all(result.network, result)
    after, injected_after = simulate_all(result.changed, result)
    threshold = 4 * before.mean(axis=1, keepdims=True)
    gains = (before >= threshold).sum(axis=1) - (after >= threshold).sum(axis=1)
    scaled = after * injected / injected_after

    row, nodes = result.comparison.loc["plan"], result.nodes.loc[result.network.ids]
    low, high = stats.ttest_1samp(gains, 0).confidence_interval()
    assert len(result.plan) == 2
    for found in (row, result.plan.iloc[-1]):
        assert list(found[["gain", "gain_low", "gain_high"]]) == pytest.approx(
            [gains.mean(), low, high]
        )
        assert found["injected_change"] == pytest.approx(injected_after / injected - 1)
    assert row["injected"] == pytest.approx(injected_after / 40 / 400)
    at_equal_injection = row["before"] - (scaled >= threshold).sum() / 40
    assert row["gain_at_equal_injection"] == pytest.approx(at_equal_injection, abs=0.06)
    assert nodes["vulnerability_after"].to_numpy() == pytest.approx((after >= threshold).mean(0))
    assert nodes["load_after"].to_numpy() == pytest.approx(after.mean(axis=0))
    assert nodes["threshold"].to_numpy() == pytest.approx(threshold.mean())
    assert any("peak loads" in note for note in result.notes) == (measure == "peak")


def test_each_step_and_the_lead_over_a_baseline_are_simulated_too(run, small):
    result = run(action="outlet", budget=3, realizations=30)
    before, _ = simulate_all(small, result)
    threshold = 4 * before.mean(axis=1, keepdims=True)

    def overloads(outlets):
        loads, _ = simulate_all(small.with_nodes(outlet=small.ids.isin(outlets)), result)
        return (loads >= threshold).sum(axis=1)

    by_step = [overloads(result.plan["node"][:count]) for count in range(4)]
    assert list(result.plan["gain"]) == pytest.approx(list((by_step[0] - by_step[1:]).mean(axis=1)))
    graph = small.to_networkx()
    central = pd.Series(nx.betweenness_centrality(graph)).nlargest(3).index
    lead = overloads(central) - by_step[-1]
    reach = stats.t.ppf(0.975, 29) * stats.sem(lead)
    row = result.comparison.loc["betweenness"]
    assert [row["plan_lead"], row["plan_lead_high"]] == pytest.approx(
        [lead.mean(), lead.mean() + reach]
    )


def test_before_is_what_assess_finds_and_a_capacity_needs_no_second_run(
    run, small, model, monkeypatch
):
    calls, realize = [], verification.realize
    monkeypatch.setattr(verification, "realize", lambda *args: calls.append(args) or realize(*args))
    result = run(action="capacity", capacity_factor=2)
    assessed = sn.assess(small, model, realizations=60).nodes["vulnerability"]
    assert result.nodes["vulnerability_before"].to_dict() == assessed.to_dict()
    keys = [key for _, key, *_ in calls]
    assert len(keys) == len(set(keys)) == 60 + verification.PILOTS[0]
    assert (result.comparison["injected_change"] == 0).all()
    raised = result.changed.nodes["capacity"].dropna()
    assert raised.to_dict() == (2 * result.nodes["threshold"][result.plan["node"]]).to_dict()


def test_a_users_capacities_are_the_thresholds(run, small, model):
    network = small.with_nodes(capacity=np.linspace(60, 150, 12))
    model = replace(model, amplitude=2)
    result = run(network, model, action="capacity")
    after = sn.assess(result.changed, model, realizations=60).nodes["vulnerability"]
    assert result.recommended
    assert result.nodes["vulnerability_after"].to_dict() == after.to_dict()


def test_automatic_parameters_stay_those_of_the_unchanged_network(run, small, monkeypatch):
    calls, realize = [], verification.realize

    def recorded(mesh, key, *rest):
        calls.append((key, mesh.model, realize(mesh, key, *rest)))
        return calls[-1][2]

    monkeypatch.setattr(verification, "realize", recorded)
    network = replace(small, length=np.arange(1.0, small.edge_count + 1) ** 2)
    model = sn.Model(dissipation=0.01, window=100, overload_factor=4)
    run(network, model, action="remove-edge", realizations=6)
    assert {model.cell_length for _, model, _ in calls} == {np.median(network.length) / 10}
    burn_ins = {(key, found.burn_in) for key, _, found in calls}
    assert len(burn_ins) == len(dict(burn_ins)) < len(calls)
    assert len(set(dict(burn_ins).values())) > 1


def test_raising_the_mean_load_does_not_pass_for_a_gain(run, small):
    """All possible edges leave one sink, with so much load that the mean rises with it."""
    result = run(action="add-edge", budget=30, realizations=20)
    assert (result.comparison["injected_change"].drop("plan") > 0.1).all()
    assert (result.comparison["gain_low"] <= 0).all()
    assert not result.recommended
    assert result.run["summary"].startswith("No action is recommended")


def test_a_plan_that_fails_its_verification_is_withdrawn(run, small, monkeypatch):
    def harmful(search, *_):
        return search._try([tuple(range(count)) for count in range(9)], "harmful")

    monkeypatch.setattr(Search, "or_better", harmful)
    model = sn.Model(dissipation=0.01, burn_in=300, window=100)
    result = run(small.with_nodes(capacity=70), model, action="add-edge", budget=8)
    assert (result.run["verdict"], len(result.plan)) == ("none", 0)
    assert "with 8 interventions, gained nothing" in result.run["summary"]
    assert result.changed.fingerprint == result.network.fingerprint
    assert (result.comparison.loc["plan", ["gain", "cost", "injected_change"]] == 0).all()
    baselines = result.comparison.drop("plan")
    assert list(baselines["plan_lead_low"]) == pytest.approx(list(-baselines["gain_high"]))
    assert result.nodes["load_after"].equals(result.nodes["load_before"])


def test_too_few_realizations_leave_a_plan_unconfirmed(run):
    result = run(action="outlet", realizations=4)
    assert (result.run["verdict"], result.recommended, len(result.plan)) == (
        "unconfirmed",
        False,
        2,
    )
    assert any("Run more" in warning for warning in result.run["warnings"])


def test_a_node_that_takes_over_the_load_is_reported_as_worse(run, model):
    """s shares its load among four sinks. The idle node t keeps them connected."""
    sinks = [*"abc", "big"]
    fan = sn.Network.from_edges(["top", *"ssssttt"], ["s", *sinks, *"abc"], one_way=True)
    fan, model = fan.with_nodes(source_weight={"top": 1}), replace(model, outlets="closed")
    share = sn.simulate(fan, model).mean_load["big"]
    fan = fan.with_nodes(capacity={"a": 5, "b": 5, "c": np.inf, "big": 1.15 * share})
    candidates = pd.DataFrame({"source": ["s", "s"], "target": ["a", "b"]})
    result = run(fan, model, candidates=candidates)
    assert result.recommended
    assert result.nodes.index[result.nodes["worse"]].tolist() == ["big"] == [result.nodes.index[0]]
    assert "The plan makes 1 node worse: big." in result.run["warnings"]


def test_where_nothing_is_overloaded_the_highest_loads_are_lowered(run, model):
    into = [(node - 1) // 2 for node in range(1, 40)]
    river = sn.Network.from_edges(range(1, 40), into, one_way=True)
    with pytest.warns(sn.ShocknetWarning, match="No node was overloaded"):
        result = run(river, replace(model, overload_factor=10), realizations=10)
    before, after = (simulate_all(each, result)[0] for each in (river, result.changed))
    highest = [(np.sort(each)[:, -2:].mean(1) / before.mean(1)).mean() for each in (before, after)]
    assert (result.run["aim"], result.recommended) == ("highest_loads", True)
    assert list(result.comparison.loc["plan", ["before", "after"]]) == pytest.approx(highest)
    assert "capacity" not in set(result.candidates["action"])
    assert (result.comparison["plan_lead_high"].drop("plan") >= 0).all()


def test_a_tree_has_no_edge_to_remove(run):
    result = run(sn.Network.from_edges([0] * 11, range(1, 12)), action="remove-edge")
    assert (len(result.plan), len(result.candidates), result.recommended) == (0, 0, False)
    assert (result.comparison["gain"] == 0).all()


def test_workers_and_interruptions_change_nothing(run, tmp_path):
    def interrupt(stage, done, total):
        if stage.startswith("search, step 2") or (stage == "verify" and done):
            stages.append(stage)
            if len(stages) == 1 or (stage == "verify" and stages.count(stage) == 1):
                raise KeyboardInterrupt

    stages, expected = [], run(realizations=20)
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            run(realizations=14, checkpoint=tmp_path, progress=interrupt)
    resumed = run(realizations=20, checkpoint=tmp_path, workers=3)
    for name in ("plan", "comparison", "nodes"):
        pd.testing.assert_frame_equal(
            *(getattr(each, name) for each in (resumed, expected)), check_exact=True
        )
    with pytest.raises(sn.InputError, match="budget"):
        run(budget=3, checkpoint=tmp_path)


def test_dask_changes_nothing(run, tmp_path):
    pytest.importorskip("distributed")
    from ensemble.loopback import Loopback

    settings = {"budget": 1, "realizations": 10}
    with Loopback(tmp_path) as cluster:
        cluster.add_worker()
        cluster.wait_for_workers()
        remote = run(**settings, scheduler=cluster.client)
    pd.testing.assert_frame_equal(remote.comparison, run(**settings).comparison, check_exact=True)


def test_an_outlet_goes_to_the_loop_that_has_no_way_out(run, model):
    """A street feeds a roundabout with no exit, and nothing else comes near its capacity."""
    streets = sn.Network.from_edges(list("abcxyzd"), list("bcxyzxb"), one_way=True)
    streets = streets.with_nodes(capacity={node: 2 if node in "xyz" else 9 for node in "abcdxyz"})
    result = run(streets, replace(model, outlets="closed"), action="outlet", budget=1)
    assert result.recommended
    assert result.plan["node"].item() in "xyz"


def test_a_long_plan_is_simulated_at_some_steps_in_some_realizations(run, model):
    network = sn.read("scale-free:nodes=700,edges=1000")
    result = run(
        network, model, action="outlet", budget=30, realizations=11, search_realizations=100
    )
    gain = result.plan["gain"]
    assert (len(gain), gain.count(), result.run["step_realizations"]) == (30, 24, 3)
    assert gain[30] == pytest.approx(result.comparison.loc["plan", "gain"])
    assert gain.dropna().to_numpy() == pytest.approx(
        result.plan["estimated_gain"][gain.notna()], abs=3
    )
