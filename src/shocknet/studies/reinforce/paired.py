"""Statistics of paired runs, from their sums. What is undefined is NaN."""

import numpy as np
from scipy import stats

from shocknet._arrays import Flags, Floats, Integers
from shocknet.ensemble.statistics import student_interval

FALSE_DISCOVERY_RATE = 0.05
FEWEST_DISCORDANT = 5
"""A node is tested only if the plan changes its overload in this many realizations. With fewer the
sign test cannot reach 5%, and testing it would only weaken the test of the others."""


def covariance(total: Floats, products: Floats, count: int) -> Floats:
    """Between the entries of a vector, from its sum and the sum of its outer products."""
    if count < 2:
        return np.full(products.shape, np.nan)
    return (products - np.outer(total, total) / count) / (count - 1)


def interval(
    name: str, mean: Floats, variance_of_mean: Floats, count: Integers | int
) -> dict[str, Floats]:
    """The columns NAME, NAME_low and NAME_high: Student's 95% interval."""
    return student_interval(mean, variance_of_mean, count).columns(name)


def gain_by_step(
    total: Floats, products: Floats, count: int, whole: float, whole_variance: float
) -> tuple[Floats, Floats]:
    """The mean gain after each step, and the variance of that mean.

    The steps are simulated in only `count` realizations. The last is the whole plan, whose mean
    gain is known better, from all of them: `whole`, with `whole_variance`. That tells how lucky
    these few were, and a regression on it corrects the other steps (two-phase sampling).
    """
    mean, spread = total / count, covariance(total, products, count)
    slope = spread[-1] / spread[-1, -1] if spread[-1, -1] > 1e-12 else np.zeros(len(mean))
    slope[-1] = 1
    unexplained = (np.diag(spread) - slope * spread[-1]) / count
    # A line through two points leaves nothing by which to judge it.
    unexplained = unexplained * ((count - 1) / (count - 2) if count > 2 else np.nan)
    unexplained[-1] = 0
    return mean + slope * (whole - mean[-1]), unexplained + slope**2 * whole_variance


def more_often_overloaded(new: Integers, cured: Integers) -> Flags:
    """By an exact sign test on the realizations in which only one side is overloaded."""
    tested = new + cured >= FEWEST_DISCORDANT
    return _discoveries(stats.binom.sf(new - 1, new + cured, 0.5), tested)


def more_loaded(rise: Floats, rise_squares: Floats, count: int) -> Flags:
    """By a paired t-test, from the sums of each node's rise in load and of its square."""
    variance = np.maximum(rise_squares - rise**2 / count, 1e-300) / (count - 1)
    return _discoveries(stats.t.sf(rise / np.sqrt(variance * count), count - 1), rise_squares > 0)


def _discoveries(p_values: Floats, tested: Flags) -> Flags:
    """Benjamini and Hochberg's rule: among many nodes, some always look worse by chance."""
    found = np.zeros(len(tested), dtype=bool)
    if tested.any():
        found[tested] = stats.false_discovery_control(p_values[tested]) <= FALSE_DISCOVERY_RATE
    return found
