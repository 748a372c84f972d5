from dataclasses import replace

import numpy as np
import pytest
from road_cases import roads_of, town, trips_of
from scipy import stats

from shocknet.errors import InputError
from shocknet.solvers.roads.assignment import assign
from shocknet.solvers.roads.inputs import Roads, Trips
from shocknet.solvers.streams import seed_key
from shocknet.studies.traffic.scenarios import draw_incidents, draw_surges

KEY = seed_key(0)
ROADS, TRIPS = town(0)
ROUTES = assign(ROADS, TRIPS, "shortest")
NAMES = [f"n{node}" for node in range(ROADS.node_count)]


def rows(events, place_names):
    places = [place_names[place] for place in events.place]
    return sorted(zip(events.scenario, places, events.factor, events.duration, strict=True))


def link_names(roads, names):
    return [(names[a], names[b]) for a, b in zip(roads.source, roads.target, strict=True)]


def test_surges_have_the_stated_distribution():
    surges = draw_surges(KEY, 0, 2000, ROUTES, NAMES).surges
    assert all(len(set(zones)) == 3 for zones in surges.place.reshape(-1, 3))
    zones, counts = np.unique(surges.place, return_counts=True)
    assert np.array_equal(zones, np.unique(ROUTES.trips.origin))
    assert stats.chisquare(counts).pvalue > 0.001
    assert stats.kstest(surges.factor, stats.uniform(3, 5).cdf).pvalue > 0.001
    assert stats.kstest(surges.duration, stats.uniform(900, 900).cdf).pvalue > 0.001
    assert abs(np.corrcoef(surges.factor, surges.duration)[0, 1]) < 0.05
    assert (surges.start == ROUTES.warm_up).all()


@pytest.mark.parametrize(("origins", "surging"), [(2, 2), (39, 3), (57, 5)])
def test_a_tenth_of_the_origins_surge(origins, surging):
    roads = roads_of(*((k + 1, 0, 100, 1800, 1) for k in range(origins)))
    routes = assign(roads, trips_of(*((k + 1, 0, 10) for k in range(origins))))
    names = [str(node) for node in range(origins + 1)]
    assert len(draw_surges(KEY, 0, 1, routes, names).surges.place) == surging


def test_incidents_fall_on_roads_by_their_vehicle_kilometres():
    incidents = draw_incidents(KEY, 0, 20_000, ROADS, ROUTES, NAMES).incidents
    weight, counts = ROUTES.volume * ROADS.length, np.bincount(incidents.place, None, 56)
    assert not counts[weight == 0].any()
    expected = 20_000 * weight[weight > 0] / weight.sum()
    assert stats.chisquare(counts[weight > 0], expected).pvalue > 0.001
    assert stats.kstest(incidents.factor, stats.uniform(0, 0.5).cdf).pvalue > 0.001


def test_a_scenario_depends_on_its_number_and_the_seed_alone():
    def surges(key, first, count):
        return draw_surges(key, first, count, ROUTES, NAMES)

    part = rows(surges(KEY, 5, 4).surges, NAMES)
    assert part == rows(surges(KEY, 0, 20).between(5, 9).surges, NAMES)
    assert part != rows(surges(seed_key(1), 5, 4).surges, NAMES)
    some, all_ = (draw_incidents(KEY, *span, ROADS, ROUTES, NAMES) for span in ((5, 4), (0, 20)))
    assert rows(some.incidents, range(56)) == rows(all_.between(5, 9).incidents, range(56))


def test_the_order_of_the_file_does_not_matter():
    rng = np.random.default_rng(0)
    new, links = rng.permutation(ROADS.node_count), rng.permutation(ROADS.link_count)
    old = np.argsort(new)
    columns = {name: value[links] for name, value in vars(ROADS).items() if name != "passable"}
    columns |= {end: new[columns[end]] for end in ("source", "target")}
    roads, names = Roads(**columns, passable=ROADS.passable[old]), [NAMES[k] for k in old]
    routes = assign(roads, Trips(new[TRIPS.origin], new[TRIPS.destination], TRIPS.rate), "shortest")
    assert rows(draw_surges(KEY, 0, 50, routes, names).surges, names) == rows(
        draw_surges(KEY, 0, 50, ROUTES, NAMES).surges, NAMES
    )
    assert rows(
        draw_incidents(KEY, 0, 50, roads, routes, names).incidents, link_names(roads, names)
    ) == rows(draw_incidents(KEY, 0, 50, ROADS, ROUTES, NAMES).incidents, link_names(ROADS, NAMES))


def test_more_traffic_on_one_road_draws_incidents_only_to_that_road():
    busiest = np.argmax(ROUTES.volume * ROADS.length)
    busier = replace(ROUTES, volume=ROUTES.volume * np.where(np.arange(56) == busiest, 2, 1))
    before, after = (
        draw_incidents(KEY, 0, 300, ROADS, routes, NAMES).incidents.place
        for routes in (ROUTES, busier)
    )
    assert set(after[before != after]) == {busiest}


def test_parallel_roads_each_have_incidents():
    roads = roads_of((0, 1, 500, 900, 1), (0, 1, 500, 900, 1))
    drawn = draw_incidents(KEY, 0, 200, roads, assign(roads, trips_of((0, 1, 2000))), "ab")
    assert 70 < drawn.incidents.place.sum() < 130


def test_incidents_need_a_road():
    roads = roads_of((0, 1, 500, None, None))
    with pytest.raises(InputError, match="nowhere for an incident"):
        draw_incidents(KEY, 0, 1, roads, assign(roads, trips_of((0, 1, 100))), "ab")
