"""`read` as a whole: real files, names, options, and writing a network."""

import csv
import dataclasses
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from formats import samples
from hypothesis import given
from hypothesis import strategies as st

import shocknet as sn
from shocknet.formats.options import ReadOptions
from shocknet.formats.recognition import READERS
from shocknet.formats.tables.spreadsheet import write_network, write_table

LISTING = Path(__file__).resolve().parents[3] / "shared/networks/expected.csv"
EXPECTED = list(csv.DictReader(LISTING.read_text().splitlines())) if LISTING.exists() else [{}]


@pytest.fixture(scope="module", params=EXPECTED, ids=lambda row: row.get("path"))
def real(request, networks):
    row = request.param
    if row["path"].endswith(".gpkg"):
        pytest.importorskip("pyogrio")
    nodes = networks / row["nodes_file"] if row["nodes_file"] else None
    return row, sn.read(networks / row["path"], nodes)


def test_real_files_match_an_independent_reader(real):
    row, network = real
    counts = network.node_count, network.edge_count, network.component_count
    assert counts == (int(row["nodes"]), int(row["edges"]), int(row["components"]))
    if row["path"].startswith("rivers") or "SWMM" in row["note"]:
        assert network.one_way.all()
    if row["path"].startswith(("ucte", "re_europe", "matpower", "pypsa", "psse")):
        assert not network.one_way.any()


@pytest.mark.filterwarnings("ignore::shocknet.errors.ShocknetWarning")
def test_assess_runs_on_each_real_file(real):
    network = real[1]
    result = sn.assess(network, sn.Model(burn_in=20, window=20), realizations=2, workers=1)
    assert sorted(result.nodes.index) == sorted(network.ids)
    assert result.nodes["mean_load"].max() > 0
    assert np.isfinite(result.nodes["mean_load"][network.ids[network.degree > 0]]).all()
    assert result.run["network"]["columns"] == network.origin.columns


def assert_comes_back(network, folder):
    write_network(network, folder)
    again = sn.read(folder)
    assert again.shape_fingerprint == network.shape_fingerprint
    assert again.crs == network.crs
    pd.testing.assert_frame_equal(again.nodes, network.nodes, check_exact=True)


def test_a_written_network_comes_back(real, tmp_path):
    assert_comes_back(real[1], tmp_path)


IDS = st.text(st.sampled_from("ab07 ,;\t\"'=+-@#%ü\n"), min_size=1, max_size=4).filter(
    lambda text: text == text.strip()
)


@given(ids=st.lists(IDS, min_size=3, max_size=3, unique=True), length=st.floats(1e-9, 1e9))
def test_any_text_comes_back(tmp_path_factory, ids, length):
    columns = {"name": ids, "x": [length, 2, np.nan], "y": [1, 2, np.nan], "outlet": [1, 0, 0]}
    nodes = pd.DataFrame(columns | {"capacity": [np.inf, 1, np.nan]}, index=ids)
    lengths = [length if length > 1 else np.nan, np.nan]
    network = sn.Network.from_edges(ids[:2], ids[1:], lengths, [True, False], nodes=nodes)
    assert_comes_back(network, tmp_path_factory.mktemp("written"))


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    names = ["=1+1", "+A1", "-A1", "@SUM(1)", "\t=1", "'=1", "007", "-1", "-1.5e3", "a\rb", None]
    write_table(pd.DataFrame({"name": names, "=x": [0.1 + 0.2, *[np.nan] * 10]}), tmp_path / "t")
    assert (tmp_path / "t").read_bytes().decode().split("\n") == [
        *("name,'=x", "'=1+1,0.30000000000000004", "'+A1,", "'-A1,", "'@SUM(1),", '"\'\t=1",'),
        *("\"''=1\",", "007,", "-1,", "-1.5e3,", '"a\rb",', ",", ""),
    ]


@pytest.mark.parametrize("name", samples.EVERY_FORMAT)
def test_the_content_or_the_option_names_the_format(read, name):
    content = samples.EVERY_FORMAT[name]
    network = read(content, name)
    assert read(content, "download.txt").fingerprint == network.fingerprint
    assert read(content, "a.dat", format=network.origin.format).fingerprint == network.fingerprint
    assert read(content.replace("\n", "\r\n").encode("utf-16"), name).nodes.equals(network.nodes)


def test_the_origin_repeats_the_reading(read):
    first = read("p,q,r\n1,2,3\n1,2,4\n", nodes="id\n1\n", keep_parallel=True, one_way=False,
                 source_column="q", target_column="p", length_column="r")  # fmt: skip
    for network in (first, sn.read("watts-strogatz:nodes=20", one_way=True)):
        origin = json.loads(json.dumps(dataclasses.asdict(network.origin)))
        assert sn.read(origin["source"], **origin["options"]).fingerprint == network.fingerprint
    assert first.edge_count == 2
    assert network.one_way.all()
    assert network.cell_length == 1


def test_generated_networks_by_name():
    network = sn.read("scale-free:nodes=1e2, edges=150,seed=3")
    assert network.fingerprint == sn.scale_free(100, 150, seed=3).fingerprint


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("scale-free:size=5", {}, "nodes, edges, seed"),
        ("scale-free:nodes=many", {}, "whole numbers"),
        ("watts-strogatz:edges=5", {}, "cannot take 'edges=5'"),
        ("scalefree", {}, "no file or folder 'scalefree'"),
        ("scale-free", {"oneway": True}, "Did you mean one_way"),
        ("scale-free", {"one_way": "no"}, "True or False"),
        ("scale-free", {"snap": -1}, "at least 0"),
        ("scale-free", {"crs": "degrees"}, "EPSG:4326"),
        ("scale-free", {"layer": "a"}, "--layer does not apply"),
        (__file__, {"format": "dwg"}, "Choose from csv"),
        (__file__, {"encoding": "klingon"}, "encoding 'klingon' is unknown"),
        ([(1, 2)], {}, "A list cannot be read"),
    ],
)
def test_bad_sources_and_options(source, options, message):
    with pytest.raises(sn.InputError, match=message):
        sn.read(source, **options)


def test_a_missing_extra_gets_its_command(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(sn.InputError, match=r'pip install "shocknet\[tables\]"'):
        read(b"PAR1", "a.parquet")


def test_the_options_are_light_and_their_own():
    code = "import sys, shocknet.formats.options; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
    assert not ReadOptions.__dataclass_fields__.keys() & sn.Model.__dataclass_fields__.keys()


def test_the_manual_names_every_format_and_flag():
    manual = (Path(__file__).resolve().parents[2] / "docs/formats.md").read_text("utf-8")
    assert [name for name in READERS if f"`{name}`" not in manual] == []
    flags = ["--" + name.replace("_", "-") for name in ReadOptions.__dataclass_fields__]
    assert [flag for flag in flags if f"`{flag}" not in manual] == []


def test_a_generic_file_name_gives_way_to_a_folder_that_the_user_named(tmp_path, monkeypatch):
    (tmp_path / "alps").mkdir()
    (tmp_path / "alps/lines.csv").write_text("from,to\na,b\n")
    assert sn.read(tmp_path / "alps/lines.csv").name == "alps"
    monkeypatch.chdir(tmp_path / "alps")
    assert sn.read("lines.csv").name == "lines"
