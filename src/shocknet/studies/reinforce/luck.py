"""The control variate of the verification: how lucky a realization is, under any plan."""

from collections.abc import Sequence
from threading import Event

import numpy as np

from shocknet._arrays import Floats
from shocknet.ensemble.correction import UNSEEN_MISSES
from shocknet.ensemble.tally import Tally
from shocknet.predictors.stand_in.outline import stand_ins_per_simulation
from shocknet.predictors.stand_in.prediction import StandIn, chance_above
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.vectors import LANES
from shocknet.studies.burgers.control_variate import (
    FEWEST_REALIZATIONS,
    LEAST_GAIN,
    MOST_RISK,
    OWN,
    StandInKeys,
)
from shocknet.studies.reinforce import aims
from shocknet.studies.reinforce.problem import Plan, Problem, Variant

CORRECTED = "corrected_"
"""Opens the name of each sum that has a plain twin."""
SHARPENED = (
    "The gains are sharpened by a control variate: a quick stand-in for each realization shows "
    "how lucky it was. The figures of single nodes are plain counts."
)
PLAIN = "The gains are plain means, since the control variate does not help on this run."


def can_help(mesh: Mesh, aim: aims.Aim) -> bool:
    """Each simulation gets one vector of stand-ins, which must be cheap beside it."""
    cheap = MOST_RISK * stand_ins_per_simulation(mesh) >= LANES
    return cheap and aim == "overloads" and mesh.model.measure == "mean"


class Luck:
    """The stand-ins of one realization: its own, and others for the mean."""

    def __init__(self, problem: Problem, index: int, cancel: Event) -> None:
        self._keys, self._cancel = StandInKeys(problem.seed).of(index, range(LANES)), cancel
        self._problem = problem
        self._runs: dict[frozenset[int], Floats] = {}
        self._unchanged_mean = aims.mean_over_nodes(problem.mesh, self._loads(problem.variant(())))

    def gains(self, plans: Sequence[Plan]) -> Floats:
        """How much more than usual each plan is predicted to gain in this realization."""
        return self.under(()) - np.array([self.under(plan) for plan in plans])

    def under(self, plan: Plan) -> float:
        """How many more overloads than usual this realization is predicted to have. Mean 0."""
        variant = self._problem.variant(plan)
        thresholds = aims.thresholds(variant, self._unchanged_mean)
        overloads = chance_above(self._loads(variant), thresholds).sum(axis=1)
        return float(overloads[OWN] - overloads[OWN + 1 :].mean())

    def _loads(self, variant: Variant) -> Floats:
        if variant.structure not in self._runs:
            self._runs[variant.structure] = StandIn(variant.mesh, self._cancel).loads(self._keys)
        return self._runs[variant.structure]


def sharpened(tally: Tally) -> Tally | None:
    """The tally with its corrected sums in place of the plain ones, if that narrows the gains."""
    sums = {
        name.removeprefix(CORRECTED): value
        for name, value in tally.sums.items()
        if name.startswith(CORRECTED)
    }
    if not sums or tally.realizations < FEWEST_REALIZATIONS:
        return None
    for name in sums.keys() & {"gain_products", "step_gain_products"}:
        # A plan that changes nothing has no error to allow for.
        sums[name] = sums[name] + np.diag(UNSEEN_MISSES * (np.diag(sums[name]) > 0))
    corrected = Tally(tally.realizations, tally.sums | sums)
    return corrected if _spread(tally) > LEAST_GAIN * _spread(corrected) else None


def _spread(tally: Tally) -> float:
    """Of the plan and the baselines together, so that the choice favours no gain of the plan."""
    squares, totals = np.diag(tally.sums["gain_products"]), tally.sums["gain"]
    return float((squares - totals**2 / tally.realizations).sum())
