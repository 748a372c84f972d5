"""Both solvers against solutions worked out by hand. All roads have v = 20 and w = 5 m/s."""

import numpy as np
import pytest
from road_cases import SPEED, events_of, roads_of, trips_of

from shocknet.solvers.roads.assignment import assign
from shocknet.solvers.roads.inputs import Scenarios
from shocknet.solvers.roads.links import STEP
from shocknet.solvers.roads.outcome import NO_LINK
from shocknet.solvers.roads.reference import run_reference
from shocknet.solvers.roads.solver import RoadSolver

NORMAL_DAY = Scenarios(1)


def run_engine(roads, routes, scenarios, until):
    return RoadSolver(roads, routes, until).run(scenarios)


@pytest.fixture(params=[run_engine, run_reference])
def solve(request):
    def run(roads, trips, until, scenarios=NORMAL_DAY):
        return request.param(roads, assign(roads, trips, "shortest"), scenarios, until)

    return run


def record(roads, trips, until, scenarios=NORMAL_DAY):
    solver = RoadSolver(roads, assign(roads, trips, "shortest"), until)
    return solver.record(scenarios, 0, frames=10**6)


def last_flows(roads, trips):
    return record(roads, trips, 1500).flow[-1] * 3600


# 1440 an hour meet an exit for 720. Densities are 0.4 / 20 before the shock, and 0.2 − 0.2 / 5
# behind it, so by Rankine and Hugoniot it moves upstream at 0.2 / 0.14 m/s.
CORRIDOR = roads_of((0, 1, 1000, 1800, 1), (1, 2, 1000, 1800, 1), (2, 3, 500, 720, 1))
CORRIDOR_TRIPS, SHOCK_SPEED = trips_of((0, 3, 1440)), 0.2 / 0.14
FIRST_ARRIVAL = STEP + 2500 / SPEED
SPILLS = FIRST_ARRIVAL + 500 / SHOCK_SPEED


def test_the_shock_behind_a_bottleneck_has_its_exact_speed_across_two_links():
    film = record(CORRIDOR, CORRIDOR_TRIPS, 1500)
    exact = np.maximum(film.times - FIRST_ARRIVAL, 0) * SHOCK_SPEED
    assert film.queue_share @ CORRIDOR.length == pytest.approx(exact, abs=0.5)
    assert film.flow[-1] * 3600 == pytest.approx(720, rel=1e-4)


def test_the_queue_spills_back_at_the_exact_time(solve):
    assert solve(CORRIDOR, CORRIDOR_TRIPS, SPILLS).most_waiting[0, 1] < 1e-3
    after = solve(CORRIDOR, CORRIDOR_TRIPS, SPILLS + STEP).most_waiting[0, 1]
    assert after == pytest.approx(0.2 * STEP, abs=1e-3)


def test_a_queue_is_traced_to_its_bottleneck(solve):
    queues = solve(CORRIDOR, CORRIDOR_TRIPS, 1800)
    assert queues.queued[0].all()
    assert queues.blocker[0].tolist() == [1, 2, NO_LINK]
    assert queues.bottleneck[0].tolist() == [2, 2, 2]
    assert not queues.gridlock[0]


def test_the_total_delay_counts_those_who_cannot_set_out(solve):
    queues, lasted = solve(CORRIDOR, CORRIDOR_TRIPS, 3600), 3600 - FIRST_ARRIVAL
    assert queues.total_delay[0] > 1.3 * queues.delay.sum()
    # A vehicle's delay is counted where it waits, up to a free trip before it reaches the exit.
    assert 1 < queues.total_delay[0] / (0.2 * lasted**2 / 2) < (1 + FIRST_ARRIVAL / lasted) ** 2


@pytest.mark.parametrize(("closed_for", "queued"), [(60, False), (65, True)])
def test_a_closure_costs_its_triangle_of_delay_and_queues_after_a_minute(solve, closed_for, queued):
    closure = Scenarios(1, incidents=events_of((0, 0, 0, 300, closed_for)))
    queues = solve(roads_of((0, 1, 2000, 1800, 1)), trips_of((0, 1, 900)), 900, closure)
    stopped = 0.25 * closed_for
    assert queues.most_waiting[0, 0] == pytest.approx(stopped, rel=1e-5)
    assert queues.delay[0, 0] == pytest.approx(stopped * 2 * closed_for / 2, rel=1e-4)
    assert queues.queued[0, 0] == queued


def test_short_stops_do_not_add_up_to_a_queue(solve):
    stops = events_of(*((0, 0, 0, start, 45) for start in range(200, 2000, 115)))
    roads, trips = roads_of((0, 1, 2000, 1800, 1)), trips_of((0, 1, 900))
    queues = solve(roads, trips, 2200, Scenarios(1, incidents=stops))
    assert queues.delay[0, 0] > 0
    assert not queues.queued.any()


@pytest.mark.parametrize(
    ("wanted", "passed"),
    [
        ((3000, 1500), (1000, 500)),  # in the ratio of the capacities
        ((3000, 300), (1200, 300)),  # what one leaves of its share goes to the other
        ((900, 1500), (900, 600)),
        ((900, 500), (900, 500)),
    ],
)
def test_a_merge(wanted, passed):
    roads = roads_of((0, 2, 500, 3600, 2), (1, 2, 500, 1800, 1), (2, 3, 100, 1500, 1))
    flows = last_flows(roads, trips_of((0, 3, wanted[0]), (1, 3, wanted[1])))
    assert flows[:2] == pytest.approx(passed, rel=1e-4)


def test_at_a_diverge_a_full_branch_holds_up_the_free_one():
    roads = roads_of((0, 1, 500, 3600, 2), (1, 2, 100, 300, 1), (1, 3, 500, 3600, 2))
    flows = last_flows(roads, trips_of((0, 2, 600), (0, 3, 1800)))
    assert flows == pytest.approx([1200, 300, 900], rel=1e-4)


def test_at_a_crossing_room_left_by_a_held_link_goes_to_another():
    """Exit 2 holds link 0 to 400, of which 200 take exit 3. Link 1 gets the rest of that."""
    links = [(0, 2, 500, 1800, 1), (1, 2, 500, 1800, 1), (2, 3, 50, 200, 1), (2, 4, 50, 1000, 1)]
    flows = last_flows(roads_of(*links), trips_of((0, 3, 800), (0, 4, 800), (1, 4, 1600)))
    assert flows == pytest.approx([400, 800, 200, 1000], rel=1e-4)


def test_a_queue_before_a_narrow_entrance_starts_there(solve):
    """One lane takes in 0.8 a second at most, and then flows freely."""
    roads = roads_of((0, 1, 3000, 5400, 3), (1, 2, 500, 3600, 1))
    queues = solve(roads, trips_of((0, 2, 3600)), 900)
    assert queues.bottleneck[0].tolist() == [0, NO_LINK]
    assert queues.most_waiting[0, 0] == pytest.approx(0.2 * (900 - STEP - 150), rel=1e-4)


CROSSING = roads_of(
    (0, 2, 200, 9000, 5),
    (1, 2, 200, 9000, 5),
    (2, 3, 200, 9000, 5),
    (3, 4, 2000, 1800, 1),
    (3, 5, 2000, 1800, 1),
)
CROSSING_TRIPS = trips_of((0, 4, 600), (1, 5, 600))


def test_a_surge_follows_its_own_origins_routes(solve):
    surge = Scenarios(1, events_of((0, 0, 4, 200, 600)))
    queues = solve(CROSSING, CROSSING_TRIPS, 1500, surge)
    assert queues.most_waiting[0, 3:] == pytest.approx([600 * 600 / 3600, 0], abs=1e-2)


def test_a_later_surge_does_not_follow_an_earlier_one(solve):
    surges = Scenarios(1, events_of((0, 0, 4, 200, 600), (0, 1, 4, 1500, 300)))
    queues = solve(CROSSING, CROSSING_TRIPS, 2400, surges)
    assert queues.most_waiting[0, 3:] == pytest.approx([100, 50], abs=1e-2)


def test_overlapping_rows_multiply_and_a_lull_takes_trips_away(solve):
    rows = events_of((0, 0, 2, 0, 600), (0, 0, 3, 300, 600), (0, 1, 0.5, 0, 1e300))
    queues = solve(CROSSING, CROSSING_TRIPS, 1200, Scenarios(1, rows))
    assert queues.departed[0] == pytest.approx((300 * (2 + 6 + 3 + 1) + 1200 * 0.5) / 6, rel=1e-6)


def test_a_gridlock_is_reported_and_loses_no_vehicle(solve):
    """Ramps with priority fill a ring, on which each trip must drive three links of the four."""
    ring = [(k, (k + 1) % 4, 100, 1800, 1) for k in range(4)]
    ramps = [(4 + k, k, 100, 3600, 2) for k in range(4)]
    roads = roads_of(*ring, *ramps)
    jammed, free = (
        solve(roads, trips_of(*((4 + k, (k + 3) % 4, hourly) for k in range(4))), 1800)
        for hourly in (1500, 400)
    )
    assert jammed.gridlock[0]
    assert not free.gridlock[0]
    assert jammed.departed[0] == pytest.approx(3000)
    assert jammed.arrived[0] < 300
    assert jammed.arrived[0] + jammed.under_way[0] == pytest.approx(3000, rel=1e-5)
    (head,) = set(jammed.bottleneck[0])
    assert head < 4
    assert (jammed.blocker[0] == NO_LINK).sum() == 1


def test_a_road_closed_to_the_end_is_no_gridlock(solve):
    closure = Scenarios(1, incidents=events_of((0, 2, 0, 0, 9999)))
    queues = solve(CORRIDOR, CORRIDOR_TRIPS, 1800, closure)
    assert queues.arrived[0] == 0
    assert not queues.gridlock[0]
