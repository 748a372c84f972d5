"""A user's own scenarios, and any scenarios as the table that a user would write."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shocknet.formats.scenarios import ScenarioTable, read_scenarios, table_options
from shocknet.network.network import Network
from shocknet.solvers.roads.inputs import Events, Scenarios
from shocknet.studies.traffic.roads import RoadNetwork
from shocknet.studies.traffic.trips import Demand

SURGE = ("zone", "multiplier", "start_min", "duration_min")
INCIDENT = ("source", "target", "capacity_factor", "start_min", "duration_min")
MOST_MULTIPLIER = 1000


@dataclass(frozen=True, eq=False)
class GivenScenarios:
    names: list[str]
    model: Scenarios
    notes: list[str]


def read_given(source: Any, network: Network, roads: RoadNetwork, demand: Demand) -> GivenScenarios:
    """Each row is a surge or an incident, and a table may have both."""
    table = read_scenarios(source, SURGE, INCIDENT, options=table_options(network))
    is_surge, is_incident = (
        np.any([table.filled(column) for column in layout[:-2]], axis=0)
        for layout in (SURGE, INCIDENT)
    )
    if (unclear := is_surge == is_incident).any():
        raise table.error(
            int(unclear.argmax()),
            "give either a zone and a multiplier, or a source, a target and a capacity_factor. "
            "Use a row for each.",
        )
    notes: list[str] = []
    events = {}
    if is_surge.any():
        events["surges"] = _surges(table.rows(is_surge), demand, network.name, notes)
    if is_incident.any():
        events["incidents"] = _incidents(table.rows(is_incident), network, roads, notes)
    return GivenScenarios(table.names, Scenarios(len(table.names), **events), table.notes + notes)


def disruption_table(
    scenarios: Scenarios, names: Sequence[int | str], roads: RoadNetwork, demand: Demand
) -> pd.DataFrame:
    """What `read_given` would read as these scenarios."""
    zone_at = dict(zip(demand.zones, demand.zones.index, strict=True))
    surges, incidents = scenarios.surges, scenarios.incidents
    struck = roads.links.iloc[incidents.place]
    # A row stands for all parallel roads, so it is written for the first alone.
    first = ~roads.links.duplicated(["source", "target"]).to_numpy()[incidents.place]
    own = [
        {"zone": [zone_at[node] for node in surges.place], "multiplier": surges.factor},
        {
            "source": struck["source"].to_numpy(),
            "target": struck["target"].to_numpy(),
            "capacity_factor": incidents.factor,
        },
    ]
    rows = []
    for events, columns in zip((surges, incidents), own, strict=True):
        times = {"start_min": events.start / 60, "duration_min": events.duration / 60}
        found = pd.DataFrame({"scenario": events.scenario, **columns, **times})
        if events is incidents:
            found = found[first | ~found.duplicated()]
        rows += found.to_dict("records")
    quiet = np.setdiff1d(range(scenarios.count), [row["scenario"] for row in rows])
    rows += [{"scenario": scenario} for scenario in quiet]
    table = pd.DataFrame(rows, columns=["scenario", *SURGE[:2], *INCIDENT])
    table = table.sort_values("scenario", kind="stable", ignore_index=True)
    texts = table[["zone", "source", "target"]].astype(object).where(table.notna(), "")
    labels = pd.Series([str(names[index]) for index in table["scenario"]], dtype=object)
    return table.assign(scenario=labels, **texts.to_dict("series"))


def _surges(table: ScenarioTable, demand: Demand, network: str, notes: list[str]) -> Events:
    zones = demand.zones.to_numpy()[
        table.positions("zone", demand.zones.index, f"a zone of {network}")
    ]
    if (idle := ~np.isin(zones, demand.model.origin)).any():
        notes.append(
            f"In {table.label}, {idle.sum():,} of the surges are in zones that no trip leaves, "
            f"and do nothing. The first is in {table.table.row_name(int(idle.argmax()))}."
        )
    factors = table.amounts("multiplier", most=MOST_MULTIPLIER)
    return Events(table.scenario, zones, factors, *table.times_s())


def _incidents(
    table: ScenarioTable, network: Network, roads: RoadNetwork, notes: list[str]
) -> Events:
    what = f"a node of {network.name}"
    start, end = (table.positions(column, network.ids, what) for column in ("source", "target"))
    asked = pd.DataFrame({"start": start, "end": end, "given": np.arange(len(start))})
    found = asked.merge(roads.links.iloc[roads.ranked][["start", "end"]].reset_index(names="road"))
    if (missing := ~asked["given"].isin(found["given"]).to_numpy()).any():
        row = int(missing.argmax())
        onward = roads.links[(roads.links["start"] == start[row]) & ~roads.links["connector"]]
        known = ", ".join(map(repr, onward["target"].unique()[:6]))
        raise table.error(
            row,
            f"no road for cars runs from {network.ids[start[row]]!r} to {network.ids[end[row]]!r}. "
            + (f"From there, roads run to {known}." if known else "None leaves that node.")
            + " Give the ends in the direction of travel. A zone's connector is no road.",
        )
    if len(found) > len(asked):
        notes.append(
            "Where several roads run from a source to its target, an incident strikes all."
        )
    rows = found["given"].to_numpy()
    values = table.scenario, table.amounts("capacity_factor", most=1), *table.times_s()
    scenario, factor, begins, lasts = (column[rows] for column in values)
    return Events(scenario, found["road"].to_numpy(), factor, begins, lasts)
