"""What the solvers take of a storm, and what they give back."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from shocknet.solvers.water.hydraulics import Flags, Floats, Positions

Singles = NDArray[np.float32]

SURCHARGE_S = 60.0
"""A manhole surcharges when it is above its highest crown for longer than this."""
FLOOD_M3 = 1.0
"""A node floods when more than this leaves it over its rim."""


@dataclass(frozen=True, eq=False)
class Storm:
    """Triangles of inflow, which peak after a third of their duration. Those at a node add up."""

    node: Positions
    start_s: Floats
    duration_s: Floats
    peak_m3s: Floats

    def volumes_m3(self, time_s: float) -> Floats:
        """What each triangle has brought by a time."""
        elapsed = np.clip((time_s - self.start_s) / np.maximum(self.duration_s, 1e-3), 0, 1)
        share = np.where(elapsed < 1 / 3, 3 * elapsed**2, 1 - 1.5 * (1 - elapsed) ** 2)
        return share * self.peak_m3s * self.duration_s / 2


@dataclass(frozen=True, eq=False)
class Outcomes:
    """What some storms did. Every array has a row for each storm."""

    # A column for each node. An outfall neither surcharges nor floods.
    surcharged: Flags  # long enough above the crown (a tank: at all), or flooded
    flooded: Flags
    above_crown_s: Singles
    flood_m3: Singles  # over the rim, whether lost or ponded
    peak_depth_m: Singles
    peak_inflow_m3s: Singles

    # A column for each link. The times are 0 but for conduits.
    peak_flow_m3s: Singles  # in either direction
    too_small_s: Singles  # its inlet is full, and the water falls more steeply than the conduit
    backed_up_s: Singles  # an end is full otherwise: from below

    # One value.
    inflow_m3: Floats  # of the storm and the base flow
    mass_error: Floats  # water made or lost, as a share of the inflow and what was there at first
    steps: NDArray[np.int64]
    shortened_steps: NDArray[np.int64]  # times that a step was taken again, shorter
    unconverged_steps: NDArray[np.int64]  # accepted unconverged, at the shortest step
    end_s: Floats
    passed: Flags  # False if the run ended while water was still rising or flooding

    @classmethod
    def blank(cls, storms: int, nodes: int, links: int) -> Self:
        """All zeros."""
        columns = [
            *[((nodes,), bool)] * 2,
            *[((nodes,), np.float32)] * 4,
            *[((links,), np.float32)] * 3,
            *[((), kind) for kind in (float, float, np.int64, np.int64, np.int64, float, bool)],
        ]
        return cls(*(np.zeros((storms, *width), kind) for width, kind in columns))


@dataclass(frozen=True, eq=False)
class Recording:
    """One storm over time, with a row for each moment."""

    time_s: Floats
    depth_m: Singles  # a column for each node; add the invert for the head
    flooding_m3s: Singles  # a column for each node
    flow_m3s: Singles  # a column for each link, positive from source to target
    outcomes: Outcomes  # of one row, the same as from `Solver.run`
