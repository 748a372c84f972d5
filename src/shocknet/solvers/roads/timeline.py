"""Scenarios in whole steps: when a run ends, and when each factor changes."""

import math
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet.solvers.roads.inputs import Events, Scenarios
from shocknet.solvers.roads.links import STEP

LONGEST_DRAWN, LEAST_AFTERMATH = 30 * 60.0, 15 * 60.0
_NEVER = 2.0**40


class Changes(NamedTuple):
    """From its step on, a place has a new factor in a scenario. Sorted by step."""

    step: Integers
    scenario: Integers
    place: Integers
    factor: Floats

    def where(self, kept: Flags) -> "Changes":
        return Changes(self.step[kept], self.scenario[kept], self.place[kept], self.factor[kept])


def horizon(warm_up: float, scenarios: Scenarios | None = None) -> float:
    """The seconds to run: until the last event is over, and its vehicles have had time to arrive.

    Without scenarios it is for those that are drawn, which start after the warm-up.
    """
    over = warm_up + LONGEST_DRAWN
    if scenarios is not None:
        ends = [
            events.start + events.duration for events in (scenarios.surges, scenarios.incidents)
        ]
        over = float(np.concatenate(ends).max(initial=warm_up))
    return over + max(warm_up, LEAST_AFTERMATH)


def step_count(until: float) -> int:
    return max(math.ceil(round(until / STEP, 6)), 1)


def active_steps(events: Events) -> tuple[Integers, Integers]:
    """Each row's first step, and the one after its last."""
    first, stop = (
        np.rint(np.clip(time / STEP, 0, _NEVER)).astype(np.int64)
        for time in (events.start, events.start + events.duration)
    )
    return first, stop


def changes(events: Events) -> Changes:
    """At each start and end of a row, the product of the rows then active at its place."""
    order = np.lexsort((events.place, events.scenario))
    first, stop = (steps[order] for steps in active_steps(events))
    scenario, place, factor = events.scenario[order], events.place[order], events.factor[order]
    leads = (np.diff(scenario, prepend=-1) != 0) | (np.diff(place, prepend=-1) != 0)
    row, step = np.tile(np.arange(len(order)), 2), np.concatenate([first, stop])
    group = (np.cumsum(leads) - 1)[row]
    bounds = np.append(np.flatnonzero(leads), len(order))
    product = np.ones(len(step))
    for offset in range(np.diff(bounds).max(initial=0)):
        within = np.flatnonzero(bounds[group] + offset < bounds[group + 1])
        other, now = bounds[group[within]] + offset, step[within]
        product[within] *= np.where((first[other] <= now) & (now < stop[other]), factor[other], 1)
    timely = np.argsort(step, kind="stable")
    return Changes(step[timely], scenario[row[timely]], place[row[timely]], product[timely])


def factors_by_step(events: Events, places: Integers, steps: int) -> Floats:
    """For one scenario, the factor on each of some places (column) in each step (row)."""
    factors = np.ones((steps, len(places)))
    for place, factor, first, stop in zip(
        events.place, events.factor, *active_steps(events), strict=True
    ):
        factors[first:stop, places == place] *= factor
    return factors
