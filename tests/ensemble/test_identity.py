"""A setting that an old checkpoint lacks means the old behaviour, whatever its default."""

from dataclasses import dataclass

import numpy as np
import pytest
from ensemble.toy import Toy

import shocknet as sn
from shocknet.ensemble.checkpoint_folder import CheckpointFolder
from shocknet.ensemble.execution import Execution

OLD_VALUES = {"smoothed": False}


@dataclass
class LaterToy(Toy):
    """The toy of a later release, whose new setting is on by default."""

    smoothed: bool = True
    old_values = OLD_VALUES

    @property
    def identity(self):
        return super().identity | {"smoothed": self.smoothed}


@pytest.mark.parametrize("derived", [False, True])
def test_the_old_value_continues_an_old_checkpoint(tmp_path, derived):
    execution = Execution(workers=1, checkpoint=tmp_path / "kept")
    execution.run(Toy(), 8, "toy", derived=derived)
    later = LaterToy(smoothed=False, log=tmp_path / "log")
    tally = execution.run(later, 12, "toy", derived=derived)
    assert [start for _, start in later.events("block")] == [8]
    unbroken = Execution(workers=1).run(Toy(), 12, "toy")
    np.testing.assert_array_equal(tally.sums["values"], unbroken.sums["values"])


def test_another_value_is_refused_with_both_named(tmp_path):
    execution = Execution(workers=1, checkpoint=tmp_path)
    execution.run(Toy(), 8, "toy")
    with pytest.raises(sn.InputError, match="smoothed was false and is now true"):
        execution.run(LaterToy(), 12, "toy")


@pytest.mark.parametrize(("first", "smoothed"), [(Toy(), False), (LaterToy(), True)])
def test_an_automatic_setting_can_follow_the_checkpoint(tmp_path, first, smoothed):
    execution = Execution(workers=1, checkpoint=tmp_path)
    assert execution.saved_settings(OLD_VALUES, "toy") == {}
    execution.run(first, 8, "toy")
    assert execution.saved_settings(OLD_VALUES, "toy") == {"seed": 0, "smoothed": smoothed}
    assert execution.saved_settings(OLD_VALUES, "another stage") == {}
    assert execution.run(LaterToy(smoothed=smoothed), 12, "toy").realizations == 12


def test_a_study_of_many_stages_follows_any_of_its_own(tmp_path):
    Execution(workers=1, checkpoint=tmp_path, stage="mine").run(Toy(seed=3), 4, "part 1")
    assert Execution(checkpoint=tmp_path, stage="mine").saved_settings({}) == {"seed": 3}
    assert Execution(checkpoint=tmp_path, stage="other").saved_settings({}) == {}


def test_a_run_that_starts_over_takes_the_new_default(tmp_path):
    Execution(workers=1, checkpoint=tmp_path).run(Toy(), 4, "toy")
    afresh = Execution(checkpoint=CheckpointFolder(tmp_path, start_over=True))
    assert afresh.saved_settings(OLD_VALUES, "toy") == {}
