"""With capacities, a node's load counts against its own."""

import numpy as np
import pytest

import shocknet as sn
from shocknet.cli.main import run

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
QUICK = {"dissipation": 0.01, "burn_in": 300, "window": 100}


def test_the_manhole_nearest_its_capacity_comes_first(networks, tmp_path):
    sewer = sn.read(networks / "water" / "gamma.inp")
    sewer = sewer.with_nodes(capacity=np.where(sewer.ids == "J13", 0.65, 1000))
    result = sn.assess(sewer, realizations=20, workers=1)
    nodes = result.nodes
    assert (nodes.index[0], result.run["ranked_by"]) == ("J13", "load_over_capacity")
    np.testing.assert_allclose(nodes["load_over_capacity"], nodes["mean_load"] / nodes["capacity"])
    assert nodes["load_over_capacity"].is_monotonic_decreasing
    result.save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "nearest to their capacity are <strong>J13</strong>" in page


@pytest.mark.parametrize("measure", ["mean", "peak"])
def test_ties_are_broken_by_it_also_beside_blank_and_extreme_capacities(measure, tmp_path):
    capacity = {"0": 1e-4, "1": 1e-5, "2": 0, "3": np.inf, "4": 500, "5": 5000}
    model = sn.Model(**QUICK, measure=measure, amplitude=2)
    result = sn.assess(sn.scale_free(30).with_nodes(capacity=capacity), model, 10, workers=1)
    nodes = result.nodes
    for _, tied in nodes.groupby("vulnerability"):
        assert tied["load_over_capacity"].is_monotonic_decreasing
    assert (nodes.index[0], nodes.index[-1]) == ("2", "3")
    assert nodes.loc["4", "load_over_capacity"] == pytest.approx(
        nodes.loc["4", f"{measure}_load"] / 500
    )
    blank = nodes[nodes["capacity"].isna()]
    np.testing.assert_allclose(blank["load_over_capacity"], blank["relative_load"] / 10)
    result.save(tmp_path)


def test_a_tie_shows_in_the_terminal_and_in_the_repr(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ring.csv").write_text("source,target\na,b\nb,c\nc,a\n")
    (tmp_path / "limits.csv").write_text("id,capacity\na,0.01\nb,0.02\nc,1000\n")
    assert run(["assess", "ring.csv", "--nodes", "limits.csv", "--realizations", "20"]) == 0
    result, printed = sn.load("out"), capsys.readouterr().out
    assert "load / capacity" in printed
    assert f"{result.nodes.loc['c', 'load_over_capacity']:.1%}" in printed
    assert repr(result).endswith("top node 'a' or 1 other>")
