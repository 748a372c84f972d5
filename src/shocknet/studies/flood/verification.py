"""Some of the storms, run in EPA SWMM too."""

from functools import partial
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from shocknet._arrays import Integers
from shocknet.ensemble import agreement
from shocknet.ensemble.blocks import stop_check
from shocknet.ensemble.execution import Execution
from shocknet.ensemble.scenario_set import ScenarioSet
from shocknet.ensemble.tally import Tally
from shocknet.errors import InputError, ShocknetError
from shocknet.network.network import Network
from shocknet.report.agreement import Comparison
from shocknet.report.wording import percent
from shocknet.studies.flood.job import FloodJob
from shocknet.studies.flood.record import SwmmRecord
from shocknet.studies.flood.storms import rain_end_s
from shocknet.studies.flood.swmm_file import LONGEST_STEP_S
from shocknet.studies.flood.swmm_run import Swmm

COMPARED = {"surcharge": "surcharges", "flooding": "floods"}
"""With the endings of their columns."""
LEAST_INFLOW_M3S = 0.001
"""Errors as a share of a lesser peak would be those of a dry pipe."""
ERROR_STEPS = 1000
MOST_CONTINUITY_ERROR = 0.1
LONGEST_TAIL_S = 7200
"""Both sides stop this long after the rain. SWMM would take minutes over a tank's slow draining."""


class Verified(NamedTuple):
    """What the result gains. It is empty if no storm was run in SWMM."""

    columns: dict[str, Integers]
    """For the table of nodes: the counts in the verified storms, here and in SWMM."""
    warnings: list[str]
    agreements: dict[str, dict[str, Any]] | None = None
    swmm: SwmmRecord | None = None


def verify_in_swmm(
    execution: Execution, network: Network, job: FloodJob, chosen: ScenarioSet, done: int
) -> Verified:
    if not (storms := chosen.verified(done)):
        return Verified({}, [])
    try:
        compare = partial(_compare, Swmm(network), job)
        tally = agreement.verify(execution, compare, storms, job.identity, "SWMM")
    except InputError:
        raise
    except ShocknetError as error:
        # The storms that were run here must not be lost with it.
        return Verified({}, [f"Nothing was verified, because the run in SWMM failed. {error}"])
    records = {what: agreement.agreement_in(tally, what)._asdict() for what in COMPARED}
    warnings, swmm = comparison(records).warnings(), _swmm_record(tally, chosen, storms)
    warnings += step_advice(agreement.agreement_in(tally, "flooding"), job.solver.step_s)
    if swmm["largest_continuity_error"] > MOST_CONTINUITY_ERROR:
        warnings.append(
            f"SWMM itself made or lost up to {percent(swmm['largest_continuity_error'])} of the "
            "water in the verified storms, so it is no sure reference on this sewer."
        )
    return Verified(_columns(tally), warnings, records, swmm)


def step_advice(floods: agreement.Agreement, step_s: float) -> list[str]:
    if floods.verdict != "poor" or floods.misses <= floods.false_alarms or step_s <= LONGEST_STEP_S:
        return []
    return [
        "The floods that only SWMM has may be brief spills as flat pipes fill. "
        f"--step {LONGEST_STEP_S:g} finds more of those."
    ]


def comparison(records: dict[str, dict[str, Any]] | None) -> Comparison:
    return Comparison.from_records("SWMM", "storm", "node", records)


def _columns(tally: Tally) -> dict[str, Integers]:
    return {
        f"{side}_{ending}": counts
        for what, ending in COMPARED.items()
        for side, counts in zip(("verified", "swmm"), agreement.counts_in(tally, what), strict=True)
    }


def _swmm_record(tally: Tally, chosen: ScenarioSet, storms: list[int]) -> SwmmRecord:
    errors = np.cumsum(tally.sums["inflow_errors"])
    median = np.searchsorted(errors, errors[-1] / 2) / ERROR_STEPS
    return {
        "storms": [chosen.name(index) for index in storms],
        "peak_inflow_error": float(median) if errors[-1] else None,
        "largest_continuity_error": float(tally.maxima["continuity_error"]),
        "seconds_a_storm": round(float(tally.mean("seconds")), 3),
    }


def _compare(swmm: Swmm, job: FloodJob, index: int, cancel: Event) -> Tally:
    storm, ours, tally = job.storms[index], job.solve([index], cancel), Tally(1)
    if job.until_s is None and ours.end_s[0] > (latest := rain_end_s(storm) + LONGEST_TAIL_S):
        ours = job.solver.run([storm], latest, stop_check(cancel))
    theirs = swmm.run(storm, float(ours.end_s[0]), check=stop_check(cancel))
    agreement.tally_agreement(tally, "surcharge", ours.surcharged, theirs.surcharged[None])
    agreement.tally_agreement(tally, "flooding", ours.flooded, theirs.flooded[None])
    wet = theirs.peak_inflow_m3s > LEAST_INFLOW_M3S
    errors = np.abs(ours.peak_inflow_m3s[0, wet] / theirs.peak_inflow_m3s[wet] - 1)
    steps = np.rint(ERROR_STEPS * np.fmin(errors, 1)).astype(int)
    tally.add(inflow_errors=np.bincount(steps, minlength=ERROR_STEPS + 1), seconds=theirs.cpu_s)
    tally.raise_to(continuity_error=abs(theirs.continuity_error))
    return tally
