from concurrent.futures import CancelledError

import matplotlib
import numpy as np
import pytest
from road_cases import events_of, roads_of, town, trips_of

from shocknet import _memory
from shocknet.ensemble.agreement import agreement_of
from shocknet.errors import InputError
from shocknet.solvers.roads.assignment import assign
from shocknet.solvers.roads.inputs import Scenarios
from shocknet.solvers.roads.solver import RoadSolver, horizon
from shocknet.solvers.streams import seed_key
from shocknet.studies.traffic.scenarios import draw_surges
from shocknet.studies.traffic.uxsim_demand import Departures
from shocknet.studies.traffic.uxsim_run import fitting_platoon, run_uxsim

pytest.importorskip("uxsim")

# A short way and a long way round, after a connector.
FORK = roads_of(
    (0, 1, 0, None, None),
    (1, 2, 1000, 1800, 1),
    (2, 3, 500, 1800, 1),
    (1, 3, 2000, 1800, 1),
    closed=[0],
)
FORK_ROUTES = assign(FORK, trips_of((0, 3, 1080)), "shortest")
CRASH = Scenarios(2, incidents=events_of((1, 2, 0.2, 300, 1500)))


def test_surges_in_a_town_queue_where_they_do_in_uxsim():
    roads, trips = town(0, hourly=100)
    routes = assign(roads, trips)
    surges = draw_surges(seed_key(0), 0, 12, routes, [str(k) for k in range(roads.node_count)])
    ours = RoadSolver(roads, routes, horizon(routes.warm_up)).run(surges)
    # Its short blocks hold only a few platoons of five.
    theirs = run_uxsim(roads, routes, surges, horizon(routes.warm_up), platoon=1)
    score = agreement_of(ours.queued, theirs.queued)
    assert score.verdict == "good"
    assert score.f1 >= 0.8


@pytest.mark.parametrize("platoon", [1, 5])
def test_an_incident_costs_the_same_delay(platoon):
    ours = RoadSolver(FORK, FORK_ROUTES, 3600).run(CRASH)
    theirs = run_uxsim(FORK, FORK_ROUTES, CRASH, 3600, platoon=platoon)
    assert theirs.queued.tolist() == ours.queued.tolist() == [[0, 0, 0, 0], [0, 1, 1, 0]]
    assert theirs.delay[1] == pytest.approx(ours.delay[1], rel=0.05)
    assert theirs.seconds > 0


def test_drivers_who_choose_go_round_the_incident():
    fixed, free = (run_uxsim(FORK, FORK_ROUTES, CRASH, 3600, reroute) for reroute in (False, True))
    assert 0 < free.delay[1].sum() < 0.7 * fixed.delay[1].sum()


def test_it_prints_nothing_leaves_nothing_and_repeats_itself(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    settings = dict(matplotlib.rcParams)
    both = run_uxsim(FORK, FORK_ROUTES, CRASH, 1200)
    second = run_uxsim(FORK, FORK_ROUTES, CRASH.between(1, 2), 1200, seed=1)
    assert np.array_equal(both.delay[1:], second.delay)
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())
    assert matplotlib.rcParams["font.family"] == settings["font.family"]


def test_it_can_be_stopped_and_refuses_what_cannot_fit(monkeypatch):
    with pytest.raises(CancelledError):
        run_uxsim(FORK, FORK_ROUTES, CRASH, 1200, stop=lambda: True)
    monkeypatch.setattr(_memory, "free_memory", lambda: (1000, "here"))
    with pytest.raises(InputError, match="UXsim, with 5 links"):
        run_uxsim(FORK, FORK_ROUTES, CRASH, 1200)


def test_platoons_carry_each_routes_trips():
    routes = assign(*town(0))
    zone = routes.trips.origin[0]
    surge = events_of((0, zone, 4, 600, 1200))
    times, taken = Departures(routes).platoons(surge, 720, 5, np.random.default_rng(0))
    surging = routes.trips.origin[routes.pair] == zone
    wanted = routes.rate * np.where(surging, 7200, 3600) / 5
    assert np.bincount(taken, minlength=len(wanted)) == pytest.approx(wanted, abs=3)
    during = surging[taken] & (times >= 600) & (times < 1800)
    assert during.sum() == pytest.approx(routes.rate[surging].sum() * 4800 / 5, abs=1)


@pytest.mark.parametrize(("capacity", "platoon"), [(900, 1), (1800, 5)])
def test_narrow_streets_get_single_vehicles(capacity, platoon):
    roads = roads_of((0, 1, 500, capacity, 1), (1, 2, 500, 3600, 2), (2, 0, 500, 100, 1))
    assert fitting_platoon(roads, assign(roads, trips_of((0, 2, 100)))) == platoon
