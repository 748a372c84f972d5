"""Cross-sections of natural channels and of streets, whose banks are rougher than their beds."""

from dataclasses import dataclass

import numpy as np

from shocknet.solvers.water.hydraulics import Floats, Section
from shocknet.solvers.water.sections import DEPTHS


@dataclass(frozen=True)
class Banks:
    """The stations at which the main channel ends, and Manning's n on either side and between."""

    left_m: float
    right_m: float
    left_n: float
    right_n: float
    channel_n: float


@dataclass(frozen=True)
class Street:
    """A street from its curb to its crown, on one or two sides. Slopes are rise over run."""

    crown_width_m: float
    curb_height_m: float
    cross_slope: float
    manning_n: float
    gutter_depth_m: float = 0.0
    gutter_width_m: float = 0.0
    sides: float = 2.0
    backing_width_m: float = 0.0
    backing_slope: float = 0.0
    backing_n: float = 0.0


def transect_section(station: Floats, elevation: Floats, banks: Banks) -> Section:
    """A surveyed channel, between walls that reach its highest point.

    Its hydraulic radius is the one that gives the whole conveyance with the channel's n.
    """
    top = elevation.max()
    walled = np.r_[station[0], station, station[-1]], np.r_[top, elevation, top]
    return _compound(*walled, banks)


def street_section(street: Street) -> Section:
    """The section of a street, with its gutters and the ground behind its curbs."""
    curb, edge = street.backing_width_m, street.backing_width_m + street.crown_width_m
    gutter, fall = street.gutter_depth_m, street.cross_slope
    curb_top, crown = street.curb_height_m + gutter, gutter + fall * street.crown_width_m
    top = max(crown, curb_top + street.backing_slope * curb)
    station = np.array([0, curb, curb, curb + street.gutter_width_m, edge])
    elevation = np.array([top, curb_top, 0, gutter + fall * street.gutter_width_m, crown])
    if street.sides == 1:
        station, elevation, far_curb = np.r_[station, edge], np.r_[elevation, top], edge
    else:
        station = np.r_[station, 2 * edge - station[-2::-1]]
        elevation, far_curb = np.r_[elevation, elevation[-2::-1]], station[-2]
    behind = street.backing_n if curb > 0 else street.manning_n
    return _compound(station, elevation, Banks(curb, far_curb, behind, behind, street.manning_n))


def _compound(station: Floats, elevation: Floats, banks: Banks) -> Section:
    """Add up the conveyance of the parts that dry ground or a change in roughness divides."""
    elevation = elevation - elevation.min()
    height = float(elevation.max())
    level = DEPTHS[1:, None] * height
    # From here on, a row is a water level and a column is a stretch between two stations.
    run, rise = np.diff(station), np.abs(np.diff(elevation))
    under = np.maximum(level - np.minimum(elevation[:-1], elevation[1:]), 0)
    wet = np.where(rise > 0, np.minimum(under / np.where(rise > 0, rise, 1), 1), under > 0)
    area, perimeter = wet * run * (under - wet * rise / 2), wet * np.hypot(run, rise)

    left, right = station[:-1], station[1:]
    roughness = np.select(
        [right > banks.right_m, left < banks.left_m], [banks.right_n, banks.left_n], banks.channel_n
    )
    at_left = (right == banks.left_m) & (run > 0) & (banks.left_n != banks.channel_n)
    at_right = (right == banks.right_m) & (np.r_[run[1:], 0] > 0)
    at_bank = at_left | (at_right & (banks.right_n != banks.channel_n))
    ends = (under > 0) & ((elevation[1:] >= level) | at_bank)
    ends[:, -2:] = True

    last = np.flatnonzero(ends)
    first = np.r_[0, last[:-1] + 1]
    part_area, part_perimeter = (np.add.reduceat(each.ravel(), first) for each in (area, perimeter))
    part_radius = part_area / np.where(part_perimeter > 0, part_perimeter, 1)
    row, stretch = np.divmod(last, len(run))
    conveyance = np.bincount(row, part_area * part_radius ** (2 / 3) / roughness[stretch])

    whole, width = area.sum(axis=1), (wet * run).sum(axis=1)
    radius = (conveyance * banks.channel_n / np.where(whole > 0, whole, 1)) ** 1.5
    return Section(height, np.r_[0, whole], np.r_[width[0], width], np.r_[0, radius], closed=False)
