"""The folder's rules, and real processes that are interrupted and killed."""

import json
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest
from ensemble.toy import wait_until

from shocknet.cli import main

ASSESS = ["assess", "scale-free:nodes=60", "--dissipation", "0.01", "--burn-in", "300"]
CHECKPOINT = "checkpoint/assess.tally.npz"


@pytest.fixture
def assess(tmp_path, monkeypatch, capsys):
    """Returns the exit status and standard error."""
    monkeypatch.chdir(tmp_path)

    def call(flags):
        return main.run([*ASSESS, *flags.split()]), capsys.readouterr().err

    return call


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@contextmanager
def started(*arguments):
    def hear_ctrl_c():
        # A shell has its background jobs ignore it.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    command = [sys.executable, *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, preexec_fn=hear_ctrl_c, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_folder_is_replaced_only_on_request(assess, tmp_path):
    out = tmp_path / "out"
    status, said = assess("--realizations 70 --resume")
    assert status == 0
    assert "starts from the beginning" in said
    before = contents(out)
    for flags, reason in {
        "--realizations 70": "--resume, replace it with --overwrite",
        "--realizations 70 --resume --seed 1": "seed was 0 and is now 1",
        "--realizations 70 --resume --overwrite --seed 1": "seed was 0 and is now 1",
        "--realizations 10 --resume": "has 70 realizations",
        "--realizations 0 --overwrite": "realizations is 0",
    }.items():
        status, said = assess(flags)
        assert (status, reason in said) == (2, True), said
        assert contents(out) == before

    assert assess("--realizations 5 --overwrite --seed 1")[0] == 0
    assert assess("--realizations 6 --resume --overwrite --seed 1")[0] == 0


def test_resume_does_not_replace_a_result_that_it_knows_nothing_of(assess, tmp_path):
    assess("--realizations 2")
    (tmp_path / "out" / CHECKPOINT).rename(tmp_path / "out/checkpoint/other.tally.npz")
    for _ in ("with another command's checkpoint", "with none"):
        before = contents(tmp_path)
        status, said = assess("--realizations 3 --resume")
        assert (status, "exists already" in said) == (2, True)
        assert contents(tmp_path) == before
        shutil.rmtree(tmp_path / "out/checkpoint", ignore_errors=True)


def test_a_damaged_checkpoint_destroys_nothing_and_its_remedy_works(assess, tmp_path):
    assess("--realizations 2")
    path = tmp_path / "out" / CHECKPOINT
    path.write_bytes(path.read_bytes()[:500])
    before = contents(tmp_path)
    status, said = assess("--realizations 3 --resume")
    assert (status, f"{CHECKPOINT} is damaged" in said) == (2, True)
    assert contents(tmp_path) == before
    path.unlink()
    assert assess("--realizations 3 --resume --overwrite")[0] == 0


def test_a_refused_run_leaves_no_folder(assess, tmp_path):
    assert assess("--margin 2 --out a/b")[0] == 2
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("stroke", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill"])
def test_a_stopped_process_resumes_to_the_same_table(assess, tmp_path, stroke):
    endless = ["--realizations", "1000000", "--workers", "1"]
    with started("-m", "shocknet", *ASSESS, *endless) as process:
        wait_until((tmp_path / "out" / CHECKPOINT).exists)
        for flag in ("", "--resume", "--overwrite"):
            status, said = assess(flag)
            assert (status, "Another run is using" in said) == (2, True)
        process.send_signal(stroke)
        said = process.communicate(timeout=60)[1]
    if stroke == signal.SIGINT:
        assert process.returncode == 130
        assert "Interrupted" in said
        assert "Traceback" not in said

    with np.load(tmp_path / "out" / CHECKPOINT) as archive:
        done = json.loads(archive["contents"].tobytes())["whole"]["realizations"]
    assert done > 0
    assert assess(f"--realizations {done + 100} --resume")[0] == 0
    assert assess(f"--realizations {done + 100} --out unbroken")[0] == 0
    for name in ("nodes.csv", "edges.csv"):
        assert (tmp_path / "out" / name).read_bytes() == (tmp_path / "unbroken" / name).read_bytes()


@pytest.mark.parametrize(("room", "place"), [(4000, "The checkpoint"), (200_000, "error: out")])
def test_a_run_that_finds_no_room_resumes_to_the_same_table(assess, tmp_path, room, place):
    resource = pytest.importorskip("resource")
    assert assess("--realizations 140 --out unbroken")[0] == 0
    assess("--realizations 70")
    before = contents(tmp_path / "out")

    # Writes then fail part of the way, as on a full disk.
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        status, said = assess("--realizations 140 --resume")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (status, place in said, "cannot be written" in said) == (2, True, True)
    after = contents(tmp_path / "out")
    assert after.keys() == before.keys()
    assert {path.name for path in after if after[path] != before[path]} <= {"assess.tally.npz"}

    assert assess("--realizations 140 --resume")[0] == 0
    tables = [(tmp_path / out / "nodes.csv").read_bytes() for out in ("out", "unbroken")]
    assert tables[0] == tables[1]


@pytest.mark.parametrize("call", ["native()", "ThreadPoolExecutor().submit(native).result()"])
def test_ctrl_c_does_not_wait_for_native_code(call):
    # Like the compiler, this call ignores signals. Left alone, it would take many minutes.
    script = f"""
import hashlib
from concurrent.futures import ThreadPoolExecutor
from shocknet.cli.interrupt import exit_with

def native():
    print(flush=True)
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)

exit_with(lambda: {call})
"""
    with started("-c", script) as process:
        process.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.2)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
