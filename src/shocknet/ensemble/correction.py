"""Shares from outcomes that a control variate has corrected.

A corrected outcome is 0 or 1, less a prediction of it, plus the mean prediction for other,
independent realizations. Its expectation is the share itself, however poor the predictions are,
and its variance includes the error of their mean.
"""

import math
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Floats
from shocknet.ensemble.statistics import Z_95, Interval

UNSEEN_MISSES = 2
"""A prediction is seldom far wrong, so a short run may see no miss and find no variance. Intervals
therefore count one more miss each way, of the size seen at all places. Two are what it takes to
cover a rare event in 93% of runs even if nothing is predicted."""


def miss_powers(misses: Floats) -> Floats:
    """The sums of the second and fourth powers of outcome less prediction, over all places."""
    squares = misses * misses
    return np.array([squares.sum(), (squares * squares).sum()])


class Corrected(NamedTuple):
    """By place, the sums of `trials` corrected outcomes and of their squares. At least two."""

    total: Floats
    squares: Floats
    trials: int
    miss_powers: Floats
    """What `miss_powers` gives, summed over the trials."""

    @property
    def unseen(self) -> float:
        """The squares of the unseen misses. Without any miss to go by, they are whole ones."""
        second, fourth = self.miss_powers
        return float(UNSEEN_MISSES * (fourth + 1) / (second + 1))

    @property
    def variance(self) -> Floats:
        return np.maximum(self.squares - self.total**2 / self.trials, 0) / (self.trials - 1)

    def interval(self) -> Interval:
        """The share and its 95% interval, cut off at 0 and 1."""
        share = np.clip(self.total / self.trials, 0, 1)
        reach = Z_95 * np.sqrt(self.variance * self.trials + self.unseen) / self.trials
        return Interval(share, np.maximum(share - reach, 0), np.minimum(share + reach, 1))

    def trials_for(self, reach: float) -> int:
        """How many it takes for no interval to reach further than this from its share."""
        scale = (Z_95 / reach) ** 2
        half = scale * float(self.variance.max()) / 2
        return math.ceil(half + math.sqrt(half**2 + scale * self.unseen))
