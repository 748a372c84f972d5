"""How a recording looks, on a page and in a GIF alike."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet.network.network import Network
from shocknet.report.colours import ColourScale
from shocknet.solvers.frames import Frames

FAINTEST, MOST_RANGE = 0.01, 1000
LINEAR_FROM = 0.25
THINNEST, WIDEST, USUAL_ROOM = 2.0, 10.0, 36
"""In pixels: the wave's width where its edges lie this far apart."""
LEAST_SIZE, MOST_SIZE = 0.35, 1.5
FAILED = "#0072b2"
MOST_NAMES = 10


def is_skewed(values: Floats) -> bool:
    """Whether a linear scale would give most of these the same colour."""
    return bool(len(values) and np.median(values) < LINEAR_FROM * values.max())


def named_nodes(network: Network, marked: Integers) -> Integers:
    """The nodes to label: the marked ones, and on a very small network the others too."""
    others = np.arange(network.node_count if network.node_count <= MOST_NAMES else 0)
    return np.append(marked, np.setdiff1d(others, marked))


@dataclass(frozen=True, eq=False)
class Film:
    """`amplitude` turns the frames' loads into the user's units, in which the rest is."""

    frames: Frames
    amplitude: float = 1.0
    time_unit: str = ""
    quantity: str = "Load"
    threshold: float | None = None
    fixed_scale: ColourScale | None = None
    """In place of one that is fitted to the loads."""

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
        if self.fixed_scale:
            return self.fixed_scale
        peaks = self.node_loads.max(axis=0)
        log = is_skewed(np.append(peaks[peaks >= self.faintest], self.highest))
        # Rounding to the frames' precision must not cost the legend its last tick.
        return ColourScale(self.quantity, self.faintest if log else 0.0, self.highest * 1.001, log)

    @cached_property
    def poster(self) -> int:
        """The frame that shows the most, to open with."""
        shown = np.where(self.edge_loads >= self.faintest, self.scale.fractions(self.edge_loads), 0)
        return int(shown.sum(axis=1).argmax())

    def visible(self, most: int) -> "Film":
        """Without what is never drawn, and with at most so many nodes and edges."""
        frames = self.frames.busiest(most, self.faintest / self.amplitude)
        return replace(self, frames=frames, threshold=self.faintest)

    @property
    def scene(self) -> Integers:
        """The nodes to keep in view."""
        frames = self.frames
        return np.unique(np.concatenate([frames.nodes, frames.upstream, frames.downstream]))

    def sizing(self, points: Floats) -> tuple[float, float, float]:
        """What thins the wave where edges are crowded: their spacing, and the factor's limits.

        The spacing is in map units for each pixel of the usual room. Widths are multiplied by the
        root of the spacing on the screen.
        """
        lengths = np.hypot(*(points[self.frames.upstream] - points[self.frames.downstream]).T)
        short, long = np.sort(np.ptp(points[self.scene], axis=0))
        apart = long * max(short, long / 2) / (lengths.sum() or 1)
        return float(apart) / USUAL_ROOM, LEAST_SIZE, MOST_SIZE

    def widths(self, shades: int) -> Floats:
        """Of the wave, for each shade of the scale."""
        shares = np.linspace(0, 1, shades) ** (2 if self.scale.log else 1)
        return THINNEST + (WIDEST - THINNEST) * shares
