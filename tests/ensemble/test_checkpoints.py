from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from ensemble.toy import Toy, bits, draw, interrupt_at
from examples import QUICK

import shocknet as sn
from shocknet.ensemble import checkpoint
from shocknet.ensemble.execution import Execution, substage

pytestmark = pytest.mark.filterwarnings("ignore:.*(sampling noise|edge of its range)")
FILE = "toy.tally.npz"


def run(folder, realizations, job=None, **options):
    return Execution(checkpoint=folder, **options).run(job or Toy(), realizations, "toy")


def test_blocks_are_added_in_order_on_any_number_of_threads():
    values = [draw(0, index)[0] for index in range(50)]
    by_block = sum(sum(values[start : start + 4]) for start in range(0, 50, 4))
    assert (by_block != sum(values)).any(), "the toy must be able to tell orders apart"
    for workers in (1, 5):
        np.testing.assert_array_equal(run(None, 50, workers=workers).sums["values"], by_block)


@pytest.mark.parametrize("counts", [(8, 40), (10, 11, 12, 13, 41), (1, 2, 39), (11, 9, 8, 11, 30)])
def test_an_extended_run_is_an_unbroken_one(tmp_path, counts):
    for workers, count in enumerate(counts, 1):
        assert bits(run(tmp_path, count, workers=workers)) == bits(run(None, count))


def test_an_interrupted_run_repeats_no_finished_block(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        run(tmp_path, 50, progress=interrupt_at(20))
    job, seen = Toy(log=tmp_path / "log"), []
    resumed = run(tmp_path, 50, job, progress=lambda *report: seen.append(report))
    assert bits(resumed) == bits(run(None, 50))
    assert sorted(start for _, start in job.events("block")) == list(range(20, 50, 4))
    assert (seen[0], seen[-1]) == (("toy", 20, 50), ("toy", 50, 50))

    job.log.unlink()
    assert bits(run(tmp_path, 50, job)) == bits(resumed)
    assert not job.events("block")


def test_a_failing_block_keeps_those_before(tmp_path):
    with pytest.raises(sn.InputError, match="this block"):
        run(tmp_path, 50, Toy(fail_at=24))
    assert Execution(checkpoint=tmp_path).remaining(Toy(), "toy", 100) == 76


def test_fewer_realizations_are_refused(tmp_path):
    run(tmp_path, 30)
    with pytest.raises(sn.InputError, match=r"has 30 realizations.*back to 20"):
        run(tmp_path, 20)


def test_no_damage_changes_a_result_or_the_file(tmp_path):
    expected, path = bits(run(tmp_path, 10)), tmp_path / FILE
    sound, refused = path.read_bytes(), 0
    flipped = (
        sound[:place] + bytes([sound[place] ^ 0x11]) + sound[place + 1 :]
        for place in range(0, len(sound), 7)
    )
    for damaged in (*flipped, b"", sound[:-30], sound[: len(sound) // 2], bytes(len(sound))):
        path.write_bytes(damaged)
        try:
            outcome = bits(run(tmp_path, 10))
        except sn.InputError as error:
            outcome = str(error)
        # Some bytes of a zip file, such as its dates, mean nothing.
        assert outcome == expected or f"{FILE} is damaged" in outcome
        assert path.read_bytes() == damaged
        refused += outcome != expected
    assert refused > 0.7 * len(sound) / 7


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_a_pickle_is_never_opened(tmp_path):
    run(tmp_path, 8)
    with np.load(tmp_path / FILE, allow_pickle=False) as archive:
        arrays = dict(archive)
    arrays["whole.sums.values"] = np.array([Trap(tmp_path / "sprung")])
    np.savez(tmp_path / FILE, **arrays)
    with pytest.raises(sn.InputError, match="damaged"):
        run(tmp_path, 12)
    assert not (tmp_path / "sprung").exists()


def test_other_versions(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "__version__", "9.0")
        run(tmp_path / "same format", 8)
        patch.setattr(checkpoint, "FORMAT_VERSION", checkpoint.FORMAT_VERSION + 1)
        run(tmp_path / "newer format", 8)
    with pytest.warns(sn.ShocknetWarning, match="written by shocknet 9.0"):
        assert bits(run(tmp_path / "same format", 12)) == bits(run(None, 12))
    with pytest.raises(sn.InputError, match=r"9.0 in a newer format. Upgrade"):
        run(tmp_path / "newer format", 12)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_keeps_the_last_checkpoint(tmp_path):
    def fill_disk(stage, done, total):
        if not (tmp_path / ".partial").is_symlink():
            (tmp_path / ".partial").symlink_to("/dev/full")

    run(tmp_path, 10)
    before = (tmp_path / FILE).read_bytes()
    with pytest.raises(sn.InputError, match=r"No space left on device.*--resume"):
        run(tmp_path, 11, progress=fill_disk)
    assert (tmp_path / FILE).read_bytes() == before
    assert bits(run(tmp_path, 13)) == bits(run(None, 13))


def test_a_second_thread_is_kept_out(tmp_path):
    def intrude(stage, done, total):
        with ThreadPoolExecutor(1) as other, pytest.raises(sn.InputError, match="Another run"):
            other.submit(run, tmp_path, 100).result()

    assert bits(run(tmp_path, 10, progress=intrude)) == bits(run(None, 10))


def test_stages_have_their_own_files_and_derived_ones_start_afresh(tmp_path):
    options, names = {"checkpoint": tmp_path}, ["a b", "a-b", "A b", "../up", "Ω" * 300]
    for _ in range(2):
        for seed, name in enumerate(names):
            tally = Execution(**substage(options, name)).run(Toy(seed), 6, "toy")
            assert bits(tally) == bits(run(None, 6, Toy(seed)))
    assert len(list(tmp_path.glob("*.npz"))) == len(names)

    nested = substage(substage(options, "plan", derived=True), "after")
    for seed in (1, 2):
        expected = bits(run(None, 6, Toy(seed)))
        assert bits(Execution(**options).run(Toy(seed), 6, "check", derived=True)) == expected
        assert bits(Execution(**nested).run(Toy(seed), 6, "check")) == expected


@pytest.mark.parametrize(("method", "counts"), [("simulate", (70, 140)), ("estimate", (300, 600))])
def test_an_extended_assessment_is_an_unbroken_one(tmp_path, method, counts):
    network = sn.scale_free(60)
    for count in counts:
        extended = sn.assess(network, QUICK, count, method=method, workers=3, checkpoint=tmp_path)
    unbroken = sn.assess(network, QUICK, count, method=method, workers=1)
    for table in ("nodes", "edges", "histogram", "approach"):
        pd.testing.assert_frame_equal(
            getattr(extended, table), getattr(unbroken, table), check_exact=True
        )
    assert extended.run | {"seconds": 0} == unbroken.run | {"seconds": 0}


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"network": sn.scale_free(60).with_nodes(capacity=2)}, "the network differs"),
        ({"model": replace(QUICK, window=50)}, "window was 100 and is now 50"),
        ({"seed": 1}, "seed was 0 and is now 1"),
        ({"method": "estimate"}, 'method was "simulate" and is now "estimate"'),
        ({"precision": "float64"}, 'precision was "float32" and is now "float64"'),
    ],
)
def test_another_ensemble_is_refused_by_name(tmp_path, change, named):
    arguments = {"network": sn.scale_free(60), "model": QUICK, "checkpoint": tmp_path}
    sn.assess(**arguments, realizations=2)
    before = (tmp_path / "assess.tally.npz").read_bytes()
    with pytest.raises(sn.InputError, match=f"another run: {named}"):
        sn.assess(**arguments | change, realizations=4)
    assert (tmp_path / "assess.tally.npz").read_bytes() == before


def test_no_file_is_made_unasked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sn.assess(sn.scale_free(60), QUICK, 2)
    with pytest.raises(sn.InputError, match="checkpoint is True"):
        sn.assess(sn.scale_free(60), QUICK, 2, checkpoint=True)
    assert not list(tmp_path.iterdir())
