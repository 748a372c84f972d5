"""The summary of a run, and what to keep in mind when reading it."""

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.ensemble.blocks import worst
from shocknet.ensemble.scenario_set import ScenarioSet
from shocknet.ensemble.shares import interval_record
from shocknet.ensemble.statistics import IntervalRecord, mean_estimate
from shocknet.ensemble.tally import Tally
from shocknet.formats.roads.units import HOUR
from shocknet.report.wording import counted, listed, number, percent
from shocknet.solvers.roads.links import link_physics
from shocknet.studies.traffic.job import TrafficJob
from shocknet.studies.traffic.record import DemandRecord, Diagnostics, Summary

MOST_IMBALANCE = 1e-3
MANY_EVERYDAY, MANY_UNCLEARED = 0.05, 0.1
"""Shares of the roads in use, and of the scenarios, from which a warning or a note is due."""
FIXED_ROUTES = (
    "Routes are fixed: nobody turns off to avoid a queue. Drivers who do would shorten the longest "
    "queues, and start others on the detours, which are not found here. Against UXsim's drivers "
    "who re-route, the ranking holds less well: docs/traffic-model.md has the figures."
)


def summary(job: TrafficJob, tally: Tally) -> Summary:
    def estimate(name: str) -> IntervalRecord:
        found = mean_estimate(tally.sums[name], tally.sums[f"{name}.squares"], tally.realizations)
        return interval_record(*found)

    return {
        "added_queues": estimate("added"),
        "extra_delay_vehicle_hours": estimate("extra"),
        "scenarios_with_new_queue": int(tally.sums["with_new_queue"]),
        "everyday_delay_vehicle_hours": float(job.normal.total_delay[0] / HOUR),
    }


def demand_record(trips: pd.DataFrame, unrouted: pd.DataFrame) -> DemandRecord:
    return {
        "trips_vph": float(trips["trips_vph"].sum()),
        "unrouted_vph": float(unrouted["trips_vph"].sum()),
        "zones": len({*trips["origin"], *trips["destination"]}),
    }


def diagnostics(job: TrafficJob, tally: Tally) -> Diagnostics:
    return {
        "relative_gap": job.routes.gap,
        "iterations": job.routes.iterations,
        "warm_up_min": job.routes.warm_up / 60,
        "followed_min": job.until_s / 60,
        "gridlock": int(tally.sums["gridlock"]),
        "uncleared": int(tally.sums["uncleared"]),
        "everyday_gridlock": bool(job.normal.gridlock[0]),
        "largest_imbalance": float(tally.maxima["imbalance"]),
    }


def route_warnings(job: TrafficJob, trips: pd.DataFrame, unrouted: pd.DataFrame) -> list[str]:
    found = []
    if len(unrouted):
        lost, pairs = unrouted["trips_vph"].sum(), unrouted.head(3).itertuples()
        found.append(
            f"{number(lost)} trips an hour ({percent(lost / trips['trips_vph'].sum())}) have no "
            f"route, and were left out: {counted(len(unrouted), 'pair')} of zones, such as "
            f"{listed([f'{pair.origin!r} to {pair.destination!r}' for pair in pairs])}. "
            "unrouted.csv lists them. Check the one-way roads and the links open to cars."
        )
    if not job.routes.converged:
        found.append(
            f"The routes are not quite in equilibrium: after {job.routes.iterations:,} rounds, "
            f"drivers could still save {job.routes.gap:.2%} of their time."
        )
    return found


def load_warnings(job: TrafficJob, roads: pd.DataFrame, demand_scale: float) -> list[str]:
    """Of a network that is jammed before anything happens, and of one that is all but empty."""
    load, everyday = roads["volume_over_capacity"], int(roads["everyday_queue"].sum())
    used = int((load > 0).sum())
    if job.normal.gridlock[0] or everyday > MANY_EVERYDAY * used:
        fitting = 0.9 * demand_scale / load.max()
        ending = ", and the day ends in a gridlock" if job.normal.gridlock[0] else ""
        return [
            f"With no surge at all, queues form on {everyday:,} of the {used:,} roads in use"
            f"{ending}. The fullest is asked for {load.max():.0%} of its capacity. Such queues "
            "grow for as long as the run lasts. Check that trips and capacities are both for one "
            f"hour, or study a lighter hour, as with --demand-scale {fitting:.2g}."
        ]
    if not roads["queue_probability"].any() and load.max() < 0.1:
        return [
            f"The roads are all but empty: the fullest carries {percent(load.max())} of its "
            "capacity. Check that the trips are whole, or raise them with --demand-scale."
        ]
    return []


def scenario_warnings(job: TrafficJob, tally: Tally, chosen: ScenarioSet) -> list[str]:
    found, count = [], tally.realizations
    if (locked := int(tally.sums["gridlock"])) and not job.normal.gridlock[0]:
        example = chosen.name(int(worst(tally, "gridlock_example").scenario[0]))
        found.append(
            f"{locked:,} of {counted(count, 'scenario')} ended in a gridlock: a ring of full "
            "roads, each waiting for the next. Real drivers would turn away, so do not trust "
            f"their delays. To watch one, use --replay {example}."
        )
    if (starts := _starts(job)).size and (late := int((starts >= job.until_s).sum())):
        found.append(
            f"The run ends at minute {number(job.until_s / 60)}, before "
            + ("any scenario begins" if job.given is None else f"{late:,} of the table's rows do")
            + ". Raise --until, or leave it out."
        )
    if not tally.maxima["imbalance"] <= MOST_IMBALANCE:
        found.append(
            f"In one scenario {percent(float(tally.maxima['imbalance']))} of the vehicles are "
            "unaccounted for. Do not rely on this result."
        )
    return found


def traffic_notes(job: TrafficJob, tally: Tally, standard: Floats | None) -> list[str]:
    found = [FIXED_ROUTES]
    if (uncleared := int(tally.sums["uncleared"])) > MANY_UNCLEARED * tally.realizations:
        found.append(
            f"In {uncleared:,} of {counted(tally.realizations, 'scenario')} the traffic had not "
            f"cleared after {number(job.until_s / 60)} minutes. Delays count until then: "
            "--until follows them for longer."
        )
    intake = link_physics(job.roads).entry_limit[:-1]
    if narrow := int(((job.routes.volume > 0) & (intake < 0.9 * job.roads.capacity)).sum()):
        found.append(
            f"{narrow:,} of the roads in use cannot take in their capacity, at their speed and "
            "with their lanes. A queue for such a road is said to start on the one before."
        )
    extra = tally.mean("extra")
    on_roads = tally.mean("delay").sum() - job.normal.delay.sum() / HOUR
    if extra > 1 and 0 <= on_roads < extra / 2:
        found.append(
            f"{1 - on_roads / extra:.0%} of the added delay is spent waiting to get out of a zone "
            "and onto a full road. It is in the totals, but in no road's row."
        )
    if job.given is not None and (early := int((_starts(job) < job.routes.warm_up).sum())):
        found.append(
            f"The roads start empty, and take {number(job.routes.warm_up / 60)} minutes to fill. "
            f"{early:,} of the table's rows begin before that."
        )
    if standard is not None and (untried := int(np.isnan(standard).sum())):
        found.append(
            f"The standard incident was tried on the roads that it leaves shortest of capacity. "
            f"{untried:,} others could queue too: more realizations would reach them."
        )
    return found


def _starts(job: TrafficJob) -> Floats:
    if job.given is None:
        return np.array([job.routes.warm_up])
    return np.append(job.given.surges.start, job.given.incidents.start)
