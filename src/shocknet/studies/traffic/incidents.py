"""The roads, ranked by the delay that an incident on them causes.

A road meets only a few of the drawn incidents, each of another size, so their mean would rank the
roads by luck. They are ranked by one standard incident, the same on each.
"""

from dataclasses import dataclass, replace
from threading import Event
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.ensemble.blocks import keep_rows
from shocknet.ensemble.execution import Execution
from shocknet.ensemble.shares import ranks
from shocknet.ensemble.statistics import mean_estimate
from shocknet.ensemble.tally import Tally
from shocknet.solvers.roads.inputs import Events, Scenarios
from shocknet.studies.traffic.job import TrafficJob
from shocknet.studies.traffic.scenarios import CAPACITY_LEFT, DURATIONS

STANDARD_FACTOR, STANDARD_S = float(np.mean(CAPACITY_LEFT)), float(np.mean(DURATIONS))
LEAST_TRIED = 200
"""As many roads are tried as incidents were drawn, but no fewer than this."""


def standard_delays(execution: Execution, job: TrafficJob, drawn: int) -> Floats:
    """By link: 0 where the traffic fits through what is left, and NaN where it was not tried."""
    excess = np.where(
        job.roads.connector, 0, job.routes.volume - STANDARD_FACTOR * job.roads.capacity
    )
    order = np.argsort(-excess, kind="stable")
    tried = order[excess[order] > 0][: max(drawn, LEAST_TRIED)]
    delays = np.where(excess > 0, np.nan, 0)
    if count := len(tried):
        values = (
            np.full(count, value) for value in (STANDARD_FACTOR, job.routes.warm_up, STANDARD_S)
        )
        scenarios = Scenarios(count, incidents=Events(np.arange(count), tried, *values))
        trial = _Trial(replace(job, given=scenarios))
        tally = execution.run(trial, count, "standard incidents", derived=True)
        delays[tried] = tally.rows["standard.delay"]
    return delays


def incident_table(roads: pd.DataFrame, tally: Tally, standard: Floats | None) -> pd.DataFrame:
    """The roads that had an incident, worst first, and indexed like `roads`."""
    count, sums = tally.sums["incidents"].astype(np.int64), tally.sums
    mean = mean_estimate(sums["incident_delay"], sums["incident_delay.squares"], count)
    found = pd.DataFrame(
        {
            "standard_delay_vehicle_hours": np.nan if standard is None else standard,
            "incidents": count,
            **mean.columns("mean_delay_vehicle_hours"),
        }
    ).loc[roads.index]
    found = found[(found["incidents"] > 0) | (found["standard_delay_vehicle_hours"].abs() > 0)]
    keys = (found[f"{kind}_delay_vehicle_hours"].to_numpy() for kind in ("standard", "mean"))
    found.insert(0, "rank", ranks(*keys))
    own = roads.loc[found.index]
    described = own[["volume_over_capacity", "volume_vph", "link", "link_id", "link_name"]]
    table = pd.concat([own[["source", "target", "road"]], found, described], axis="columns")
    return table.sort_values("rank")


@dataclass(frozen=True, eq=False)
class _Trial:
    job: TrafficJob

    @property
    def block_size(self) -> int:
        return self.job.block_size

    @property
    def identity(self) -> dict[str, Any]:
        return self.job.identity

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        found, tally = self.job.solve(self.job.scenarios(start, stop), cancel), Tally(stop - start)
        keep_rows(tally, "standard", delay=self.job.extra_delay(found))
        return tally
