import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import shocknet as sn
from shocknet.cli.main import run
from shocknet.studies.sweep.setting import Setting

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")

NAME = "<img src=x onerror=alert(1)> $\\bad$"
MODEL = sn.Model(dissipation=0.004, window=300)


@pytest.fixture(scope="module")
def network():
    return sn.scale_free(200, 290).with_nodes(name=NAME)


@pytest.fixture(scope="module")
def result(network):
    return sn.sweep(network, MODEL, 30, 1, pulse_lengths=[2, 1], dissipations=[0.002, 0.004])


def ranking(result, *setting):
    return result.rankings.set_index(["pulse_length", "dissipation", "node"]).loc[setting]


def test_each_setting_is_an_assessment(network, result):
    model = sn.Model(hold_steps=8, dissipation=0.002, window=300)
    other = sn.assess(network, model, 30, 1).nodes["rank"]
    reference = sn.assess(network, MODEL, 30, 1).nodes["rank"]
    assert ranking(result, 2, 0.002)["rank"].to_dict() == other.to_dict()
    assert list(result.nodes.index) == list(reference.index)

    settings = result.settings.set_index(["pulse_length", "dissipation"])
    expected = stats.spearmanr(reference, other[reference.index]).statistic
    assert settings.loc[(2, 0.002), "spearman"] == pytest.approx(expected)
    kept = len(set(other.index[:10]) & set(reference.index[:10])) / 10
    assert settings.loc[(2, 0.002), "top_found"] == pytest.approx(kept)
    assert list(settings.index[settings["reference"]]) == [(1, 0.004)]


def test_each_nodes_range_covers_its_rankings(result):
    by_node = result.rankings.assign(top=result.rankings["rank"] <= 10).groupby("node")
    expected = by_node.agg(
        best_rank=("rank", "min"),
        worst_rank=("rank", "max"),
        settings_in_top=("top", "sum"),
        least_vulnerability=("vulnerability", "min"),
        most_vulnerability=("vulnerability", "max"),
    )
    np.testing.assert_array_equal(result.nodes.loc[expected.index, expected.columns], expected)


@given(st.floats(1e-3, 50), st.floats(0.01, 1), st.integers(1, 20))
def test_a_setting_has_its_pulse_length_and_no_larger_step(pulse_length, courant, hold_steps):
    model = Setting(pulse_length, 0.01).applied_to(sn.Model(courant=courant, hold_steps=hold_steps))
    assert model.pulse_length == pytest.approx(pulse_length)
    assert model.courant <= courant
    assert (model.hold_steps - 1) * courant < pulse_length


def test_short_pulses_under_strong_dissipation_reach_their_steady_state():
    network = sn.scale_free(600, 870)

    def mean_load(model):
        return sn.assess(network, model, 4).run["diagnostics"]["mean_load"]

    short = {"hold_steps": 1, "dissipation": 0.016}
    steady = mean_load(sn.Model(**short, burn_in=60_000))
    assert mean_load(Setting(0.25, 0.016).applied_to(sn.Model())) == pytest.approx(steady, rel=0.03)
    assert mean_load(sn.Model(**short)) < 0.95 * steady


def test_the_defaults_surround_the_models_own_setting():
    found = sn.sweep(sn.watts_strogatz(20), sn.Model(dissipation=0.3, window=20), 2)
    assert found.run["pulse_lengths"] == [0.25, 1, 4]
    assert found.run["dissipations"] == [0.15, 0.3]
    assert len(found.settings) == 6


def test_the_reference_is_run_even_if_it_is_not_listed_and_warnings_come_once():
    river = sn.Network.from_edges(list("abc"), list("ccd"), one_way=True)
    with pytest.warns(sn.ShocknetWarning) as caught:
        found = sn.sweep(river, MODEL, 2, pulse_lengths=[0.5], dissipations=[0.008])
    assert found.settings["reference"].tolist() == [False, True]
    assert set(found.settings["ranked_by"]) == {"relative_load"}
    never = [str(one.message) for one in caught if "No node was ever" in str(one.message)]
    assert len(never) == 1
    assert never[0].startswith("At every setting")


def test_the_estimate_can_be_swept(network):
    found = sn.sweep(network, None, 200, method="estimate", pulse_lengths=[2], dissipations=[0.001])
    assert "flow estimate" in " ".join(found.notes)
    assert found.settings["mean_load"].is_monotonic_increasing
    assert found.settings["spearman"].min() > 0.8


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"pulse_lengths": []}, "pulse_lengths is .*list"),
        ({"pulse_lengths": 2}, "pulse_lengths is 2"),
        ({"pulse_lengths": [0]}, "pulse_lengths is 0"),
        ({"dissipations": [float("nan")]}, "dissipations is nan"),
        ({"dissipations": [0.001, 0]}, "At pulse length 0.25, dissipation 0: .*burn_in"),
        ({"pulse_lengths": [1], "dissipations": [0.001]}, "only setting"),
    ],
)
def test_bad_settings_are_refused_before_anything_runs(network, arguments, message):
    calls = []
    with pytest.raises(sn.InputError, match=message):
        sn.sweep(network, progress=lambda *call: calls.append(call), **arguments)
    assert calls == []


def test_a_saved_sweep_loads_and_its_page_keeps_names_as_text(result, tmp_path, open_page):
    result.save(tmp_path)
    loaded = sn.load(tmp_path)
    for name in ("nodes", "settings", "rankings"):
        assert getattr(loaded, name).to_csv() == getattr(result, name).to_csv()
    page = open_page(tmp_path / "report.html")
    assert page.inner_text("#nodes tbody td >> nth=0") == f"{NAME} ({result.nodes.index[0]})"
    staying = (result.nodes["worst_rank"] <= 10).sum()
    assert page.inner_text(".lead").startswith(f"{staying} of the top 10 ")


def test_a_sweep_goes_to_networkx_and_to_a_notebook(result):
    top = result.nodes.index[0]
    assert result.to_networkx().nodes[top]["worst_rank"] == result.nodes.loc[top, "worst_rank"]
    assert "&lt;img src=x" in result._repr_html_()


def test_the_command_extends_a_run_and_can_be_repeated(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    command = shlex.split("sweep scale-free:nodes=80 --dissipation 0.01 --dissipations 0.02")
    assert run([*command, "--pulse-lengths", "1", "--realizations", "4"]) == 0
    assert run([*command, "--pulse-lengths", "1", "2", "--realizations", "8", "--resume"]) == 0
    assert "at all 3 settings" in capsys.readouterr().out
    assert run(shlex.split(sn.load("out")._command())[1:]) == 0
    first, again = (pd.read_csv(f"{folder}/rankings.csv") for folder in ("out", "repeat"))
    pd.testing.assert_frame_equal(first, again)


@pytest.mark.parametrize(("realizations", "is_open"), [(20, True), (3000, False)])
def test_a_leader_that_may_be_luck_is_called_so(realizations, is_open, tmp_path):
    source, target = [*range(6), "hub", "a", "b"], [*["hub"] * 6, "a", "b", "c"]
    net = sn.Network.from_edges(source, target, one_way=[True] * 6 + [False] * 3)
    model = sn.Model(overload_factor=3)
    sn.sweep(net, model, realizations, method="estimate", pulse_lengths=[1]).save(tmp_path)
    sn.assess(net, model, realizations, method="estimate").save(tmp_path / "one")
    for folder in (tmp_path, tmp_path / "one"):
        assert ("First place is open" in (folder / "report.html").read_text("utf-8")) == is_open
