"""Some of the scenarios, run in UXsim too, on the same routes."""

from functools import partial
from threading import Event, Lock
from typing import Any

from shocknet._arrays import Flags
from shocknet.ensemble import agreement
from shocknet.ensemble.execution import Execution
from shocknet.ensemble.tally import Tally
from shocknet.report.agreement import Comparison
from shocknet.solvers.roads.inputs import Scenarios
from shocknet.studies.traffic.job import TrafficJob
from shocknet.studies.traffic.uxsim_run import run_uxsim

ON_ROADS, AT_JUNCTIONS = "queues on roads", "queues at junctions"
ADDED = "queues beyond a normal day's"
"""On the roads that queue on a normal day in neither model. Everyday queues count in every
scenario, and would hide a disagreement about the rest."""

# A run of UXsim may take most of the free memory.
_ONE_AT_A_TIME = Lock()


def verify_in_uxsim(execution: Execution, job: TrafficJob, scenarios: list[int]) -> Tally:
    everyday = job.normal.queued[0]
    if everyday.any():
        with _ONE_AT_A_TIME:
            everyday = (
                everyday | run_uxsim(job.roads, job.routes, Scenarios(1), job.until_s).queued[0]
            )
    compare = partial(_compare, job, everyday)
    return agreement.verify(execution, compare, scenarios, job.identity, "UXsim")


def agreement_records(job: TrafficJob, tally: Tally) -> dict[str, dict[str, Any]]:
    compared = (ON_ROADS, AT_JUNCTIONS, *([ADDED] if job.normal.queued.any() else []))
    return {what: agreement.agreement_in(tally, what)._asdict() for what in compared}


def comparison(records: dict[str, dict[str, Any]] | None) -> Comparison:
    return Comparison.from_records("UXsim", "scenario", "road or junction", records)


def _compare(job: TrafficJob, everyday: Flags, index: int, cancel: Event) -> Tally:
    scenario, tally, road = job.scenarios(index, index + 1), Tally(1), ~job.roads.connector
    with _ONE_AT_A_TIME:
        ours = job.solve(scenario, cancel).queued
        theirs = run_uxsim(
            job.roads, job.routes, scenario, job.until_s, seed=index, stop=cancel.is_set
        ).queued
    junction, usually_free = job.at_junctions(road[None])[0], road & ~everyday
    agreement.tally_agreement(tally, ON_ROADS, ours[:, road], theirs[:, road])
    agreement.tally_agreement(tally, ADDED, ours[:, usually_free], theirs[:, usually_free])
    sides = (job.at_junctions(side)[:, junction] for side in (ours, theirs))
    agreement.tally_agreement(tally, AT_JUNCTIONS, *sides)
    return tally
