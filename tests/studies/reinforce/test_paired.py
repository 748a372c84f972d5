"""The statistics, against SciPy and against their stated error rates."""

import numpy as np
import pytest
from scipy import stats

from shocknet.studies.reinforce import paired


def test_the_gain_by_step_is_unbiased_and_its_interval_covers():
    random, truth, covered, errors = np.random.default_rng(0), np.arange(1, 7) * 0.3, [], []
    for _ in range(400):
        gains = random.poisson(0.3, (200, 6)).cumsum(axis=1).astype(float)
        few, whole = gains[::4], gains[:, -1]
        found = paired.gain_by_step(
            few.sum(axis=0), few.T @ few, 50, whole.mean(), whole.var(ddof=1) / 200
        )
        assert found[0][-1] == pytest.approx(whole.mean())
        band = paired.interval("gain", *found, 50)
        covered.append((band["gain_low"] <= truth) & (truth <= band["gain_high"]))
        errors.append([found[0] - truth, few.mean(axis=0) - truth])
    assert np.mean(covered, axis=0) == pytest.approx(0.95, abs=0.035)
    assert np.mean(errors, axis=0)[0] == pytest.approx(0, abs=0.02)
    corrected, plain = np.std(errors, axis=0)
    assert (corrected < plain).all()


def test_chance_alone_seldom_makes_any_of_many_nodes_worse():
    random = np.random.default_rng(0)
    new, cured = random.poisson(10, (2, 200, 1000))
    assert (stats.binom.sf(new - 1, new + cured, 0.5) < 0.05).any(axis=1).all()
    assert np.mean([found.any() for found in map(paired.more_often_overloaded, new, cured)]) <= 0.05


def test_a_real_rise_is_found_and_a_fall_is_not():
    new, cured = np.random.default_rng(0).poisson(3, (2, 1000))
    new[:2], cured[:2] = (30, 2), (2, 30)
    assert np.flatnonzero(paired.more_often_overloaded(new, cured)).tolist() == [0]


def test_rises_in_load_are_judged_as_scipy_does():
    rises = np.random.default_rng(0).normal(np.linspace(-1, 1, 50), 1, (30, 50))
    p_values = stats.ttest_1samp(rises, 0, alternative="greater").pvalue
    expected = stats.false_discovery_control(p_values) <= 0.05
    assert 5 < expected.sum() < 25
    assert (paired.more_loaded(rises.sum(axis=0), (rises**2).sum(axis=0), 30) == expected).all()
