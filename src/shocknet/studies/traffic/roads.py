"""From a network to the solver's roads: a link for each direction, and a node for each zone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Floats, Integers
from shocknet.formats.roads.road_classes import CONNECTOR, USUAL
from shocknet.formats.roads.units import HOUR, KMH
from shocknet.network.assignments import check_node_order
from shocknet.network.network import Network
from shocknet.report.positions import has_map_coordinates, node_positions
from shocknet.solvers.roads.inputs import Roads
from shocknet.studies.traffic.links import CarLinks, car_links, flags
from shocknet.studies.traffic.units import Units

NO_ROW = -1


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    """The solver's nodes are the network's, and then one for each zone that has no centroid."""

    model: Roads
    links: pd.DataFrame
    """A row for each of the model's links. `row` is its place in `network.links`, or NO_ROW for
    an added connector, and `reverse` marks the way back along a two-way link."""
    node_names: list[str]
    zones: pd.Series
    """The node of each zone, by the zone's id. Empty if the network names no zones."""
    units: dict[str, float]
    defaults: dict[str, int]
    notes: list[str]
    warnings: list[str]

    @property
    def ranked(self) -> Integers:
        """The links that are roads, and not connectors."""
        return np.flatnonzero(~self.model.connector)


def prepare_roads(network: Network, units: Units | None = None) -> RoadNetwork:
    """Check the network's road data, and refuse it with its place in the file if it is wrong."""
    check_node_order(network)
    found = car_links(network, units or Units())
    links = _directions(network, found)
    passable = ~flags(network.node_data, "centroid", False)
    zones, connectors = _zones(network, links, passable, found.notes)
    added = zones.index[zones >= network.node_count]
    if len(connectors):
        links = pd.concat([links, connectors], ignore_index=True)
    model = Roads(
        source=links["start"].to_numpy(dtype=np.int64),
        target=links["end"].to_numpy(dtype=np.int64),
        length=links["length_m"].to_numpy(dtype=float),
        free_time=links["free_time_s"].to_numpy(dtype=float),
        capacity=links["capacity_vph"].to_numpy(dtype=float, na_value=np.inf) / HOUR,
        lanes=links["lanes"].to_numpy(dtype=float),
        connector=links["connector"].to_numpy(dtype=bool),
        bpr_b=links["bpr_b"].to_numpy(dtype=float),
        bpr_power=links["bpr_power"].to_numpy(dtype=float),
        passable=np.concatenate([passable, np.zeros(len(added), dtype=bool)]),
    )
    names = [*network.ids, *(f"zone {zone}" for zone in added)]
    return RoadNetwork(
        model, links, names, zones, found.units, found.defaults, found.notes, found.warnings
    )


def _directions(network: Network, found: CarLinks) -> pd.DataFrame:
    kept = ["source", "target", "id", "name", "connector", "length_m", "free_time_s"]
    kept += ["capacity_vph", "lanes", "bpr_b", "bpr_power"]
    forward = found.table[kept].assign(row=found.table.index, reverse=False)
    backward = forward.assign(source=forward["target"], target=forward["source"], reverse=True)
    two_way = ~found.table["one_way"].to_numpy(dtype=bool)
    arcs, turned = (pd.MultiIndex.from_frame(t[["source", "target"]]) for t in (forward, backward))
    # Where both directions have a row of their own, doubling each would double the road.
    paired = two_way & turned.isin(arcs[two_way])
    if paired.any() and (alone := int((two_way & ~paired).sum())):
        found.notes.append(
            f"{paired.sum():,} links have a row for each direction, and {alone:,} have one row, "
            "which was taken for both. If every row is one direction, use --one-way."
        )
    links = pd.concat([forward, backward[two_way & ~paired]]).sort_index(kind="stable")
    start, end = (network.ids.get_indexer(pd.Index(links[end])) for end in ("source", "target"))
    return links.assign(start=start, end=end).reset_index(drop=True)


def _zones(
    network: Network, links: pd.DataFrame, passable: Flags, notes: list[str]
) -> tuple[pd.Series, pd.DataFrame]:
    """Each zone's node, and the connectors of those that were added. Updates `passable`."""
    ends = links[["start", "end"]].to_numpy()
    linked, on_road = (np.zeros(network.node_count, dtype=bool) for _ in range(2))
    linked[ends], on_road[ends[~links["connector"]]] = True, True
    named = network.node_data.get("zone", pd.Series("", network.ids)).fillna("").astype(str)
    members = pd.Series(np.arange(network.node_count), named.to_numpy())
    # Some tools write 0 or -1 for "in no zone". No trips name it then, and it stays unused.
    members = members[members.index != ""]
    zones = {}
    spread: dict[int, Integers] = {}
    for zone, group in members.groupby(level=0, sort=False):
        nodes = group.to_numpy()
        usable = nodes[linked[nodes]]
        centroids = usable[~passable[usable]]
        if len(centroids) or len(usable) < 2:
            zones[zone] = node = [*centroids, *usable, *nodes][0]
            passable[node] &= on_road[node]
        else:
            zones[zone] = node = network.node_count + len(spread)
            spread[node] = usable
    if spread:
        notes.append(
            f"Zones with several nodes and no linked centroid ({len(spread):,}) were joined to "
            "each of their nodes by connectors from their middle."
        )
    return pd.Series(zones, dtype=np.int64), _connectors(network, links, spread)


def _connectors(network: Network, links: pd.DataFrame, spread: dict[int, Integers]) -> pd.DataFrame:
    """Slower than the roads, so that trips take to those rather than cut across their zone."""
    if not spread:
        return pd.DataFrame()
    points = _points_in_metres(network, links)
    zone = np.repeat(list(spread), [len(nodes) for nodes in spread.values()])
    node = np.concatenate(list(spread.values()))
    offsets = [points[nodes] - points[nodes].mean(axis=0) for nodes in spread.values()]
    length = np.tile(np.hypot(*np.concatenate(offsets).T), 2)
    return pd.DataFrame({"start": np.append(zone, node), "end": np.append(node, zone)}).assign(
        length_m=length,
        free_time_s=length / (USUAL[CONNECTOR].speed_kmh * KMH),
        connector=True,
        bpr_b=0.0,
        bpr_power=1.0,
        row=NO_ROW,
        reverse=False,
    )


def _points_in_metres(network: Network, links: pd.DataFrame) -> Floats:
    """The scale comes from the links' lengths. Without a map, all nodes lie at one point."""
    if not has_map_coordinates(network):
        return np.zeros((network.node_count, 2))
    points = node_positions(network).points
    apart = np.hypot(*(points[links["start"]] - points[links["end"]]).T)
    scales = links["length_m"].to_numpy()[apart > 0] / apart[apart > 0]
    return points * (np.median(scales) if len(scales) else 0)
