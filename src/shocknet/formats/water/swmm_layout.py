"""Which column each word of a SWMM line goes to, and in what unit. Reading and writing share it.

A layout lists the columns of the words after a line's name, or after its name and two nodes.
None stands for a word that is not kept.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

Layout = tuple[str | None, ...]

FOOT_M = 0.3048
ACRE_M2 = 43560 * FOOT_M**2
GALLON_M3 = 231 * 0.0254**3
DAY_S = 86400.0
FLOW_UNITS_M3S = {
    "CFS": FOOT_M**3,
    "GPM": GALLON_M3 / 60,
    "MGD": 1e6 * GALLON_M3 / DAY_S,
    "CMS": 1.0,
    "LPS": 1e-3,
    "MLD": 1e3 / DAY_S,
}

NODE_SECTIONS = {
    "junction": "JUNCTIONS",
    "outfall": "OUTFALLS",
    "divider": "DIVIDERS",
    "storage": "STORAGE",
}
LINK_SECTIONS = {
    "conduit": "CONDUITS",
    "pump": "PUMPS",
    "orifice": "ORIFICES",
    "weir": "WEIRS",
    "outlet": "OUTLETS",
}

MANHOLE: Layout = ("depth_m", "initial_depth_m", "surcharge_depth_m", "ponded_area_m2")
DIVIDER_WORDS = {"overflow": 0, "cutoff": 1, "tabular": 1, "weir": 3}
"""How many words a divider's rule takes. The dynamic wave does not use the rule."""
BOUNDARIES: dict[str, Layout] = {
    "free": (),
    "normal": (),
    "fixed": ("stage_m",),
    "tidal": ("curve",),
    "timeseries": ("curve",),
}
TANK_SHAPES: dict[str, Layout] = {
    "tabular": ("curve",),
    "functional": ("area_coefficient", "area_exponent", "area_m2"),
    "cylindrical": ("length_m", "width_m", None),
    "conical": ("length_m", "width_m", "side_slope"),
    "pyramidal": ("length_m", "width_m", "side_slope"),
    "parabolic": ("length_m", "width_m", "height_m"),
}

LINKS: dict[str, Layout] = {
    "conduit": (
        *("length_m", "manning_n", "source_offset_m", "target_offset_m"),
        *("initial_flow_m3s", "max_flow_m3s"),
    ),
    "pump": ("curve", "starts_on", "on_depth_m", "off_depth_m"),
    "orifice": ("subtype", "source_offset_m", "orifice_coefficient", "flap_gate", "closing_h"),
    "weir": (
        *("subtype", "source_offset_m", "weir_coefficient", "flap_gate", "contractions"),
        *("end_coefficient", "can_surcharge", "road_width_m", "road_surface", "curve"),
    ),
    "outlet": ("source_offset_m", "subtype"),
}
RATINGS: dict[bool, Layout] = {
    True: ("curve", "flap_gate"),
    False: ("rating_coefficient", "exponent", "flap_gate"),
}
"""The rest of an outlet's line, by whether it has a curve."""
SUBTYPES = {
    "orifice": ("side", "bottom"),
    "weir": ("transverse", "sideflow", "v-notch", "trapezoidal", "roadway"),
    "outlet": ("depth", "head"),
}
LOSSES: Layout = ("entry_loss", "exit_loss", "average_loss", "flap_gate", "seepage_mm_h")

_ONE_SIZE = (
    *("circular", "egg", "horseshoe", "gothic", "catenary"),
    *("semielliptical", "baskethandle", "semicircular"),
)
_BOX = ("height_m", "width_m")
SHAPES: dict[str, Layout] = {
    **dict.fromkeys(_ONE_SIZE, ("height_m",)),
    **dict.fromkeys(("rect_closed", "triangular", "parabolic"), _BOX),
    **dict.fromkeys(("horiz_ellipse", "vert_ellipse", "arch"), (*_BOX, "size_code")),
    **dict.fromkeys(("rect_round", "modbaskethandle"), (*_BOX, "radius_m")),
    **dict.fromkeys(("irregular", "street"), ("curve",)),
    "force_main": ("height_m", "hazen_williams_c"),
    "filled_circular": ("height_m", "bottom_m"),
    "rect_open": (*_BOX, "open_sides"),
    "rect_triangular": (*_BOX, "bottom_m"),
    "trapezoidal": (*_BOX, "left_slope", "right_slope"),
    "power": (*_BOX, "exponent"),
    "custom": ("height_m", "curve"),
    "dummy": (),
}
STREET: Layout = (
    *("crown_width_m", "curb_height_m", "cross_slope", "manning_n", "gutter_depth_m"),
    *("gutter_width_m", "sides", "backing_width_m", "backing_slope", "backing_n"),
)
CURVES = {
    "storage": ("depth_m", "area_m2"),
    "shape": ("depth_share", "width_share"),
    "rating": ("head_m", "flow_m3s"),
    "weir": ("head_m", "weir_coefficient"),
    "pump1": ("volume_m3", "flow_m3s"),
    "pump2": ("depth_m", "flow_m3s"),
    "pump3": ("head_m", "flow_m3s"),
    "pump4": ("depth_m", "flow_m3s"),
    "pump5": ("head_m", "flow_m3s"),
    "tidal": ("time_h", "stage_m"),
    "timeseries": ("time_h", "stage_m"),
}
"""The two columns of the table `curves` that each kind of curve fills."""

FLAGS = {"flap_gate": ("NO", "YES"), "can_surcharge": ("NO", "YES"), "starts_on": ("OFF", "ON")}
TEXTS = ("kind", "subtype", "shape", "boundary", "curve", "road_surface")


@dataclass(frozen=True)
class Conventions:
    """The options that decide what a file's numbers mean."""

    flow_units: str = "CMS"
    offsets_are_elevations: bool = False
    darcy_weisbach: bool = False

    @property
    def in_feet(self) -> bool:
        return self.flow_units in ("CFS", "GPM", "MGD")

    def factor(self, column: str, record: Mapping[str, Any] | None = None) -> float:
        """What turns the file's number into the column's. A power law needs its `record`."""
        length, flow = FOOT_M if self.in_feet else 1.0, FLOW_UNITS_M3S[self.flow_units]
        if column.endswith(("_mm", "_mm_h")):
            return 25.4 if self.in_feet else 1.0
        if column in ("weir_coefficient", "end_coefficient"):
            return length**0.5
        if column in ("cross_slope", "backing_slope"):
            return 0.01
        if record is not None and column == "rating_coefficient":
            return flow / length ** min(abs(record.get("exponent", 0.0)), 99)
        if record is not None and column == "area_coefficient":
            return length ** (2 - min(record.get("area_exponent", 0.0), 99))
        unit = column.rpartition("_")[2]
        return {"m": length, "m2": length**2, "m3": length**3, "m3s": flow}.get(unit, 1.0)

    def cross_section(self, shape: str) -> Layout:
        """The words after the shape's name."""
        sizes = SHAPES[shape]
        if shape == "force_main" and self.darcy_weisbach:
            sizes = ("height_m", "roughness_height_mm")
        if sizes == ("curve",):
            return sizes
        return (*sizes, *[None] * (4 - len(sizes)), "barrels", "culvert_code")
