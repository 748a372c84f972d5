"""The names and units under which engineers' tables hold a sewer. Patterns match a column's key."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from shocknet.formats.tables import names
from shocknet.formats.water.swmm_layout import ACRE_M2, DAY_S, FLOW_UNITS_M3S, FOOT_M, SHAPES

INCH_M = FOOT_M / 12
_DATUM = "(a?od|ad|asl|amsl|nap|nhn|nn|ahd|navd(88)?)?"
_METRES, _FEET = "m|met(er|re)s?", "ft|feet|foot"
UNITS: dict[str, dict[str, float]] = {
    "size": {_METRES: 1.0, "mm": 1e-3, "cm": 1e-2, _FEET: FOOT_M, "in|inch(es)?": INCH_M},
    "length": {_METRES: 1.0, "km|kilomet(er|re)s?": 1e3, _FEET: FOOT_M, "mi|miles?": 5280 * FOOT_M},
    "level": {f"({_METRES}){_DATUM}": 1.0, f"({_FEET}){_DATUM}": FOOT_M, "mm": 1e-3, "cm": 1e-2},
    "area": {
        **{"m2|sqm": 1.0, "ha|hectares?": 1e4, "km2|sqkm": 1e6},
        **{"ft2|sqft|sf": FOOT_M**2, "ac|acres?": ACRE_M2},
    },
    "flow": {
        **{unit.lower(): size for unit, size in FLOW_UNITS_M3S.items()},
        **{"m3(per)?s": 1.0, "l(per)?s": 1e-3, "m3(per)?h": 1 / 3600, "m3(per)?d(ay)?": 1 / DAY_S},
        "ft3(per)?s": FOOT_M**3,
    },
    "none": {},
}
"""By quantity: the words for each unit, and its size in SI."""

_PIPE = "(pipe|conduit|sewer|link|inner|internal|nominal|nom)?"
_LEVEL = "(level|lvl|lev|elevation|elev|el|z)?"
_INVERT = f"((invert|inv){_LEVEL}|il|ie)"
_UP = "(upstream|upstr|upper|up|us|from|start|source|inlet|in)"
_DOWN = "(downstream|downstr|lower|down|dwn|dn|ds|to|end|target|outlet|out)"
_NODE = "(manhole|mh|node|junction|chamber)?"
_DRAINED = "((sub)?catchment|drainage|drained|contributing|connected)"
_PAVED = "(impervious(ness)?|imperv|imp|paved|impermeable|sealed)"
_PERCENT = "(percent(age)?|perc|pcnt|pct)"

# By role: the quantity, and then tiers of names, best first.
LINK_ROLES: dict[str, tuple[str, ...]] = {
    "diameter": ("size", f"{_PIPE}(diameter|diametre|diam|dia|durchmesser)", "pipesize"),
    "nominal_diameter": ("none", "dn"),
    "height_m": ("size", f"{_PIPE}(height|rise)|geom1"),
    "width_m": ("size", f"{_PIPE}(width|span)|geom2"),
    "shape": ("none", f"{_PIPE}shape(id|type|code)?|(cross|x)?section(shape|type)?|profile(type)?"),
    "manning_n": (
        "none",
        "mann?ings?(roughness)?(n|coeff(icient)?)?|nmann?ings?|(bottom)?roughness(mann?ings?)?n",
        "n|nvalue",
    ),
    "strickler": ("none", "(manning)?stricklerk?|kst|manningm"),
    "sand_roughness": ("size", "ks|((bottom)?roughness)?colebrook(white)?k?s?|roughnessheight"),
    "roughness": ("size", f"{_PIPE}rough(ness)?(coeff(icient)?)?"),
    "source_invert_m": ("level", f"{_UP}{_INVERT}|{_INVERT}{_UP}", f"{_UP}(level|elev(ation)?)"),
    "target_invert_m": (
        "level",
        f"{_DOWN}{_INVERT}|{_INVERT}{_DOWN}",
        f"{_DOWN}(level|elev(ation)?)",
    ),
    "source_offset_m": ("level", f"{_UP}offset|offset{_UP}"),
    "target_offset_m": ("level", f"{_DOWN}offset|offset{_DOWN}"),
    "barrels": ("none", "(n|no|num|number)?(of)?barrels|barrelcount"),
    "entry_loss": ("none", "(entry|entrance|inlet)loss(coeff(icient)?)?|kentry"),
    "exit_loss": ("none", "(exit|outlet)loss(coeff(icient)?)?|kexit"),
    "average_loss": ("none", "(average|avg)loss(coeff(icient)?)?|kavg"),
    "flap_gate": ("none", "flap(gate|valve)?|checkvalve|gated"),
    "max_flow_m3s": ("flow", "maxflow|flowlimit"),
    "pump_flow": ("flow", "pump(flow|rate|capacity)"),
    "on_depth_m": ("level", "(on|startup)depth"),
    "off_depth_m": ("level", "(off|shutoff)depth"),
    "kind": ("none", "kind", "(link|asset)?type"),
}
NODE_ROLES: dict[str, tuple[str, ...]] = {
    "invert_m": ("level", f"{_NODE}({_INVERT}|(bottom|floor){_LEVEL}|sohle|sohlhöhe)"),
    "rim_m": (
        "level",
        f"{_NODE}((rim|cover|lid){_LEVEL}|cl|deckel(höhe)?)",
        f"{_NODE}(ground|surface|top|terrain){_LEVEL}|gl",
    ),
    "depth_m": ("level", f"{_NODE}(max(imum)?)?depth"),
    "elevation": ("level", "elevation|elev|z"),
    "impervious_area_m2": ("area", f"{_PAVED}area|area{_PAVED}|(effective|reduced)area|ared"),
    "paved": ("area", _PAVED),
    "catchment_area": ("area", f"{_DRAINED}area|(sub)?catchment", "area"),
    "paved_percent": ("none", f"{_PAVED}{_PERCENT}|{_PERCENT}{_PAVED}"),
    "paved_share": ("none", f"{_PAVED}(fraction|frac|share|ratio)|runoffcoeff(icient)?"),
    "base_inflow_m3s": ("flow", "base(line)?(in)?flow|dwf|dryweather(in)?flow"),
    "initial_depth_m": ("level", "init(ial)?depth"),
    "surcharge_depth_m": ("level", "sur(charge)?depth"),
    "ponded_area_m2": ("area", "pond(ed|ing)area|aponded"),
    "area_m2": ("area", "(storage|tank|plan|floor)area"),
    "stage_m": ("level", f"(fixed|outfall)?stage|tailwater{_LEVEL}"),
    "flap_gate": ("none", "flap(gate|valve)?|tidegate|gated"),
    "outfall": ("none", "(is)?outfall", "outlet"),
    "kind": ("none", "kind", f"({_NODE}|structure|asset)type"),
}

SHAPE_WORDS = {
    **{names.key(shape): shape for shape in SHAPES},
    **dict.fromkeys(("circle", "circ", "round", "pipe", "c", "kreis"), "circular"),
    **dict.fromkeys(("rectangular", "rectangle", "rect", "box", "square"), "rect_closed"),
    **dict.fromkeys(("orect", "openrectangular", "rectangularopen"), "rect_open"),
    **dict.fromkeys(("eggshaped", "ovoid", "ei"), "egg"),
    **dict.fromkeys(("ellipse", "elliptical", "horizontalellipse"), "horiz_ellipse"),
    **{"verticalellipse": "vert_ellipse", "trapezoid": "trapezoidal", "triangle": "triangular"},
}
NODE_KINDS = {
    "outfall": r".*outfall.*|outlet|discharge(point)?|auslass",
    "storage": "storage(unit|node|tank)?|tank|(detention|retention)?(basin|pond)|wetwell",
    "divider": "divider",
}
LINK_KINDS = {kind: f"{kind}s?" for kind in ("pump", "orifice", "weir", "outlet")}


class Column(NamedTuple):
    name: str
    unit: float | None
    """In SI, if the name states one."""


def stated_unit(text: str, quantity: str) -> float | None:
    """The unit that this end of a column's key names."""
    for words, size in UNITS[quantity].items():
        if re.fullmatch(f"(in)?({words})", text):
            return size
    return None


def columns_for(columns: Iterable[str], quantity: str, *tiers: str) -> list[Column]:
    """The columns in the best tier that has any."""
    keys = {name: names.key(unicodedata.normalize("NFKC", name)) for name in columns}
    units = "|".join(UNITS[quantity]) or "$"
    for tier in tiers:
        found = [
            Column(name, stated_unit(match["unit"] or "", quantity))
            for name, key in keys.items()
            if (match := re.fullmatch(f"(?:{tier})(?P<unit>(in)?(?:{units}))?", key))
        ]
        if found:
            return found
    return []
