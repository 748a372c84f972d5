"""The tiny scale, from the command to the page."""

import json
import shlex
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import shocknet as sn
from shocknet.cli.main import run
from shocknet.studies.paper import job, vulnerability
from shocknet.studies.paper.agenda import PAPER_MODEL, Batch
from shocknet.studies.paper.function import default_grid
from shocknet.studies.paper.measurements import PREDICTORS
from shocknet.studies.paper.notes import notes
from shocknet.studies.paper.tables import FIGURES

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")

NAME = "<b>$x$</b>"


class Stop(Exception):
    pass


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    """On a grid with a lone node, no coordinates and capacities that no load stays within."""
    folder = tmp_path_factory.mktemp("grid")
    sn.scale_free(150, 220).edges.to_csv(folder / "lines.csv", index=False)
    nodes = pd.DataFrame({"id": ["lone", *range(150)], "name": NAME, "capacity": 1e-9})
    nodes.to_csv(folder / "buses.csv", index=False)
    files = ["--grid", str(folder / "lines.csv"), "--nodes", str(folder / "buses.csv")]
    return ["reproduce", *files, "--scale", "tiny", "--grid-realizations", "43", "--seed", "3"]


@pytest.fixture(scope="module")
def out(command, tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    assert run([*command, "--out", str(folder)]) == 0
    return folder


@pytest.fixture(scope="module")
def result(out):
    return sn.load(out)


@pytest.fixture(scope="module")
def assessed(result):
    """The grid's ensemble again, straight from `assess`."""
    counts = [5] * 3 + [4] * 7
    seeds = [Batch("grid", 151, number, 0).seed(3, "simulate") for number in range(10)]
    return [
        sn.assess(result.network, PAPER_MODEL, count, seed)
        for count, seed in zip(counts, seeds, strict=True)
    ]


def pooled(assessed, column):
    total = sum(part.nodes[column].sort_index() * part.run["realizations"] for part in assessed)
    return (total / 43).drop("lone")


def test_each_figure_is_written_with_its_data(out):
    for name in FIGURES:
        assert (out / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert len(pd.read_csv(out / f"{name}.csv")) > 1
    written = {path.name for path in out.iterdir()} - {"checkpoint", "run.json", "result.npz"}
    assert written == set(sn.Reproduction.other_files)
    assert not any("nan" in path.read_text(encoding="utf-8") for path in out.glob("*.csv"))


def test_the_grids_claims_are_those_of_assess(result, assessed):
    vulnerable, basin = pooled(assessed, "vulnerability").round(9), pooled(assessed, "basin_size")
    histogram = pd.concat([part.histogram for part in assessed])
    above = histogram.loc[histogram["low"] >= 10, "count"].sum() / histogram["count"].sum()
    value = result.claims["value"]
    assert value["grid-overloaded"] == pytest.approx(above)
    assert value["grid-between"] == pytest.approx(vulnerable.between(0.001, 0.05).mean())
    assert value["grid-basin-size"] == pytest.approx(basin.max())
    expected = stats.spearmanr(vulnerable, basin).statistic
    assert value["grid-correlation"] == pytest.approx(expected, abs=1e-3)


def test_the_maps_have_each_nodes_own_values(out, result, assessed):
    maps = pd.read_csv(out / "maps.csv", dtype={"node": str}).set_index("node")
    expected = pooled(assessed, "vulnerability")
    np.testing.assert_allclose(maps.loc[expected.index, "vulnerability"], expected)
    classes = maps.loc[expected.index, "vulnerability_class"]
    assert ((classes == "green") == (expected == 0)).all()
    assert ((classes == "red") == (expected > 0.05)).all()
    assert maps.loc["lone", ["vulnerability", "vulnerability_class"]].isna().all()
    one = sn.simulate(result.network, PAPER_MODEL, seed=3).mean_load
    np.testing.assert_allclose(pd.read_csv(out / "steady-state.csv")["mean_load"], one)


def test_the_sweep_changes_the_model_and_includes_the_main_setting(result):
    above = result.sweep.set_index(["key", "pulse_length", "dissipation"]).loc["grid-overloaded"]
    assert above.loc[(1, 0.001), "value"] == result.claims.loc["grid-overloaded", "value"]
    # Sixteen times the dissipation leaves a sixteenth of the stored load.
    assert above.loc[(1, 0.016), "value"] < above.loc[(1, 0.001), "value"] / 5


def test_the_projection_to_5000_realizations_matches_a_run_of_that_many(result):
    random, data = np.random.default_rng(0), result._measurements
    signal = random.normal(size=20_000)
    basin = signal + random.normal(size=len(signal))

    def observed(realizations):
        return signal + random.normal(size=len(signal)) * np.sqrt(3000 / realizations)

    rows = data.select("ranks", "watts-strogatz").assign(
        realizations=600, split_half=stats.spearmanr(observed(300), observed(300)).statistic
    )
    nodes = pd.concat(
        pd.DataFrame(
            {"batch": batch, "overloads": observed(600)} | dict.fromkeys(PREDICTORS, basin)
        )
        for batch in rows.index
    )
    short = replace(data, batches=rows, node_results=nodes)
    projected = vulnerability.correlation_at_papers_count(short, "watts-strogatz").value
    assert projected == pytest.approx(stats.spearmanr(observed(5000), basin).statistic, abs=0.05)
    assert vulnerability.correlation(short, "watts-strogatz", "basin_size").value < projected - 0.2


def test_what_is_not_as_in_the_paper_is_said(result):
    said = " ".join(result.notes)
    for words in ("is a stand-in", "has no capacity", "tiny scale only shows"):
        assert words in said


def test_the_page_holds_every_figure_and_ends_in_the_claims(out, result, command, open_page):
    page = open_page(out / "report.html", phone=True)
    widths = page.evaluate("[...document.images].map((image) => image.naturalWidth)")
    assert len(widths) == len(FIGURES)
    assert all(widths)
    verdicts = page.locator("main > section:last-child .verdict").all_inner_texts()
    assert verdicts == list(result.claims["verdict"])
    assert shlex.split(page.inner_text("#command"))[1:-2] == command
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_stopped_run_resumes_to_the_same_result(result, tmp_path):
    seen = []

    def progress(stage, done, total):
        seen.append(done / total)
        if 0.5 < seen[-1] < 1 and not resumed:
            raise Stop

    options = {"grid_realizations": 43, "seed": 3, "checkpoint": tmp_path, "progress": progress}
    resumed = False
    with pytest.raises(Stop):
        sn.reproduce(result.network, "tiny", workers=1, **options)
    kept = sorted(tmp_path.glob("*.npz"), key=lambda path: path.stat().st_mtime_ns)[:-1]
    times, resumed = [path.stat().st_mtime_ns for path in kept], True
    seen.clear()
    again = sn.reproduce(result.network, "tiny", workers=1, **options)
    assert len(kept) > 10
    assert [path.stat().st_mtime_ns for path in kept] == times
    assert seen == sorted(seen)
    assert seen[-1] == 1
    pd.testing.assert_frame_equal(again.claims, result.claims)
    pd.testing.assert_frame_equal(again.node_results, result.node_results)


def test_the_paper_scale_states_its_time_before_it_runs(monkeypatch):
    def stop(*_, **__):
        raise Stop

    monkeypatch.setattr(job, "assess", stop)
    stated = pytest.warns(sn.ShocknetWarning, match=r"will take about \d+ (hours|days)")
    with stated, pytest.raises(Stop):
        sn.reproduce(sn.scale_free(), "paper", workers=1)


def test_the_default_grid_is_pegase_and_named_as_a_stand_in():
    pytest.importorskip("pandapower")
    grid = default_grid()
    assert grid.node_count == 1354
    assert notes("paper", grid, [])[0].startswith("PEGASE 1354 is a stand-in")


def test_the_papers_grid_is_no_stand_in(ucte):
    assert notes("paper", ucte, []) == []


def test_a_grid_without_overloads_or_estimate_has_undefined_correlations(tmp_path, monkeypatch):
    # Only a grid of tens of thousands of nodes is truly beyond the estimate.
    monkeypatch.setattr("shocknet.studies.paper.function.can_estimate", lambda mesh: False)
    grid = sn.Network.from_networkx(nx.path_graph(4))
    found = sn.reproduce(grid, "tiny")
    found.save(tmp_path)
    assert pd.read_csv(tmp_path / "maps.csv")["estimate"].isna().all()
    assert "estimate does not cover this grid" in " ".join(found.notes)
    assert found.claims.loc["grid-correlation", "verdict"] == "inconclusive"
    row = pd.read_csv(tmp_path / "claims.csv", keep_default_na=False, index_col="key")
    assert list(row.loc["grid-correlation", ["value", "low", "high"]]) == ["", "", ""]
    assert json.loads((tmp_path / "run.json").read_text(encoding="utf-8"))["scale"] == "tiny"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scale": "huge"}, "'tiny' or 'quick' or 'paper'"),
        ({"grid_realizations": 3}, "grid_realizations is 3.*at least 10"),
        ({"grid": "grid.csv"}, "shocknet.read"),
        ({"seed": -1}, "seed"),
        ({"workers": 0}, "workers"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(sn.InputError, match=message):
        sn.reproduce(**{"grid": sn.scale_free(50), "scale": "tiny"} | arguments)


def test_a_finished_run_is_not_replaced_unasked(command, out, capsys):
    assert run([*command, "--out", str(out)]) == 2
    assert "--resume" in capsys.readouterr().err
