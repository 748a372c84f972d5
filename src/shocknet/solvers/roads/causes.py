"""From what a solver counted to the queues on the roads, and where each of them starts."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from shocknet._arrays import Flags, Floats, Integers
from shocknet.solvers.roads.links import STEP
from shocknet.solvers.roads.outcome import NO_LINK, Queues
from shocknet.solvers.roads.wiring import Wiring

STANDSTILL = 0.01
"""A link stands still when it has room for less than this share of its capacity."""


class Counts(NamedTuple):
    """A column for each scenario. In the first four, a row for each link of the wiring."""

    queued: Flags
    delay: Floats
    """In vehicle-steps."""
    most_waiting: Floats
    room: Floats
    """At the end of the run."""
    held: Floats
    """For each turn, the delay behind it in the steps when it led onto a full link that held
    the traffic back."""
    departed: Floats
    arrived: Floats
    under_way: Floats


def queues_on_roads(wiring: Wiring, counts: Counts) -> Queues:
    real = np.flatnonzero(~wiring.links.connector)
    shape = counts.delay.shape[1], len(wiring.link_of_road)

    def on_roads(values: Floats | Flags) -> np.ndarray:
        spread = np.zeros(shape, values.dtype)
        spread[:, wiring.road[real]] = values[real].T
        return spread

    blocker, bottleneck = np.full((2, *shape), NO_LINK, np.int32)
    link, scenario = np.nonzero(counts.delay > 0)
    ahead, head = _follow_queues(wiring, counts, link, scenario)
    queued = counts.queued[link, scenario] & ~wiring.links.connector[link]
    road = wiring.road[link]
    bottleneck[scenario[queued], road[queued]] = road[head[queued]]
    spilled = queued & (head != np.arange(len(link)))
    blocker[scenario[spilled], road[spilled]] = road[ahead[spilled]]
    return Queues(
        queued=on_roads(counts.queued),
        delay=on_roads(counts.delay) * STEP,
        most_waiting=on_roads(counts.most_waiting),
        blocker=blocker,
        bottleneck=bottleneck,
        total_delay=np.bincount(scenario, counts.delay[link, scenario], shape[0]) * STEP,
        departed=counts.departed,
        arrived=counts.arrived,
        under_way=counts.under_way,
        gridlock=np.array([_is_gridlock(wiring, room) for room in counts.room.T], bool),
    )


def _follow_queues(
    wiring: Wiring, counts: Counts, link: Integers, scenario: Integers
) -> tuple[Integers, Integers]:
    """For each delayed pair of a link and a scenario: the next in its queue, and the queue's head.

    A link's queue spills back if more than half of its delay was spent behind full links. A ring of
    such links has no head, so its link with the most delay of its own making stands for one.
    """
    pairs = np.full(counts.delay.shape, -1)
    pairs[link, scenario] = ahead = np.arange(len(link))
    turn, column = np.nonzero(counts.held > 0)
    behind, onto = pairs[wiring.turn_from[turn], column], pairs[wiring.turn_to[turn], column]
    known = np.flatnonzero((behind >= 0) & (onto >= 0))
    behind, onto, held = behind[known], onto[known], counts.held[turn[known], column[known]]
    delay, blocked = counts.delay[link, scenario], np.bincount(behind, held, len(link))
    by_delay = np.lexsort((-held, behind))
    worst = by_delay[np.diff(behind[by_delay], prepend=-1) != 0]
    spills = worst[blocked[behind[worst]] > delay[behind[worst]] / 2]
    ahead[behind[spills]] = onto[spills]

    # Each round doubles how far every pair has looked down its queue.
    own, reached, best = delay - blocked, ahead, np.arange(len(link))
    for _ in range(len(spills).bit_length()):
        rival = best[reached]
        wins = (own[rival] > own[best]) | ((own[rival] == own[best]) & (rival < best))
        best, reached = np.where(wins, rival, best), reached[reached]
    return ahead, best[reached]


def _is_gridlock(wiring: Wiring, room: Floats) -> bool:
    stuck = room < STANDSTILL * STEP * wiring.links.capacity
    if stuck.sum() < 2:
        return False
    turns = stuck[wiring.turn_from] & stuck[wiring.turn_to]
    ends = wiring.turn_from[turns].astype(np.int32), wiring.turn_to[turns].astype(np.int32)
    graph = coo_array((np.ones(turns.sum()), ends), shape=(len(stuck),) * 2)
    return bool(connected_components(graph, connection="strong")[0] < len(stuck))
