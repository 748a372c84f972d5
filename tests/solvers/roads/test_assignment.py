from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from road_cases import roads_of, town, trips_of

import shocknet as sn
from shocknet.errors import InputError
from shocknet.solvers.roads import assignment, shortest
from shocknet.solvers.roads.assignment import assign
from shocknet.studies.traffic.roads import prepare_roads
from shocknet.studies.traffic.trips import prepare_trips
from shocknet.studies.traffic.units import Units


def quickest_times(roads, times, trips):
    """By NetworkX."""
    found = []
    for origin, destination in zip(trips.origin, trips.destination, strict=True):
        graph = nx.MultiDiGraph()
        usable = roads.passable[roads.source] | (roads.source == origin)
        links = zip(roads.source[usable], roads.target[usable], times[usable], strict=True)
        graph.add_weighted_edges_from(links)
        found.append(nx.shortest_path_length(graph, origin, destination, "weight"))
    return np.array(found)


@pytest.mark.parametrize("seed", range(3))
def test_shortest_routes_are_networkxs(seed):
    roads, trips = town(seed)
    routes = assign(roads, trips, "shortest")
    times = np.add.reduceat(roads.free_time[routes.links], routes.bounds[:-1])
    assert times == pytest.approx(quickest_times(roads, roads.free_time, routes.trips)[routes.pair])


@pytest.mark.parametrize("seed", range(3))
def test_routes_carry_every_trip_and_nobody_gains_by_changing(seed, monkeypatch):
    monkeypatch.setattr(shortest, "_TREE_ENTRIES", 50)
    roads, trips = town(seed, hourly=400)
    routes = assign(roads, trips)
    assert len(routes.rate) > len(routes.trips.rate)
    assert np.bincount(routes.pair, routes.rate) == pytest.approx(routes.trips.rate)
    on_links = np.repeat(routes.rate, np.diff(routes.bounds))
    assert np.bincount(routes.links, on_links, roads.link_count) == pytest.approx(routes.volume)
    for pair, links in zip(routes.pair, np.split(routes.links, routes.bounds[1:-1]), strict=True):
        nodes = [routes.trips.origin[pair], *roads.target[links]]
        assert nodes == [*roads.source[links], routes.trips.destination[pair]]
    load = np.nan_to_num(routes.volume / roads.capacity)
    times = roads.free_time * (1 + 0.15 * load**4)
    least = quickest_times(roads, times, routes.trips) @ routes.trips.rate
    assert 1 - least / (times @ routes.volume) == pytest.approx(routes.gap, abs=1e-9)
    assert routes.converged


def test_two_parallel_roads_end_up_equally_quick():
    """50 s × (1 + x / 1000) = 100 s × (1 + (4000 − x) / 2000) at x = 2500."""
    roads = roads_of((0, 1, 1000, 1000, 1), (0, 1, 2000, 2000, 1), (1, 1, 9, 9, 1), b=1, power=1)
    assert assign(roads, trips_of((0, 1, 4000))).volume * 3600 == pytest.approx([2500, 1500, 0])


def test_no_route_passes_through_a_closed_zone():
    links = [(0, 1, 0, None, None), (1, 2, 0, None, None), (0, 2, 5000, 1800, 1)]
    trips = trips_of((0, 2, 100), (0, 1, 10), (1, 2, 1))
    assert assign(roads_of(*links, closed=[1]), trips).volume * 3600 == pytest.approx([10, 1, 100])
    assert assign(roads_of(*links), trips).volume * 3600 == pytest.approx([110, 101, 0])


def test_pairs_are_merged_and_those_without_a_route_are_named():
    roads = roads_of((1, 2, 1500, 1800, 1), (2, 0, 4000, 1800, 1))
    rows = (1, 2, 50), (0, 1, 7), (1, 1, 9), (1, 2, 50), (0, 2, 0), (1, 0, 4)
    routes = assign(roads, trips_of(*rows))
    assert np.flatnonzero(routes.unrouted).tolist() == [1]
    assert routes.trips.destination.tolist() == [0, 2]
    assert routes.trips.rate * 3600 == pytest.approx([4, 100])
    # Over 95% drive only the first road, in 75 s.
    assert routes.warm_up == 120


def test_an_unfinished_search_says_so(monkeypatch):
    monkeypatch.setattr(assignment, "MOST_ITERATIONS", 2)
    routes = assign(*town(0, hourly=900))
    assert routes.iterations == 2
    assert not routes.converged


@pytest.mark.parametrize("power", [0, 0.5, 10])
def test_any_power_converges(power):
    roads, trips = town(0, hourly=300)
    assert assign(replace(roads, bpr_power=np.full(roads.link_count, power)), trips).converged


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match="'equilibrium' or 'shortest'"):
        assign(*town(0), "scenic")


@pytest.mark.parametrize(
    ("name", "units"), [("SiouxFalls", Units(500, 36)), ("Anaheim", Units("ft", "min"))]
)
def test_the_published_equilibrium(networks, name, units):
    network = sn.read(networks / f"tntp/{name}_net.tntp")
    roads = prepare_roads(network, units)
    routes = assign(roads.model, prepare_trips(roads, network).model)
    published = np.loadtxt(networks / f"tntp/{name}_flow.tntp", skiprows=1)[:, 2]
    assert np.sqrt(np.mean((routes.volume * 3600 - published) ** 2)) < 0.02 * published.mean()
