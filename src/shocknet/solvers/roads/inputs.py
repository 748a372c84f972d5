"""What the road solvers take: plain arrays in metres, seconds and vehicles a second.

Nodes and links are positions, counted from 0. The values are taken as checked.
"""

from dataclasses import dataclass, field

import numpy as np

from shocknet._arrays import Flags, Floats, Integers


@dataclass(frozen=True, eq=False)
class Roads:
    """A link for each direction of each road. Parallel links and self-loops are allowed."""

    source: Integers
    target: Integers
    length: Floats
    free_time: Floats
    """The time to drive the link when it is empty. It may be 0, as may the length."""
    capacity: Floats
    """At the exit, over all lanes. Above 0, but not read for a connector."""
    lanes: Floats
    """NaN where unknown: then there is one for each 1800 vehicles an hour, rounded up."""
    connector: Flags
    """Stands for a zone's local streets: it has no limits, and never counts as queued."""
    bpr_b: Floats
    bpr_power: Floats
    """Routes are chosen by the time free_time × (1 + b × (volume / capacity) ** power)."""
    passable: Flags
    """For each node, whether a route may pass through it. Any node may start or end one."""

    @property
    def node_count(self) -> int:
        return len(self.passable)

    @property
    def link_count(self) -> int:
        return len(self.source)


@dataclass(frozen=True, eq=False)
class Trips:
    """Steady flows between zones, each of which is one node.

    A pair may come several times. Trips that end where they start use no road.
    """

    origin: Integers
    destination: Integers
    rate: Floats


def _no_positions() -> Integers:
    return np.empty(0, np.int64)


def _no_values() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Events:
    """Rows that each multiply something by `factor` for a while. Where rows overlap, both do."""

    scenario: Integers = field(default_factory=_no_positions)
    place: Integers = field(default_factory=_no_positions)
    factor: Floats = field(default_factory=_no_values)
    start: Floats = field(default_factory=_no_values)
    """Counted from time 0, when the roads are empty."""
    duration: Floats = field(default_factory=_no_values)

    def between(self, first: int, stop: int) -> "Events":
        """The rows of the scenarios from `first` up to `stop`, which are numbered anew from 0."""
        kept = (self.scenario >= first) & (self.scenario < stop)
        values = self.factor[kept], self.start[kept], self.duration[kept]
        return Events(self.scenario[kept] - first, self.place[kept], *values)


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Scenarios numbered from 0, each with any number of rows. `Scenarios(1)` is a normal day."""

    count: int
    surges: Events = field(default_factory=Events)
    """The place is a zone's node, and the factor, 0 or more, is on the trips that leave it."""
    incidents: Events = field(default_factory=Events)
    """The place is a link, and the factor, 0 or more, is on its capacity."""

    def between(self, first: int, stop: int) -> "Scenarios":
        """The scenarios from `first` up to `stop`, numbered anew from 0."""
        stop = min(stop, self.count)
        return Scenarios(
            stop - first, self.surges.between(first, stop), self.incidents.between(first, stop)
        )
