import pickle
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import fields, replace

import numpy as np
import pytest
from road_cases import events_of, mishaps, roads_of, town, trips_of

from shocknet.solvers.roads import solver as solver_module
from shocknet.solvers.roads.assignment import assign
from shocknet.solvers.roads.inputs import Events, Scenarios
from shocknet.solvers.roads.links import link_physics
from shocknet.solvers.roads.outcome import Queues
from shocknet.solvers.roads.reference import run_reference
from shocknet.solvers.roads.solver import BATCH, RoadSolver, horizon

UNTIL = 1200


@pytest.fixture(scope="module")
def busy():
    roads, trips = town(1, hourly=200)
    return roads, trips, assign(roads, trips)


def assert_same(some, all_, rows=slice(None)):
    for column in fields(Queues):
        assert np.array_equal(getattr(some, column.name), getattr(all_, column.name)[rows])


@pytest.mark.parametrize("seed", range(4))
def test_the_engine_agrees_with_the_reference(seed):
    roads, trips = town(seed, hourly=200)
    routes, scenarios = assign(roads, trips), mishaps(seed, 4, roads, trips)
    ours = RoadSolver(roads, routes, UNTIL).run(scenarios)
    plain = run_reference(roads, routes, scenarios, UNTIL)
    assert (plain.blocker >= 0).any()
    for name in ("queued", "blocker", "bottleneck", "gridlock"):
        assert np.array_equal(getattr(ours, name), getattr(plain, name)), name
    assert ours.delay == pytest.approx(plain.delay, rel=1e-3, abs=1)
    for name in ("most_waiting", "total_delay", "departed", "arrived", "under_way"):
        assert getattr(ours, name) == pytest.approx(getattr(plain, name), rel=1e-4, abs=0.01), name


def test_vehicles_are_conserved_and_no_road_overfills(busy):
    roads, trips, routes = busy
    queues = RoadSolver(roads, routes, UNTIL).run(mishaps(0, 3 * BATCH, roads, trips))
    assert queues.arrived + queues.under_way == pytest.approx(queues.departed, rel=1e-5)
    assert (queues.most_waiting <= link_physics(roads).storage[:-1] + 1e-3).all()
    assert not queues.queued[:, roads.connector].any()


def test_a_normal_day_settles_on_the_assigned_volumes():
    roads, trips = town(2, hourly=40)
    routes = assign(roads, trips)
    film = RoadSolver(roads, routes, 3000).record(Scenarios(1), 0, frames=11)
    assert film.times == pytest.approx(np.linspace(0, 3000, 11))
    assert film.flow[-1] == pytest.approx(routes.volume, rel=1e-4)
    assert not film.queue_share.any()


def test_a_scenario_is_the_same_to_the_bit_whatever_its_neighbours(busy):
    """Alone, those that start late share the warm-up. Beside an early one they run it anew."""
    roads, trips, routes = busy
    scenarios = mishaps(5, BATCH + 5, roads, trips, earliest=routes.warm_up - 30, latest=700)
    starts = np.minimum(
        scenarios.surges.start.reshape(-1, 3).min(1),
        scenarios.incidents.start.reshape(-1, 2).min(1),
    )
    assert starts[:BATCH].min() < routes.warm_up - 5 < routes.warm_up < starts[:BATCH].max()
    solver = RoadSolver(roads, routes, UNTIL)
    together = solver.run(scenarios)
    for k in range(scenarios.count):
        assert_same(solver.run(scenarios.between(k, k + 1)), together, slice(k, k + 1))
    assert_same(solver.run(scenarios.between(3, 99)), together, slice(3, None))


def test_threads_pickling_and_pauses_change_nothing(busy, monkeypatch):
    roads, trips, routes = busy
    scenarios = mishaps(6, 4, roads, trips, earliest=routes.warm_up)
    solver = RoadSolver(roads, routes, UNTIL)
    with ThreadPoolExecutor(3) as pool:
        first, *others = pool.map(solver.run, [scenarios] * 3)
    monkeypatch.setattr(solver_module, "_LINK_STEPS_PER_CALL", 500)
    for other in (*others, pickle.loads(pickle.dumps(solver)).run(scenarios)):
        assert_same(other, first)


def test_a_long_run_can_be_stopped_even_in_the_warm_up(busy):
    roads, _, routes = busy
    solver, asked = RoadSolver(roads, routes, 1e12), iter([True, False, False, True])
    for _ in range(2):
        with pytest.raises(CancelledError):
            solver.run(Scenarios(1), stop=lambda: next(asked))


def test_events_that_touch_no_traffic_change_nothing():
    roads = roads_of((0, 1, 0, None, None), (1, 2, 300, 900, 1), (2, 1, 300, 900, 1))
    routes = assign(roads, trips_of((0, 2, 1200)))
    idle = Scenarios(
        1, events_of((0, 2, 9, 0, 500)), events_of((0, 0, 0, 0, 500), (0, 2, 0, 0, 500))
    )
    solver = RoadSolver(roads, routes, UNTIL)
    assert_same(solver.run(idle), solver.run(Scenarios(1)))
    assert run_reference(roads, routes, idle, UNTIL).delay == pytest.approx(
        solver.run(idle).delay, rel=1e-4
    )


@pytest.mark.parametrize("trips", [trips_of(), trips_of((1, 0, 100), (0, 0, 100))])
@pytest.mark.parametrize("count", [0, 2])
def test_roads_without_traffic_have_no_queues(trips, count):
    roads = roads_of((0, 1, 300, 900, 1))
    solver = RoadSolver(roads, assign(roads, trips), UNTIL)
    queues = solver.run(Scenarios(count, events_of((0, 0, 5, 0, 100)) if count else Events()))
    assert queues.queued.shape == (count, 1)
    assert not queues.queued.any()
    assert not queues.departed.any()
    assert not solver.record(Scenarios(1), 0).flow.any()


def test_a_road_longer_than_the_run_keeps_its_vehicles():
    roads = roads_of((0, 1, 1e12, 1800, 1))
    queues = RoadSolver(roads, assign(roads, trips_of((0, 1, 360))), 600).run(Scenarios(1))
    assert (queues.arrived[0], queues.under_way[0]) == (0, pytest.approx(60))


def test_links_without_a_length_or_a_time_take_the_median_speed():
    roads = roads_of(*((k, k + 1, 400, 3600, None) for k in range(4)), (4, 5, 9, None, None))
    length, time = np.array([400, 0, 400, 10, 9.0]), np.array([40, 30, 0, 0.5, 70])
    links = link_physics(replace(roads, length=length, free_time=time))
    assert links.speed[:4].tolist() == [10, 15, 15, 20]
    assert links.length[:4].tolist() == [400, 450, 400, 100]
    assert links.free_time[4:] == pytest.approx([70, 5])
    assert links.lanes[:4].tolist() == [2] * 4


def test_the_run_outlasts_the_last_event():
    assert horizon(600) == 600 + 1800 + 900
    assert horizon(1200) == 1200 + 1800 + 1200
    assert horizon(600, Scenarios(1, incidents=events_of((0, 0, 0, 5000, 100)))) == 6000
    assert horizon(600, Scenarios(1)) == 1500
