"""Intervals and correlations. A correlation that is undefined is None."""

import math
from typing import Any, NamedTuple, TypedDict

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from shocknet._arrays import Floats

Z_95 = 1.959963984540054
TOP_SHARE = 0.05


class Interval(NamedTuple):
    """Values and the ends of their 95% intervals. What is undefined is NaN."""

    value: Floats
    low: Floats
    high: Floats

    def columns(self, name: str) -> dict[str, Floats]:
        """For a table: NAME, NAME_low and NAME_high."""
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


class IntervalRecord(TypedDict):
    """In run.json: a figure and the ends of its 95% interval, which too few values lack."""

    value: float
    low: float | None
    high: float | None


class Agreement(TypedDict):
    """How well a predictor matches what it predicts."""

    spearman: float | None
    pearson: float | None
    top_found: float | None


def wilson_interval(successes: NDArray[Any], trials: int) -> tuple[Floats, Floats]:
    """The 95% Wilson score interval of a share."""
    centre = (successes + Z_95**2 / 2) / (trials + Z_95**2)
    spread = Z_95 * np.sqrt(successes * (1 - successes / trials) + Z_95**2 / 4) / (trials + Z_95**2)
    low = np.where(successes == 0, 0.0, centre - spread)
    return low, np.where(successes == trials, 1.0, centre + spread)


def student_factor(count: ArrayLike) -> Floats:
    """How many standard errors a 95% interval reaches from a mean of `count` values.

    NaN for fewer than two.
    """
    from scipy.special import stdtrit  # takes a tenth of a second, and few runs need it

    count = np.asarray(count)
    return stdtrit(np.where(count > 1, count - 1, np.nan), 0.975)


def student_interval(mean: Floats, variance_of_mean: Floats, count: ArrayLike) -> Interval:
    """Student's 95% interval of a mean of `count` values."""
    reach = student_factor(count) * np.sqrt(np.maximum(variance_of_mean, 0))
    return Interval(mean, mean - reach, mean + reach)


def mean_estimate(total: Floats, squares: Floats, count: ArrayLike) -> Interval:
    """The mean of `count` values and its interval, from their sum and the sum of their squares."""
    count = np.asarray(count)
    mean, freedom = total / np.where(count, count, np.nan), np.where(count > 1, count - 1, np.nan)
    variance = np.maximum(squares - total * mean, 0) / freedom
    return student_interval(mean, variance / (freedom + 1), count)


# SciPy has both correlations, but importing scipy.stats takes half a second, which is longer than
# a whole flow estimate. The tests compare these with SciPy's.
def pearson(first: NDArray[Any], second: NDArray[Any]) -> float | None:
    if not (_varies(first) and _varies(second)):
        return None
    first, second = first - first.mean(), second - second.mean()
    scale = math.sqrt((first * first).sum() * (second * second).sum())
    return float(np.clip((first * second).sum() / scale, -1, 1))


def spearman(first: NDArray[Any], second: NDArray[Any]) -> float | None:
    if not (_varies(first) and _varies(second)):
        return None
    return pearson(pd.Series(first).rank().to_numpy(), pd.Series(second).rank().to_numpy())


def top_size(nodes: int) -> int:
    """How many of so many nodes are the top 5%."""
    return max(1, round(TOP_SHARE * nodes))


def top_found(predicted: NDArray[Any], actual: NDArray[Any]) -> float | None:
    """The share of the top 5% that a predictor finds, on average over the ways to break ties."""
    if not (_varies(predicted) and _varies(actual)):
        return None
    count = top_size(len(actual))
    return float((_in_top(predicted, count) * _in_top(actual, count)).sum() / count)


def agreement(predicted: NDArray[Any], actual: NDArray[Any]) -> Agreement:
    return {
        "spearman": spearman(predicted, actual),
        "pearson": pearson(predicted, actual),
        "top_found": top_found(predicted, actual),
    }


def _in_top(values: NDArray[Any], count: int) -> Floats:
    last = np.partition(values, -count)[-count]
    above, tied = values > last, values == last
    return above + tied * (count - above.sum()) / tied.sum()


def _varies(values: NDArray[Any]) -> bool:
    """False with a NaN, or where the values differ by rounding alone."""
    return len(values) > 1 and bool(np.ptp(values) > 1e-12 * np.abs(values).max())
