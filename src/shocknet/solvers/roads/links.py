"""The constants of the model, and what they make of each link."""

from dataclasses import dataclass, fields

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet.solvers.roads.inputs import Roads

STEP = 5.0
"""Seconds."""
JAM_DENSITY = 0.2
"""Standing vehicles on a metre of one lane."""
WAVE_SPEED = 5.0
"""Metres a second at which a change in a queue travels upstream."""
LANE_CAPACITY = 1800 / 3600
SHORTEST_LINK = 50.0
TOWN_SPEED = 50 / 3.6
"""For a link without a length or a time, if no other road has a speed either."""

QUEUE_STEPS, QUEUE_VEHICLES = 12, 0.05
"""A link has a queue if more than this many vehicles are overdue by this many steps."""
FULL = 0.999
"""A link is full when it has room for less than this share of what its entrance could take."""
NOBODY = 1e-9
"""Vehicles too few to need room."""


@dataclass(frozen=True, eq=False)
class Links:
    """Links as the waves see them, in metres, seconds and vehicles."""

    length: Floats
    speed: Floats
    lanes: Floats
    capacity: Floats
    """At the exit. A connector has the median road's, but only as its weight at a merge."""
    connector: Flags

    @property
    def free_time(self) -> Floats:
        return np.maximum(self.length / self.speed, STEP)

    @property
    def wave_time(self) -> Floats:
        """How long the room that a leaving vehicle makes takes to reach the entrance."""
        return np.where(self.connector, STEP, self.length / WAVE_SPEED)

    @property
    def storage(self) -> Floats:
        return np.where(self.connector, np.inf, JAM_DENSITY * self.lanes * self.length)

    @property
    def exit_limit(self) -> Floats:
        return np.where(self.connector, np.inf, self.capacity)

    @property
    def entry_limit(self) -> Floats:
        """The peak of the triangle of flow against density."""
        peak = JAM_DENSITY * self.lanes * self.speed * WAVE_SPEED / (self.speed + WAVE_SPEED)
        return np.where(self.connector, np.inf, peak)

    def take(self, positions: Integers) -> "Links":
        return Links(*(getattr(self, column.name)[positions] for column in fields(self)))


def link_physics(roads: Roads) -> Links:
    """A row for each link, and a last one for a connector that takes one step to drive."""
    length, time = np.append(roads.length, 0.0), np.append(roads.free_time, 0.0)
    connector = np.append(roads.connector, True)
    capacity = np.append(roads.capacity, 0.0)
    capacity[connector] = _median(capacity[~connector], LANE_CAPACITY)
    lanes = np.append(roads.lanes, np.nan)
    # Rounded first, or 3600 an hour could make three lanes after a change of units.
    needed = np.maximum(np.ceil(np.round(capacity / LANE_CAPACITY, 6)), 1)

    timed = (length > 0) & (time > 0) & ~connector
    speed = np.full(len(length), _median(length[timed] / time[timed], TOWN_SPEED))
    speed[timed] = length[timed] / time[timed]
    length = np.where(timed | ((time == 0) & ~connector), length, speed * time)
    # No wave may cross a link within a step.
    shortest = np.maximum(speed * STEP, np.where(connector, 0, SHORTEST_LINK))
    return Links(
        np.maximum(length, shortest), speed, np.where(lanes > 0, lanes, needed), capacity, connector
    )


def _median(values: Floats, otherwise: float) -> float:
    return float(np.median(values)) if len(values) else otherwise
