"""A sewer as the solvers take it: plain numbers in metres and seconds, checked by the caller.

Nodes and links are known by their positions. Every link is a conduit, weir, orifice, outlet or
pump. A flow divider is a plain manhole, as it is in SWMM's dynamic wave.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Positions = NDArray[np.intp]
Flags = NDArray[np.bool_]

SHAFT_AREA_M2 = 1.167
"""A manhole four feet across, which is SWMM's least surface area."""


@dataclass(frozen=True, eq=False)
class Curve:
    """Straight lines between points of rising `x`, and level beyond the first and the last."""

    x: Floats
    y: Floats


@dataclass(frozen=True, eq=False)
class Section:
    """One barrel's cross-section, tabulated at evenly spaced depths from 0 to `height_m`."""

    height_m: float
    area_m2: Floats
    width_m: Floats  # of the water's surface
    radius_m: Floats  # hydraulic; A R^(2/3) / n is the conveyance, also of a natural channel
    closed: bool


@dataclass(frozen=True, eq=False)
class Nodes:
    """A value for every node, tanks and outfalls included."""

    invert_m: Floats  # elevation
    rim_m: Floats  # above the invert
    surcharge_m: Floats  # the further head that a sealed cover holds before water leaves
    ponded_m2: Floats  # the area of a pond that returns flood water; 0 where it is lost
    initial_m: Floats  # depth before the base flow is settled
    base_inflow_m3s: Floats


@dataclass(frozen=True, eq=False)
class Links:
    """A value for every link, of whatever kind."""

    source: Positions
    target: Positions
    gated: Flags  # a flap gate stops flow from target to source


@dataclass(frozen=True, eq=False)
class Conduits:
    """A value for every conduit."""

    link: Positions
    section: Positions  # in `Hydraulics.sections`
    barrels: Floats
    length_m: Floats
    roughness: Floats  # Manning's n
    source_offset_m: Floats  # above the node's invert
    target_offset_m: Floats
    entry_loss: Floats  # in velocity heads at the source
    exit_loss: Floats  # at the target
    average_loss: Floats  # midway
    max_flow_m3s: Floats  # of one barrel; inf for no limit


@dataclass(frozen=True, eq=False)
class Tank:
    """A storage node. Beyond its curve's last point, the last piece runs on, as in SWMM."""

    node: int
    area_m2: Curve  # by depth


@dataclass(frozen=True, eq=False)
class Outfall:
    """Where water leaves.

    Its level is the critical or the normal depth of its conduit's flow, whichever is less
    ("free"), the normal depth ("normal"), or the stage where that is higher than the critical
    depth ("stage"). A fixed stage is a curve of one point.
    """

    node: int
    kind: Literal["free", "normal", "stage"] = "free"
    stage_m: Curve | None = None  # elevation, by seconds since the storm's time 0
    gated: bool = False


@dataclass(frozen=True, eq=False)
class Weir:
    """A weir of SWMM's. Coefficients are in m^0.5/s: a US file's times √0.3048."""

    link: int
    kind: Literal["transverse", "side", "v-notch", "trapezoidal", "roadway"]
    crest_m: float  # above the source's invert
    height_m: float
    width_m: float  # the crest's length; of a V-notch, the width at its top
    coefficient: float
    side_slope: float = 0.0  # of a trapezoid's ends, run over rise
    end_coefficient: float = 0.0  # of a trapezoid's ends
    contractions: float = 0.0
    can_surcharge: bool = True


@dataclass(frozen=True, eq=False)
class Orifice:
    """An opening in a node's side or bottom. A circular one is `height_m` across."""

    link: int
    kind: Literal["side", "bottom"]
    circular: bool
    offset_m: float  # above the source's invert
    height_m: float
    width_m: float
    coefficient: float


@dataclass(frozen=True, eq=False)
class Outlet:
    """A rating: `curve` if there is one, and otherwise coefficient · x^exponent, in m and m³/s.

    x is the depth above the offset ("depth"), or the difference in head across it ("head").
    """

    link: int
    by: Literal["depth", "head"]
    offset_m: float  # above the source's invert
    curve: Curve | None = None
    coefficient: float = 0.0
    exponent: float = 1.0


@dataclass(frozen=True, eq=False)
class Pump:
    """A pump, whose curve gives m³/s.

    The kinds are SWMM's types 1 to 4: steps by the wet well's volume, steps by its depth, a
    line by the lift (type 5 too), a line by the depth. An ideal pump passes on all that arrives.
    A step gives the flow of the first point whose x is greater, or else of the last.
    """

    link: int
    kind: Literal["volume steps", "depth steps", "lift", "depth", "ideal"]
    curve: Curve | None = None
    on_m: float = 0.0  # it starts above this depth at its source; 0 for never
    off_m: float = 0.0  # it stops below this depth; 0 for never
    initially_on: bool = True


@dataclass(frozen=True, eq=False)
class Condition:
    """That a node's depth, or something of a link, is within a closed range or `outside` it.

    "open_s" is the time since the link opened, and fails while it is closed; "closed_s" likewise.
    """

    quantity: Literal["depth", "flow", "setting", "open_s", "closed_s"]
    place: int
    least: float
    most: float
    outside: bool = False


@dataclass(frozen=True, eq=False)
class Rule:
    """A control rule. It holds if one condition of each group does.

    It gives settings to links other than conduits. A setting scales the flow, so 0 is closed. The
    higher priority wins, and then the earlier rule.
    """

    conditions: tuple[tuple[Condition, ...], ...]
    then: dict[int, float]
    otherwise: dict[int, float]
    priority: float = 0.0


@dataclass(frozen=True, eq=False)
class Hydraulics:
    """All that the solvers know of a sewer."""

    nodes: Nodes
    links: Links
    conduits: Conduits
    sections: tuple[Section, ...]
    outfalls: tuple[Outfall, ...]
    tanks: tuple[Tank, ...] = ()
    weirs: tuple[Weir, ...] = ()
    orifices: tuple[Orifice, ...] = ()
    outlets: tuple[Outlet, ...] = ()
    pumps: tuple[Pump, ...] = ()
    shaft_m2: float = SHAFT_AREA_M2  # the least surface area of any node
    rules: tuple[Rule, ...] = ()
