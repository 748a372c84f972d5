import html
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from PIL import Image

import shocknet as sn
from shocknet.cli.main import run

RIVER = "from,to,length\na,c,20\nb,c,20\nc,d,30\n"
FLOOD = "time,a,b\n0,0,0\n2,30,40\n20,30,40\n24,0,0\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    Path("river.csv").write_text(RIVER)
    Path("flood.csv").write_text(FLOOD)


def surge(words):
    return run(["surge", "river.csv", "--one-way", *shlex.split(words)])


def command_on_page(folder):
    page = Path(folder, "report.html").read_text(encoding="utf-8")
    return shlex.split(html.unescape(re.search(r'<pre id="command">(.*?)</pre>', page)[1]))[1:]


def test_a_hydrograph_from_file_to_folder(capsys):
    flags = "--flux --wave-speed 5 --time-unit h --capacity 60 --watch d --out out"
    assert surge(f"--waveform flood.csv {flags}") == 0
    assert "reached 4 of 4 nodes" in capsys.readouterr().out
    assert {path.name for path in Path("out").iterdir()} == {
        *("nodes.csv", "edges.csv", "series.csv", "sources.csv", "endings.csv"),
        *("report.html", "result.npz", "run.json"),
    }
    nodes = pd.read_csv("out/nodes.csv", index_col="node")
    assert nodes["peak"].to_dict() == pytest.approx({"a": 30, "b": 40, "c": 70, "d": 70})
    assert (nodes["time_above_capacity"] > 0).tolist() == [False, False, True, True]
    assert list(pd.read_csv("out/series.csv")) == ["time", "a", "b", "d"]


@pytest.mark.parametrize(
    "words",
    [
        "--at a",
        "--at a --at b --amplitude 2 --start=-3 --start 4 --duration 9 --dissipation 0.01",
        "--waveform flood.csv --at b --start 2 --flux --wave-speed 5 --time-unit min --watch c",
    ],
)
def test_the_command_on_the_page_repeats_the_run(words):
    assert surge(f"{words} --out out") == 0
    assert run(command_on_page("out")) == 0
    for name in ("nodes.csv", "edges.csv", "series.csv"):
        assert Path("repeat", name).read_text() == Path("out", name).read_text()


def test_a_waveform_from_python_is_repeated_from_its_copy():
    waveform = pd.Series([0, 3, 0], [0, 10, 30])
    sn.surge(sn.read("river.csv"), "a", waveform=waveform, start=5).save(".")
    assert run(command_on_page(".")) == 0
    assert Path("repeat/nodes.csv").read_text() == Path("nodes.csv").read_text()


def test_a_saved_surge_loads_draws_and_exports():
    network = sn.read("river.csv").with_nodes(x=[0, 0, 1, 3], y=[1, -1, 0, 0])
    result = sn.surge(network, ["a", "b"], watch="d")
    result.save("out")
    page = Path("out/report.html").read_bytes()
    loaded = sn.load("out")
    for table in loaded.csv_tables:
        pd.testing.assert_frame_equal(getattr(loaded, table), getattr(result, table))
    assert run(["report", "out", "--export", "out.geojson"]) == 0
    assert Path("out/report.html").read_bytes() == page
    assert '"arrival_time"' in Path("out.geojson").read_text()
    assert loaded.to_networkx().nodes["d"]["peak"] == result.nodes.loc["d", "peak"]
    assert "4 of 4 nodes reached" in loaded._repr_html_()
    curves = loaded.plot_series(ax=Figure().subplots()).lines
    np.testing.assert_array_equal(curves[2].get_ydata(), result.series["d"])
    assert loaded.plot_wave(0, ax=Figure().subplots()).get_title("left") == "Time 0"


def test_the_gif_moves_and_does_not_outlive_its_result():
    assert surge("--at a --gif --out out") == 0
    with Image.open("out/surge.gif") as gif:
        assert gif.n_frames > 50
        first = np.asarray(gif.convert("L"), dtype=int)
        gif.seek(20)
        assert (first - np.asarray(gif.convert("L")) > 100).sum() > 300
    assert surge("--at b --out out --overwrite") == 0
    assert not Path("out/surge.gif").exists()


def test_an_old_gif_is_also_removed_from_a_folder_named_by_the_home_folder():
    assert surge("--at a --until 1") == 0
    Path("out/surge.gif").touch()
    sn.load("out").save("~/out", overwrite=True)
    assert not Path("out/surge.gif").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--out new", "Say where the surge starts"),
        ("--at d --out new", "can go nowhere"),
        ("--at a --waveform missing.csv --out new", "missing.csv"),
        ("--at a --out out", "exists already"),
        ("--waveform out/sources.csv --out out --overwrite", "is an input"),
        ("--waveform=~/out/sources.csv --out out --overwrite", "is an input"),
    ],
)
def test_refusals(words, message, capsys):
    assert surge("--at a --until 1") == 0
    Path("out/sources.csv").write_text(FLOOD)
    assert surge(words) == 2
    assert message in capsys.readouterr().err
    assert Path("out/sources.csv").read_text() == FLOOD
    assert not Path("new").exists()
