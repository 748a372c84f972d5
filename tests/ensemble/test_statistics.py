import numpy as np
import pytest
from scipy import stats

from shocknet.ensemble.statistics import mean_estimate, pearson, spearman


@pytest.mark.parametrize("count", [2, 3, 50])
def test_students_interval_is_scipys(count):
    values = np.random.default_rng(count).normal(3, 2, (count, 4))
    mean, low, high = mean_estimate(values.sum(axis=0), (values**2).sum(axis=0), count)
    np.testing.assert_allclose(mean, values.mean(axis=0))
    np.testing.assert_allclose([low, high], stats.ttest_1samp(values, 0).confidence_interval())


def test_too_few_values_have_no_interval():
    mean, low, high = mean_estimate(np.array([0.0, 3.0]), np.array([0.0, 9.0]), [0, 1])
    np.testing.assert_array_equal(mean, [np.nan, 3])
    assert np.isnan([low, high]).all()


def test_the_correlations_are_scipys_also_with_ties():
    first, noise = np.random.default_rng(0).integers(0, 6, (2, 200))
    second = first + noise
    assert pearson(first, second) == pytest.approx(stats.pearsonr(first, second).statistic)
    assert spearman(first, second) == pytest.approx(stats.spearmanr(first, second).statistic)
    assert spearman(first, np.ones(200)) is None
