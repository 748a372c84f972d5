"""Run scenarios in UXsim (Seo 2025), which drives platoons of vehicles one by one.

This calls its C++ engine directly. Its Python wrapper adds nothing to the simulation, but triples
the time and sets the font of every plot in the process.
"""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from itertools import pairwise
from types import ModuleType
from typing import Any

import numpy as np

from shocknet._arrays import Flags, Floats
from shocknet._memory import require_memory
from shocknet.formats.files.extras import require
from shocknet.solvers.roads.assignment import Routes
from shocknet.solvers.roads.inputs import Events, Roads, Scenarios
from shocknet.solvers.roads.links import (
    JAM_DENSITY,
    LANE_CAPACITY,
    QUEUE_STEPS,
    QUEUE_VEHICLES,
    STEP,
    WAVE_SPEED,
    link_physics,
)
from shocknet.solvers.roads.outcome import NO_LINK
from shocknet.solvers.roads.timeline import changes, step_count
from shocknet.studies.traffic.uxsim_demand import Departures

DEFAULT_PLATOON = 5
"""UXsim's own, with which its step is the same as ours."""
REACTION_TIME = 1 / (JAM_DENSITY * WAVE_SPEED)
# UXsim's defaults for drivers who choose: seconds between choices, the new one's weight, noise.
_CHOICE_INTERVAL, _CHOICE_WEIGHT, _CHOICE_NOISE = 600.0, 0.5, 0.01
_UNLIMITED, _UXSIMS_DEFAULT = 1e10, -1.0
# UXsim has no link without limits. A connector holds this many vehicles a metre, and has a lane
# for each platoon that its busiest step brings, with this many times to spare.
_CONNECTOR_DENSITY, _SPARE_LANES = 1e4, 2
# Ctrl-C is heard between calls of UXsim.
_SECONDS_PER_CALL = 600.0


@dataclass(frozen=True, eq=False)
class UXsimQueues:
    """A row for each scenario and a column for each link, measured as in `Queues`."""

    queued: Flags
    delay: Floats
    seconds: float
    """The CPU time of all the simulations, without that of building and reading them."""
    platoon: int


def require_uxsim() -> ModuleType:
    return require("uxsim.uxsim_cpp", "uxsim", "Verifying traffic")


def fitting_platoon(roads: Roads, routes: Routes) -> int:
    """Five vehicles, or one if a tenth of the roads in use have less than a lane's capacity.

    Five take half a minute to leave a street for 600 an hour. Three such platoons that happen to
    arrive together then make a minute's delay, which says nothing about the street.
    """
    capacity = roads.capacity[(routes.volume > 0) & ~roads.connector]
    narrow = np.round(capacity / LANE_CAPACITY, 6) < 1
    return 1 if narrow.sum() > len(narrow) / 10 else DEFAULT_PLATOON


def run_uxsim(
    roads: Roads,
    routes: Routes,
    scenarios: Scenarios,
    until: float,
    reroute: bool = False,
    platoon: int | None = None,
    seed: int = 0,
    stop: Callable[[], bool] | None = None,
) -> UXsimQueues:
    """Drive the same roads with the same trips for `until` seconds, in UXsim's C++ engine.

    Drivers keep to `routes`, or with `reroute` choose for themselves as UXsim's do by default.
    `platoon` is the vehicles that move as one, 1 or 5, and by default `fitting_platoon`. Scenario k
    has UXsim's seed `seed + k`. If `stop` says so, `CancelledError` is raised.
    """
    platoon = platoon or fitting_platoon(roads, routes)
    model = _Model(roads, routes, step_count(until), reroute, platoon)
    queued = np.zeros((scenarios.count, roads.link_count), bool)
    delay, seconds = np.zeros(queued.shape), 0.0
    for k in range(scenarios.count):
        scenario = scenarios.between(k, k + 1)
        world, links = model.build(scenario.surges, seed + k)
        seconds += model.simulate(world, links, scenario.incidents, stop)
        for road, link in links.items():
            queued[k, road], delay[k, road] = model.measure(road, link)
        # Or two worlds would be in memory at once.
        del world
    return UXsimQueues(queued, delay, seconds, platoon)


class _Model:
    """The roads in UXsim's terms. Its links and nodes are named by their positions."""

    def __init__(
        self, roads: Roads, routes: Routes, steps: int, reroute: bool, platoon: int
    ) -> None:
        self.uxsim, self.departures = require_uxsim(), Departures(routes)
        self.roads, self.routes, self.links = roads, routes, link_physics(roads)
        self.free_time = self.links.free_time
        self.steps, self.reroute, self.platoon = steps, reroute, platoon
        self.tick = platoon * REACTION_TIME
        self.open = np.flatnonzero((routes.volume > 0) | reroute)
        self.origin = routes.trips.origin[routes.pair]
        self.destination = routes.trips.destination[routes.pair]

    def build(self, surges: Events, seed: int) -> tuple[Any, dict[int, Any]]:
        """A world that is ready to run, and its link for each road that is no connector."""
        rng = np.random.default_rng(seed)
        times, taken = self.departures.platoons(surges, self.steps, self.platoon, rng)
        layout = list(self._layout(surges))
        nodes = dict.fromkeys(end for _, *ends, _, _ in layout for end in ends)
        self._require_memory(len(nodes), len(layout), len(times))
        end = self.steps * STEP
        world = self.uxsim.create_world(
            world_name="",
            t_max=end,
            delta_n=self.platoon,
            tau=REACTION_TIME,
            duo_update_time=_CHOICE_INTERVAL if self.reroute else 2 * end,
            duo_update_weight=_CHOICE_WEIGHT,
            route_choice_uncertainty=_CHOICE_NOISE,
            print_mode=0,
            random_seed=seed,
            vehicle_log_mode=False,
        )
        for node in nodes:
            self.uxsim.add_node(world, node, 0, 0)
        links = {link[0]: self._add_link(world, *link) for link in layout}
        plans = {route: self._plan(route, links) for route in set(taken.tolist())}
        for index, (when, route) in enumerate(zip(times.tolist(), taken.tolist(), strict=True)):
            inlet, outlet, driven = plans[route]
            self.uxsim.add_demand(
                world, inlet, outlet, when, when + self.tick, 1 / REACTION_TIME, []
            )
            if not self.reroute:
                world.get_vehicle_by_index(index).enforce_route(driven)
        world.initialize_adj_matrix()
        limited = self.open[~self.roads.connector[self.open]]
        return world, {road: links[str(road)] for road in limited.tolist()}

    def simulate(
        self, world: Any, links: dict[int, Any], incidents: Events, stop: Callable[[], bool] | None
    ) -> float:
        """Returns the CPU seconds, without the first step, which finds every pair's route."""
        end, changed, seconds = self.steps * STEP, changes(incidents), 0.0
        moments = changed.step * STEP
        pauses = [*moments[moments < end], *np.arange(0, end, _SECONDS_PER_CALL), self.tick, end]
        for now, later in pairwise(np.unique(pauses)):
            if stop is not None and stop():
                raise CancelledError
            _, _, roads, factors = changed.where(moments == now)
            for road, factor in zip(roads, factors, strict=True):
                if road in links:
                    links[road].capacity_out = self.links.capacity[road] * factor
            started = time.thread_time()
            world.main_loop(_UXSIMS_DEFAULT, later - self.tick)
            seconds += time.thread_time() - started if now else 0
        return seconds

    def measure(self, road: int, link: Any) -> tuple[bool, float]:
        """Whether a link had a queue, and its delay, from its counts of entries and exits."""
        entered, left = link.get_cum_arrival_np(), link.get_cum_departure_np()
        ticks = len(entered)

        def overdue(by: float) -> Floats:
            lag = min(math.ceil(round((self.free_time[road] + by) / self.tick, 6)), ticks)
            return np.maximum(entered[: ticks - lag] - left[lag:], 0)

        queued = overdue(QUEUE_STEPS * STEP).max(initial=0) > QUEUE_VEHICLES
        return bool(queued), float(overdue(0).sum() * self.tick)

    def _layout(self, surges: Events) -> Iterator[tuple[str, str, str, int, float]]:
        """Each link's name, ends, row of `self.links`, and the most vehicles a second it gets."""
        roads, trips = self.roads, self.routes.trips
        peak = float(changes(surges).factor.max(initial=1))

        def leaving(node: int) -> str:
            return str(node) if roads.passable[node] else f"out of {node}"

        for road in self.open.tolist():
            ends = leaving(roads.source[road]), str(roads.target[road])
            yield str(road), *ends, road, self.routes.volume[road] * peak
        for node in np.unique(trips.origin):
            name, rate = f"from {node}", trips.rate[trips.origin == node].sum()
            yield name, name, leaving(node), NO_LINK, rate * peak
        for node in np.unique(trips.destination):
            name, rate = f"to {node}", trips.rate[trips.destination == node].sum()
            yield name, str(node), name, NO_LINK, rate * peak

    def _add_link(self, world: Any, name: str, start: str, end: str, row: int, rate: float) -> Any:
        links, free = self.links, self.links.connector[row]
        lanes = _SPARE_LANES * (rate * REACTION_TIME + 1) if free else links.lanes[row]
        self.uxsim.add_link(
            world,
            name,
            start,
            end,
            vmax=links.speed[row],
            kappa=_CONNECTOR_DENSITY if free else JAM_DENSITY * lanes,
            length=links.length[row],
            number_of_lanes=math.ceil(lanes),
            merge_priority=links.capacity[row],
            capacity_out=_UNLIMITED if free else links.capacity[row],
            capacity_in=_UNLIMITED if free else _UXSIMS_DEFAULT,
            signal_group=[0],
        )
        return world.get_link(name)

    def _plan(self, route: int, links: dict[str, Any]) -> tuple[str, str, list[Any]]:
        """The nodes at which a route starts and ends, and its links."""
        inlet, outlet = f"from {self.origin[route]}", f"to {self.destination[route]}"
        own = self.routes.links[self.routes.bounds[route] : self.routes.bounds[route + 1]]
        return inlet, outlet, [links[name] for name in (inlet, *map(str, own.tolist()), outlet)]

    def _require_memory(self, nodes: int, links: int, platoons: int) -> None:
        """UXsim keeps tables of node by node, node by link, link by step and platoon by link."""
        ticks = self.steps * STEP / self.tick
        require_memory(
            60 * nodes**2 + 8 * links * (nodes + platoons + 5 * ticks) + (2000 + nodes) * platoons,
            f"UXsim, with {links:,} links and {platoons:,} platoons,",
            "Verify a smaller part of the network, or leave verifying out.",
        )
