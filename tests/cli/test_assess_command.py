import json
import os
import subprocess
import sys
from dataclasses import fields

import pytest

import shocknet as sn
from shocknet.cli.main import run

QUICK = ["--realizations", "6", "--burn-in", "200", "--window", "50"]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_assess_names_the_top_nodes_and_writes_its_files(tmp_path, capsys):
    (tmp_path / "lines.csv").write_text("from,to,length\n1,2,5\n2,3,7\n")
    (tmp_path / "buses.csv").write_text("id,name\n1,[bold]Aarau\n2,Basel\n3,Chur\n")
    assert run(["assess", "lines.csv", "--nodes", "buses.csv", "--out", "out", *QUICK]) == 0
    printed = capsys.readouterr()
    assert "[bold]Aarau" in printed.out
    assert "split-half" in printed.out
    assert "warning:" in printed.err
    assert "warning:" not in printed.out
    written = {path.name for path in (tmp_path / "out").iterdir()}
    assert {"nodes.csv", "edges.csv", "run.json", "report.html"} <= written


def test_every_model_parameter_is_a_flag(tmp_path):
    (tmp_path / "lines.csv").write_text("from,to\n1,2\n")
    (tmp_path / "buses.csv").write_text("id,potential\n1,0\n2,1\n")
    model = {"courant": 0.2, "hold_steps": 3, "dissipation": 0.1, "settle": 1, "burn_in": 9}
    model |= {"window": 7, "concurrent": 2, "overload_factor": 1.5, "cell_length": 4}
    model |= {"outlets": "open", "measure": "peak", "amplitude": 3, "jitter": 0.5}
    assert set(model) == {field.name for field in fields(sn.Model)}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in model.items()]
    assert run(["assess", "lines.csv", "--nodes", "buses.csv", "--realizations=2", *flags]) == 0
    assert json.loads((tmp_path / "out/run.json").read_text())["model"] == model


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        ("", [], "empty"),
        ("from,to,length\na,b,1\nb,c,-2\n", [], "negative"),
        ("from,to\na,b\n", ["--nodes", "absent.csv"], "absent.csv"),
        ("from,length\na,1\n", [], "column"),
        ("from,to\na,b\n", ["--courant", "2"], "courant is 2"),
        ("from,to\na,b\n", ["--hold-steps", "few"], "hold-steps"),
        ("from,to\na,b\n", ["--dissipation", "0"], "--burn-in"),
        ("from,to\na,b\n", ["--realizations", "0"], "realizations is 0"),
        ("from,to\na,b\n", ["--colour", "red"], "--colour"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(content, flags, cause, tmp_path, capsys):
    (tmp_path / "lines.csv").write_text(content)
    assert run(["assess", "lines.csv", *flags]) == 2
    printed = capsys.readouterr()
    assert cause in printed.err
    assert not printed.out
    assert not (tmp_path / "out").exists()


def test_a_result_in_out_stays_unless_overwrite_is_given(tmp_path, capsys):
    command = ["assess", "scale-free:nodes=30", *QUICK]
    assert run(command) == 0
    first = (tmp_path / "out/nodes.csv").read_bytes()
    assert run([*command, "--seed", "1"]) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert (tmp_path / "out/nodes.csv").read_bytes() == first
    assert run([*command, "--seed", "1", "--overwrite"]) == 0
    assert (tmp_path / "out/nodes.csv").read_bytes() != first


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "shocknet", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "screening model" in done.stdout
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "cyclopts" in imported
    assert not imported & {"numpy", "pandas", "numba", "matplotlib", "networkx"}


def test_a_second_run_compiles_nothing():
    arguments = ["assess", "scale-free:nodes=30", "--overwrite", *QUICK]
    assert run(arguments) == 0
    done = subprocess.run(
        [sys.executable, "-m", "shocknet", *arguments],
        env=os.environ | {"NUMBA_DEBUG_CACHE": "1"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert "data loaded" in done.stdout
    assert "data saved" not in done.stdout


def test_without_an_overload_the_table_shows_what_ranks_the_nodes(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "lines.csv").write_text("from,to\n1,2\n2,3\n")
    (tmp_path / "kept").mkdir()
    (tmp_path / "kept/letter.txt").write_text("mine")
    assert run(["assess", "lines.csv", "--out=~/kept", *QUICK]) == 0
    printed = capsys.readouterr().out
    assert "relative load" in printed.splitlines()[2]
    assert "0%" not in printed
    assert "letter.txt" not in printed
    assert sn.load(tmp_path / "kept").run["ranked_by"] == "relative_load"


def test_a_second_file_without_its_flag_is_explained(capsys):
    assert run(["assess", "lines.csv", "buses.csv"]) == 2
    assert (
        "'buses.csv' belongs to no flag. Give a node table with --nodes" in capsys.readouterr().err
    )
