"""Cross-sections: area, width and hydraulic radius by depth, computed from their outlines.

The shapes and their names are SWMM's. `sections_natural` has the channels and streets.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import brentq

from shocknet.solvers.water.hydraulics import Curve, Floats, Section
from shocknet.solvers.water.sections_standard import standard_size

DEPTHS = np.linspace(0.0, 1.0, 51)
"""The shares of its height at which a section is tabulated."""
# Crowded at the floor and the roof, where an outline turns fastest.
_FINE = np.union1d(DEPTHS, (1 - np.cos(np.linspace(0, np.pi, 801))) / 2)
_TABULATED = np.searchsorted(_FINE, DEPTHS)

# Old masonry sewers, which are known by their proportions to the height: the greatest width, the
# level of that width, the full area and the full hydraulic radius.
_MASONRY = {
    "horseshoe": (1.0, 0.5, 0.8293, 0.2538),
    "gothic": (0.84, 0.45, 0.6554, 0.2269),
    "catenary": (0.9, 0.25, 0.70277, 0.23172),
    "semielliptical": (1.0, 0.2, 0.785, 0.242),
    "baskethandle": (0.944, 0.3, 0.7862, 0.2464),
    "semicircular": (1.64, 0.15, 1.2697, 0.2946),
}
# Precast ellipses and arches. SWMM sizes an ellipse by its shorter axis alone.
_ELLIPSE_AREA, _ELLIPSE_RADIUS = 1.2692, 0.3061
_ARCH_AREA, _ARCH_RADIUS, _ARCH_WIDEST = 0.7879, 0.2991, 0.28


@dataclass(frozen=True)
class Shape:
    """A shape's name and its sizes in metres. Each shape uses only some of the sizes."""

    name: str
    height_m: float
    width_m: float = 0.0  # of a trapezoid, at the bottom; otherwise the greatest
    bottom_m: float = 0.0  # the height of a triangular bottom, or of a circle's sediment
    radius_m: float = 0.0  # of a round bottom or roof
    left_slope: float = 0.0  # run over rise
    right_slope: float = 0.0
    exponent: float = 0.0  # of a power function: the rise is the run to this power
    open_sides: float = 0.0  # how many of an open rectangle's walls have no friction
    size_code: float = 0.0  # of a standard ellipse or arch, in place of height and width


def section_of(shape: Shape) -> Section:
    """Tabulate a shape whose sizes have been checked.

    >>> pipe = section_of(Shape("circular", 2.0))
    >>> round(float(pipe.area_m2[-1]), 3), round(float(pipe.radius_m[25]), 3)
    (3.142, 0.5)
    """
    name, height, width = shape.name, shape.height_m, shape.width_m
    if name in ("horiz_ellipse", "vert_ellipse", "arch"):
        if shape.size_code:
            height, width = standard_size(name, int(shape.size_code))
        if name == "arch":
            area = _ARCH_AREA * height * width
            return _rounded(height, width, _ARCH_WIDEST, area, _ARCH_RADIUS * height)
        axis = height if name == "horiz_ellipse" else width
        return _rounded(height, width, 0.5, _ELLIPSE_AREA * axis**2, _ELLIPSE_RADIUS * axis)
    if name in _MASONRY:
        across, widest, area, radius = _MASONRY[name]
        return _rounded(height, across * height, widest, area * height**2, radius * height)
    if name == "filled_circular":
        height -= shape.bottom_m
    depth = _FINE * height
    if name == "trapezoidal":
        left, right = shape.left_slope, shape.right_slope
        walls = depth * (np.hypot(1, left) + np.hypot(1, right))
        return _tabulate(height, width + depth * (left + right), closed=False, walls=walls)
    if name == "rect_open":
        walls = depth * (2 - shape.open_sides)
        return _tabulate(height, np.full_like(depth, width), closed=False, walls=walls)
    closed = name not in ("triangular", "parabolic", "power")
    return _tabulate(height, _WIDTHS[name](shape, depth), closed)


def custom_section(height_m: float, outline: Curve) -> Section:
    """A closed shape whose `outline` gives width by depth, both as shares of the height."""
    depth, width = outline.x, outline.y
    if depth[0] > 0:
        depth, width = np.r_[0.0, depth], np.r_[0.0, width]
    return _tabulate(height_m, np.interp(_FINE, depth, width) * height_m, closed=True)


def arc_height(width: float, radius: float) -> float:
    """How far an arc over this width rises. No arc is tighter than a half circle."""
    radius = max(radius, width / 2)
    return float(radius - np.sqrt(radius**2 - width**2 / 4))


def _chord(radius: float, depth: Floats) -> Floats:
    """A circle's width at a depth above its lowest point."""
    return 2 * np.sqrt(np.maximum(depth * (2 * radius - depth), 0))


def _arc_then_walls(shape: Shape, depth: Floats) -> Floats:
    rise = arc_height(shape.width_m, shape.radius_m)
    return _chord(max(shape.radius_m, shape.width_m / 2), np.minimum(depth, rise))


def _egg(shape: Shape, depth: Floats) -> Floats:
    """The standard egg: a roof of radius r, sides of radius 3r and a floor of radius r/2."""
    r = shape.height_m / 3
    sides = _chord(3 * r, depth + r) - 4 * r
    floor, roof = _chord(r / 2, depth), _chord(r, depth - r)
    return np.select([depth < r / 5, depth < 2 * r], [floor, sides], roof)


_WIDTHS: dict[str, Callable[[Shape, Floats], Floats]] = {
    "circular": lambda shape, depth: _chord(shape.height_m / 2, depth),
    "force_main": lambda shape, depth: _chord(shape.height_m / 2, depth),
    "filled_circular": lambda shape, depth: _chord(shape.height_m / 2, depth + shape.bottom_m),
    "egg": _egg,
    "rect_closed": lambda shape, depth: np.full_like(depth, shape.width_m),
    "rect_triangular": lambda shape, depth: shape.width_m * np.minimum(depth / shape.bottom_m, 1),
    "rect_round": _arc_then_walls,
    "modbaskethandle": lambda shape, depth: _arc_then_walls(shape, shape.height_m - depth),
    "triangular": lambda shape, depth: shape.width_m * _FINE,
    "parabolic": lambda shape, depth: shape.width_m * np.sqrt(_FINE),
    "power": lambda shape, depth: shape.width_m * _FINE ** (1 / shape.exponent),
}


def _tabulate(height: float, width: Floats, closed: bool, walls: Floats | None = None) -> Section:
    """From the widths at `_FINE`. Unless `walls` gives their wet length, both sides are alike."""
    rise = np.diff(_FINE) * height
    area = np.r_[0.0, np.cumsum(rise * (width[1:] + width[:-1]) / 2)]
    if walls is None:
        walls = np.r_[0.0, np.cumsum(np.hypot(2 * rise, np.diff(width)))]
    perimeter = width[0] + walls
    if closed:
        perimeter[-1] += width[-1]
    radius = np.divide(area, perimeter, out=np.zeros_like(area), where=perimeter > 0)
    return Section(height, area[_TABULATED], width[_TABULATED], radius[_TABULATED], closed)


def _rounded(height: float, width: float, widest: float, area: float, radius: float) -> Section:
    """A floor and a roof that meet at the widest level, brought to the full area and radius."""
    # An ellipse of unusual proportions has an area in SWMM that no such outline has.
    fullness = float(np.clip(area / (height * width), 0.7, 0.9))
    drawn = _tabulate(height, width * _superellipse(widest, round(fullness, 4)), closed=True)
    areas, radii = drawn.area_m2 / drawn.area_m2[-1], drawn.radius_m / drawn.radius_m[-1]
    return Section(height, areas * area, drawn.width_m, radii * radius, closed=True)


@cache
def _superellipse(widest: float, fullness: float) -> Floats:
    """Widths of up to 1 that fill this share of their bounding box."""
    away = np.where(widest > _FINE, 1 - _FINE / widest, (_FINE - widest) / (1 - widest))

    def widths(power: float) -> Floats:
        return np.maximum(1 - away**power, 0) ** (1 / power)

    def excess(power: float) -> float:
        return float(_tabulate(1.0, widths(power), closed=True).area_m2[-1] - fullness)

    return widths(brentq(excess, 1.0, 8.0))
