"""From counts over scenarios to columns with intervals, ranks, and how sure the first rank is."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shocknet._arrays import Floats, Integers
from shocknet.ensemble.statistics import Interval, IntervalRecord, mean_estimate, wilson_interval


def share_columns(name: str, counts: NDArray[Any], trials: int) -> dict[str, Floats]:
    """NAME, and the ends of its 95% Wilson interval as NAME_low and NAME_high."""
    return Interval(counts / trials, *wilson_interval(counts, trials)).columns(name)


def mean_columns(name: str, total: Floats, squares: Floats, trials: int) -> dict[str, Floats]:
    """The same for the mean of an amount that cannot be negative, with Student's interval."""
    mean, low, high = mean_estimate(total, squares, trials)
    return Interval(mean, np.maximum(low, 0), high).columns(name)


def interval_record(value: Floats, low: Floats, high: Floats) -> IntervalRecord:
    """One figure for run.json, which has no NaN."""
    ends = [float(end) if np.isfinite(end) else None for end in (low, high)]
    return {"value": float(value), "low": ends[0], "high": ends[1]}


def ranks(*keys: NDArray[Any]) -> Integers:
    """From 1 for the greatest first key. Later keys break ties, then the order; NaN comes last."""
    order = np.lexsort([-np.asarray(key, dtype=float) for key in reversed(keys)])
    return np.argsort(order) + 1


def rivals_of_first(low: Floats, high: Floats) -> int:
    """How many of the other intervals reach the first, which is the leader's."""
    return int((high[1:] >= low[0]).sum())


class Lead(NamedTuple):
    """How the place with the greatest count stands against the others."""

    most: int
    trials: int
    tied: int
    """The other places with the same count."""
    rivals: int
    """The other places that were struck at all, and whose intervals overlap with its own."""
    above_none: bool
    """Whether its interval clears that of a place which was never struck."""

    def is_clear(self, drawn: bool) -> bool:
        """Scenarios that were not drawn have no sampling noise, so only a tie counts."""
        return self.above_none and not self.rivals if drawn else not self.tied


def lead(counts: NDArray[Any], trials: int) -> Lead:
    most = int(counts.max(initial=0))
    (floor, _), (_, never) = wilson_interval(np.array([most, 0]), trials)
    struck = counts[counts > 0]
    tied, rivals = struck == most, wilson_interval(struck, trials)[1] >= floor
    others = (max(int(found.sum()) - 1, 0) for found in (tied, rivals))
    return Lead(most, trials, next(others), next(others), bool(floor > never))
