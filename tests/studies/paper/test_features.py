"""Fits and statistics, on distributions whose answers are known."""

import math

import numpy as np
import pytest
from scipy import stats

from shocknet.studies.assess.overloads import HISTOGRAM_EDGES
from shocknet.studies.paper import distributions as load
from shocknet.studies.paper.collapse import fit_collapse
from shocknet.studies.paper.uncertainty import Measured, jackknife
from shocknet.studies.paper.verdicts import Rule, about, near, written
from shocknet.studies.paper.vulnerability import relative_variance, share_between


def counts_of(loads):
    return np.histogram(loads, HISTOGRAM_EDGES)[0]


def log_normal(centre, width, size, seed=0):
    return 10 ** np.random.default_rng(seed).normal(centre, width, size)


def test_the_dip_between_two_equal_peaks_is_halfway():
    loads = np.concatenate([log_normal(-0.55, 0.4, 10**6), log_normal(1.05, 0.4, 10**6, seed=1)])
    dip = load.dip(counts_of(loads))
    assert dip.position == pytest.approx(0.25)
    # Two normal curves four widths apart, less a little for the smoothing.
    assert dip.depth == pytest.approx(1 - 2 * math.exp(-2), abs=0.025)


def test_a_notch_in_the_higher_peak_is_not_the_dip():
    parts = [(-1.5, 0.1, 40_000), (-0.9, 0.1, 40_000), (1.5, 0.2, 20_000)]
    dip = load.dip(counts_of(np.concatenate([log_normal(*part) for part in parts])))
    assert dip.depth == 1
    assert dip.position == pytest.approx(0.1, abs=0.2)


@pytest.mark.parametrize("size", [300, 10**4, 10**6])
def test_noise_on_one_peak_is_no_dip(size):
    for seed in range(10):
        dip = load.dip(counts_of(log_normal(0, 0.7, size, seed)))
        assert dip.depth == 0
        assert math.isnan(dip.position)


def test_shares_and_cut_off_match_the_loads_themselves():
    loads = np.concatenate([log_normal(-1, 0.8, 10**5), np.zeros(10**4)])
    counts = counts_of(loads)
    for threshold in (0.1, 1, 10):
        assert load.share_above(counts, threshold) == pytest.approx((loads >= threshold).mean())
    assert 10 ** load.cut_off(counts) == pytest.approx(np.quantile(loads, 0.99), rel=0.02)
    assert load.density(counts) @ (load.HIGHS - load.LOWS) == pytest.approx(10 / 11)


def test_two_power_laws_are_recovered():
    # Inverse transform sampling of a density that goes as x^-0.5 below 0.9 and as x^-2.5 above.
    draws = np.random.default_rng(0).random(10**6)
    loads = 0.9 * np.where(draws < 0.75, (draws / 0.75) ** 2, (4 * (1 - draws)) ** (-1 / 1.5))
    fit = load.two_power_laws(counts_of(loads))
    assert 10**fit.crossing == pytest.approx(0.9, rel=0.02)
    assert (fit.lower_slope, fit.upper_slope) == pytest.approx((-0.5, -2.5), abs=0.03)
    assert fit.misfit < 0.03


def test_two_peaks_are_not_two_power_laws():
    loads = np.concatenate([log_normal(-1.3, 0.3, 10**5), log_normal(0.7, 0.3, 10**5, seed=1)])
    assert load.two_power_laws(counts_of(loads)).misfit > 0.3


def test_the_collapse_finds_the_exponents_that_made_the_curves():
    sizes, rows = (500, 2000, 8000), []
    for seed, size in enumerate(sizes):
        loaded = round(10**6 * (size / 500) ** -0.3)
        loads = log_normal(0.5, 0.5, loaded, seed) * (size / 500) ** -0.62
        rows.append(counts_of(np.concatenate([loads, np.zeros(10**6 - loaded)])))
    fit = fit_collapse(sizes, np.array(rows))
    assert (fit.alpha, fit.beta) == pytest.approx((0.3, 0.62), abs=0.03)
    assert fit.scatter < 0.03


def test_features_of_no_load_at_all_are_undefined():
    counts = counts_of(np.zeros(100))
    assert math.isnan(load.cut_off(counts))
    assert np.isnan(load.two_power_laws(counts)).all()
    assert np.isnan(fit_collapse((10, 20), np.array([counts, counts]))).all()


def test_the_jackknife_of_a_mean_is_students_interval():
    values = np.random.default_rng(0).normal(size=7)
    found = jackknife(lambda sums: sums[0] / sums[1], np.column_stack([values, np.ones(7)]))
    assert found[1:] == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())


def test_one_part_has_no_interval():
    found = jackknife(lambda sums: sums[0], np.array([[2.0]]))
    assert found.value == 2
    assert np.isnan(found[1:]).all()


@pytest.mark.parametrize("trials", [12, 600])
def test_the_width_is_free_of_sampling_noise(trials):
    random, truth = np.random.default_rng(0), stats.beta(2, 60)
    varied = random.binomial(trials, truth.rvs(10**6, random_state=random))
    alike = random.binomial(trials, truth.mean(), 10**6)
    found = [relative_variance(np.bincount(side, minlength=trials + 1)) for side in (varied, alike)]
    assert found == pytest.approx([truth.var() / truth.mean() ** 2, 0], abs=0.02)


def test_the_middle_class_includes_both_its_limits():
    overloads = np.array([0, 4, 5, 250, 251])
    assert share_between(np.array([np.full(5, 5000), *[overloads] * 4])) == 0.4


@pytest.mark.parametrize(
    ("rule", "low", "high", "verdict"),
    [
        (about(0.3), 0.25, 0.35, "reproduced"),
        (about(0.3), 0.4, 0.5, "inconclusive"),
        (about(0.3), 0.1, 0.9, "inconclusive"),
        (about(0.3), 0.8, 0.9, "not reproduced"),
        (near(1), 0.1, 0.3, "not reproduced"),
        (Rule(least=10), 10.5, 99, "reproduced"),
        (Rule(most=0.5), math.nan, math.nan, "inconclusive"),
    ],
)
def test_a_verdict_needs_the_whole_interval(rule, low, high, verdict):
    assert rule.verdict(Measured((low + high) / 2, low, high)) == verdict


def test_rules_and_values_in_words():
    assert about(0.3).in_words("share") == "20% to 45%"
    assert Rule(least=10).in_words("number") == "at least 10"
    assert written(-0.12345, "number") == "−0.123"
    assert written(math.nan, "load") == "undefined"
