"""Whether a full conduit is itself too small, or only backed up from below."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from shocknet._arrays import Flags, Floats
from shocknet.solvers.water.hydraulics import Hydraulics
from shocknet.solvers.water.pipes import GRAVITY
from shocknet.solvers.water.storms import SURCHARGE_S, Outcomes

LEAST_RISE = 0.05
"""As a share of its height. Any flow exceeds a flat conduit's capacity, so that is no test."""


@dataclass(frozen=True, eq=False)
class Throttles:
    """A value for each link, and NaN for one that is no conduit."""

    resistance: Floats
    """Running full, a conduit needs this times its flow squared in metres of head."""
    source_invert_m: Floats
    target_invert_m: Floats
    height_m: Floats
    length_m: Floats

    @classmethod
    def of(cls, model: Hydraulics) -> Self:
        conduits, links, inverts = model.conduits, model.links, model.nodes.invert_m
        shapes = [(s.height_m, s.area_m2[-1], s.radius_m[-1]) for s in model.sections]
        height, area, radius = np.reshape(shapes, (-1, 3))[conduits.section].T
        friction = conduits.length_m * conduits.roughness**2 / radius ** (4 / 3)
        losses = (conduits.entry_loss + conduits.exit_loss + conduits.average_loss) / (2 * GRAVITY)
        columns = np.full((5, len(links.source)), np.nan)
        columns[:, conduits.link] = (
            (friction + losses) / (area * conduits.barrels) ** 2,
            inverts[links.source[conduits.link]] + conduits.source_offset_m,
            inverts[links.target[conduits.link]] + conduits.target_offset_m,
            height,
            conduits.length_m,
        )
        return cls(*columns)

    def judge(self, found: Outcomes) -> tuple[Flags, Flags, Floats]:
        """By storm and link: too small, backed up, and the metres by which it raises the water.

        That rise is the head which the peak flow needs, beyond the conduit's own fall.
        """
        fall = np.abs(self.source_invert_m - self.target_invert_m)
        rise = self.resistance * found.peak_flow_m3s.astype(float) ** 2 - fall
        too_small = (found.too_small_s > SURCHARGE_S) & (rise > LEAST_RISE * self.height_m)
        full = found.too_small_s + found.backed_up_s > SURCHARGE_S
        return too_small, full & ~too_small, np.where(too_small, rise, 0)
