"""The checks before a run, for a study of no model."""

import warnings

import pytest

import shocknet as sn
from shocknet.ensemble.execution import Execution
from shocknet.ensemble.forecast import Duration, Memory, check_before_run, in_words

TOO_MUCH = Memory(1e18, "To count the stars", "Count fewer.")


def never():
    raise AssertionError("the model was tried out")


def test_memory_is_checked_before_the_model_is_tried_out():
    with pytest.raises(sn.InputError, match=r"^To count the stars needs about .* Count fewer\.$"):
        check_before_run(Execution(), memory=TOO_MUCH, model_range=never, duration=never)


def test_a_long_run_is_warned_of_at_the_callers_line():
    with pytest.warns(
        sn.ShocknetWarning, match="^This run will take about 2 hours. Wait.$"
    ) as seen:
        check_before_run(Execution(), duration=lambda: Duration(7200, "Wait."))
    assert seen[0].filename == __file__


def test_on_a_cluster_only_the_range_is_checked():
    cluster = Execution(scheduler=object())
    with warnings.catch_warnings(action="error"):
        warned = check_before_run(
            cluster, memory=TOO_MUCH, model_range=lambda: ["Near its limit."], duration=never
        )
    assert warned == ["Near its limit."]


def test_only_threads_with_a_block_count():
    assert Execution(workers=8).busy_threads(block_size=16, realizations=33) == 3
    assert Execution(workers=8).wall_seconds(2.0, block_size=16, realizations=10) == 20


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(2, "seconds"), (70, "about a minute"), (600, "about 10 minutes"), (4e5, "about 5 days")],
)
def test_time_in_words(seconds, words):
    assert in_words(seconds) == words
