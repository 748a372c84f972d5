import numpy as np
import pandas as pd
from scipy import stats

from shocknet.ensemble.difference import Side, run_difference
from shocknet.ensemble.execution import Execution

PLACES, COUNT = 400, 60
RANDOM = np.random.default_rng(1)
BEFORE = RANDOM.random((COUNT, PLACES))
AFTER = BEFORE + 0.1 * RANDOM.random((COUNT, PLACES))


def side(levels, ids):
    def measure(start, stop, cancel):
        return {"over": levels[start:stop] > 0.7, "level": levels[start:stop]}

    return Side(measure, pd.Index(ids), {})


def test_places_are_matched_by_id_and_intervals_are_paired():
    # The changed network lists its places backwards, and has a new one.
    after = np.column_stack([AFTER[:, ::-1], np.ones(COUNT)])
    sides = side(BEFORE, range(PLACES)), side(after, [*range(PLACES)[::-1], -1])
    found = run_difference(Execution(), *sides, COUNT, 16, {"over": "overs", "level": "levels"})
    assert found.places["over_change"].abs().is_monotonic_decreasing
    places = found.places.sort_index()
    expected = stats.ttest_rel(AFTER, BEFORE).confidence_interval()
    assert np.allclose(places[["level_change_low", "level_change_high"]].T, expected)
    expected = stats.ttest_rel((after > 0.7).sum(1), (BEFORE > 0.7).sum(1)).confidence_interval()
    assert np.allclose(found.totals.loc["overs", ["change_low", "change_high"]], expected)
    # A rise of 0.05 on average carries a share of 0.05 over the threshold.
    covered = (places["over_change_low"] < 0.05) & (places["over_change_high"] > 0.05)
    assert 0.93 < covered.mean() < 1
