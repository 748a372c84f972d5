"""The command, its files and its page."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from browser import settle

import shocknet as sn
from shocknet.cli import main
from shocknet.formats.tables.spreadsheet import write_network

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")

FLAGS = shlex.split(
    "--budget 2 --realizations 40 --search-realizations 200 --overload-factor 4 "
    "--dissipation 0.01 --burn-in 300 --window 100"
)
MARKUP = "</script><img src=x onerror=alert(1)>"


@pytest.fixture
def command(small, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_network(small, "net")
    return lambda *words: main.run(["reinforce", "net", *FLAGS, *words])


def test_the_command_writes_a_plan_and_a_network_that_reads_back(command, small, capsys):
    assert command("--action", "remove-edge", "--action", "capacity") == 0
    result, plan = sn.load("out"), pd.read_csv("out/plan.csv", dtype={"source": str, "target": str})
    printed = capsys.readouterr().out
    assert result.run["summary"] in printed
    assert all(name in printed for name in ("at random", "degree", "betweenness", "basin size"))
    assert list(plan["gain"]) == pytest.approx(list(result.plan["gain"]))

    changed = sn.read("out/network")
    removed = plan.dropna(subset="source")[["source", "target"]].to_numpy()
    lost = small.to_networkx().edges - changed.to_networkx().edges
    assert set(map(frozenset, lost)) == set(map(frozenset, removed)) != set()
    assert changed.fingerprint == result.changed.fingerprint

    assert main.run(shlex.split(result._command())[1:]) == 0
    pd.testing.assert_frame_equal(sn.load("repeat").plan, result.plan, check_exact=True)


def test_the_command_knows_its_input_by_way_of_the_home_folder(command, capsys, monkeypatch):
    monkeypatch.setenv("HOME", str(Path.cwd()))
    assert command() == 0
    assert command("--overwrite", "--candidates=~/out/plan.csv") == 2
    assert "is an input of this run" in capsys.readouterr().err


def test_the_command_keeps_a_result_and_its_own_input(command, capsys):
    assert command() == 0
    assert command() == 2
    assert command("--overwrite", "--candidates", "out/plan.csv") == 2
    assert main.run(["reinforce", "out/network", *FLAGS, "--overwrite"]) == 2
    assert capsys.readouterr().err.count("is an input of this run") == 2


def test_an_empty_plan_is_saved_shown_and_loaded(command, capsys, open_page):
    assert command("--action", "capacity", "--outlets", "open") == 0
    assert "No action is recommended" in capsys.readouterr().out
    assert pd.read_csv("out/plan.csv").empty
    assert sn.read("out/network").fingerprint == sn.load("out").network.fingerprint
    assert "No action is recommended" in sn.load("out")._repr_html_()
    page = open_page("out/report.html")
    assert page.inner_text(".lead").startswith("No action is recommended")
    assert page.locator("#steps").count() == 0


def test_the_page_shows_before_and_after_and_keeps_names_as_text(run, small, tmp_path, open_page):
    result = run(small.with_nodes(name=MARKUP), action="remove-edge")
    result.save(tmp_path)
    page = open_page(tmp_path / "report.html", phone=True)
    nodes = result.nodes.loc[small.ids]
    for when in ("before", "after"):
        drawn = page.evaluate(f"[...shocknet.data.{when}]")
        assert drawn == pytest.approx(list(nodes[f"vulnerability_{when}"]))
    edges = page.evaluate("shocknet.maps.map((map) => map.data.source.length)")
    assert edges == [small.edge_count, small.edge_count - 2]
    assert MARKUP in page.inner_text("#steps")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    page.locator("#steps button").first.click()
    settle(page)
    chosen = small.position(result.plan["source"].iloc[0])
    for map_ in page.evaluate(
        f"shocknet.maps.map((m) => [m.selected, ...m.screenOf({chosen}), m.width, m.height])"
    ):
        assert map_[0] == chosen
        assert map_[1:3] == pytest.approx(list(np.array(map_[3:]) / 2), abs=1)
