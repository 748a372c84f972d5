"""Refuses a sewer whose data is missing or impossible, and says where."""

from typing import Any

import numpy as np
import pandas as pd

from shocknet.errors import InputError
from shocknet.formats.water import swmm_layout as layout
from shocknet.network.network import Network
from shocknet.network.sewer_attributes import LINK_DEFAULTS, NODE_DEFAULTS
from shocknet.solvers.water.sections import arc_height
from shocknet.solvers.water.sections_standard import STANDARD_SIZES
from shocknet.studies.flood.sewer_tables import SewerTables, setting

_SIGNED = ("invert_m", "rim_m", "stage_m", "source_offset_m", "target_offset_m")
_SIGNED_TOO = ("source_invert_m", "target_invert_m", "initial_flow_m3s", "area_coefficient")
_MAY_BE_ZERO = ("radius_m", "left_slope", "right_slope", "open_sides", "size_code", "side_slope")
_WEIR_SHAPES = {"v-notch": "triangular", "trapezoidal": "trapezoidal"}
_SIZES = {name for sizes in layout.SHAPES.values() for name in sizes} | {"shape", "barrels"}
_MOST_SHOWN = 10


def check_present(network: Network) -> None:
    """Raise if the reader found fault with the data, or if whole columns are missing."""
    links, nodes, label = network.links, network.node_data, _label(network)
    problems = []
    for row in network.tables.get("sewer_problems", pd.DataFrame()).to_dict("records"):
        # A column that could not be read may have been supplied since.
        if not any(row.get("column") in table for table in (links, nodes)):
            place = "" if row.get("placed") else f"{_place(network, row.get('line'), False)}: "
            problems.append(place + row["problem"])
    if len(problems) > _MOST_SHOWN:
        problems[_MOST_SHOWN:] = [f"There are {len(problems) - _MOST_SHOWN:,} more problems."]
    if problems:
        remedy = " Correct the line." if "swmm_lines" in network.tables and not problems[1:] else ""
        raise InputError("\n".join(problems) + remedy)
    if "swmm_lines" in network.tables:
        return
    needs = {
        "the conduits' cross-sections, such as diameter_mm": {"height_m", "shape"} & set(links),
        "the conduits' lengths in a known unit, such as length_m": (
            "length_m" in links or setting(network.tables, "length_unit_m")
        ),
        "the invert levels of the manholes or of the conduits' ends, such as invert_m": (
            "invert_m" in nodes or "source_invert_m" in links
        ),
        "the manholes' rim levels or depths, such as rim_m": {"rim_m", "depth_m"} & set(nodes),
    }
    if lacking := [what for what, there in needs.items() if not there]:
        mains = " EPANET describes mains under pressure." * (network.origin.format == "epanet")
        raise InputError(
            f"{label} is not a sewer that flood can run.{mains} It lacks:\n"
            + "".join(f"  - {what}\n" for what in lacking)
            + "Give a SWMM file, or a table of conduits with a table of manholes as --nodes. "
            "To try flood without data, give the network 'sewer'."
        )


def check_values(network: Network, sewer: SewerTables) -> None:
    nodes, links = _Rows(network, sewer.nodes, "node"), _Rows(network, sewer.links, "link")
    _check_nodes(nodes, sewer)
    _check_links(links, sewer)
    _check_sections(links, sewer)
    for (purpose, _), points in sewer.curves.items():
        if purpose:
            _check_curve(_Rows(network, points, "curve"))
    for points in sewer.transects.values():
        _check_transect(_Rows(network, points, "transect"))
    for street in sewer.streets.values():
        rows = _Rows(network, street, "street")
        rows.positive(True, *map(str, layout.STREET[:4]))
        rows.not_negative(*(name for name in layout.STREET if name and name in street))


def check_initial_depths(network: Network, sewer: SewerTables, depth_m: np.ndarray) -> None:
    """`depth_m` is each node's depth as SWMM has it, which is known only with the sections."""
    nodes = sewer.nodes
    above = nodes["initial_depth_m"] > depth_m + nodes["surcharge_depth_m"] + 1e-9
    _Rows(network, nodes, "node").refuse(above, "starts with water above its rim")


class _Rows:
    """A table whose rows can be blamed."""

    def __init__(self, network: Network, table: pd.DataFrame, what: str) -> None:
        self.network, self.table, self.what = network, table, what

    def __getitem__(self, column: str) -> pd.Series:
        return self.table[column] if column in self.table else self.table.iloc[:, 0].map({})

    def refuse(self, wrong: Any, problem: str, column: str = "", remedy: str = "") -> None:
        if not (count := int(np.sum(wrong))):
            return
        row = self.table[np.asarray(wrong)].iloc[0]
        name = row.name if self.what == "node" else row.get("id") or row.get("name")
        named = repr(name) if name else f"from {row['source']!r} to {row['target']!r}"
        value = row.get(column)
        shown = "blank" if pd.isna(value) or value == "" else value
        shown = f"{shown:g}" if isinstance(shown, float) else shown
        place = _place(self.network, self._line(row, column), self.what == "node")
        raise InputError(
            f"{place}: {self.what} {named} {problem}{f' ({column} is {shown})' if column else ''}. "
            + (remedy or "Correct it.")
            + (f" {count - 1:,} more have the same fault." if count > 1 else "")
        )

    def one_of(self, among: Any, column: str, choices: Any) -> None:
        wrong = among & ~self[column].isin(list(choices))
        self.refuse(wrong, f"has an unusable {column}", column, f"Use {', '.join(choices)}.")

    def given(self, among: Any, *columns: str) -> None:
        for column in columns:
            self.refuse(among & self[column].isna(), "lacks a value", column, "Fill it in.")

    def positive(self, among: Any, *columns: str) -> None:
        self.given(among, *columns)
        for column in columns:
            self.refuse(among & (self[column] <= 0), "needs a value above 0", column)

    def not_negative(self, *columns: str) -> None:
        for column in columns:
            self.refuse(self[column] < 0, "has a negative size", column)

    def sane_numbers(self, defaults: dict[str, Any]) -> None:
        numbers = [name for name, default in defaults.items() if isinstance(default, float)]
        self.not_negative(*(name for name in numbers if name not in (*_SIGNED, *_SIGNED_TOO)))
        for name in numbers:
            if name != "max_flow_m3s":
                self.refuse(self[name].abs() > 1e12, "has a value that is too large", name)

    def curve_exists(self, among: Any, names: Any, what: str) -> None:
        wrong = among & ~self["curve"].str.upper().isin(list(names)) if among.any() else False
        self.refuse(wrong, f"names no {what} that exists", "curve")

    def _line(self, row: pd.Series, column: str) -> Any:
        """In a SWMM file, a link's sizes and losses have lines of their own."""
        lines = self.network.tables.get("swmm_lines")
        if self.what == "link" and lines is not None:
            is_size = column in _SIZES and (column != "curve" or row["kind"] == "conduit")
            section = "XSECTIONS" if is_size else "LOSSES" * (column in layout.LOSSES)
            own = (lines["section"] == section) & (lines["name"].str.upper() == row["id"].upper())
            if own.any():
                return lines["line"][own].iloc[-1]
        return row.get("line")


def _label(network: Network, of_nodes: bool = False) -> str:
    origin = network.origin
    return str((of_nodes and origin.options.get("nodes")) or origin.source or network.name)


def _place(network: Network, line: Any, of_nodes: bool) -> str:
    label = _label(network, of_nodes and "swmm_lines" not in network.tables)
    unit = "line" if network.origin.format in ("swmm", "csv", "edgelist") else "row"
    return label if pd.isna(line) or not line else f"{label}, {unit} {int(line)}"


def _curves_for(sewer: SewerTables, purpose: str) -> list[str]:
    return [name for its_purpose, name in sewer.curves if its_purpose == purpose]


def _check_nodes(nodes: _Rows, sewer: SewerTables) -> None:
    nodes.one_of(True, "kind", layout.NODE_SECTIONS)
    if "line" in nodes.table:
        unlisted = nodes["line"].isna() & nodes["invert_m"].isna()
        nodes.refuse(unlisted, "ends a link, but has no row here", "", "Add one with its levels.")
    nodes.given(True, "invert_m")
    nodes.sane_numbers(NODE_DEFAULTS)
    outfall, tank = nodes["kind"] == "outfall", nodes["kind"] == "storage"
    nodes.refuse(nodes["rim_m"] < nodes["invert_m"], "has its rim below its invert", "rim_m")
    nodes.one_of(outfall, "boundary", layout.BOUNDARIES)
    nodes.given(outfall & (nodes["boundary"] == "fixed"), "stage_m")
    for boundary in ("tidal", "timeseries"):
        among = outfall & (nodes["boundary"] == boundary)
        nodes.curve_exists(among, _curves_for(sewer, boundary), f"{boundary} curve")
    nodes.given(tank, "rim_m")
    nodes.one_of(tank, "shape", layout.TANK_SHAPES)
    tabular = tank & (nodes["shape"] == "tabular")
    nodes.curve_exists(tabular, _curves_for(sewer, "storage"), "storage curve")
    nodes.positive(tank & ~tabular & (nodes["shape"] != "functional"), "length_m", "width_m")
    nodes.positive(tank & (nodes["shape"] == "parabolic"), "height_m")


def _check_links(links: _Rows, sewer: SewerTables) -> None:
    links.one_of(True, "kind", (*layout.LINK_SECTIONS, "inlet"))
    links.sane_numbers(LINK_DEFAULTS)
    kind, curved = links["kind"], links["curve"] != ""
    conduit, pump, weir = kind == "conduit", kind == "pump", kind == "weir"
    links.positive(conduit, "length_m", "barrels")
    links.positive(conduit & ~links["shape"].isin(["irregular", "street", "dummy"]), "manning_n")
    for name, subtypes in layout.SUBTYPES.items():
        links.one_of(kind == name, "subtype", subtypes)
    links.given(kind == "orifice", "orifice_coefficient")
    links.given(weir, "weir_coefficient")
    links.given((kind == "outlet") & ~curved, "rating_coefficient")
    for among, purpose in ((pump, "pump"), (weir, "weir"), (kind == "outlet", "rating")):
        links.curve_exists(among & curved, _curves_for(sewer, purpose), f"{purpose} curve")
    starts = links["on_depth_m"]
    backwards = pump & (starts > 0) & (starts <= links["off_depth_m"])
    links.refuse(backwards, "starts no higher than it stops", "on_depth_m")


def _check_sections(links: _Rows, sewer: SewerTables) -> None:
    kind, shape, height = links["kind"], links["shape"], links["height_m"]
    sized, coded = kind.isin(["conduit", "orifice", "weir"]), links["size_code"] > 0
    links.one_of(sized, "shape", layout.SHAPES)
    links.one_of(kind == "orifice", "shape", ("circular", "rect_closed"))
    for subtype in layout.SUBTYPES["weir"]:
        among = (kind == "weir") & (links["subtype"] == subtype)
        links.one_of(among, "shape", [_WEIR_SHAPES.get(subtype, "rect_open")])
    for name in shape[sized].unique():
        among = sized & (shape == name)
        if name in STANDARD_SIZES:
            unknown = links["size_code"] > len(STANDARD_SIZES[name])
            links.refuse(among & unknown, "has no standard size", "size_code")
            among &= ~coded
        optional: tuple[str, ...] = (*_MAY_BE_ZERO, "curve", "hazen_williams_c")
        optional += {"trapezoidal": ("width_m",), "filled_circular": ("bottom_m",)}.get(name, ())
        links.positive(
            among, *(size for size in layout.SHAPES[name] if size and size not in optional)
        )
    links.given(sized & (shape == "trapezoidal"), "width_m")
    spread = links["width_m"] + links["left_slope"] + links["right_slope"]
    links.positive(sized & (shape == "trapezoidal") & (spread == 0), "width_m")
    links.positive(
        (shape == "force_main") & (links["roughness_height_mm"] == 0), "hazen_williams_c"
    )
    links.refuse(links["open_sides"] > 2, "has more than two sides", "open_sides")
    filled = (shape == "filled_circular") & (links["bottom_m"] >= height)
    links.refuse(filled, "is filled to its crown", "bottom_m")
    arched = shape.isin(["rect_round", "modbaskethandle"])
    rise = links["width_m"][arched].combine(links["radius_m"][arched], arc_height)
    too_round = rise.reindex(height.index).astype(float) > height * (1 + 1e-9)
    links.refuse(too_round, "is lower than its own arc", "height_m")
    links.curve_exists(sized & (shape == "custom"), _curves_for(sewer, "shape"), "shape curve")
    links.curve_exists(sized & (shape == "irregular"), sewer.transects, "transect")
    links.curve_exists(sized & (shape == "street"), sewer.streets, "street")


def _check_curve(points: _Rows) -> None:
    x, y = layout.CURVES[points["kind"].iloc[0]]
    points.given(True, x, y)
    points.refuse(points[x].diff() <= 0, "has points that are out of order", x)
    points.not_negative(*({y} & {"area_m2", "width_share", "weir_coefficient"}))
    if y == "width_share":
        points.refuse(np.full(len(points.table), points[y].max() <= 0), "has no width")


def _check_transect(points: _Rows) -> None:
    points.given(True, "station_m", "elevation_m", "left_bank_m", "right_bank_m")
    points.positive(True, "channel_n", "left_n", "right_n", "meander")
    points.refuse(points["station_m"].diff() < 0, "has stations that are out of order", "station_m")
    first = np.arange(len(points.table)) == 0
    for column, what in (("elevation_m", "depth"), ("station_m", "width")):
        points.refuse(first & (points[column].nunique() < 2), f"has no {what}")
    points.refuse(first & (points["left_bank_m"] > points["right_bank_m"]), "has its banks crossed")
