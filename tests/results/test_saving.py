import json

import pandas as pd
import pytest
from examples import QUICK, assert_same_result

import shocknet as sn

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
IDS = ["007", "7", "NA", "9007199254740992", "9007199254740993", "Zürich", "Bus #1", "=1+1"]


@pytest.fixture(scope="module")
def result():
    network = sn.Network.from_edges(IDS[:-1], IDS[1:], [None, *range(6)])
    return sn.assess(network.with_nodes(name=[" a", "", "NA", *'@-+\n"']), QUICK, 8)


@pytest.fixture
def folder(result, tmp_path):
    result.save(tmp_path)
    return tmp_path


def test_a_result_comes_back_whole(result, folder):
    assert_same_result(sn.load(folder), result)
    assert sn.load(folder).model == result.model


def test_nodes_csv_is_sorted_by_rank_and_exact(result, folder):
    table = pd.read_csv(folder / "nodes.csv", dtype=str, na_filter=False)
    assert table["node"].tolist() == [node.replace("=", "'=") for node in result.nodes.index]
    assert table["rank"].tolist() == list("12345678")
    for column in ("vulnerability", "vulnerability_high", "mean_load", "basin_size", "degree"):
        assert list(map(float, table[column])) == result.nodes[column].tolist()


def test_a_result_is_never_overwritten_unasked(result, folder):
    (folder / "nodes.csv").write_text("mine")
    with pytest.raises(sn.InputError, match="exists already"):
        result.save(folder)
    assert (folder / "nodes.csv").read_text() == "mine"


def test_an_input_is_not_overwritten_even_when_asked(tmp_path):
    (tmp_path / "edges.csv").write_text("source,target\na,b\n")
    with pytest.raises(sn.InputError, match="is an input"):
        sn.assess(sn.read(tmp_path / "edges.csv"), QUICK, 1).save(tmp_path, overwrite=True)


@pytest.mark.parametrize("name", ["run.json", "result.npz"])
def test_a_damaged_or_missing_file_is_named(folder, name):
    path = folder / name
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(sn.InputError, match=f"{name} is damaged"):
        sn.load(folder)
    path.unlink()
    with pytest.raises(sn.InputError, match=f"has no {name}"):
        sn.load(folder)


def test_a_newer_format_asks_for_an_upgrade(result, folder):
    (folder / "run.json").write_text(json.dumps(result.run | {"format_version": 99}))
    with pytest.raises(sn.InputError, match="Upgrade shocknet"):
        sn.load(folder)


def test_overwrite_replaces_a_result_but_not_a_users_own_table(tmp_path):
    (tmp_path / "edges.csv").write_text("source,target\na,b\n")
    changed = sn.read(tmp_path / "edges.csv").with_nodes(capacity=3)
    with pytest.raises(sn.InputError, match="no part of a saved result"):
        sn.assess(changed, QUICK, 1).save(tmp_path, overwrite=True)
    assert (tmp_path / "edges.csv").read_text() == "source,target\na,b\n"


def test_a_tilde_is_the_home_folder(result, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    result.save("~/kept")
    assert [path.name for path in tmp_path.iterdir()] == ["home"]
    assert_same_result(sn.load("~/kept"), result)
    again = sn.assess(sn.read("~/kept/edges.csv"), QUICK, 1)
    with pytest.raises(sn.InputError, match="is an input"):
        again.save(tmp_path / "home/kept", overwrite=True)
