"""`shocknet flood`, what it saves, its figures, and its page in a browser."""

import json
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from browser import settle
from matplotlib.figure import Figure
from playwright.sync_api import expect
from studies.flood.throttled import INVERTS, scenarios, throttled

import shocknet as sn
from shocknet.cli.main import run
from shocknet.studies.flood.profile import drainage
from shocknet.studies.flood.wording import answer

COMMAND = ["flood", "sewer:nodes=60"]
HEADER = "scenario,node,start_min,duration_min,peak_m3s\n"
MARKUP = "<img src=x onerror=alert(1)></script>"


@pytest.fixture(scope="module")
def result():
    return sn.flood(throttled(["top", MARKUP, "low", "out"]), 70, 64)


@pytest.mark.parametrize("flags", [["--realizations", "40"], ["--scenarios", "own.csv"]])
def test_the_command_writes_a_result_that_its_page_repeats(flags, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    node = sn.read(COMMAND[1]).ids[40]
    (tmp_path / "own.csv").write_text(f"{HEADER}1,{node},0,30,0.001\n=2,{node},0,30,3\n")
    assert run([*COMMAND, *flags, "--out", "first"]) == 0
    printed = capsys.readouterr()
    assert sn.load("first").nodes.index[0] in printed.out
    assert "not chances a year" in printed.err
    page = (tmp_path / "first/report.html").read_text()
    assert (
        run(
            shlex.split(page.split('<pre id="command">')[1].split("<")[0].replace("&#39;", "'"))[1:]
        )
        == 0
    )
    assert "warning" not in capsys.readouterr().err
    for name in (*(f"{table}.csv" for table in sn.Flood.csv_tables), "replay.inp"):
        assert (tmp_path / "first" / name).read_text() == (tmp_path / "repeat" / name).read_text()
    assert run(["report", "first", "--export", "town.geojson"]) == 0
    assert (tmp_path / "first/report.html").read_text() == page
    features = json.loads((tmp_path / "town.geojson").read_text())["features"]
    assert {"flood_probability", "cause"} <= {key for f in features for key in f["properties"]}


def test_another_replay_is_the_same_from_a_resumed_command_and_a_loaded_result(tmp_path):
    command = [*COMMAND, "--intensity", "200", "--realizations", "20", "--out", str(tmp_path)]
    assert run(command) == 0
    first = sn.load(tmp_path)
    assert run([*command, "--resume", "--replay", "25"]) == 0
    resumed, replayed = sn.load(tmp_path), first.replay(25)
    assert resumed.run["replayed"] == replayed.run["replayed"] != first.run["replayed"]
    for name in sn.Flood.csv_tables:
        pd.testing.assert_frame_equal(getattr(resumed, name), getattr(replayed, name))


def test_the_swmm_file_runs_and_holds_the_replayed_storm(result, tmp_path):
    result.save(tmp_path)
    program = "from swmm.toolkit import solver; solver.swmm_run('replay.inp', 'r.rpt', 'r.out')"
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True, capture_output=True)
    report = (tmp_path / "r.rpt").read_text().splitlines()
    inflow_m3, flood_m3 = (
        1000 * float(next(line for line in report if label in line).split()[-1])
        for label in ("External Inflow", "Flooding Loss")
    )
    assert inflow_m3 == pytest.approx(result.run["replayed"]["inflow_m3"], rel=0.01)
    assert flood_m3 > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["flood", "scale-free:nodes=30"], "invert"),
        ([*COMMAND, "--scenarios", "own.csv"], "own.csv, line 2: 'nowhere' is not a node"),
        ([*COMMAND, "--scenarios", "absent.csv"], "absent.csv"),
    ],
)
def test_bad_input_ends_with_a_message_and_no_result(
    arguments, message, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.csv").write_text(f"{HEADER}1,nowhere,0,30,1\n")
    assert run(arguments) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out/run.json").exists()


def test_the_way_down_follows_the_water_and_not_the_drawing():
    nodes = pd.DataFrame(
        {"kind": ["junction"] * 4 + ["outfall"] * 2 + ["junction"]}, list("abcdxyz")
    )
    edges = pd.DataFrame(
        [
            ("a", "b", 1),
            ("b", "y", 0),
            ("b", "c", 0.1),
            ("b", "c", 0.9),
            ("c", "x", 1),
            ("c", "d", 1),
        ],
        columns=["source", "target", "peak_flow_m3s"],
    )
    found = drainage(nodes, edges)
    ways = ["".join(nodes.index[found.below(start, 9)]) for start in (0, 3, 4, 6)]
    assert ways == ["abcx", "dcx", "x", "z"]
    assert found.next_link[1] == 3


def test_figures_draw_the_tables_on_the_given_axes(result):
    ax = Figure().subplots(2, 2).ravel()
    assert result.plot_profile("top", ax=ax[0]) is ax[0]
    water = next(line for line in ax[0].lines if line.get_label() == "highest water")
    depths = result.nodes["highest_depth_m"].loc[result.network.ids]
    assert np.allclose(water.get_xydata()[1:9:3].T, [[0, 100, 200], (INVERTS + depths)[:3]])
    surcharge = result.plot_intensities(MARKUP, ax=ax[1]).lines[0].get_ydata()
    assert surcharge[0] < surcharge[-1]
    assert "95% interval" in ax[1].get_legend_handles_labels()[1]
    assert result.plot_map(ax=ax[2], cmap="viridis").collections[-1].cmap.name == "viridis"
    assert len(result.plot_map("rise_m", ax=ax[3], cmap="Blues").collections[0].get_paths()) == 3
    for wrong in ({"column": "cause"}, {"cmap": "rainy"}):
        with pytest.raises(sn.InputError, match=next(iter(wrong))):
            result.plot_map(ax=ax[2], **wrong)
    assert "<img" not in result._repr_html_()


def test_a_leader_within_noise_is_not_named_alone():
    found = sn.flood(sn.read(COMMAND[1]), 200, 16)
    first, second = found.nodes.head(2).to_dict("records")
    assert second["flood_probability_high"] > first["flood_probability_low"]
    assert "is among those that overflow" in answer(found.run, found.nodes, found.edges)[0]


def test_the_page_follows_the_readers_choice(result, tmp_path, open_page):
    result.save(tmp_path)
    page = open_page(tmp_path / "report.html")
    expect(page.locator(".lead")).to_contain_text(f"Node {MARKUP} overflows most often")
    expect(page.locator("#chosen-name")).to_have_text(f"node {MARKUP}")
    expect(page.locator("#profile polygon")).to_have_count(2)
    page.fill("#search", "top")
    expect(page.locator("#profile polygon")).to_have_count(3)
    page.locator("#link-table tbody tr").first.click()
    expect(page.locator("#chosen-facts")).to_contain_text("throttle")
    page.select_option("#view", "too_small_probability")
    expect(page.locator("#flood-map .map-legend")).to_contain_text("Too small")
    page.fill(".player-search", MARKUP)
    expect(page.locator(".player-node")).to_contain_text("Water level nowrim")
    page.locator(".player-slider").fill("0")
    expect(page.locator(".player-node")).to_contain_text("Water level nowempty")
    settle(page)


def test_the_page_of_a_storm_that_does_nothing_fits_a_phone(tmp_path, open_page):
    sn.flood(throttled(), scenarios=scenarios(("dry", "top", 0, 10, 0))).save(tmp_path)
    page = open_page(tmp_path / "report.html", phone=True)
    expect(page.locator(".lead")).to_have_text("In 1 storm, rain surcharges no node.")
    expect(page.locator(".player-play")).to_be_enabled()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_thinned_page_keeps_the_worst_node_and_its_whole_way(tmp_path, open_page, monkeypatch):
    for name, size in (("MOST_NODES", 25), ("WORST_NODES", 3), ("WORST_CONDUITS", 2)):
        monkeypatch.setattr(f"shocknet.studies.flood.thinning.{name}", size)
    result = sn.flood(sn.read("sewer:nodes=100"), 200, 16)
    result.save(tmp_path)
    page, ids = open_page(tmp_path / "report.html"), result.network.ids
    expect(page.locator("#flood-map .map-note")).to_contain_text("of the 100 nodes")
    expect(page.locator("#chosen-name")).to_have_text(f"node {result.nodes.index[0]}")
    shown, steps = page.evaluate("""() => {
        const { map, nextNode, nextLink } = shocknet.data;
        const step = (_, i) => [map.ids[nextNode[i]] ?? "", map.links.names[nextLink[i]] ?? ""];
        return [map.ids, map.ids.map(step)];
    }""")
    assert 25 <= len(shown) < 60
    way = drainage(result.nodes.loc[ids], result.edges)
    names, links = [*ids, ""], [*result.edges["link_id"], ""]
    whole = [[names[way.next_node[at]], links[way.next_link[at]]] for at in ids.get_indexer(shown)]
    assert steps == whole
