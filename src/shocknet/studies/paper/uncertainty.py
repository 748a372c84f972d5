"""Intervals from the scatter between independent parts of an ensemble."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shocknet.ensemble.statistics import student_factor

Sums = NDArray[Any]


class Measured(NamedTuple):
    """A value and its 95% interval. What is undefined is NaN here, and null once written."""

    value: float
    low: float
    high: float

    def through(self, rising: Callable[[float], float]) -> "Measured":
        return Measured(*(end if math.isnan(end) else rising(end) for end in self))

    def within(self, least: float, most: float) -> "Measured":
        return self.through(lambda end: min(max(end, least), most))

    def at_least_as_wide(self, half_width: float) -> "Measured":
        low = np.minimum(self.low, self.value - half_width)
        return Measured(self.value, low, np.maximum(self.high, self.value + half_width))


def jackknife(statistic: Callable[[Sums], float], parts: Sums) -> Measured:
    """A statistic of the sum of `parts` over its first axis, leaving out one part at a time."""
    return jackknife_each(lambda sums: [statistic(sums)], parts)[0]


def jackknife_each(statistics: Callable[[Sums], Sequence[float]], parts: Sums) -> list[Measured]:
    total, count = parts.sum(axis=0), len(parts)
    values = np.array(statistics(total), dtype=float)
    margins = np.full(len(values), np.nan)
    if count > 1:
        without = np.array([statistics(total - part) for part in parts], dtype=float)
        margins = student_factor(count) * math.sqrt(count - 1) * without.std(axis=0)
    return [
        Measured(float(value), float(value - margin), float(value + margin))
        for value, margin in zip(values, margins, strict=True)
    ]
