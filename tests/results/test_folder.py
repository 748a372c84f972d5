"""One writer at a time in a result's folder, and only a result's own files are removed."""

import errno
import fcntl
import json
import os
import shutil
from pathlib import Path

import pytest

import shocknet as sn
from shocknet import _container
from shocknet._registry import STUDIES, public_object
from shocknet.cli.main import run
from shocknet.ensemble.checkpoint_folder import CheckpointFolder
from shocknet.ensemble.execution import Execution

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
FIXTURES = Path(__file__).parents[1] / "fixtures" / "results-1"
ASSESS = "assess scale-free:nodes=30 --method estimate --realizations 4 --workers 1"
SURGE = "surge scale-free:nodes=30 --at 1 --until 5 --cell-length 1"


def command(words, out, *flags):
    return run([*words.split(), "--out", str(out), *flags])


def files(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def result():
    return sn.assess(sn.scale_free(30), realizations=4, method="estimate", workers=1)


@pytest.mark.parametrize(
    "words", [SURGE, ASSESS, "flood sewer:nodes=50", "traffic streets:nodes=50"]
)
def test_no_command_writes_where_another_is_running(words, tmp_path, capsys):
    with CheckpointFolder(tmp_path / "checkpoint").locked():
        assert command(words, tmp_path, "--overwrite") == 2
    assert "Another run is using" in capsys.readouterr().err
    assert not files(tmp_path)


def test_nor_do_save_and_report(result, tmp_path):
    result.save(tmp_path)
    before = files(tmp_path)
    assert "checkpoint" not in before
    with CheckpointFolder(tmp_path / "checkpoint").locked():
        with pytest.raises(sn.InputError, match="Another run is using"):
            result.save(tmp_path, overwrite=True)
        assert run(["report", str(tmp_path)]) == 2
    assert files(tmp_path) == before


def test_resuming_does_not_replace_the_result_of_another_study(tmp_path):
    assert command(ASSESS, tmp_path) == 0
    sn.load(FIXTURES / "surge").save(tmp_path, overwrite=True)
    assert command(ASSESS, tmp_path, "--resume") == 2
    assert sn.load(tmp_path).run["kind"] == "surge"


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS])
def test_without_locks_a_run_goes_on_with_one_warning(code, tmp_path, monkeypatch, capsys):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", refuse)
    assert command(ASSESS, tmp_path) == 0
    assert capsys.readouterr().err.count("has no locks") == 1
    assert command(ASSESS, tmp_path, "--resume") == 0


def test_overwriting_removes_the_old_results_files_and_no_others(tmp_path):
    assert command(SURGE, tmp_path) == 0
    mine = {"notes.txt", "plan.csv"}
    for name in (*mine, "surge.gif"):
        (tmp_path / name).write_text("text")
    assert command(ASSESS, tmp_path, "--overwrite") == 0
    own = {"run.json", "result.npz", "report.html", "nodes.csv", "edges.csv"}
    assert {name for name in files(tmp_path) if "checkpoint" not in name} == own | mine
    assert command(SURGE, tmp_path, "--overwrite") == 0
    assert files(tmp_path) == own | mine | {"series.csv", "sources.csv", "endings.csv"}


@pytest.mark.parametrize("kind", STUDIES)
def test_that_holds_for_every_study(kind, result, tmp_path):
    for name in public_object(STUDIES[kind].result)._file_names():
        (tmp_path / "old" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "old" / name).write_text(json.dumps({"kind": kind, "format_version": 2}))
    result.save(tmp_path / "old", overwrite=True)
    result.save(tmp_path / "new")
    assert files(tmp_path / "old") == files(tmp_path / "new")


def test_a_users_file_with_a_results_name_is_not_replaced(result, tmp_path):
    result.save(tmp_path)
    (tmp_path / "series.csv").write_text("mine")
    with pytest.raises(sn.InputError, match=r"series\.csv exists already, and is no part"):
        sn.load(FIXTURES / "surge").save(tmp_path, overwrite=True)
    assert (tmp_path / "series.csv").read_text() == "mine"


def test_an_old_file_that_is_an_input_of_the_new_run_stays(tmp_path):
    sn.load(FIXTURES / "reinforce").save(tmp_path)
    words = ASSESS.replace("scale-free:nodes=30", str(tmp_path / "network"))
    assert command(words, tmp_path, "--overwrite") == 0
    assert {"network/edges.csv", "network/nodes.csv"} <= files(tmp_path)
    assert "plan.csv" not in files(tmp_path)


@pytest.mark.parametrize(
    "keys", [["diagnostics"], ["warnings"], ["diagnostics", "mass_budget"], ["network", "name"]]
)
def test_a_record_that_lacks_a_key_is_bad_input(keys, tmp_path, capsys):
    folder = shutil.copytree(FIXTURES / "assess", tmp_path / "result")
    part = record = json.loads((folder / "run.json").read_text())
    for key in keys[:-1]:
        part = part[key]
    del part[keys[-1]]
    (folder / "run.json").write_text(json.dumps(record))
    assert run(["report", str(folder)]) == 2
    error = capsys.readouterr().err
    assert "run.json is damaged" in error
    assert keys[-1] in error


@pytest.mark.parametrize("words", [ASSESS, SURGE])
def test_an_amplitude_whose_square_is_no_number_is_bad_input(words, tmp_path, capsys):
    assert command(words, tmp_path, "--amplitude", "1e308") == 2
    assert "at most 1e150" in capsys.readouterr().err
    assert command(words, tmp_path, "--amplitude", "1e150") == 0


@pytest.mark.parametrize(
    ("words", "flag", "value"),
    [
        ("surge scale-free:nodes=30 --at 1", "--wave-speed", "1.7e308"),
        ("surge scale-free:nodes=30 --at 1", "--cell-length", "1.7e308"),
        ("surge scale-free:nodes=30 --at 1", "--threshold", "1e-320"),
        ("sweep scale-free:nodes=30", "--pulse-lengths", "1.7e308"),
    ],
)
def test_a_setting_at_the_end_of_the_numbers_is_bad_input(words, flag, value, tmp_path, capsys):
    assert command(words, tmp_path, flag, value) == 2
    assert flag[2:].replace("-", "_") in capsys.readouterr().err


@pytest.mark.parametrize(
    ("groups", "limits", "threads"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/job/step", {"job/cpu.max": "20000 100000", "job/step/cpu.max": "max 100000"}, 1),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"}, 4),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_the_threads_heed_a_cpu_quota(groups, limits, threads, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(_container, "OWN_GROUPS", tmp_path / "cgroup")
    monkeypatch.setattr(_container, "GROUP_ROOT", tmp_path)
    for name, text in (limits | {"cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert (Execution().threads, Execution(workers=9).threads) == (threads, 9)


def test_a_later_study_leaves_a_users_file_beside_a_result_of_format_1(tmp_path):
    folder = shutil.copytree(FIXTURES / "assess", tmp_path / "old")
    (folder / "storms.csv").write_text("mine")
    flood = sn.load(FIXTURES.with_name("results-2") / "flood")
    with pytest.raises(sn.InputError, match=r"storms\.csv exists already, and is no part"):
        flood.save(folder, overwrite=True)
    assert (folder / "storms.csv").read_text() == "mine"


def test_a_file_that_format_1_never_wrote_is_neither_replaced_nor_removed(result, tmp_path):
    folder = shutil.copytree(FIXTURES / "surge", tmp_path / "old")
    (folder / "endings.csv").write_text("mine")
    with pytest.raises(sn.InputError, match=r"endings\.csv exists already, and is no part"):
        sn.load(folder).save(folder, overwrite=True)
    result.save(folder, overwrite=True)
    assert (folder / "endings.csv").read_text() == "mine"
