"""The lanes, speeds and capacities of roads, from the columns of a table, a layer or a graph."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Flags
from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.assembly.node_columns import NodeColumns
from shocknet.formats.options import ReadOptions
from shocknet.formats.roads import osm_tags
from shocknet.formats.roads.road_classes import allows_cars, class_of, is_closed_class
from shocknet.formats.roads.road_data import PROBLEMS_TABLE, SIGNS_OF_ROADS, UNITS_TABLE
from shocknet.formats.roads.units import KMH, unit_in_name, unit_pattern
from shocknet.formats.tables import names
from shocknet.formats.tables.table import Table, listed

_SPEED = f"(in)?{unit_pattern('speed')}?"
_TIME = f"(in)?{unit_pattern('time')}?"
_HOURLY = "(vph|(veh|vehicles|pcu)?(per)?(h|hr|hour))?"
# Tiers of patterns for a column's `names.key`, best first.
_TIERS = {
    "lanes": ("lanes", "(n|num|no|number|perm)(of)?lanes|lanecount|lanesperdir(ection)?"),
    "lane_capacity": (f"(lanecap(acity)?|cap(acity)?(per)?lane){_HOURLY}|capacityvphpl",),
    "capacity": (f"capacity{_HOURLY}", f"((link|road|hourly)capacity|cap){_HOURLY}"),
    "free_speed": (
        f"(free(flow)?speed|ffs(peed)?){_SPEED}",
        f"speed{_SPEED}|{unit_pattern('speed')}",
        f"(maxspeed|speedlimit|(posted|design)speed){_SPEED}",
    ),
    "free_time": (f"(free(flow)?(travel)?time|fft(t|ime)?){_TIME}",),
    "travel_time": (f"traveltime{_TIME}|time{unit_pattern('time')}",),
    "bare_time": ("time",),
    "bpr_b": ("(bpr|vdf)(b|alpha)1?",),
    "bpr_power": ("(bpr|vdf)(power|beta)1?",),
    # A shapefile cuts names to ten letters.
    "road_class": ("highway|road(class|type)", "facilityt(ype)?", "linktypename|functionalclass"),
    "some_class": ("fclass", "(link)?(class|type)|category"),
    "uses": ("allowedus(es?)?",),
    "connector": ("(is)?(centroid)?connector",),
    "zone": ("zoneid|taz(id)?", "zone"),
    "centroid": ("(is)?centroid",),
}


def add_road_data(draft: Draft, node_tables: list[NodeColumns], options: ReadOptions) -> None:
    """Add to the draft's `link_data` and `node_data`. The user's node table comes last."""
    add_link_columns(draft)
    is_road = draft.format == "gmns" or any(name in draft.link_data for name in SIGNS_OF_ROADS)
    for nodes in node_tables:
        _add_zones(draft, nodes, is_road)


def add_link_columns(draft: Draft) -> None:
    picker = _Picker(draft, draft.edges)
    edges, found = draft.edges, picker.found
    is_osm = any(edges.spelled(tag) for tag in ("highway", "fclass"))
    units = {"length": 1.0} if _is_osmnx(draft) else {}

    for role in ("capacity", "lane_capacity", "bpr_b", "bpr_power"):
        picker.take(role, edges.numbers)
    if draft.format == "gmns" and "capacity" in found and "lane_capacity" not in found:
        found["lane_capacity"] = found.pop("capacity")
    picker.take("lanes", (lambda _: osm_tags.lanes_one_way(edges)) if is_osm else edges.numbers)
    if speed := picker.column("free_speed"):
        is_tag = is_osm and names.key(speed) == "maxspeed"
        picker.take(
            "free_speed", (lambda c: osm_tags.speeds_kmh(edges, c)) if is_tag else edges.numbers
        )
        units["speed"] = KMH if is_tag else unit_in_name("speed", speed) or np.nan
    # A bare "travel time" may be one in heavy traffic, so it serves only for want of a speed.
    time = picker.column("free_time") or (None if speed else picker.column("travel_time"))
    # Any table may have a "time", but only one of roads has it beside lanes or a capacity.
    if time := time or (picker.column("bare_time") if found and not speed else None):
        picker.take("free_time", edges.numbers, time)
        units["time"] = unit_in_name("time", time) or np.nan
    if "free_time" in found and edges.spelled("b") and edges.spelled("power"):
        picker.take("bpr_b", edges.numbers, edges.spelled("b"))
        picker.take("bpr_power", edges.numbers, edges.spelled("power"))
    if column := _class_column(edges):
        found["road_class"] = osm_tags.road_classes(edges, column)
    picker.take("connector", edges.flags)
    if not found and draft.format != "gmns":
        return
    if not (is_open := open_to_cars(edges)).all():
        found["open_to_cars"] = is_open
    draft.link_data = {"line": row_places(edges)} | draft.link_data | found
    state_units(draft, **units)


def open_to_cars(edges: Table) -> Flags:
    """By a link's class, its allowed uses and its access tags."""
    is_open = np.ones(len(edges), dtype=bool)
    if column := _class_column(edges):
        is_open &= ~_each(osm_tags.road_classes(edges, column), is_closed_class)
    for column in _named(edges, "uses"):
        is_open &= _each(edges.texts(column), allows_cars)
    return is_open & ~osm_tags.barred(edges) if edges.spelled("highway") else is_open


def state_units(draft: Draft, **sizes: float | None) -> None:
    """Record the units that the file states, in metres and seconds. Earlier ones stay."""
    known = dict(draft.tables[UNITS_TABLE].to_numpy()) if UNITS_TABLE in draft.tables else {}
    known = {name: size for name, size in sizes.items() if size and size > 0} | known
    if known:
        table = {"quantity": list(known), "size": list(known.values())}
        draft.tables[UNITS_TABLE] = pd.DataFrame(table)


def row_places(table: Table) -> np.ndarray:
    """Line numbers, or words such as "feature 3"."""
    if table.unit == "line":
        return table.frame.index.to_numpy()
    return np.array([table.row_name(row) for row in range(len(table))], dtype=object)


class _Picker:
    """Takes columns by their names, and puts aside what is wrong with them."""

    def __init__(self, draft: Draft, table: Table) -> None:
        self.draft, self.table = draft, table
        self.found: dict[str, Any] = {}

    def column(self, role: str) -> str | None:
        ends = (self.draft.roles.get("source"), self.draft.roles.get("target"))
        columns = [name for name in _named(self.table, role) if name not in ends]
        if len(columns) > 1:
            self._put_aside(
                f": several columns could hold the {role.replace('_', ' ')}: {listed(columns)}. "
                "Rename all but one."
            )
        return columns[0] if columns else None

    def take(self, role: str, read: Callable[[str], Any], column: str | None = None) -> None:
        if column := column or self.column(role):
            try:
                self.found[role] = read(column)
            except InputError as error:
                self._put_aside(str(error).removeprefix(self.table.label))

    def _put_aside(self, problem: str) -> None:
        # Without the path, which would make the fingerprint depend on the working folder.
        where = "links" if self.table is self.draft.edges else "nodes"
        table = pd.DataFrame({"table": [where], "problem": [problem]})
        self.draft.tables.setdefault(PROBLEMS_TABLE, table)


def _named(table: Table, role: str) -> list[str]:
    keys = {column: names.key(column) for column in table.columns}
    tiers = ([name for name in keys if re.fullmatch(tier, keys[name])] for tier in _TIERS[role])
    return next(filter(None, tiers), [])


def _class_column(edges: Table) -> str | None:
    """A name such as "type" counts only if most of its cells are classes of roads."""
    if found := _named(edges, "road_class"):
        return found[0]
    for column in _named(edges, "some_class"):
        sample = edges.frame[column].iloc[:: max(len(edges) // 200, 1)].astype(str)
        if _each(sample.to_numpy(), lambda word: class_of(word) is not None).mean() > 0.3:
            return column
    return None


def _is_osmnx(draft: Draft) -> bool:
    """Whose lengths are in metres, whatever the coordinates."""
    has_tags = all(draft.edges.spelled(name) for name in ("osmid", "highway"))
    return has_tags and draft.columns.get("length") == "length"


def _add_zones(draft: Draft, nodes: NodeColumns, is_road: bool) -> None:
    table, picker = nodes.table, _Picker(draft, nodes.table)
    zone = next(iter(_named(table, "zone")), None)
    # The buses of a power grid have a "zone" too.
    if zone and (is_road or names.key(zone) != "zone"):
        # pandas writes the whole numbers of a column with blanks as 9.0.
        zones = pd.Series(table.texts(zone), dtype=object).str.replace(r"\.0+$", "", regex=True)
        picker.found["zone"] = zones.to_numpy(dtype=object)
    if is_road or picker.found:
        picker.take("centroid", table.flags)
        for kind in filter(None, map(table.spelled, ("node_type", "activity_type"))):
            marked = _each(table.texts(kind), lambda word: "centroid" in word.lower())
            picker.found["centroid"] = picker.found.get("centroid", False) | marked
    found = pd.DataFrame(picker.found, index=pd.Index(nodes.frame["id"], dtype=object))
    found = found.loc[~found.index.duplicated(), found.astype(bool).any()]
    if len(found.columns):
        earlier = draft.node_data
        draft.node_data = found if earlier is None else found.combine_first(earlier)


def _each(words: np.ndarray, test: Callable[[str], bool]) -> Flags:
    codes, distinct = pd.factorize(words)
    return np.array([test(word) for word in distinct], dtype=bool)[codes]
