"""The features of a load distribution, from its counts in the bins of `assess`.

Positions are decimal logarithms of a load over ρ₀. A feature that is not there is NaN.
"""

import math
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats
from shocknet.studies.assess.overloads import BINS_PER_DECADE, HISTOGRAM_EDGES
from shocknet.studies.paper.uncertainty import Sums

BIN_WIDTH = 1 / BINS_PER_DECADE
# The first and the last bin have no end, and so no position.
BOUNDED = slice(1, -1)
LOWS, HIGHS = HISTOGRAM_EDGES[:-1][BOUNDED], HISTOGRAM_EDGES[1:][BOUNDED]
POSITIONS = np.log10(LOWS) + BIN_WIDTH / 2

DIP_REACH = 2.0
"""A dip is looked for within this many decades of ρ₀."""
CUT_OFF_SHARE = 0.01
LEAST_FITTED, UNFITTED_SHARE = -2.0, 0.001
SHORTEST_REGIME = 0.5


class Dip(NamedTuple):
    position: float
    depth: float
    """As a share of the lower of the two peaks beside it."""


class TwoPowerLaws(NamedTuple):
    crossing: float
    lower_slope: float
    upper_slope: float
    misfit: float
    """The root mean square of the residuals, in decades."""
    height: float
    """The logarithm of the density at the crossing."""


def shares(counts: Sums) -> Floats:
    """Of all loads, in each bounded bin."""
    return counts[BOUNDED] / counts.sum()


def density(counts: Sums) -> Floats:
    return shares(counts) / (HIGHS - LOWS)


def share_above(counts: Sums, load: float) -> float:
    """`load` is one of the bins' edges."""
    return float(counts[HISTOGRAM_EDGES[:-1] >= load * (1 - 1e-9)].sum() / counts.sum())


def exceeded_by(counts: Sums, share: float) -> float:
    """The position that this share of the loads lies above."""
    below = np.cumsum(counts)[:-1] / counts.sum()
    after = int(np.searchsorted(below, 1 - share))
    if not 0 < after < len(below):
        return math.nan
    past = (1 - share - below[after - 1]) / (below[after] - below[after - 1])
    return float(POSITIONS[after - 1] + (past - 0.5) * BIN_WIDTH)


def cut_off(counts: Sums) -> float:
    return exceeded_by(counts, CUT_OFF_SHARE)


def dip(counts: Sums) -> Dip:
    """The bottom of the largest hollow between two peaks, in a mean over three bins.

    Largest by area, or a gap in a sparse tail or a notch in one peak would win.
    """
    smooth = _smooth_shares(counts)
    lower_peak = np.minimum(
        np.maximum.accumulate(smooth), np.maximum.accumulate(smooth[::-1])[::-1]
    )
    drop = (lower_peak - smooth) * (np.abs(POSITIONS) < DIP_REACH)
    hollows = np.cumsum(drop == 0)
    drop *= hollows == np.bincount(hollows, drop).argmax()
    bottom = np.flatnonzero(drop == drop.max())
    deepest = bottom[len(bottom) // 2]
    if drop[deepest] * counts.sum() < _noise(lower_peak[deepest] * counts.sum()):
        return Dip(math.nan, 0.0)
    return Dip(float(POSITIONS[deepest]), float(drop[deepest] / lower_peak[deepest]))


def fitted_bins(counts: Sums) -> Flags:
    """From 0.01 ρ₀ up to the load that one in a thousand exceeds."""
    end = exceeded_by(counts, UNFITTED_SHARE)
    return (POSITIONS > LEAST_FITTED) & (end > POSITIONS) & (counts[BOUNDED] > 0)


def upper_peak_bins(counts: Sums) -> Flags:
    """The fitted bins from where the peak above the dip has risen to half of its height."""
    # Without a dip the comparison is false everywhere, and the highest peak is taken.
    smooth = np.where(dip(counts).position > POSITIONS, 0, _smooth_shares(counts))
    start = POSITIONS[np.argmax(smooth >= smooth.max() / 2)]
    return fitted_bins(counts) & (start <= POSITIONS)


def two_power_laws(counts: Sums) -> TwoPowerLaws:
    """The least-squares fit of two joined lines to the density, on logarithmic axes."""
    used = fitted_bins(counts)
    x, y = POSITIONS[used], np.log10(density(counts)[used])
    fits = []
    for crossing in x:
        if min(crossing - x[0], x[-1] - crossing) > SHORTEST_REGIME - BIN_WIDTH / 2:
            terms = np.column_stack(
                [np.minimum(x - crossing, 0), np.maximum(x - crossing, 0), np.ones(len(x))]
            )
            lower, upper, height = best = np.linalg.lstsq(terms, y, rcond=None)[0]
            misfit = math.sqrt(((terms @ best - y) ** 2).mean())
            fits.append(TwoPowerLaws(crossing, lower, upper, misfit, height))
    return min(fits, key=lambda fit: fit.misfit, default=TwoPowerLaws(*[math.nan] * 5))


def _smooth_shares(counts: Sums) -> Floats:
    return np.convolve(shares(counts), np.ones(3) / 3, mode="same")


def _noise(count: float) -> float:
    """Three standard errors of the difference between two means over three such bins."""
    return max(3 * math.sqrt(2 * count / 3), 1)
