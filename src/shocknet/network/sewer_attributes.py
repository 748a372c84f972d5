"""The columns in which a network holds a sewer. docs/sewers.md explains each."""

from math import inf, nan
from typing import Any

LINK_DEFAULTS: dict[str, Any] = {
    "kind": "conduit",
    "shape": "",
    **dict.fromkeys(("height_m", "width_m", "length_m", "manning_n"), nan),
    **dict.fromkeys(("source_offset_m", "target_offset_m"), 0.0),
    # Elevations, as tables have them. Where one is given, it replaces the offset.
    **dict.fromkeys(("source_invert_m", "target_invert_m"), nan),
    "barrels": 1.0,
    "flap_gate": False,
    **dict.fromkeys(("entry_loss", "exit_loss", "average_loss"), 0.0),
    "max_flow_m3s": inf,
    **dict.fromkeys(("initial_flow_m3s", "seepage_mm_h", "culvert_code"), 0.0),
    **dict.fromkeys(("bottom_m", "radius_m", "left_slope", "right_slope", "open_sides"), 0.0),
    **dict.fromkeys(("exponent", "size_code", "hazen_williams_c", "roughness_height_mm"), 0.0),
    **dict.fromkeys(("subtype", "curve"), ""),
    **dict.fromkeys(("orifice_coefficient", "weir_coefficient", "rating_coefficient"), nan),
    **dict.fromkeys(("closing_h", "contractions", "end_coefficient", "road_width_m"), 0.0),
    "road_surface": "",
    "can_surcharge": True,
    "starts_on": True,
    **dict.fromkeys(("on_depth_m", "off_depth_m", "edge_m", "opening_m2"), 0.0),
    "turned": False,
}
"""What a blank or absent column of `Network.links` stands for. NaN: it has no default."""

NODE_DEFAULTS: dict[str, Any] = {
    "kind": "junction",
    **dict.fromkeys(("invert_m", "rim_m", "depth_m"), nan),
    **dict.fromkeys(("impervious_area_m2", "base_inflow_m3s", "initial_depth_m"), 0.0),
    **dict.fromkeys(("surcharge_depth_m", "ponded_area_m2"), 0.0),
    "boundary": "",
    "stage_m": nan,
    "flap_gate": False,
    **dict.fromkeys(("shape", "curve"), ""),
    **dict.fromkeys(("area_m2", "area_coefficient", "area_exponent", "side_slope"), 0.0),
    **dict.fromkeys(("length_m", "width_m", "height_m"), nan),
}
"""The same for `Network.node_data`."""

END_COLUMNS = (
    ("source", "target"),
    ("source_offset_m", "target_offset_m"),
    ("entry_loss", "exit_loss"),
)
"""The pairs that change places when a conduit is turned around."""
