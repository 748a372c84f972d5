"""A block of scenarios through the solver, and what is kept of them."""

from dataclasses import dataclass, replace
from functools import cached_property
from threading import Event
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from shocknet._arrays import Flags, Floats, Integers
from shocknet.ensemble.blocks import block_size, keep_events, keep_rows, keep_worst
from shocknet.ensemble.difference import Measures
from shocknet.ensemble.scenario_set import digest
from shocknet.ensemble.tally import Tally
from shocknet.errors import InputError
from shocknet.formats.roads.units import HOUR
from shocknet.solvers.roads.assignment import Routes, assign
from shocknet.solvers.roads.inputs import Roads, Scenarios
from shocknet.solvers.roads.outcome import NO_LINK, Queues
from shocknet.solvers.roads.solver import BATCH, RoadSolver, horizon
from shocknet.solvers.streams import seed_key
from shocknet.studies.traffic.roads import RoadNetwork
from shocknet.studies.traffic.scenarios import draw_incidents, draw_surges
from shocknet.studies.traffic.trips import Demand

STILL_JAMMED = 1.1
"""A scenario has not cleared if it ends with this many times a normal day's vehicles under way."""


@dataclass(frozen=True, eq=False)
class TrafficJob:
    """Scenarios on one network with one set of routes. Delays are in vehicle-hours."""

    roads: Roads
    node_names: list[str]
    routes: Routes
    solver: RoadSolver
    until_s: float
    normal: Queues
    """The day on which nothing happens."""
    given: Scenarios | None
    seed: int
    incidents: bool
    """Whether incidents are drawn, and not surges."""
    settings: dict[str, Any]
    """What the roads and routes depend on."""

    @property
    def block_size(self) -> int:
        return block_size(BATCH, self.roads.link_count)

    @cached_property
    def identity(self) -> dict[str, Any]:
        identity = self.settings | {"until_s": self.until_s}
        if self.given is None:
            return identity | {"seed": self.seed, "incidents": self.incidents}
        rows = (*vars(self.given.surges).values(), *vars(self.given.incidents).values())
        return identity | {"scenarios": digest(self.given.count, *rows)}

    def scenarios(self, start: int, stop: int) -> Scenarios:
        if self.given is not None:
            return self.given.between(start, stop)
        key, count = seed_key(self.seed), stop - start
        if self.incidents:
            return draw_incidents(key, start, count, self.roads, self.routes, self.node_names)
        return draw_surges(key, start, count, self.routes, self.node_names)

    def solve(self, scenarios: Scenarios, cancel: Event | None = None) -> Queues:
        return self.solver.run(scenarios, None if cancel is None else cancel.is_set)

    def extra_delay(self, found: Queues) -> Floats:
        """By scenario, over the whole network and beyond that of a normal day."""
        return (found.total_delay.astype(float) - self.normal.total_delay[0]) / HOUR

    def at_junctions(self, queued: Flags) -> Flags:
        """A junction has a queue if a road that enters it has."""
        links = np.arange(self.roads.link_count)
        shape = self.roads.node_count, len(links)
        entering = csr_array((np.ones(len(links), np.float32), (self.roads.target, links)), shape)
        return (entering @ queued.T).T > 0

    def measure(self, start: int, stop: int, cancel: Event) -> Measures:
        """What `Traffic.what_if` compares: each road, and then the wait to get onto one."""
        found, road = self.solve(self.scenarios(start, stop), cancel), ~self.roads.connector
        delay = found.delay[:, road].astype(float)
        waiting = np.maximum(found.total_delay - delay.sum(axis=1), 0)
        return {
            "delay_vehicle_hours": np.column_stack([delay, waiting]) / HOUR,
            "queue_probability": np.pad(found.queued[:, road], ((0, 0), (0, 1))),
        }

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        scenarios, tally = self.scenarios(start, stop), Tally(stop - start)
        found = self.solve(scenarios, cancel)
        extra, junctions = self.extra_delay(found), self.at_junctions(found.queued)
        added = (found.queued & ~self.normal.queued).sum(axis=1)
        for name, values in (("delay", found.delay / HOUR), ("extra", extra), ("added", added)):
            values = values.astype(float)
            tally.add(**{name: values.sum(axis=0), f"{name}.squares": (values**2).sum(axis=0)})
        tally.add(
            # Roads and junctions side by side, so that a margin narrows the intervals of both.
            cases=np.append(found.queued.sum(axis=0), junctions.sum(axis=0)),
            waiting=(found.most_waiting * found.queued).sum(axis=0, dtype=float),
            with_new_queue=(added > 0).sum(),
            gridlock=found.gridlock.sum(),
            uncleared=self._uncleared(found).sum(),
        )
        lost = np.abs(found.departed - found.arrived - found.under_way)
        tally.raise_to(imbalance=(lost / np.maximum(found.departed, 1)).max())
        keep_worst(tally, "worst", start, found.delay.sum(axis=1))
        keep_worst(tally, "gridlock_example", start, found.gridlock)
        _tally_causes(tally, found)
        _tally_incidents(tally, scenarios, extra, self.roads.link_count)
        if self.given is not None:
            self.keep_details(tally, start, found)
        return tally

    def keep_details(self, tally: Tally, first: int, found: Queues) -> None:
        """A row for each scenario in the table "outcomes", and one for each queue in "events"."""
        keep_rows(
            tally,
            "outcomes",
            scenario=first + np.arange(len(found.queued)),
            queued_roads=found.queued.sum(axis=1),
            delay_vehicle_hours=found.total_delay.astype(float) / HOUR,
            extra_delay_vehicle_hours=self.extra_delay(found),
            cleared=~self._uncleared(found),
            gridlock=found.gridlock,
        )
        keep_events(
            tally,
            first,
            found.queued,
            delay_vehicle_hours=found.delay / HOUR,
            queue_vehicles=found.most_waiting,
            bottleneck=found.bottleneck,
        )

    def _uncleared(self, found: Queues) -> Flags:
        return found.under_way > STILL_JAMMED * self.normal.under_way[0] + 1


def make_job(
    roads: RoadNetwork,
    demand: Demand,
    settings: dict[str, Any],
    given: Scenarios | None,
    seed: int,
    incidents: bool,
    until_s: float | None,
    warm_up_s: float | None = None,
) -> TrafficJob:
    """Finds the routes, which takes a while. `settings` has "routes", and joins the identity."""
    routes = assign(roads.model, demand.model, settings["routes"])
    if routes.unrouted.all():
        origin, destination, _ = demand.table.iloc[0]
        raise InputError(
            f"None of the trips in {demand.label} has a route, such as from {origin!r} to "
            f"{destination!r}. Check that they belong to this network, and its one-way roads."
        )
    routes = routes if warm_up_s is None else replace(routes, warm_up=warm_up_s)
    until_s = until_s or horizon(routes.warm_up, given)
    solver = RoadSolver(roads.model, routes, until_s)
    # The fingerprint has neither the units nor the coordinates, by which zones are joined.
    times = digest(roads.model.length.round(3), roads.model.free_time.round(3))
    settings = settings | {"trips": digest(*vars(demand.model).values()), "roads": times}
    normal = solver.run(Scenarios(1))
    return TrafficJob(
        roads.model,
        roads.node_names,
        routes,
        solver,
        until_s,
        normal,
        given,
        seed,
        incidents,
        settings,
    )


def usual_bottlenecks(tally: Tally, links: int) -> tuple[Integers, Integers]:
    """For each link, the other link from which its queue most often spills back, and how often."""
    pairs, times = tally.counts["spills"]
    link, bottleneck = np.divmod(pairs, links)
    order = np.lexsort([-times, link])
    best = order[np.diff(link[order], prepend=-1) > 0]
    usual, count = np.full(links, NO_LINK), np.zeros(links, dtype=np.int64)
    usual[link[best]], count[link[best]] = bottleneck[best], times[best]
    return usual, count


def _tally_causes(tally: Tally, found: Queues) -> None:
    links = found.queued.shape[1]
    scenario, link = np.nonzero(found.queued)
    head = found.bottleneck[scenario, link].astype(np.int64)
    head = np.where(head == NO_LINK, link, head)
    spills = head != link
    tally.count("spills", link[spills] * links + head[spills])
    tally.add(
        spilled=np.bincount(link[spills], minlength=links),
        heads=np.bincount(np.unique(scenario * links + head) % links, minlength=links),
        blocked=np.bincount(head[spills], minlength=links),
        caused=np.bincount(head, found.delay[scenario, link], links) / HOUR,
    )


def _tally_incidents(tally: Tally, scenarios: Scenarios, extra: Floats, links: int) -> None:
    """A delay can be laid at a road's door only if nothing else happened in the scenario."""
    incidents = scenarios.incidents
    scenario, road = np.divmod(np.unique(incidents.scenario * links + incidents.place), links)
    alone = np.bincount(scenario, minlength=scenarios.count)[scenario] == 1
    alone &= ~np.isin(scenario, scenarios.surges.scenario)
    for name, power in (("incidents", 0), ("incident_delay", 1), ("incident_delay.squares", 2)):
        sums = np.bincount(road[alone], extra[scenario[alone]] ** power, links)
        tally.add(**{name: sums.astype(float)})
