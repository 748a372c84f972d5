import numpy as np
import pytest

from shocknet.ensemble.correction import Corrected, miss_powers

RUNS = 4000
PREDICTORS = {
    "close": lambda load, random: np.clip(
        0.5 + (load + random.normal(0, 0.05, load.shape)) / 0.2, 0, 1
    ),
    "too high": lambda load, random: np.clip(0.5 + (load + 0.2) / 0.2, 0, 1),
    "blind": lambda load, random: np.zeros_like(load),
}


def corrected(threshold, predictor, trials, others=8):
    """Each of RUNS places is a run of its own, in which a normal load passes a threshold."""
    random = np.random.default_rng(1)
    loads = random.standard_normal((trials, RUNS)) - threshold
    misses = (loads > 0) - predictor(loads, random)
    further = (random.standard_normal(loads.shape) - threshold for _ in range(others))
    outcomes = misses + sum(predictor(load, random) for load in further) / others
    return Corrected(outcomes.sum(axis=0), (outcomes**2).sum(axis=0), trials, miss_powers(misses))


@pytest.mark.parametrize("predictor", PREDICTORS)
@pytest.mark.parametrize(("threshold", "share"), [(1, 0.158655), (2, 0.022750), (3, 0.001350)])
def test_intervals_cover_the_exact_share_whatever_the_predictor(predictor, threshold, share):
    found = corrected(threshold, PREDICTORS[predictor], 100)
    value, low, high = found.interval()
    assert ((low <= share) & (share <= high)).mean() >= 0.93
    assert ((low >= 0) & (low <= value) & (value <= high) & (high <= 1)).all()
    means = found.total / found.trials
    assert means.mean() == pytest.approx(share, abs=4 * means.std() / RUNS**0.5)


def test_it_foresees_the_trials_that_a_reach_takes():
    found = corrected(0, PREDICTORS["close"], 100)
    value, _, high = found.interval()
    assert found.trials_for((high - value).max()) in (100, 101)
