"""The commands say what was read, and hand every id back as it came."""

import csv
import json
from itertools import pairwise

import pytest

import shocknet as sn
from shocknet.cli.main import run

MESSY = """From,To,Length (km),oneway,in_service
a,b,10,yes,1
b,a,12,yes,1
b,c,0.01,no,1
c,b,5,no,1
c,c,1,no,1
c,d,100000,-1,1
d,e,,no,1
e,f,10,no,1
f,a,10,no,0
"""
NODES = "id,lat,lon\na,1,2\nb,2,3\nlone,,\n"
QUICK = ["--realizations", "2", "--burn-in", "5", "--window", "5", "--workers", "1"]


@pytest.fixture
def messy(write):
    return [str(write(MESSY, "town/edges.csv")), "--nodes", str(write(NODES, "town/nodes.csv"))]


def test_inspect_as_text(messy, capsys):
    assert run(["inspect", *messy]) == 0
    lines = {" ".join(line.split()) for line in capsys.readouterr().out.splitlines()}
    assert lines >= {
        "town (csv)",
        "nodes 7, 1 of them without an edge",
        "edges 5, 1 of them one-way",
        "lengths 0.01 to 100000, median 10",
        "coordinates longitude and latitude, for 2 nodes",
        "length Length (km)",
        "x lon",
        "1 edges out of service dropped",
        "1 self-loops dropped",
        "1 parallel edges merged; the shortest stays",
        "1 pairs of opposite arcs joined into two-way edges",
        "4 nodes that only the edges name",
        "1 short edges clipped to 3 cells",
        "1 long edges clipped to 200 cells",
        "1 edges of unknown length given 10 cells",
    }


def test_run_json_says_what_inspect_says(messy, capsys, tmp_path):
    assert run(["inspect", *messy, "--json", "--cell-length", "2"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["nodes"], facts["edges"], facts["components"]) == (7, 5, 2)
    assert facts["cells"] == 5 + 3 + 200 + 10 + 5
    assert facts["clipped"] == {"too_short": 1, "too_long": 1, "unknown_length": 1}
    assert facts["columns"]["source"] == "From"
    assert run(["assess", *messy, *QUICK, "--cell-length", "2", "--out", str(tmp_path / "o")]) == 0
    recorded = json.loads((tmp_path / "o/run.json").read_text())["network"]
    for key in ("columns", "changes", "clipped", "notes", "fingerprint"):
        assert recorded[key] == facts[key]


def test_bad_input_is_one_message(write, capsys):
    assert run(["inspect", str(write("from,to,length\na,b,-1\n")), "--json"]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert "edges.csv, line 2" in err


def test_a_files_text_cannot_steer_the_terminal(write, capsys):
    path = write("[bold]p,\x1b[2Jq\n1,2\n")
    assert run(["inspect", str(path), "--header"]) == 0
    shown = capsys.readouterr().out
    assert "[bold]p" in shown
    assert "\x1b[2J" not in shown


def test_ids_and_names_are_unchanged_in_every_output(write, tmp_path):
    ids = ["007", "7", "NA", "9007199254740992", "9007199254740993", "Zürich", "Bus #1"]
    edges = write("source,target\n" + "".join(f"{a},{b}\n" for a, b in pairwise(ids)))
    nodes, out = write("id,name\n007,=1+1\n", "names.csv"), tmp_path / "out"
    assert run(["assess", str(edges), "--nodes", str(nodes), *QUICK, "--out", str(out)]) == 0

    def rows(name):
        return list(csv.DictReader((out / name).read_text("utf-8").splitlines()))

    names = {row["node"]: row["name"] for row in rows("nodes.csv")}
    assert names == dict.fromkeys(ids, "") | {"007": "'=1+1"}
    assert {(row["source"], row["target"]) for row in rows("edges.csv")} == set(pairwise(ids))
    loaded = sn.load(out)
    assert sorted(loaded.nodes.index) == sorted(ids)
    assert loaded.nodes["name"]["007"] == "=1+1"
    assert sn.read(out).nodes["name"].to_dict() == loaded.nodes["name"].to_dict()
