"""Run scenarios in UXsim (Seo 2025), which drives platoons of vehicles one by one."""

import math
import time
from collections.abc import Iterator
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
    QUEUE_STEPS,
    QUEUE_VEHICLES,
    STEP,
    WAVE_SPEED,
    link_physics,
)
from shocknet.solvers.roads.outcome import NO_LINK
from shocknet.solvers.roads.timeline import changes, step_count
from shocknet.studies.traffic.uxsim_demand import Departures

PLATOON = 5
"""UXsim's default, with which its step is the same as ours."""
# UXsim has no link without limits. A connector holds this many vehicles a metre, and has a lane
# for each platoon that its busiest step brings, with this many times to spare.
_CONNECTOR_DENSITY, _SPARE_LANES = 1e4, 2
# Ctrl-C is heard between calls of UXsim.
_SECONDS_PER_CALL = 1800.0


@dataclass(frozen=True, eq=False)
class UXsimQueues:
    """A row for each scenario and a column for each link, measured as in `Queues`."""

    queued: Flags
    delay: Floats
    seconds: float
    """The CPU time of all the simulations, without that of building and reading them."""


def require_uxsim() -> ModuleType:
    return require("uxsim", "uxsim", "Verifying traffic")


def run_uxsim(
    roads: Roads,
    routes: Routes,
    scenarios: Scenarios,
    until: float,
    reroute: bool = False,
    platoon: int = PLATOON,
    seed: int = 0,
) -> UXsimQueues:
    """Drive the same roads with the same trips for `until` seconds, in UXsim's C++ engine.

    Drivers keep to `routes`, or with `reroute` choose for themselves as UXsim's do by default.
    `platoon` is the vehicles that move as one: 1 is closer to steady flows, and much slower.
    """
    import matplotlib

    model = _Model(roads, routes, step_count(until), reroute, platoon)
    queued = np.zeros((scenarios.count, roads.link_count), bool)
    delay, seconds = np.zeros(queued.shape), 0.0
    # UXsim sets the font of all plots.
    with matplotlib.rc_context():
        for k in range(scenarios.count):
            scenario = scenarios.between(k, k + 1)
            world, links = model.build(scenario.surges, seed)
            seconds += model.simulate(world, links, scenario.incidents)
            for road, link in links.items():
                if not roads.connector[road]:
                    queued[k, road], delay[k, road] = model.measure(road, link)
    return UXsimQueues(queued, delay, seconds)


class _Model:
    """The roads in UXsim's terms. Its links and nodes are named by their positions."""

    def __init__(
        self, roads: Roads, routes: Routes, steps: int, reroute: bool, platoon: int
    ) -> None:
        self.uxsim, self.departures = require_uxsim(), Departures(routes)
        self.roads, self.routes, self.links = roads, routes, link_physics(roads)
        self.free_time = self.links.free_time
        self.steps, self.reroute, self.platoon = steps, reroute, platoon
        self.reaction_time = 1 / (JAM_DENSITY * WAVE_SPEED)
        self.tick = platoon * self.reaction_time
        self.open = np.flatnonzero((routes.volume > 0) | reroute)
        self.origin = routes.trips.origin[routes.pair]
        self.destination = routes.trips.destination[routes.pair]

    def build(self, surges: Events, seed: int) -> tuple[Any, dict[int, Any]]:
        """A world that is ready to run, and its link for each road."""
        rng = np.random.default_rng(seed)
        times, taken = self.departures.platoons(surges, self.steps, self.platoon, rng)
        layout = list(self._layout(surges))
        nodes = dict.fromkeys(end for _, *ends, _, _ in layout for end in ends)
        self._require_memory(len(nodes), len(layout), len(times))
        # It ends after we stop, since on reaching its end UXsim analyses every pair of nodes.
        end = self.steps * STEP + 3 * self.tick
        world = self.uxsim.World(
            cpp=True,
            deltan=self.platoon,
            reaction_time=self.reaction_time,
            tmax=end,
            random_seed=seed,
            print_mode=0,
            save_mode=0,
            show_progress=0,
            vehicle_logging_timestep_interval=-1,
            **({} if self.reroute else {"duo_update_time": 2 * end}),
        )
        for node in nodes:
            world.addNode(node, 0, 0)
        links = {link[0]: self._add_link(world, *link) for link in layout}
        driven: dict[int, list[Any]] = {}
        for when, route in zip(times.tolist(), taken.tolist(), strict=True):
            inlet, outlet = f"from {self.origin[route]}", f"to {self.destination[route]}"
            vehicle = world.addVehicle(inlet, outlet, when)
            if not self.reroute:
                if route not in driven:
                    own = self.routes.links[slice(*self.routes.bounds[route : route + 2])]
                    driven[route] = [links[name] for name in (inlet, *map(str, own), outlet)]
                vehicle.enforce_route(driven[route])
        world.finalize_scenario()
        return world, {road: links[str(road)] for road in self.open.tolist()}

    def simulate(self, world: Any, links: dict[int, Any], incidents: Events) -> float:
        """Returns the CPU seconds."""
        end, changed = self.steps * STEP, changes(incidents)
        moments = changed.step * STEP
        stops = np.unique([*moments[moments < end], *np.arange(0, end, _SECONDS_PER_CALL), end])
        started = time.thread_time()
        for now, stop in pairwise(stops):
            due = moments == now
            for road, factor in zip(changed.place[due], changed.factor[due], strict=True):
                if road in links and not self.roads.connector[road]:
                    links[road].capacity_out = self.links.capacity[road] * factor
            world.exec_simulation(duration_t2=stop - now)
        return time.thread_time() - started

    def measure(self, road: int, link: Any) -> tuple[bool, float]:
        """Whether a link had a queue, and its delay, from its counts of entries and exits."""
        ticks = round(self.steps * STEP / self.tick)
        entered, left = link.cum_arrival[:ticks], link.cum_departure[:ticks]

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
        links = self.links
        if links.connector[row]:
            lanes = _SPARE_LANES * math.ceil(rate * self.reaction_time + 1)
            limits = {"jam_density": _CONNECTOR_DENSITY, "capacity_in": 1e10, "capacity_out": 1e10}
        else:
            lanes = math.ceil(links.lanes[row])
            limits = {
                "jam_density": JAM_DENSITY * links.lanes[row],
                "capacity_out": links.capacity[row],
            }
        return world.addLink(
            name,
            start,
            end,
            links.length[row],
            free_flow_speed=links.speed[row],
            number_of_lanes=lanes,
            merge_priority=links.capacity[row],
            **limits,
        )

    def _require_memory(self, nodes: int, links: int, platoons: int) -> None:
        """UXsim keeps tables of node by node, node by link, link by step and platoon by link."""
        ticks = self.steps * STEP / self.tick
        require_memory(
            60 * nodes**2 + 8 * links * (nodes + platoons + 5 * ticks) + (2000 + nodes) * platoons,
            f"UXsim, with {links:,} links and {platoons:,} platoons,",
            "Verify a smaller part of the network, or leave verifying out.",
        )
