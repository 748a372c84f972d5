"""`shocknet cascade`, and its page in a browser."""

import json
import shlex

import pandas as pd
import pytest
from browser import settle
from examples import QUICK
from matplotlib.figure import Figure
from playwright.sync_api import expect

import shocknet as sn
from shocknet.cli.main import run
from shocknet.report import thinning
from shocknet.studies.cascade.wording import answer

SHORT = ["--dissipation", "0.01", "--burn-in", "300", "--horizon", "100", "--realizations", "20"]
COMMAND = ["cascade", "scale-free:nodes=80", *SHORT]
MARKUP = "<img src=x onerror=alert(1)></script>"


@pytest.mark.parametrize(
    "flags",
    [
        ["--tolerance", "0.1"],
        ["--capacity", "inf", "--fail", "3", "--fail", "12", "--failed-load", "lost"],
    ],
)
def test_the_command_writes_a_result_that_its_own_record_repeats(
    flags, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    assert run([*COMMAND, *flags, "--out", "first"]) == 0
    assert "within 100 intervals" in capsys.readouterr().out.lower()
    record = json.loads((tmp_path / "first/run.json").read_text())
    assert run(shlex.split(sn.load("first")._command())[1:]) == 0
    for name in sn.Cascade.csv_tables:
        first, repeated = (tmp_path / folder / f"{name}.csv" for folder in ("first", "repeat"))
        assert first.read_text() == repeated.read_text()
    events = pd.read_csv("first/events.csv", dtype={"node": str})
    assert len(events) >= 2
    assert events["node"][events["named"]].tolist() == record["fail"]


def test_resuming_with_another_replay_changes_only_the_events(tmp_path):
    command = [*COMMAND, "--capacity", "3", "--out", str(tmp_path)]
    assert run(command) == 0
    first = sn.load(tmp_path)
    largest = first.sizes.iloc[-1]
    assert run([*command, "--resume", "--replay", str(int(largest["example"]))]) == 0
    assert len(sn.load(tmp_path).events) == largest["size"] > len(first.events)
    pd.testing.assert_frame_equal(sn.load(tmp_path).nodes, first.nodes)


def test_bad_input_ends_with_one_message_and_no_result(tmp_path, capsys):
    assert run([*COMMAND, "--fail", "nowhere", "--out", str(tmp_path / "out")]) == 2
    assert "no node 'nowhere'" in capsys.readouterr().err
    assert not (tmp_path / "out/run.json").exists()


@pytest.fixture(scope="module")
def result():
    network = sn.scale_free(80)
    network = network.with_nodes(name=[f"{MARKUP} {node}" for node in network.ids])
    return sn.cascade(network, QUICK, 30, tolerance=0.2, fail="0")


@pytest.mark.parametrize("phone", [False, True])
def test_the_page_opens_with_the_answer_and_plays_the_events(result, open_page, tmp_path, phone):
    result.save(tmp_path)
    page = open_page(tmp_path / "report.html", phone=phone)
    page.evaluate("shocknet.player.ready")
    size, top = result.run["summary"]["mean_size"]["value"], result.nodes["name"].iloc[1]
    expect(page.locator(".lead")).to_contain_text(f"the failure of node {MARKUP} 0 ")
    expect(page.locator("#answer")).to_contain_text(f"{size:.3g} of 80 nodes fail")
    expect(page.locator(".lead")).to_contain_text("No node stands out")
    expect(page.locator("#events tbody tr")).to_have_count(len(result.events))
    assert page.locator("#sizes canvas").count()
    assert page.locator("#timeline canvas").count()

    last = result.events.iloc[-1]
    page.locator("#events button").last.click()
    expect(page.locator(".player-node")).to_contain_text(last["name"])
    clock = page.locator(".player-clock b").inner_text()
    assert float(clock.split()[0]) == pytest.approx(last["time"], abs=1)

    page.locator("#likeliest button").first.click()
    settle(page)
    page.locator("#failure-map .map-plot").hover()
    expect(page.locator("#failure-map .map-tip b")).to_have_text(top)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
@pytest.mark.parametrize(
    ("scenario", "lead"),
    [
        ({"capacity": 1000}, "No node fails within 100 intervals."),
        ({"capacity": 1000, "fail": "a"}, "The failure of node a does not spread"),
        ({"fail": ["a", "b", "c"]}, "leaves no node"),
        ({"capacity": 0.01}, "3 of 3 nodes fail"),
    ],
)
def test_the_page_of_one_extreme_realization(scenario, lead, open_page, tmp_path):
    network = sn.Network.from_edges(["a", "b"], ["b", "c"])
    sn.cascade(network, QUICK, 1, **scenario).save(tmp_path)
    page = open_page(tmp_path / "report.html")
    expect(page.locator(".lead")).to_contain_text(lead)
    assert not {"nan", "None", "NaN"} & set(page.locator("main").inner_text().split())


def test_the_map_of_a_network_too_large_for_a_page_keeps_the_top(
    result, open_page, tmp_path, monkeypatch
):
    monkeypatch.setattr(thinning, "MOST_NODES", 50)
    monkeypatch.setattr(thinning, "FIRST_NODES", 20)
    result.save(tmp_path)
    page = open_page(tmp_path / "report.html")
    expect(page.locator("#failure-map")).to_contain_text("of the 80 nodes are shown")
    position = page.locator("#likeliest button").first.get_attribute("data-position")
    assert page.evaluate(f"shocknet.data.map.ids[{position}]") == result.nodes.index[1]


@pytest.mark.parametrize(
    ("added", "words"),
    [
        ((2, 1, 3), "brings down 2 of the other nodes on average (95% interval 1 to 3)."),
        ((-2, -3, -1), "spares 2 of the other nodes on average (95% interval 1 to 3)."),
        ((-2, None, None), "spares 2 of the other nodes on average."),
        ((2, -1, 5), "has no clear effect"),
    ],
)
def test_the_answer_claims_no_more_than_the_interval_allows(result, added, words):
    figure = dict(zip(("value", "low", "high"), added, strict=True))
    record = result.run | {"summary": result.run["summary"] | {"added_size": figure}}
    assert words in answer(result.network, record)[0]


def test_figures_exports_and_the_notebook_summary_show_the_tables(result):
    on_map, sizes, timeline = Figure().subplots(3)
    shown = result.plot_map(ax=on_map).collections[1].get_array()
    assert shown.max() == result.nodes["failure_probability"].iloc[1]
    assert sum(bar.get_height() for bar in result.plot_sizes(ax=sizes).patches) == pytest.approx(1)
    lines = {line.get_label(): line for line in result.plot_timeline(ax=timeline).lines}
    assert lines["surviving"].get_ydata().tolist() == result.timeline["surviving"].tolist()
    assert result.to_networkx().nodes["0"]["failure_probability"] == 1
    assert "&lt;img" in result._repr_html_()
    assert "<img" not in result._repr_html_()
