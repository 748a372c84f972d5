"""From a tally to the tables of roads, junctions and events."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Integers
from shocknet.ensemble.blocks import kept_table
from shocknet.ensemble.shares import mean_columns, ranks, share_columns
from shocknet.ensemble.tally import Tally
from shocknet.formats.roads.units import HOUR
from shocknet.network.network import Network
from shocknet.solvers.roads.outcome import NO_LINK
from shocknet.studies.traffic.job import TrafficJob, usual_bottlenecks

STARTS, SPILLS = "starts here", "spills back"
_NAMING = ["source", "target", "road"]
_LINK = ["link", "link_id", "link_name"]


def road_table(directions: pd.DataFrame, job: TrafficJob, tally: Tally) -> pd.DataFrame:
    """A row for each direction of a road, indexed and ordered like `directions`."""
    sums, count, links = tally.sums, tally.realizations, job.roads.link_count
    queues, spilled = sums["cases"][:links], sums["spilled"]
    usual, _ = usual_bottlenecks(tally, links)
    spills = 2 * spilled > queues
    with np.errstate(invalid="ignore"):
        columns = {
            **share_columns("queue_probability", queues, count),
            "everyday_queue": job.normal.queued[0],
            **mean_columns("delay_vehicle_hours", sums["delay"], sums["delay.squares"], count),
            "everyday_delay_vehicle_hours": job.normal.delay[0].astype(float) / HOUR,
            "queue_vehicles": sums["waiting"] / queues,
            "volume_over_capacity": job.routes.volume / job.roads.capacity,
            "volume_vph": job.routes.volume * HOUR,
            "capacity_vph": (job.roads.capacity * HOUR).round(6),
            "cause": _cause(queues > 0, spills),
            "spillback_share": spilled / queues,
            **_bottleneck_columns(directions, usual),
            "bottleneck_probability": sums["heads"] / count,
            "blocked_roads": sums["blocked"] / sums["heads"],
            "caused_delay_vehicle_hours": sums["caused"] / count,
        }
    found = pd.DataFrame(columns).loc[directions.index]
    order = ("queue_probability", "delay_vehicle_hours", "volume_over_capacity")
    rank = pd.Series(ranks(*(found[key].to_numpy() for key in order)), found.index, name="rank")
    return pd.concat([directions[_NAMING], rank, found, directions[_LINK]], axis="columns")


def junction_table(
    network: Network, names: pd.Series, roads: pd.DataFrame, job: TrafficJob, tally: Tally
) -> pd.DataFrame:
    """In the network's order. A node that no road enters, such as a zone, has no rank."""
    queues = tally.sums["cases"][job.roads.link_count :][: network.node_count]
    entering = roads.sort_values("rank").groupby("target", sort=False)
    worst = entering.head(1).set_index("target").reindex(network.ids)
    texts = {"approach_source": "source", "approach": "road", "cause": "cause"}
    texts |= {f"bottleneck{end}": f"bottleneck{end}" for end in ("_source", "_target", "")}
    table = pd.DataFrame(
        {
            **share_columns("queue_probability", queues, tally.realizations),
            "everyday_queue": job.at_junctions(job.normal.queued)[0, : network.node_count],
            "delay_vehicle_hours": entering["delay_vehicle_hours"].sum().reindex(network.ids),
            "volume_over_capacity": entering["volume_over_capacity"].max().reindex(network.ids),
            **{name: worst[column].astype(object).fillna("") for name, column in texts.items()},
        },
        index=network.ids,
    )
    order = ("queue_probability", "delay_vehicle_hours", "volume_over_capacity")
    rank = pd.Series(ranks(*(table[key].to_numpy() for key in order)), table.index, dtype="Int64")
    table.insert(0, "rank", rank.mask(worst["rank"].isna()))
    if names.any():
        table.insert(0, "name", names)
    return table


def event_table(directions: pd.DataFrame, tally: Tally, names: Sequence[Any]) -> pd.DataFrame:
    """A row for each scenario and road that queues in it."""
    events = kept_table(tally, "events", [str(name) for name in names])
    link, head = events.pop("place").to_numpy(), events.pop("bottleneck").to_numpy()
    spills = (head != link) & (head != NO_LINK)
    roads = directions.loc[link].reset_index(drop=True)
    causes = {
        "cause": _cause(np.ones(len(link), dtype=bool), spills),
        **_bottleneck_columns(directions, np.where(spills, head, NO_LINK)),
    }
    parts = [events.pop("scenario"), roads[_NAMING], events.astype(float), pd.DataFrame(causes)]
    return pd.concat([*parts, roads[_LINK]], axis="columns")


def _cause(queued: Flags, spills: Flags) -> pd.Series:
    return pd.Series(np.where(queued, np.where(spills, SPILLS, STARTS), ""), dtype=object)


def _bottleneck_columns(directions: pd.DataFrame, links: Integers) -> dict[str, pd.Series]:
    found = directions[_NAMING].reindex(links, fill_value="").reset_index(drop=True).astype(object)
    names = ("bottleneck_source", "bottleneck_target", "bottleneck")
    return {name: found[column] for name, column in zip(names, _NAMING, strict=True)}
