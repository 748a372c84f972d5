"""What the page of `traffic` shows."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from shocknet._arrays import Floats, Integers
from shocknet.network.network import Network
from shocknet.report.colours import ColourScale
from shocknet.report.link_lines import LinkLines, link_lines
from shocknet.report.network_map import map_data
from shocknet.report.page import render_page
from shocknet.report.player import player
from shocknet.solvers.frames import Frames
from shocknet.studies.traffic import wording
from shocknet.studies.traffic.tables import SPILLS
from shocknet.studies.traffic.verification import comparison

if TYPE_CHECKING:
    from shocknet.studies.traffic.result import Traffic

TOP, LABELLED, MOST_DISRUPTIONS = 10, 300, 4
TITLES = {
    "queue_probability": "Probability of a queue",
    "delay_vehicle_hours": "Mean delay, vehicle-hours",
    "caused_delay_vehicle_hours": "Delay in the queues that start here, vehicle-hours",
    "volume_over_capacity": "Volume over capacity on a normal day",
    "incident_delay": "Delay that an incident here causes, vehicle-hours",
}
_IN_SCRIPT = (
    *TITLES,
    *("queue_probability_low", "queue_probability_high", "everyday_queue", "volume_vph", "spills"),
)
_OF_JUNCTIONS = ("queue_probability", "delay_vehicle_hours")


def colour_scale(column: str, values: Floats) -> ColourScale:
    percent = "probability" in column or column in ("volume_over_capacity", "spillback_share")
    title = TITLES.get(column, column.replace("_", " "))
    return ColourScale.fit(values, title, percent=percent, log=False if percent else None)


def road_lines(network: Network, roads: pd.DataFrame) -> LinkLines:
    rows = roads["link"].to_numpy()
    return link_lines(network, rows, _is_reverse(network, roads), roads["road"].tolist())


def traffic_page(result: "Traffic", command: str | None) -> str:
    network, run = result.network, result.run
    # In the order of the recording's links.
    order = np.lexsort([_is_reverse(network, result.edges), result.edges["link"]])
    roads = result.edges.iloc[order].reset_index(drop=True)
    incidents = result.incidents.assign(position=_positions(roads, result.incidents, "link"))
    roads["position"], roads["spills"] = roads.index, roads["cause"] == SPILLS
    roads["from"] = _positions(roads, roads, "bottleneck")
    cost = wording.incident_column(incidents)
    roads["incident_delay"] = incidents.set_index("position")[cost].astype(float)
    ranked, lines = roads.sort_values("rank"), road_lines(network, roads)

    views = [name for name in TITLES if (roads[name] > 0).any()] or ["volume_over_capacity"]
    if run["incidents"] and "incident_delay" in views:
        views.insert(0, views.pop())
    leaders = {name: ranked.nlargest(LABELLED, name).query(f"{name} > 0") for name in views}
    if len(struck := wording.struck(ranked)):
        leaders["queue_probability"] = struck.head(LABELLED)
    nodes = result.nodes.reindex(network.ids)
    data = {
        # The junctions as the tables have them: named by roads alone, and not by paths or rails.
        "map": map_data(network, lines) | _junction_names(nodes),
        "roads": {name: roads[name].to_numpy() for name in (*_IN_SCRIPT, "from", "rank")},
        "junctions": {name: nodes[name].to_numpy() for name in _OF_JUNCTIONS},
        "streets": roads["link_name"].tolist(),
        "views": [
            {
                "column": name,
                "scale": colour_scale(name, roads[name].to_numpy()).for_page(),
                "labelled": leaders[name]["position"].to_numpy(),
            }
            for name in views
        ],
    }
    junctions = wording.struck(result.nodes).head(TOP).rename_axis("node").reset_index()
    return render_page(
        "shocknet.studies.traffic",
        run=run,
        command=command,
        data=data,
        scripts=("node_table.js", "traffic.js"),
        noun=wording.scenario_noun(run),
        answer=wording.answer(run, result.edges, result.incidents),
        standard_incident=wording.STANDARD_INCIDENT,
        views=[TITLES[name] for name in views],
        road_count=len(roads),
        struck=_first(struck),
        everyday=_first(wording.everyday(ranked)),
        bottlenecks=_first(wording.bottlenecks(ranked)),
        incidents=_first(incidents),
        junctions=junctions.to_dict("records"),
        replayed=_replayed(result),
        player=_player(result, lines),
        agreement=comparison(run["verification"]).section([_on_uxsim(run["uxsim_platoon"])]),
    )


def _junction_names(nodes: pd.DataFrame) -> dict[str, list[str]]:
    return {"names": nodes["name"].fillna("").tolist()} if "name" in nodes else {}


def _is_reverse(network: Network, roads: pd.DataFrame) -> np.ndarray:
    return network.links["source"].to_numpy()[roads["link"]] != roads["source"].to_numpy()


def _positions(roads: pd.DataFrame, others: pd.DataFrame, by: str) -> Integers:
    """Where each row's "link" or "bottleneck" stands among the roads, or -1."""
    ours, theirs = ["link", "source"], ["link", "source"]
    if by == "bottleneck":
        ours, theirs = ["source", "target"], ["bottleneck_source", "bottleneck_target"]
    # Of parallel roads, the one at which most queues start.
    known = roads.sort_values("bottleneck_probability").drop_duplicates(ours, keep="last")
    found = pd.MultiIndex.from_frame(known[ours]).get_indexer(
        pd.MultiIndex.from_frame(others[theirs])
    )
    return np.where(found < 0, -1, known.index.to_numpy()[found])


def _on_uxsim(platoon: int | None) -> str:
    moved = "one by one" if platoon == 1 else f"in platoons of {platoon}"
    return f"Drivers kept the same routes in both. UXsim moved its vehicles {moved}."


def _first(table: pd.DataFrame) -> dict[str, Any]:
    return {"count": len(table), "rows": table.head(TOP).to_dict("records")}


def _replayed(result: "Traffic") -> dict[str, Any]:
    name = str(result.run["replay"])
    rows = result.disruptions[result.disruptions["scenario"] == name].dropna(subset="start_min")
    roads = result.edges.set_index(["source", "target"])["road"].to_dict()
    listed = rows.to_dict("records") if len(rows) <= MOST_DISRUPTIONS else []
    return {
        "outcome": result.outcomes[result.outcomes["scenario"] == name].iloc[0].to_dict(),
        "rows": [row | {"road": roads.get((row["source"], row["target"]))} for row in listed],
        "surges": int((rows["zone"] != "").sum()),
        "incidents": int((rows["zone"] == "").sum()),
        "minutes": (rows["start_min"].min(), (rows["start_min"] + rows["duration_min"]).max()),
    }


def _player(result: "Traffic", lines: LinkLines) -> Markup | None:
    """None if nobody waits in the scenario."""
    network, frames = result.network, Frames.unpack(result.recording)
    if frames.edge_loads.max(initial=0) < 1:
        return None
    rows = result.disruptions[result.disruptions["scenario"] == str(result.run["replay"])]
    zones = network.node_data.get("zone")
    nodes = pd.Series(np.arange(network.node_count), network.ids)
    by_node = zones is None or result.run["trips_between_nodes"]
    at_zone = nodes if by_node else nodes.groupby(zones).first()
    surging, blocked = (
        at_zone.reindex(rows["zone"]).dropna(),
        nodes.reindex(rows["target"]).dropna(),
    )
    most = float(frames.edge_loads.max())
    return player(
        network,
        frames,
        time_unit="min",
        marked=np.unique(np.append(surging, blocked)).astype(int),
        marked_as="the surge or the incident"
        if len(surging) and len(blocked)
        else "zone that surges"
        if len(surging)
        else "end of the road with the incident",
        quantity="Queue in vehicles",
        threshold=1,
        scale=ColourScale("Queue in vehicles", 0, max(most, 10)),
        lines=lines,
    )
