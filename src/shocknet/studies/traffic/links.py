"""The links that cars can use, in metres and seconds, with the gaps in their data filled."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Floats
from shocknet._files import user_path
from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.roads.road_classes import CONNECTOR, UNKNOWN_CLASS, USUAL, class_of
from shocknet.formats.roads.road_data import PROBLEMS_TABLE
from shocknet.formats.roads.units import KMH, unit_text
from shocknet.network.network import Network
from shocknet.report.wording import listed
from shocknet.studies.traffic.units import TYPICAL_SPEEDS_KMH, Units, settle_units

BPR_B, BPR_POWER = 0.15, 4.0
"""The Bureau of Public Roads' values, for a link that has none of its own."""
FASTEST_ROAD_KMH = 250
FULLEST_LANE_VPH = 3000
TYPICAL_CAPACITIES_VPH = (50, 15_000)
"""A median outside these is for a second, a minute or a day."""


@dataclass
class CarLinks:
    """Rows of `network.links`, and what was found or assumed about them."""

    table: pd.DataFrame
    """Indexed by the position in `network.links`."""
    label: str
    units: dict[str, float] = field(default_factory=dict)
    defaults: dict[str, int] = field(default_factory=dict)
    """How many roads got their speed, lanes or capacity from their class."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def numbers(self, column: str) -> Floats:
        if column not in self.table:
            return np.full(len(self.table), np.nan)
        return self.table[column].to_numpy(dtype=float, na_value=np.nan)

    def refuse(self, wrong: Flags, values: Floats, problem: str) -> None:
        """`problem` has {} for the value."""
        if not wrong.any():
            return
        row = int(wrong.argmax())
        link = self.table.iloc[row]
        line = "" if pd.isna(link.get("line")) else str(link["line"])
        place = re.sub(r"^(\d+)(\.0)?$", r"line \1", line)
        more = f" {wrong.sum() - 1:,} more are like it." if wrong.sum() > 1 else ""
        raise InputError(
            f"{', '.join(filter(None, [self.label, place]))}: the link from {link['source']!r} to "
            f"{link['target']!r} {problem.format(f'{values[row]:.4g}')}{more}"
        )


def car_links(network: Network, units: Units) -> CarLinks:
    """Adds the columns length_m, free_time_s, capacity_vph, lanes, connector and BPR's two."""
    _refuse_unread_cells(network)
    table = network.links
    is_open = flags(table, "open_to_cars", True)
    if network.origin.format == "gmns" and "lanes" in table:
        # GMNS counts only the lanes open to motor vehicles. Where all have 0, nobody has counted.
        none = table["lanes"].eq(0).to_numpy(dtype=bool, na_value=False)
        is_open &= ~none | none.all()
    usable = table["edge"].notna().to_numpy()
    links = CarLinks(table[usable & is_open].copy(), _label(network))
    if closed := int((usable & ~is_open).sum()):
        links.notes.append(f"Links that are closed to cars were left out: {closed:,}.")
    if not len(links.table):
        raise InputError(f"{links.label} has no link that is open to cars. Give a road network.")

    words = links.table.get("road_class", pd.Series("", links.table.index)).fillna("").astype(str)
    classes = words.map({word: class_of(word) for word in words.unique()})
    centroids = network.ids[flags(network.node_data, "centroid", False)]
    links.table["connector"] = (
        flags(links.table, "connector", False)
        | (classes == CONNECTOR)
        | links.table[["source", "target"]].isin(centroids).any(axis=1)
    )
    if links.table["connector"].all():
        raise InputError(f"{links.label} has only connectors of zones. Give a network with roads.")
    usual = pd.DataFrame([USUAL.get(name, UNKNOWN_CLASS) for name in classes])
    _add_capacities(links, usual)
    _add_lengths_and_times(network, links, usual, units)
    for column, default in (("bpr_b", BPR_B), ("bpr_power", BPR_POWER)):
        values = links.numbers(column)
        links.refuse(values < 0, values, f"has {{}} for BPR's {column[4:]}. Give 0 or more.")
        links.table[column] = np.where(np.isnan(values), default, values)
    if assumed := [f"the {what} of {count:,}" for what, count in links.defaults.items() if count]:
        roads = int((~links.table["connector"]).sum())
        # Queues follow directly from capacities, so a result on assumed ones needs care.
        told = links.warnings if 2 * links.defaults["capacity"] > roads else links.notes
        told.append(
            f"Of {roads:,} roads, {listed(assumed)} had to be assumed from their class. "
            "Columns of lanes, speed and capacity would replace that."
        )
    return links


def flags(table: pd.DataFrame, column: str, blank: bool) -> Flags:
    if column not in table:
        return np.full(len(table), blank)
    return table[column].to_numpy(dtype=bool, na_value=blank, copy=True)


def _label(network: Network) -> str:
    source = network.origin.source
    if source and network.origin.format in ("gmns", "csv") and user_path(source).is_dir():
        return f"{source.rstrip('/')}/{'link' if network.origin.format == 'gmns' else 'edges'}.csv"
    return source or network.name


def _refuse_unread_cells(network: Network) -> None:
    if PROBLEMS_TABLE in network.tables:
        table, problem = network.tables[PROBLEMS_TABLE].iloc[0]
        nodes = network.origin.options.get("nodes") or f"The nodes of {network.name}"
        raise InputError(f"{_label(network) if table == 'links' else nodes}{problem}")


def _add_capacities(links: CarLinks, usual: pd.DataFrame) -> None:
    road = ~links.table["connector"].to_numpy()
    lanes, whole, per_lane = map(links.numbers, ("lanes", "capacity", "lane_capacity"))
    if (lanes == 0).all():
        lanes = np.full(len(lanes), np.nan)
    remedy = "leave it blank for the usual value, or take the link out."
    links.refuse(road & (lanes <= 0), lanes, f"has {{}} lanes. Give 1 or more, {remedy}")
    for given in (whole, per_lane):
        problem = f"has a capacity of {{}}. Give vehicles an hour above 0, {remedy}"
        # A connector has no limit, which some files write as 0. A 0 among real values is a slip.
        filled = (given[~road] > 0).sum() > (~road).sum() / 2
        links.refuse((road | filled) & (given <= 0), given, problem)
    # Beside a capacity, the solver works out the lanes that go with it.
    no_lanes, no_capacity = np.isnan(lanes) & np.isnan(whole), np.isnan(whole) & np.isnan(per_lane)
    lanes = np.where(no_lanes, usual["lanes"], lanes)
    per_lane = np.where(no_capacity, usual["lane_capacity_vph"], per_lane)
    capacity = np.where(np.isnan(whole), lanes * per_lane, whole)
    links.table["lanes"] = np.where(lanes > 0, lanes, np.nan)
    links.table["capacity_vph"] = np.where(road, capacity, np.nan)
    links.defaults |= {"lanes": int(no_lanes[road].sum()), "capacity": int(no_capacity[road].sum())}
    if crowded := int((road & (links.table["capacity_vph"] > FULLEST_LANE_VPH * lanes)).sum()):
        links.warnings.append(
            f"{crowded:,} of {road.sum():,} roads have a capacity above {FULLEST_LANE_VPH:,} "
            "vehicles an hour for each lane, which no lane carries. Check that it is for an hour, "
            "and in GMNS for one lane."
        )
    median, (low, high) = np.median(capacity[road]), TYPICAL_CAPACITIES_VPH
    if not crowded and not low <= median <= high:
        links.warnings.append(
            f"The median road has a capacity of {median:,.6g}, which was taken as vehicles an "
            "hour. If it is for a second or a day, convert it."
        )


def _add_lengths_and_times(
    network: Network, links: CarLinks, usual: pd.DataFrame, units: Units
) -> None:
    road = ~links.table["connector"].to_numpy()
    length, time, speed = map(links.numbers, ("length", "free_time", "free_speed"))
    if network.origin.format == "gmns" and np.isfinite(speed).any():
        time = np.full(len(time), np.nan)
    speed = np.where(np.isnan(time) & (road | (speed > 0)), speed, np.nan)
    links.refuse(time < 0, time, "has a free-flow time of {}. Give 0 or more.")
    links.refuse(speed <= 0, speed, "has a speed of {}. Give one above 0, or leave it blank.")

    given = {"length": length, "time": time, "speed": speed}
    on_map = _metres_on_the_map(network, links.table)
    mapped = on_map[road & (length > 0)] / length[road & (length > 0)]
    links.units, notes = settle_units(network, units, given, mapped, links.label)
    links.notes += notes
    length, time, speed = (given[name] * links.units.get(name, 1) for name in given)
    _check_speeds(links, road, length, time, speed)

    unknown = np.isnan(speed) & (np.isnan(time) | np.isnan(length))
    links.defaults["speed"] = int((unknown & road).sum())
    speed = np.where(np.isnan(speed), usual["speed_kmh"] * KMH, speed)
    if (unmeasured := np.isnan(length)).any():
        length = np.where(unmeasured, np.where(np.isnan(on_map), time * speed, on_map), length)
        links.refuse(road & np.isnan(length), length, "has no length. Give it one.")
        links.notes.append(
            f"Links without a length ({unmeasured.sum():,}) got one from the map or their time."
        )
    links.table["length_m"] = length = np.nan_to_num(length)
    links.table["free_time_s"] = np.where(np.isnan(time), length / speed, time)


def _check_speeds(
    links: CarLinks, road: Flags, length: Floats, time: Floats, speed: Floats
) -> None:
    with np.errstate(divide="ignore", invalid="ignore"):
        kmh = np.where(np.isnan(time), speed, length / time) / KMH
    known = road & np.isfinite(kmh) & (kmh > 0)
    if not known.any():
        return
    median, (slow, fast) = np.median(kmh[known]), TYPICAL_SPEEDS_KMH
    if not slow <= median <= fast:
        taken = [f"{name}s in {unit_text(name, size)}" for name, size in links.units.items()]
        raise InputError(
            f"{links.label}: with {' and '.join(taken)}, the median road has a speed of "
            f"{median:,.4g} km/h, which cannot be right. Give the file's units with "
            f"{' and '.join(f'--{name}-unit' for name in links.units)}."
        )
    too_fast = known & (kmh > FASTEST_ROAD_KMH)
    links.refuse(too_fast & np.isnan(time), kmh, "has a speed of {} km/h. No road has: correct it.")
    # A rounded time gives a short link any speed, and published networks have such links.
    if too_fast.any():
        links.warnings.append(
            f"By their length and time, {too_fast.sum():,} of {road.sum():,} roads are faster than "
            f"{FASTEST_ROAD_KMH} km/h. Check them, and the units."
        )


def _metres_on_the_map(network: Network, links: pd.DataFrame) -> Floats:
    """Along each link's course, or between its ends. NaN unless the map is of the globe."""
    if not geometry.is_geographic(network.crs) or "x" not in network.nodes:
        return np.full(len(links), np.nan)
    points = network.nodes[["x", "y"]].to_numpy(dtype=float)
    ends = (points[network.ids.get_indexer(pd.Index(links[end]))] for end in ("source", "target"))
    kilometres = geometry.distances(next(ends), next(ends), network.crs)
    if (drawn := links["course"].notna().to_numpy()).any():
        courses = links["course"][drawn].tolist()
        vertices, stops = np.concatenate(courses), np.cumsum([len(course) for course in courses])
        along = np.append(
            0, np.cumsum(geometry.distances(vertices[:-1], vertices[1:], network.crs))
        )
        kilometres[drawn] = along[stops - 1] - along[np.append(0, stops[:-1])]
    return 1000 * kilometres
