"""The promise that checkpoints keep opening. Never rewrite a fixture: add one for a new format."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from ensemble import released_runs

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
FIXTURE = Path(__file__).parents[1] / "fixtures" / "checkpoint-1"
FILE = "assess.tally.npz"
STUDIES = ("assess", "cascade", "reinforce", "sweep", "reproduce")


def old_checkpoint(study, folder):
    if study != "assess":
        return shutil.copytree(FIXTURE / study, folder)
    folder.mkdir()
    shutil.copy(FIXTURE / FILE, folder)
    return folder


def array_shapes(folder):
    shapes = {}
    for path in folder.glob("*.npz"):
        with np.load(path) as saved:
            shapes |= {(path.name, name): saved[name].shape for name in saved if "." in name}
    return shapes


@pytest.mark.parametrize("study", STUDIES)
def test_no_saved_stage_is_run_again(study, tmp_path):
    folder, seen = old_checkpoint(study, tmp_path / "old"), []
    before = {path.name: path.read_bytes() for path in folder.glob("*.npz")}
    getattr(released_runs, study)(checkpoint=folder, progress=lambda *now: seen.append(now))
    assert len(seen) >= len(before) > 0
    assert {path.name: path.read_bytes() for path in folder.glob("*.npz")} == before


def test_it_gives_the_result_that_it_holds(tmp_path):
    folder, seen = old_checkpoint("assess", tmp_path / "old"), []
    result = released_runs.assess(checkpoint=folder, progress=lambda *now: seen.append(now))
    assert seen == [("assess", 70, 70)]
    with np.load(FIXTURE / FILE, allow_pickle=False) as saved:
        overloads = (saved["whole.sums.overloads"] + saved["rest.sums.overloads"]).sum(axis=0)
    assert overloads.all()
    np.testing.assert_array_equal(result.nodes.sort_index()["vulnerability"], overloads / 70)


COMPARED = {
    "assess": ("nodes", ["vulnerability", "mean_load", "relative_load", "basin_size"]),
    "cascade": ("nodes", ["failure_probability"]),
    "reinforce": ("nodes", ["vulnerability_before", "vulnerability_after"]),
    "sweep": ("rankings", ["vulnerability"]),
    "reproduce": ("batches", ["realizations"]),
}


@pytest.mark.parametrize("study", STUDIES)
def test_it_extends_to_what_a_new_run_gives(study, tmp_path):
    old, new = old_checkpoint(study, tmp_path / "old"), tmp_path / "new"
    table, columns = COMPARED[study]
    run = getattr(released_runs, study)
    plain = {"control_variate": False} if study in ("assess", "reinforce", "sweep") else {}
    extended = getattr(run(longer=True, checkpoint=old), table)
    fresh = getattr(run(longer=True, checkpoint=new, **plain), table)
    # On another CPU rounding can change a perturbation, but not the directions, which matter most.
    np.testing.assert_allclose(
        extended.sort_index()[columns], fresh.sort_index()[columns], rtol=0.05, atol=0.05
    )
    # A sum that the old file lacks would silently cover only the new realizations.
    shapes = array_shapes(FIXTURE if study == "assess" else FIXTURE / study)
    stages = {stage for stage, _ in shapes}
    written = {key: shape for key, shape in array_shapes(new).items() if key[0] in stages}
    assert written
    assert written.items() <= shapes.items()
