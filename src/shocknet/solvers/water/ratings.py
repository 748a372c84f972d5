"""Weirs, orifices, outlets and pumps, as lines of flow by head. The laws are SWMM's."""

import math
from dataclasses import dataclass

import numpy as np

from shocknet.solvers.water.hydraulics import Floats, Hydraulics, Orifice, Outlet, Pump, Weir
from shocknet.solvers.water.lines import Line, simplified
from shocknet.solvers.water.pipes import GRAVITY, open_ways
from shocknet.solvers.water.storage import tank_volume

RAMP_M = 0.02
"""A flow that would jump rises over this much depth, so that each step has a solution."""
_HEADS = np.append(0.0, np.geomspace(2e-3, 500, 250))
_SHARES = np.append(0.0, np.geomspace(2e-3, 1, 100))
_IDEAL_PUMP_M2S = 100.0  # m³/s for each metre of depth, which keeps its node all but empty

UNDROWNED = Line.through([0.0], [1.0])
DROWNED_ORIFICE = simplified(_SHARES, np.sqrt(_SHARES), 0.01, 1e-3)


@dataclass(frozen=True, eq=False)
class Regulator:
    """A weir, orifice or outlet. It passes `rating(head) · drowning(fall / head)`.

    The head is the higher level above the crest, and the fall that to the lower level. Once
    the head is above `full`, it drowns as an orifice does, with the head taken from its middle.
    """

    link: int
    source: int
    target: int
    source_crest: float  # above each node's invert
    target_crest: float
    least_flow: float  # 0 behind a flap gate, and otherwise without bound
    most_flow: float
    rating: Line
    drowning: Line
    full: float = math.inf
    by_fall: bool = False  # the rating is read at the fall, where that is less than the head


@dataclass(frozen=True, eq=False)
class Lifter:
    """A pump. It passes `rating` of the depth at its source, or of the lift."""

    link: int
    source: int
    target: int
    rating: Line
    by_lift: bool
    rise: float  # of the target's invert over the source's
    on: float  # inf for never
    off: float
    initially_on: bool
    least_flow: float = 0.0
    most_flow: float = math.inf


def regulators_of(sewer: Hydraulics) -> tuple[Regulator, ...]:
    forward, backward = open_ways(sewer)

    def placed(link: int, offset: float, *law: Line, **options: float) -> Regulator:
        ends = [int(sewer.links.source[link]), int(sewer.links.target[link])]
        inverts = sewer.nodes.invert_m[ends]
        crest = max(inverts[0] + offset, *inverts)  # SWMM too raises it to both floors
        ways = -math.inf if backward[link] else 0.0, math.inf if forward[link] else 0.0
        return Regulator(link, *ends, *(crest - inverts), *ways, *law, **options)  # type: ignore[arg-type,call-arg]

    found = []
    for weir in sewer.weirs:
        power = {"side": 5 / 3, "v-notch": 2.5}.get(weir.kind, 1.5)
        full = weir.height_m if weir.can_surcharge and weir.kind != "roadway" else math.inf
        rating = _weir_rating(weir, bool(sewer.links.gated[weir.link]))
        found.append(placed(weir.link, weir.crest_m, rating, _villemonte(power), full=full))
    for hole in sewer.orifices:
        rating = _orifice_rating(hole, bool(sewer.links.gated[hole.link]))
        if hole.kind == "side":
            drowning = _villemonte(1.5)
            found.append(placed(hole.link, hole.offset_m, rating, drowning, full=hole.height_m))
        else:
            found.append(placed(hole.link, hole.offset_m, rating, UNDROWNED, by_fall=True))
    for outlet in sewer.outlets:
        by_fall = outlet.by == "head"
        drowning = UNDROWNED if by_fall else Line.through([0.0, 0.02], [0.0, 1.0])
        rating = _outlet_rating(outlet)
        found.append(placed(outlet.link, outlet.offset_m, rating, drowning, by_fall=by_fall))
    return tuple(found)


def lifters_of(sewer: Hydraulics) -> tuple[Lifter, ...]:
    found, invert = [], sewer.nodes.invert_m
    for pump in sewer.pumps:
        source, target = int(sewer.links.source[pump.link]), int(sewer.links.target[pump.link])
        found.append(
            Lifter(
                pump.link,
                source,
                target,
                _pump_rating(pump, sewer, source),
                by_lift=pump.kind == "lift",
                rise=invert[target] - invert[source],
                on=pump.on_m or math.inf,
                off=pump.off_m,
                initially_on=pump.initially_on,
            )
        )
    return tuple(found)


def _villemonte(power: float) -> Line:
    return simplified(_SHARES, (1 - (1 - _SHARES) ** power) ** 0.385, 0.01, 1e-3)


def _rating(head: Floats, flow: Floats) -> Line:
    return simplified(head, flow, 0.005, 1e-3 * np.interp(0.1, head, flow) + 1e-9)


def _behind_gate(head: Floats, speed: Floats) -> Floats:
    """What a flap gate leaves of the head, by the ARMCO formula."""
    pace = speed / np.sqrt(np.maximum(head, 1e-9) * 0.3048)  # in feet and seconds
    return np.maximum(head - 4 / GRAVITY * speed**2 * np.exp(-1.15 * pace), 0.0)


def _weir_rating(weir: Weir, gated: bool) -> Line:
    height = math.inf if weir.kind == "roadway" else weir.height_m
    notch = weir.kind == "v-notch"
    width, side = (0.0, weir.width_m / 2 / height) if notch else (weir.width_m, weir.side_slope)

    def over(head: Floats) -> Floats:
        if notch:
            return weir.coefficient * side * head**2.5
        if weir.kind == "trapezoidal":
            return weir.coefficient * width * head**1.5 + weir.end_coefficient * side * head**2.5
        crest = np.maximum(width - 0.1 * weir.contractions * head, 0.0)
        if weir.kind == "side":
            return weir.coefficient * crest**0.83 * head**1.67
        return weir.coefficient * crest * head**1.5

    head = np.union1d(_HEADS, min(height, _HEADS[-1]))
    within = np.minimum(head, height)
    flow = over(within)
    if gated:
        flow = over(
            _behind_gate(within, flow / np.maximum(within * (width + side * within), 1e-12))
        )
    if weir.can_surcharge:
        flow = flow * np.sqrt(np.maximum(2 * head / height - 1, 1.0))
    return _rating(head, np.maximum.accumulate(flow))


def _orifice_rating(hole: Orifice, gated: bool) -> Line:
    height, width = hole.height_m, hole.width_m
    area = math.pi * height**2 / 4 if hole.circular else height * width
    edge = math.pi * height if hole.circular else 2 * (height + width)
    # Below the head `covered` it is a weir: of a bottom orifice, a sharp one along its edge.
    covered, middle = height, height / 2
    if hole.kind == "bottom":
        covered, middle = max(hole.coefficient / 0.414 * area / edge, 1e-3), 0.0

    def speed(head: Floats) -> Floats:
        through = np.sqrt(2 * GRAVITY * (np.maximum(head, covered) - middle))
        return hole.coefficient * through * np.minimum(head / covered, 1.0) ** 1.5

    head = np.union1d(_HEADS, covered)
    left = _behind_gate(head, speed(head)) if gated else head
    return _rating(head, area * np.maximum.accumulate(speed(left)))


def _outlet_rating(outlet: Outlet) -> Line:
    if outlet.curve is None:
        head = _HEADS if outlet.exponent > 0 else np.array([0.0, RAMP_M])
        return _rating(head, np.append(0.0, outlet.coefficient * head[1:] ** outlet.exponent))
    x, y = outlet.curve.x, outlet.curve.y
    head = np.union1d([RAMP_M], x[x > 0])
    return _rating(np.append(0.0, head), np.append(0.0, np.interp(head, x, y)))


def _pump_rating(pump: Pump, sewer: Hydraulics, source: int) -> Line:
    if pump.curve is None:
        return Line(np.zeros(1), np.zeros(1), np.array([_IDEAL_PUMP_M2S]))
    x, y = pump.curve.x, pump.curve.y
    if pump.kind == "volume steps":
        rim = sewer.nodes.rim_m[source]
        tank = next((tank for tank in sewer.tanks if tank.node == source), None)
        # SWMM gives a manhole the curve's largest volume when it is full.
        well = tank_volume(tank, rim) if tank else Line.through([0.0, rim], [0.0, x[-1]])
        x = np.interp(x, well.y, well.x)
    if pump.kind in ("volume steps", "depth steps") and len(x) > 1:
        ramp_ends = np.minimum(x[:-1] + RAMP_M, (x[:-1] + x[1:]) / 2)
        x, y = np.column_stack([x[:-1], ramp_ends]).ravel(), np.repeat(y, 2)[1:-1]
    return Line.through(np.append(min(x[0], 0.0) - 1, x), np.maximum(np.append(y[0], y), 0.0))
