"""The promise that checkpoints keep opening. Never rewrite a fixture: add one for a new format.

`assess(70, FOLDER)` wrote it.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest

import shocknet as sn

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
FIXTURE = Path(__file__).parents[1] / "fixtures" / "checkpoint-1"
FILE = "assess.tally.npz"


def assess(realizations, folder, **options):
    network = sn.Network.from_edges(list("abcdeafg"), list("bcdeafgc"), [3, 4, 5, 6, 7, 8, 9, 10])
    model = sn.Model(dissipation=0.01, burn_in=300, window=100, overload_factor=2, cell_length=1)
    return sn.assess(network, model, realizations, seed=1, checkpoint=folder, **options)


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FIXTURE, tmp_path / "old")


def test_it_gives_the_result_that_it_holds(folder):
    seen = []
    nodes = assess(70, folder, progress=lambda *now: seen.append(now)).nodes.sort_index()
    assert seen == [("assess", 70, 70)]
    with np.load(FIXTURE / FILE, allow_pickle=False) as saved:
        overloads = (saved["whole.sums.overloads"] + saved["rest.sums.overloads"]).sum(axis=0)
    assert overloads.all()
    np.testing.assert_array_equal(nodes["vulnerability"], overloads / 70)


def test_it_extends_to_what_a_new_run_gives(folder, tmp_path):
    extended, new = assess(140, folder), assess(140, tmp_path / "new")
    # On another CPU rounding can change a perturbation, but not the directions, which matter most.
    columns = ["vulnerability", "mean_load", "relative_load", "basin_size"]
    np.testing.assert_allclose(
        extended.nodes.sort_index()[columns], new.nodes.sort_index()[columns], rtol=0.05, atol=0.05
    )
    # A sum that the old file lacks would silently cover only the new realizations.
    with np.load(FIXTURE / FILE) as old, np.load(tmp_path / "new" / FILE) as now:
        shapes = [{name: one[name].shape for name in one if "." in name} for one in (old, now)]
    assert shapes[1].items() <= shapes[0].items()
