"""Results of every released format keep opening, and run.json repeats a run.

Never rewrite a fixture: add a folder for a new format. The commands below wrote them, and the
pages and pictures were left out.
"""

import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from examples import assert_same_result
from promises import format_2_runs

import shocknet as sn
from shocknet.cli.main import run

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
FIXTURES = sorted((Path(__file__).parents[1] / "fixtures").glob("results-*/*"))
MODEL = "--dissipation 0.01 --burn-in 300 --window 50 --overload-factor 3 --realizations 12"
COMMANDS = {
    "assess": f"assess scale-free:nodes=20 {MODEL} --seed 3",
    "estimate": "assess scale-free:nodes=20 --method estimate --realizations 50 --betweenness",
    "surge": "surge scale-free:nodes=8 --at 1 --at 2 --amplitude 2 --watch 3 --until 20",
    "cascade": f"cascade scale-free:nodes=12 {MODEL} --tolerance 0.1 --fail 2",
    "reinforce": f"reinforce scale-free:nodes=20 {MODEL} --budget 2 --search-realizations 50",
    "sweep": f"sweep scale-free:nodes=20 {MODEL} --pulse-lengths 2 --dissipations 0.02",
}


def test_every_kind_has_a_fixture():
    assert {folder.name for folder in FIXTURES} >= {*COMMANDS, *format_2_runs.COMMANDS, "reproduce"}


@pytest.mark.parametrize("folder", FIXTURES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_an_old_result_opens_whole(folder, tmp_path):
    result = sn.load(folder)
    record = json.loads((folder / "run.json").read_text("utf-8"))
    # A later setting is added with the value that the run had in effect, so that it repeats.
    later = {name: value for name, value in result.old_values.items() if name not in record}
    record["settings"] += later
    assert result.run.items() >= (record | later).items()
    tables = list(folder.glob("*.csv"))
    assert tables
    for path in tables:
        loaded, written = getattr(result, path.stem).reset_index(), pd.read_csv(path, dtype=str)
        for column in written:
            if pd.api.types.is_float_dtype(loaded[column]):
                np.testing.assert_allclose(loaded[column], written[column].astype(float), 1e-9)
            else:
                found = ["" if pd.isna(value) else str(value).lower() for value in loaded[column]]
                assert found == written[column].fillna("").str.lower().tolist(), column
    result.save(tmp_path)
    assert "screening model" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("name", COMMANDS)
def test_run_json_repeats_the_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run([*COMMANDS[name].split(), "--out", "first"]) == 0
    record = json.loads(Path("first/run.json").read_text("utf-8"))
    first = sn.load("first")

    network = sn.read(record["network"]["source"], **record["network"]["options"])
    assert network.fingerprint == record["network"]["fingerprint"]
    arguments = {setting: record[setting] for setting in record["settings"]}
    if name != "surge":
        arguments["model"] = sn.Model(**record["model"])
    repeats = [getattr(sn, record["kind"])(network, **arguments)]
    if name != "surge":  # its page makes its own command, which its tests run
        assert run(shlex.split(sn.load("first")._command())[1:]) == 0
        repeats.append(sn.load("repeat"))
    for repeat in repeats:
        repeat.run.update({key: value for key, value in record.items() if "seconds" in key})
        assert_same_result(repeat, first)


@pytest.mark.parametrize(("name", "file"), [("swmm", "town.inp"), ("tntp", "town_net.tntp")])
def test_an_old_result_of_a_sewer_or_road_file_has_links_and_resumes(name, file, tmp_path):
    """Written by `assess FILE --method estimate --realizations 50`, which kept only the edges."""
    folder = shutil.copytree(FIXTURES[0].parents[1] / "results-1" / name, tmp_path / name)
    old, network = sn.load(folder), sn.read(folder / file)
    links = old.network.links
    assert links[list(old.network.edges)].equals(old.network.edges)
    assert links["edge"].tolist() == list(range(network.edge_count))
    assert len(network.links) > len(links)
    assert old.network.fingerprint == network.shape_fingerprint

    settings = {"method": "estimate", "realizations": 50, "workers": 1}
    resumed = sn.assess(network, **settings, checkpoint=folder / "checkpoint")
    pd.testing.assert_frame_equal(resumed.nodes, old.nodes)
    resumed.save(tmp_path / "new")
    loaded = sn.load(tmp_path / "new")
    assert loaded.run["format_version"] == 2
    pd.testing.assert_frame_equal(loaded.network.links, network.links)


@pytest.mark.parametrize("name", format_2_runs.COMMANDS)
def test_a_run_of_format_2_resumes(name, tmp_path):
    folder = shutil.copytree(FIXTURES[0].parents[1] / "results-2" / name, tmp_path / name)
    old = sn.load(folder)
    assert run([*format_2_runs.COMMANDS[name].split(), "--resume", "--out", str(folder)]) == 0
    pd.testing.assert_frame_equal(sn.load(folder).nodes, old.nodes)
