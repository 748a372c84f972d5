"""Released files, opened by a version whose model and functions have more settings."""

import shutil
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from ensemble import released_runs

import shocknet as sn
from shocknet.studies.burgers import old_values, result

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
FIXTURES = Path(__file__).parents[2] / "fixtures"


@dataclass(frozen=True, kw_only=True)
class LaterModel(sn.Model):
    friction: float = 0.0
    smoothing: float = field(default=0.5, metadata={"old_value": 0.0})


@pytest.fixture(autouse=True)
def later_version(monkeypatch):
    for module in (old_values, result):
        monkeypatch.setattr(module, "Model", LaterModel)


def resume(study, folder, monkeypatch, **later):
    shutil.copytree(FIXTURES / "checkpoint-1" / study, folder)
    monkeypatch.setattr(released_runs, "MODEL", LaterModel(**vars(released_runs.MODEL), **later))
    getattr(released_runs, study)(checkpoint=folder)
    return {path.name: path.read_bytes() for path in folder.glob("*.npz")}


@pytest.mark.parametrize("study", ["cascade", "reinforce", "sweep"])
def test_new_parameters_at_their_old_values_run_nothing_again(study, tmp_path, monkeypatch):
    released = (FIXTURES / "checkpoint-1" / study).glob("*.npz")
    kept = resume(study, tmp_path / "old", monkeypatch, smoothing=0.0)
    assert kept == {path.name: path.read_bytes() for path in released}


def test_a_new_behaviour_is_not_added_to_old_sums(tmp_path, monkeypatch):
    with pytest.raises(sn.InputError, match=r"run: smoothing was 0\.0 and is now 0\.5\. Resume"):
        resume("cascade", tmp_path / "old", monkeypatch)


def test_an_old_result_has_the_old_values_and_repeats_with_them(monkeypatch):
    monkeypatch.setattr(sn.Assessment, "old_values", sn.Assessment.old_values | {"polished": False})
    loaded = sn.load(FIXTURES / "results-1" / "assess")
    assert (loaded.model.friction, loaded.model.smoothing) == (0, 0)
    assert loaded.run["polished"] is False
    assert "polished" in loaded.run["settings"]
    command = loaded._command()
    assert "--no-polished" in command
    assert "--smoothing 0.0" in command
    assert "--friction" not in command
