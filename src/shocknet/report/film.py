"""How a recording looks, on a page and in a GIF alike."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shocknet._arrays import Floats
from shocknet.engine.frames import Frames
from shocknet.report.colours import ColourScale

FAINTEST, MOST_RANGE = 0.01, 1000
LINEAR_FROM = 0.25
"""The scale is linear if the typical node's peak is at least this share of the highest."""
THINNEST, WIDEST = 1.8, 9.0
"""The wave's width in pixels, on a network of a thousand nodes."""
FAILED = "#0072b2"


@dataclass(frozen=True, eq=False)
class Film:
    """`amplitude` turns the frames' loads into the user's units, in which the rest is."""

    frames: Frames
    amplitude: float = 1.0
    time_unit: str = ""
    quantity: str = "Load"
    threshold: float | None = None

    @cached_property
    def node_loads(self) -> Floats:
        return self.frames.node_loads.astype(np.float32) * self.amplitude

    @cached_property
    def edge_loads(self) -> Floats:
        return self.frames.edge_loads.astype(np.float32) * self.amplitude

    @cached_property
    def highest(self) -> float:
        return float(max(self.node_loads.max(), self.edge_loads.max())) or self.amplitude

    @cached_property
    def faintest(self) -> float:
        """Lower loads are not drawn."""
        usual = max(FAINTEST * self.amplitude, self.highest / MOST_RANGE)
        return min(self.threshold or usual, self.highest / 2)

    @cached_property
    def scale(self) -> ColourScale:
        peaks = self.node_loads.max(axis=0)
        seen = peaks[peaks >= self.faintest]
        log = bool(len(seen) and np.median(seen) < LINEAR_FROM * self.highest)
        # Rounding to the frames' precision must not cost the legend its last tick.
        return ColourScale(self.quantity, self.faintest if log else 0.0, self.highest * 1.001, log)

    @cached_property
    def poster(self) -> int:
        """The frame that shows the most, to open with."""
        shown = np.where(self.edge_loads >= self.faintest, self.scale.fractions(self.edge_loads), 0)
        return int((shown**2).sum(axis=1).argmax())

    def widths(self, shades: int, node_count: int) -> Floats:
        """Of the wave, for each shade of the scale."""
        size = np.clip((1000 / node_count) ** 0.25, 0.5, 2)
        shares = np.linspace(0, 1, shades) ** (2 if self.scale.log else 1)
        return size * (THINNEST + (WIDEST - THINNEST) * shares)
