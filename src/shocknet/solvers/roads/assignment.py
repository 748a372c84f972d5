"""Put trips on routes: the shortest ones, or those of Wardrop's equilibrium.

The queues need each origin's own routes. AequilibraE and Path4GMNS, the libraries for this, hand
those over only through files, and bring a database or a native library with them. So this is the
bi-conjugate Frank–Wolfe method (Mitradjieva and Lindberg 2013) over SciPy's Dijkstra. An
equilibrium fixes the links' volumes but not who takes which of two equal routes. Frank–Wolfe
shares them out evenly among the origins, where faster methods give each origin to one route.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from shocknet._arrays import Flags, Floats, Integers
from shocknet._checks import check_choice
from shocknet.solvers.roads.inputs import Roads, Trips
from shocknet.solvers.roads.links import link_physics
from shocknet.solvers.roads.shortest import RouteFinder

METHODS = ("equilibrium", "shortest")
ACCEPTED_GAP, FINE_GAP, MOST_ITERATIONS = 1e-4, 1e-6, 500
# The search goes on from the accepted gap to the fine one only while it has looked at fewer links
# than this, which takes seconds. A limit on time would give other routes on another machine.
_CHEAP_WORK = 1e8
WARM_UP_QUANTILE = 0.95


@dataclass(frozen=True, eq=False)
class Routes:
    """Who drives where on a normal day. Rates and volumes are in vehicles a second."""

    trips: Trips
    """Those that use the roads: each pair once, sorted by origin and destination."""
    unrouted: Flags
    """For each row of the trips given, whether it is left out because it has no route."""
    volume: Floats
    """On each link."""
    pair: Integers
    """For each route, its row of `trips`."""
    rate: Floats
    """On each route."""
    bounds: Integers
    links: Integers
    """Route r drives `links[bounds[r]:bounds[r + 1]]`."""
    warm_up: float
    """The seconds in which 95% of the trips reach their end on empty roads, in whole minutes."""
    gap: float
    """The share of all travel time that drivers would save on the quickest routes; 0 if these
    are the shortest routes."""
    iterations: int

    @property
    def converged(self) -> bool:
        return self.gap <= ACCEPTED_GAP


def assign(roads: Roads, trips: Trips, method: str = "equilibrium") -> Routes:
    """Routes on which no driver can save time by changing, or the `"shortest"` on empty roads."""
    check_choice("routes", method, METHODS)
    driving = (trips.rate > 0) & (trips.origin != trips.destination)
    ends = trips.origin.astype(np.int64) * roads.node_count + trips.destination
    pairs, row_pair = np.unique(ends[driving], return_inverse=True)
    origin, destination = np.divmod(pairs, roads.node_count)
    demand = np.bincount(row_pair, trips.rate[driving], len(pairs)).astype(float)

    finder = RouteFinder(roads, origin, destination)
    flows, routed = _all_or_nothing(finder, roads.free_time.astype(float), demand)
    gap, iterations = 0.0, 1
    if method == "equilibrium":
        work = len(np.unique(origin)) * roads.link_count
        flows, gap, iterations = _equilibrate(_TravelTimes(roads), finder, demand, flows, work)

    unrouted = np.zeros(len(ends), bool)
    unrouted[driving] = ~routed[row_pair]
    pair, sizes, links = finder.routes()
    rate = _padded(flows[roads.link_count :], len(pair))
    used = rate > 0
    pair, rate, links, sizes = pair[used], rate[used], links[np.repeat(used, sizes)], sizes[used]
    bounds = np.concatenate([[0], np.cumsum(sizes)])
    return Routes(
        trips=Trips(origin[routed], destination[routed], demand[routed]),
        unrouted=unrouted,
        volume=flows[: roads.link_count].copy(),
        pair=(np.cumsum(routed) - 1)[pair],
        rate=rate,
        bounds=bounds,
        links=links,
        warm_up=_warm_up(link_physics(roads).free_time[links], bounds, rate),
        gap=gap,
        iterations=iterations,
    )


class _TravelTimes:
    """The Bureau of Public Roads' curve of time against volume. Connectors never slow down."""

    def __init__(self, roads: Roads) -> None:
        self.free = roads.free_time
        self.capacity = np.where(roads.connector, 1, roads.capacity)
        self.rise = np.where(roads.connector, 0, roads.free_time * roads.bpr_b)
        self.power = np.where(roads.connector, 1, roads.bpr_power)

    def __call__(self, volume: Floats) -> Floats:
        return self.free + self.rise * (volume / self.capacity) ** self.power

    def slope(self, volume: Floats) -> Floats:
        # A power below 1 is infinitely steep on an empty road.
        load = np.maximum(volume / self.capacity, 1e-9)
        return self.rise * self.power * load ** (self.power - 1) / self.capacity


def _all_or_nothing(finder: RouteFinder, times: Floats, demand: Floats) -> tuple[Floats, Flags]:
    """The flows if all take the quickest route, and which pairs have one.

    Flows are the links' volumes followed by the routes' rates, so that both are mixed alike.
    """
    volume, route = finder.load(times, demand)
    routed = route >= 0
    rate = np.bincount(route[routed], demand[routed], finder.route_count)
    return np.concatenate([volume, rate]), routed


def _equilibrate(
    times_at: _TravelTimes, finder: RouteFinder, demand: Floats, flows: Floats, work: int
) -> tuple[Floats, float, int]:
    """The flows, their gap and the count of iterations."""
    links = slice(len(times_at.free))
    aims: list[Floats] = []
    step, iteration = 0.0, 1
    while True:
        times = times_at(flows[links])
        quickest, _ = _all_or_nothing(finder, times, demand)
        spent = float((times * flows[links]).sum())
        gap = max(1 - float((times * quickest[links]).sum()) / spent, 0) if spent else 0.0
        wanted = FINE_GAP if iteration * work < _CHEAP_WORK else ACCEPTED_GAP
        if gap <= wanted or iteration == MOST_ITERATIONS:
            return flows, gap, iteration
        flows, *aims = (_padded(old, len(quickest)) for old in (flows, *aims))
        corners = [quickest, *aims]
        headings = [corner[links] - flows[links] for corner in corners]
        weights = _conjugate_weights(headings, times_at.slope(flows[links]), step)
        aim = np.sum([weight * to for weight, to in zip(weights, corners, strict=True)], axis=0)
        step = _best_step(times_at, flows[links], aim[links])
        flows = (1 - step) * flows + step * aim
        # After a whole step or none, the earlier directions say nothing more.
        aims = [aim, *aims[:1]] if 0 < step < 1 else []
        iteration += 1


def _conjugate_weights(headings: list[Floats], slope: Floats, step: float) -> Floats:
    """How to mix the quickest routes with the last aims, so as not to undo the last two steps."""

    def product(a: Floats, b: Floats) -> float:
        return float((a * slope * b).sum())

    def share(numerator: float, denominator: float) -> float:
        return -numerator / denominator if denominator else 0.0

    weights = np.zeros(len(headings))
    weights[0] = 1
    if len(headings) == 3:
        earlier = step * headings[1] + (1 - step) * headings[2]
        between = headings[2] - headings[1]
        weights[2] = max(share(product(earlier, headings[0]), product(earlier, between)), 0)
        weights[1] = weights[2] * step / (1 - step)
    if len(headings) > 1:
        last = headings[1]
        weights[1] = max(weights[1] + share(product(last, headings[0]), product(last, last)), 0)
    return weights / weights.sum()


def _best_step(times_at: _TravelTimes, volume: Floats, aim: Floats) -> float:
    """How far towards the aim drivers still gain, from 0 to 1."""

    def loss(step: float) -> float:
        return float((times_at((1 - step) * volume + step * aim) * (aim - volume)).sum())

    if loss(0) >= 0:
        return 0.0
    return 1.0 if loss(1) <= 0 else float(brentq(loss, 0, 1))


def _padded(values: Floats, size: int) -> Floats:
    return np.concatenate([values, np.zeros(size - len(values))])


def _warm_up(times: Floats, bounds: Integers, rate: Floats) -> float:
    if not len(rate):
        return 0.0
    trip_times = np.add.reduceat(times, bounds[:-1])
    order = np.argsort(trip_times, kind="stable")
    done = np.cumsum(rate[order])
    needed = trip_times[order[np.searchsorted(done, WARM_UP_QUANTILE * done[-1])]]
    return 60.0 * math.ceil(round(needed / 60, 6))
