"""Where a queue's tail is, from the counts at its link's two ends."""

import numpy as np

from shocknet._arrays import Floats
from shocknet.solvers.roads.links import JAM_DENSITY, STEP, WAVE_SPEED, Links

_HALVINGS = 12


def count_at(counts: Floats, steps: Floats) -> Floats:
    """Each link's (column's) running count at its own time, which may lie between two steps."""
    steps = np.clip(steps, 0, len(counts) - 1)
    before, links = np.minimum(steps.astype(int), len(counts) - 2), np.arange(counts.shape[1])
    earlier, later = counts[before, links], counts[before + 1, links]
    return earlier + (steps - before) * (later - earlier)


def queue_share(links: Links, entered: Floats, left: Floats, step: int) -> Floats:
    """The share of each link (column) that its queue covers, from its running counts.

    The count of vehicles past a point is the lesser of two (Newell 1993): one that came down from
    the entrance, and one that came up from the exit. The tail is where they are equal.
    """
    share = np.zeros(entered.shape[1])
    for halving in range(1, _HALVINGS + 1):
        trial = share + 0.5**halving
        from_entrance = count_at(entered, step - (1 - trial) * links.free_time / STEP)
        back = trial * links.length
        from_exit = (
            count_at(left, step - back / WAVE_SPEED / STEP) + JAM_DENSITY * links.lanes * back
        )
        share = np.where(from_exit < from_entrance, trial, share)
    return share / (1 - 0.5**_HALVINGS)
