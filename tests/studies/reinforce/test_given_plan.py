"""`plan=` and --plan verify any plan, against the thresholds of the unchanged network."""

import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import shocknet as sn
from shocknet.cli.main import run
from shocknet.studies.reinforce.notes import as_good

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
MODEL = sn.Model(dissipation=0.02, burn_in=100, window=50, overload_factor=3)
FLAGS = "--dissipation 0.02 --burn-in 100 --window 50 --overload-factor 3 --workers 1"
QUICK = {"realizations": 20, "search_realizations": 40, "workers": 1}
LADDER = sn.Network.from_edges(list("abdeabcf"), list("bcefdefg"), 5)


def verify(text, tmp_path, network=LADDER, **settings):
    (tmp_path / "mine.csv").write_text(text)
    return sn.reinforce(network, MODEL, plan=tmp_path / "mine.csv", **QUICK | settings)


def test_the_printed_command_verifies_the_same_plan_with_another_seed(tmp_path, capsys):
    words = f"reinforce scale-free:nodes=30 {FLAGS} --realizations 60 --search-realizations 100"
    assert run([*words.split(), "--budget", "3", "--out", str(tmp_path)]) == 0
    (line,) = (line for line in capsys.readouterr().out.splitlines() if "--plan" in line)
    assert run(shlex.split(line)[1:]) == 0
    found, checked = sn.load(tmp_path), sn.load(tmp_path / "check")
    assert (checked.run["seed"], len(checked.plan)) == (1, 3)
    columns = ["action", "node", "source", "target"]
    pd.testing.assert_frame_equal(checked.plan[columns], found.plan[columns])

    again = sn.reinforce(found.network, MODEL, plan=found.plan, **QUICK | {"realizations": 60})
    pd.testing.assert_series_equal(again.plan["gain"], found.plan["gain"])


def test_the_gain_is_that_of_two_assessments_with_fixed_capacities(tmp_path):
    network = LADDER.with_nodes(capacity=np.full(7, 2.0))
    text = "action,node,source,target\noutlet,e,,\ncapacity,b,,\n,,d,a\n,,a,g\n"
    result = verify(text, tmp_path, network, seed=4)
    assert result.plan["action"].tolist() == ["outlet", "capacity", "remove-edge", "add-edge"]
    assert result.run["budget"] == 4
    before, after = (
        sn.assess(each, result.model, 20, seed=4).nodes["vulnerability"].sum()
        for each in (network, result.changed)
    )
    assert before != after
    assert result.comparison.loc["plan", "gain"] == pytest.approx(before - after)


def test_a_plan_that_gains_nothing_is_kept_and_not_recommended(tmp_path):
    network = LADDER.with_nodes(capacity={"g": 2.0, **dict.fromkeys("abcdef", 1e6)})
    result = verify("node\na\nb\n", tmp_path, network, action="capacity")
    assert (result.run["verdict"], len(result.plan)) == ("none", 2)
    assert "the plan given" in result.run["summary"]
    result.save(tmp_path / "out")


def test_a_plan_may_split_the_network_with_a_warning(tmp_path):
    result = verify("source,target\nf,g\n", tmp_path)
    assert any("Step 1 of the plan splits" in warning for warning in result.run["warnings"])
    result.save(tmp_path / "out")


def test_the_baselines_pay_the_plans_prices(tmp_path):
    result = verify("node,cost\nb,400\ne,600\n", tmp_path, action="outlet")
    assert (result.comparison["interventions"] <= 2).all()
    assert result.comparison.loc["plan", "cost"] == 1000


def test_of_parallel_edges_the_one_of_that_length_is_removed(tmp_path):
    (tmp_path / "net.csv").write_text("source,target,length\na,b,5\na,b,9\nb,c,5\n")
    network = sn.read(tmp_path / "net.csv", keep_parallel=True)
    result = verify("source,target,length\nb,a,9\n", tmp_path, network)
    assert result.changed.length.tolist() == [5, 5]


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("node\nb\n", {}, "line 2.*does not say what is done"),
        ("action,node\noutlet,b\noutlet,b\n", {}, "line 3.*an earlier row does the same"),
        ("source,target\na,b\nb,a\n", {}, "line 3.*has removed this edge"),
        ("action,node\noutlet,z\n", {}, "no node 'z'"),
        ("action,node\noutlet,a\noutlet,b\n", {"budget": 1}, "The plan costs 2"),
    ],
)
def test_a_bad_plan_is_refused(text, settings, message, tmp_path):
    with pytest.raises(sn.InputError, match=message):
        verify(text, tmp_path, **settings)


def test_one_of_budget_and_plan_is_needed():
    with pytest.raises(sn.InputError, match=r"--budget.*--plan"):
        sn.reinforce(LADDER, replace(MODEL, window=5))


def test_the_rules_that_did_as_well_are_named():
    leads = {"plan": np.nan, "random": 0.2, "degree": -0.1, "basin size": 0.0}
    comparison = pd.DataFrame({"plan_lead_low": leads})
    assert as_good("helps", comparison).endswith("choosing by degree and by basin size.")
    assert not as_good("helps", comparison.iloc[:2])


@pytest.mark.parametrize(
    "text", ["step,node,cost,spent\n1,b,2.125,2.125\n", "node;cost\nb;2,125\n"]
)
def test_a_saved_plan_keeps_its_points_beside_a_network_with_decimal_commas(text, tmp_path):
    (tmp_path / "net.csv").write_text("source;target;length\na;b;5,5\nb;c;9,5\nc;a;4,5\n")
    network = sn.read(tmp_path / "net.csv", decimal="comma")
    assert verify(text, tmp_path, network, action="outlet").plan["cost"].tolist() == [2.125]
