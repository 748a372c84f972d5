"""Intervals and correlations. A statistic that is undefined is None."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shocknet._arrays import Floats

Z_95 = 1.959963984540054
TOP_SHARE = 0.05


def wilson_interval(successes: NDArray[Any], trials: int) -> tuple[Floats, Floats]:
    """The 95% Wilson score interval of a share."""
    centre = (successes + Z_95**2 / 2) / (trials + Z_95**2)
    spread = Z_95 * np.sqrt(successes * (1 - successes / trials) + Z_95**2 / 4) / (trials + Z_95**2)
    low = np.where(successes == 0, 0.0, centre - spread)
    return low, np.where(successes == trials, 1.0, centre + spread)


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


def agreement(predicted: NDArray[Any], actual: NDArray[Any]) -> dict[str, float | None]:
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
