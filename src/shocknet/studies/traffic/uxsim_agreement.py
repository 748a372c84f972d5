"""How far two sets of queues, for the same scenarios, agree."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Floats
from shocknet.solvers.roads.inputs import Roads


@dataclass(frozen=True)
class QueueAgreement:
    """A figure is NaN where there is nothing to compare, as when neither side has a queue."""

    spearman: float
    """Of the probabilities of a queue at the junctions that a road enters."""
    f1: float
    precision: float
    recall: float
    """These three are over pairs of a scenario and a link."""


def agreement(roads: Roads, ours: Flags, theirs: Flags) -> QueueAgreement:
    """Both have a row for each scenario and a column for each link."""
    both, found, wanted = int((ours & theirs).sum()), int(ours.sum()), int(theirs.sum())
    ranks = [pd.Series(_junction_probability(roads, side)).rank() for side in (ours, theirs)]
    varied = all(side.nunique() > 1 for side in ranks)
    return QueueAgreement(
        spearman=float(np.corrcoef(*ranks)[0, 1]) if varied else math.nan,
        f1=2 * both / (found + wanted) if found + wanted else math.nan,
        precision=both / found if found else math.nan,
        recall=both / wanted if wanted else math.nan,
    )


def _junction_probability(roads: Roads, queued: Flags) -> Floats:
    at_junction = np.zeros((len(queued), roads.node_count), bool)
    scenario, link = np.nonzero(queued)
    at_junction[scenario, roads.target[link]] = True
    return at_junction[:, np.unique(roads.target[~roads.connector])].mean(axis=0)
