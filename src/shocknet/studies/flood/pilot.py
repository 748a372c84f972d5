"""Finding an intensity at which about a tenth of the nodes surcharge."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats
from shocknet.ensemble.execution import Execution
from shocknet.ensemble.tally import Tally
from shocknet.solvers.water.solver import BATCH
from shocknet.studies.flood.job import FloodJob
from shocknet.studies.flood.storms import RandomStorms

WANTED = 0.1
CLOSE, FAR = 1.2, 2.0
"""The search ends within the first factor of the wanted share, and has failed beyond the second."""
FIRST_MM_H, LIGHTEST_MM_H, HEAVIEST_MM_H = 50.0, 1.0, 1000.0
STORMS, MOST_TRIES, LONGEST_STEP = 48, 8, 4.0
FAMILY = 1
"""The pilot has storms of its own, so that it does not bias those that are counted."""


class Trial(NamedTuple):
    intensity_mm_h: float
    share: float
    """Of the nodes that surcharge in the average storm, or else of the conduits that run full."""
    of_conduits: bool = False

    @property
    def miss(self) -> float:
        """The logarithm of the share over the wanted one."""
        return math.log(max(self.share, 1e-4) / WANTED)

    @property
    def near(self) -> bool:
        return abs(self.miss) <= math.log(FAR)


def find_intensity(
    execution: Execution, job: FloodJob, storms: RandomStorms, counted: Flags
) -> Trial:
    """`storms` are the pilot's own. Only the `counted` nodes go into the share.

    Among deep open channels no rain surcharges a tenth of the nodes. The conduits then decide.
    """
    # The pilot is short and always the same, so a resumed run simply repeats it.
    execution, conduits = replace(execution, checkpoint=None), job.hydraulics.conduits.link

    @cache
    def tally_at(intensity: float) -> Tally:
        trying = replace(job, storms=storms.at(intensity), block_size=BATCH)
        return execution.run(trying, STORMS, f"pilot at {intensity:g} mm/h")

    def by_nodes(intensity: float) -> Trial:
        return Trial(intensity, _mean(tally_at(intensity).mean("cases")[: len(counted)][counted]))

    def by_conduits(intensity: float) -> Trial:
        full = tally_at(intensity).mean("too_small") + tally_at(intensity).mean("backed_up")
        return Trial(intensity, _mean(full[conduits]), of_conduits=True)

    found = _search(by_nodes)
    if found.share < WANTED / FAR and (other := _search(by_conduits)).near:
        return other
    return found


def _mean(shares: Floats) -> float:
    return float(shares.sum() / max(len(shares), 1))


def _search(try_at: Callable[[float], Trial]) -> Trial:
    trials, intensity = list[Trial](), FIRST_MM_H
    while len(trials) < MOST_TRIES and intensity not in (trial[0] for trial in trials):
        trials.append(try_at(intensity))
        if abs(trials[-1].miss) <= math.log(CLOSE):
            break
        intensity = float(f"{np.clip(_next_intensity(trials), LIGHTEST_MM_H, HEAVIEST_MM_H):.2g}")
    return min(reversed(trials), key=lambda trial: abs(trial.miss))


def _next_intensity(trials: list[Trial]) -> float:
    """Between the nearest trials on either side, or else as if the share went with the square."""
    below, above = ([t for t in trials if (t.miss > 0) == side] for side in (False, True))
    if below and above:
        low, high = max(below), min(above)
        # Not too near an end, where a share of 0 or 1 says little about the distance.
        part = min(max(low.miss / (low.miss - high.miss), 0.2), 0.8)
        return float(low.intensity_mm_h ** (1 - part) * high.intensity_mm_h**part)
    last = trials[-1]
    return last.intensity_mm_h * min(max(math.exp(-last.miss / 2), 1 / LONGEST_STEP), LONGEST_STEP)
