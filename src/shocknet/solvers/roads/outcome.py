"""What the road solvers return, in metres, seconds and vehicles."""

from dataclasses import dataclass

from shocknet._arrays import Flags, Floats, Integers

NO_LINK = -1


@dataclass(frozen=True, eq=False)
class Queues:
    """A row for each scenario and, in the first five arrays, a column for each link."""

    queued: Flags
    """Whether some vehicle was held up on the link for a minute."""
    delay: Floats
    """The vehicle-seconds lost on the link."""
    most_waiting: Floats
    """The most vehicles that were overdue at the link's exit at one time."""
    blocker: Integers
    """For a queue that spills back, the full link just ahead. Otherwise `NO_LINK`."""
    bottleneck: Integers
    """The link at the head of the queue: the link itself if it starts there, `NO_LINK` if none."""
    total_delay: Floats
    """The vehicle-seconds lost everywhere, also on connectors and in waiting to set out."""
    departed: Floats
    arrived: Floats
    under_way: Floats
    """Counted link by link at the end, so that departed = arrived + under_way is a check."""
    gridlock: Flags
    """Whether the run ended with a ring of full links at a standstill, each blocking the last."""


@dataclass(frozen=True, eq=False)
class Recording:
    """One scenario over time: a row for each time, and a column for each link."""

    times: Floats
    queue_share: Floats
    """The share of the link's length, back from its exit, that the queue covers: 0 to 1."""
    waiting: Floats
    """The vehicles that are overdue at the link's exit."""
    flow: Floats
    """The vehicles a second that left the link since the time before."""
