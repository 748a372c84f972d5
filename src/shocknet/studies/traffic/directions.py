"""What to call each direction of a road, and each junction, so that people can find them."""

from collections import defaultdict

import numpy as np
import pandas as pd

from shocknet.network.network import Network
from shocknet.report.positions import has_map_coordinates, node_positions
from shocknet.studies.traffic.roads import RoadNetwork

_HEADINGS = np.array(["eastbound", "northbound", "westbound", "southbound"], dtype=object)


def direction_table(network: Network, roads: RoadNetwork) -> pd.DataFrame:
    """source, target, road, link, link_id and link_name, indexed by the solver's links.

    `road` is such as "Oak Avenue eastbound at Mill Road", or "12 → 13 eastbound".
    """
    links = roads.links.iloc[roads.ranked]
    streets, headings = _streets_at(links), _headings(network, links)
    places = (
        network.nodes["name"].tolist() if "name" in network.nodes else [""] * network.node_count
    )
    labels = []
    for link, heading in zip(links.itertuples(), headings, strict=True):
        if link.name:
            # "Mill Road Bridge" does not cross "Mill Road".
            others = (name for name in streets[link.end] if not _same_street(name, link.name))
            crossing = next(others, "")
            label = f"{link.name} {heading}".rstrip() + (f" at {crossing}" if crossing else "")
        else:
            label = f"{places[link.start] or link.source} → {places[link.end] or link.target}"
            label = f"{label} {heading}".rstrip()
        labels.append(label)
    table = pd.DataFrame({"source": links["source"], "target": links["target"]}, dtype=object)
    road = pd.Series(labels, links.index, dtype=object)
    # A street between two crossings may have several links, and each needs a name of its own.
    alike = road.duplicated(keep=False) & (links["name"] != "")
    road[alike] += " (" + table["source"][alike] + " → " + table["target"][alike] + ")"
    return table.assign(
        road=road,
        link=links["row"].astype(np.int64),
        link_id=links["id"].astype(object),
        link_name=links["name"].astype(object),
    )


def junction_names(network: Network, roads: RoadNetwork) -> pd.Series:
    """A node's own name, or else those of the streets that meet there."""
    streets = _streets_at(roads.links.iloc[roads.ranked])
    own = network.nodes["name"] if "name" in network.nodes else [""] * network.node_count
    names = [name or " & ".join(list(streets[node])[:2]) for node, name in enumerate(own)]
    return pd.Series(names, network.ids, dtype=object)


def _streets_at(links: pd.DataFrame) -> dict[int, dict[str, None]]:
    """The names at each node, those of the widest roads first."""
    streets: dict[int, dict[str, None]] = defaultdict(dict)
    named = links[links["name"] != ""].sort_values("capacity_vph", ascending=False, kind="stable")
    for start, end, name in zip(named["start"], named["end"], named["name"], strict=True):
        streets[start][name] = streets[end][name] = None
    return streets


def _same_street(first: str, second: str) -> bool:
    return first == second or first.startswith(f"{second} ") or second.startswith(f"{first} ")


def _headings(network: Network, links: pd.DataFrame) -> np.ndarray:
    if not has_map_coordinates(network):
        return np.full(len(links), "", dtype=object)
    points = node_positions(network).points
    east, north = (points[links["end"]] - points[links["start"]]).T
    quarter = np.rint(np.arctan2(north, east) / (np.pi / 2)).astype(int) % 4
    return np.where((east == 0) & (north == 0), "", _HEADINGS[quarter])
