"""Small road networks for the solvers' tests. Capacities and trips are given by the hour."""

import numpy as np

from shocknet.solvers.roads.inputs import Events, Roads, Scenarios, Trips

SPEED = 20.0


def roads_of(*links, closed=(), b=0.15, power=4.0):
    """Each link is (source, target, metres, capacity, lanes). Without a capacity, a connector."""
    source, target, length, capacity, lanes = np.array(links, float).T
    passable = np.ones(int(max(source.max(), target.max())) + 1, bool)
    passable[list(closed)] = False
    return Roads(
        source.astype(int),
        target.astype(int),
        length,
        length / SPEED,
        capacity / 3600,
        lanes,
        np.isnan(capacity),
        np.full(len(links), b),
        np.full(len(links), power),
        passable,
    )


def trips_of(*rows):
    origin, destination, hourly = np.array(rows, float).reshape(-1, 3).T
    return Trips(origin.astype(int), destination.astype(int), hourly / 3600)


def events_of(*rows):
    """Each row is (scenario, place, factor, start, duration)."""
    scenario, place, *values = np.array(rows, float).reshape(-1, 5).T
    return Events(scenario.astype(int), place.astype(int), *values)


def town(seed, side=4, hourly=130):
    """A grid of uneven streets, with zones on connectors at its corners and at three junctions."""
    rng = np.random.default_rng(seed)
    grid = np.arange(side * side).reshape(side, side)
    pairs = [*zip(grid[:, :-1].flat, grid[:, 1:].flat, strict=True)]
    pairs += zip(grid[:-1].flat, grid[1:].flat, strict=True)
    links = [
        (a, b, rng.uniform(30, 600), rng.choice([1800, 1800, 2400, 3600]), None)
        for pair in pairs
        for a, b in (pair, pair[::-1])
    ]
    outside = grid.size + np.arange(4)
    for zone, corner in zip(outside, grid[:: side - 1, :: side - 1].flat, strict=True):
        links += [(zone, corner, 0, None, None), (corner, zone, 0, None, None)]
    zones = [*outside, *rng.choice(grid.size, 3, replace=False)]
    trips = [(a, b, rng.uniform(0, 2 * hourly)) for a in zones for b in zones]
    return roads_of(*links, closed=outside), trips_of(*trips)


def mishaps(seed, count, roads, trips, earliest=0, latest=400):
    """Scenarios of three surges or lulls and two incidents, which overlap as they happen to."""
    rng = np.random.default_rng(seed)

    def draw(places, rows, factors):
        return events_of(
            *(
                (k, rng.choice(places), rng.choice(factors), *times)
                for k in range(count)
                for times in rng.uniform((earliest, 100), (latest, 500), (rows, 2))
            )
        )

    surges = draw(trips.origin, 3, [0.3, 3.1, 5.3, 7.7])
    return Scenarios(count, surges, draw(roads.link_count, 2, [0, 0.23, 0.51]))
