"""The links that carry trips, and the turns between them."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from shocknet._arrays import Floats, Integers
from shocknet.solvers.roads.assignment import Routes
from shocknet.solvers.roads.inputs import Roads
from shocknet.solvers.roads.links import STEP, Links, link_physics
from shocknet.solvers.roads.outcome import NO_LINK


@dataclass(frozen=True, eq=False)
class Wiring:
    """The links that some route drives, numbered anew in the order of the junction they enter.

    Each origin gains a connector, its *inlet*, on which its trips wait to set out. Each destination
    gains an *outlet*. The outlets enter no junction, and come last.
    """

    links: Links
    road: Integers
    """Each link's position in the roads: `NO_LINK` for an inlet or an outlet."""
    link_of_road: Integers
    """The reverse: `NO_LINK` for a road that nobody drives."""
    junction_bounds: Integers
    """The links from `junction_bounds[j]` up to `junction_bounds[j + 1]` enter junction j."""
    origins: Integers
    """Their nodes, in rising order."""
    inlets: Integers
    demand: Floats
    """The vehicles a second that leave each origin."""
    turn_from: Integers
    turn_to: Integers
    """Turns are sorted by both."""
    turn_volume: csr_array
    """The vehicles a second on each turn (row) that come from each origin (column)."""
    warm_steps: int

    @property
    def link_count(self) -> int:
        return len(self.road)

    @property
    def first_outlet(self) -> int:
        return int(self.junction_bounds[-1])

    def turn_shares(self, weights: Floats) -> Floats:
        """The share of a link's vehicles that take each turn (row).

        Each column of `weights` is a mix of traffic, with a factor on each origin's trips.
        """
        volume = self.turn_volume @ weights
        if not len(volume):
            return volume
        firsts = np.searchsorted(self.turn_from, np.arange(self.first_outlet))
        through = np.add.reduceat(volume, firsts)
        return volume / np.where(through > 0, through, 1)[self.turn_from]

    def origin_at(self, nodes: Integers) -> Integers:
        """Positions among the origins: -1 for a node that no trip leaves."""
        position = np.searchsorted(self.origins, nodes)
        return np.where(np.append(self.origins, -1)[position] == nodes, position, -1)


def wire(roads: Roads, routes: Routes) -> Wiring:
    origins, origin = np.unique(routes.trips.origin[routes.pair], return_inverse=True)
    destinations, destination = np.unique(
        routes.trips.destination[routes.pair], return_inverse=True
    )
    driven = np.flatnonzero(np.bincount(routes.links, minlength=roads.link_count))
    place = _nearby_order(roads, driven)
    enters = place[np.concatenate([roads.target[driven], origins])]
    order = np.argsort(enters, kind="stable")
    number = np.argsort(order)
    inlets, outlets = number[len(driven) :], len(order) + np.arange(len(destinations))
    link_of_road = np.full(roads.link_count, NO_LINK)
    link_of_road[driven] = number[: len(driven)]
    road = np.full(len(order) + len(outlets), NO_LINK)
    road[link_of_road[driven]] = driven

    # Each route turns onto each of its links, and then onto its outlet.
    links = link_of_road[routes.links]
    turns = np.insert(links, routes.bounds[:-1], inlets[origin]) * len(road)
    turns += np.insert(links, routes.bounds[1:], outlets[destination])
    distinct = np.unique(turns)
    route = np.repeat(np.arange(len(origin)), np.diff(routes.bounds) + 1)
    entries = routes.rate[route], (np.searchsorted(distinct, turns), origin[route])
    return Wiring(
        links=link_physics(roads).take(road),
        road=road,
        link_of_road=link_of_road,
        junction_bounds=np.flatnonzero(np.diff(enters[order], prepend=-1, append=-2))
        if len(order)
        else np.zeros(1, np.int64),
        origins=origins,
        inlets=inlets,
        demand=np.bincount(origin, routes.rate, len(origins)).astype(float),
        turn_from=distinct // max(len(road), 1),
        turn_to=distinct % max(len(road), 1),
        turn_volume=coo_array(entries, shape=(len(distinct), len(origins))).tocsr(),
        warm_steps=round(routes.warm_up / STEP),
    )


def _nearby_order(roads: Roads, driven: Integers) -> Integers:
    """A place for each node, close to its neighbours', so that they share the processor's cache."""
    ends = roads.source[driven].astype(np.int32), roads.target[driven].astype(np.int32)
    graph = coo_array((np.ones(len(driven)), ends), shape=(roads.node_count,) * 2).tocsr()
    return np.argsort(reverse_cuthill_mckee(graph))
