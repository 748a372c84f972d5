"""The data collapse: the exponents for which N^α P is one function of ρ N^β at every size N.

It is fitted to the upper peak, the nodes that store load. The lower one scales differently.
"""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from shocknet._arrays import Floats
from shocknet.studies.paper.distributions import POSITIONS, shares, upper_peak_bins
from shocknet.studies.paper.uncertainty import Sums

TRIED_BETAS = np.linspace(-1, 2, 61)
LEAST_OVERLAP = 0.5
"""Of the shorter of two curves. Without a bound, any curves collapse where they barely meet."""

Curve = tuple[float, Floats, Floats]
"""The logarithms of the size, of the loads and of their shares."""


class Collapse(NamedTuple):
    alpha: float
    beta: float
    scatter: float
    """The root mean square distance between the rescaled curves, in decades."""


def fit_collapse(sizes: Sequence[int], counts: Sums) -> Collapse:
    """`counts` has a row for each size. P is the share of loads in a logarithmic bin."""
    curves = [
        (math.log10(size), POSITIONS[used], np.log10(shares(row)[used]))
        for size, row in zip(sizes, counts, strict=True)
        if (used := upper_peak_bins(row)).any()
    ]
    scatters = [_best_alpha(curves, beta)[1] for beta in TRIED_BETAS]
    if len(curves) < 2 or not np.isfinite(scatters).any():
        return Collapse(*[math.nan] * 3)
    # The scatter has local minima, so a search starts from the best of a coarse scan.
    start, step = TRIED_BETAS[np.argmin(scatters)], TRIED_BETAS[1] - TRIED_BETAS[0]
    refined = minimize_scalar(
        lambda beta: min(_best_alpha(curves, beta)[1], max(filter(math.isfinite, scatters))),
        bounds=(start - step, start + step),
        method="bounded",
    ).x
    beta = min(start, refined, key=lambda beta: _best_alpha(curves, beta)[1])
    alpha, scatter = _best_alpha(curves, beta)
    return Collapse(alpha, float(beta), scatter)


def _best_alpha(curves: list[Curve], beta: float) -> tuple[float, float]:
    """At a given β this is a linear fit. Returns α and the scatter."""
    found = _gaps(curves, beta)
    if found is None:
        return math.nan, math.inf
    gaps, size_gaps = found
    alpha = -float(gaps @ size_gaps / (size_gaps @ size_gaps))
    return alpha, math.sqrt(((gaps + alpha * size_gaps) ** 2).mean())


def _gaps(curves: list[Curve], beta: float) -> tuple[Floats, Floats] | None:
    """Between each pair of curves where they overlap: in height, and in size."""
    gaps, size_gaps = [], []
    for (size, x, y), (other_size, other_x, other_y) in combinations(curves, 2):
        moved = other_x + beta * (other_size - size)
        start, end = max(x[0], moved[0]), min(x[-1], moved[-1])
        if end - start <= LEAST_OVERLAP * min(np.ptp(x), np.ptp(moved)):
            return None
        shared = np.linspace(start, end, 50)
        gaps.append(np.interp(shared, moved, other_y) - np.interp(shared, x, y))
        size_gaps.append(np.full(len(shared), other_size - size))
    return (np.concatenate(gaps), np.concatenate(size_gaps)) if gaps else None
