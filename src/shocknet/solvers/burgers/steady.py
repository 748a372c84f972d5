"""When burn-in ends."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from shocknet._arrays import Floats
from shocknet.errors import InputError
from shocknet.solvers.burgers.parameters import Model

PAPER_SPACING = 100
CHANGES_TESTED = 10
SHARE_OF_SPREAD = 0.01
MOST_SETTLE = 20
LONGEST_BURN_IN = 10**9


class BurnInLimits(NamedTuple):
    """In intervals. Burn-in is fixed if `least` equals `most`."""

    least: int
    most: int
    spacing: int
    """Between two samples of the mean load."""


def plan_burn_in(model: Model) -> BurnInLimits:
    if model.burn_in is not None:
        total = model.burn_in + model.window
        return BurnInLimits(model.burn_in, model.burn_in, max(1, total // 100))
    if model.dissipation * LONGEST_BURN_IN < max(model.settle, MOST_SETTLE):
        raise InputError(
            f"With dissipation {model.dissipation:g} and settle {model.settle:g} no steady state "
            "is in reach. Set burn_in (--burn-in) to a number of intervals, or raise dissipation."
        )
    # Under strong dissipation the paper's spacing would not fit the test into the longest burn-in.
    spacing = min(PAPER_SPACING, math.ceil(1 / model.dissipation))
    least = max(round(model.settle / model.dissipation), CHANGES_TESTED * spacing)
    return BurnInLimits(least, max(least, round(MOST_SETTLE / model.dissipation)), spacing)


def has_been_steady(moments: Floats, node_count: int) -> bool:
    """Whether the test has passed at any sample so far.

    A row of `moments` has the sums over nodes of the load and of its square, in any unit.
    """
    if len(moments) <= CHANGES_TESTED:
        return False
    mean = np.maximum(moments[1:, 0] / node_count, np.finfo(np.float32).tiny)
    spread = np.sqrt(np.maximum(moments[1:, 1] / node_count / mean**2 - 1, 0))
    changes = sliding_window_view(np.diff(moments[:, 0]) / node_count / mean, CHANGES_TESTED)
    papers_test = np.abs(changes).mean(axis=1) < SHARE_OF_SPREAD * spread[CHANGES_TESTED - 1 :]
    # On a small network noise alone fails the paper's test for ever.
    standard_error = changes.std(axis=1, ddof=1) / math.sqrt(CHANGES_TESTED)
    drift_is_noise = np.abs(changes.mean(axis=1)) <= standard_error
    return bool((papers_test | drift_is_noise).any())
