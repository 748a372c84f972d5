"""Broken lines: the form in which the solvers hold every section, storage curve and rating."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from shocknet.solvers.water.hydraulics import Floats, Positions

PIECES = 16
"""The engine searches this many pieces at once, so a line with fewer is no faster."""


@dataclass(frozen=True, eq=False)
class Line:
    """Straight pieces, each from a point with a slope. The first and last run on for ever."""

    x: Floats
    y: Floats
    slope: Floats

    @classmethod
    def through(cls, x: Floats | Sequence[float], y: Floats | Sequence[float]) -> Self:
        """The line through some points, level after the last. Of equal x, the last counts."""
        x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        last = np.append(np.diff(x) > 0, True)
        x, y = x[last], y[last]
        return cls(x, y, np.append(np.diff(y) / np.diff(x), 0.0))

    def __call__(self, x: float) -> float:
        piece = max(int(self.x.searchsorted(x, side="right")) - 1, 0)
        return float(self.y[piece] + self.slope[piece] * (x - self.x[piece]))

    def slope_at(self, x: float) -> float:
        return float(self.slope[max(int(self.x.searchsorted(x, side="right")) - 1, 0)])


@dataclass(frozen=True, eq=False)
class Lines:
    """Many lines, end to end. Line k has the pieces from `first[k]` to `first[k + 1]`."""

    first: Positions
    x: Floats
    y: Floats
    slope: Floats

    @classmethod
    def of(cls, lines: Sequence[Line]) -> Self:
        first = np.cumsum([0, *(len(line.x) for line in lines)])
        parts = ([getattr(line, name) for line in lines] for name in ("x", "y", "slope"))
        return cls(first, *(np.concatenate([np.empty(0), *part]) for part in parts))

    def __getitem__(self, index: int) -> Line:
        pieces = slice(self.first[index], self.first[index + 1])
        return Line(self.x[pieces], self.y[pieces], self.slope[pieces])

    def taken(self, order: Positions) -> Self:
        """The lines in another order."""
        counts = np.diff(self.first)[order]
        pieces = ranges(self.first[order], counts)
        first = np.append(0, np.cumsum(counts))
        return type(self)(first, self.x[pieces], self.y[pieces], self.slope[pieces])

    def at(self, x: Floats) -> Floats:
        """Each line's value at its own x."""
        reached = self.x <= np.repeat(x, np.diff(self.first))
        piece = self.first[:-1] + np.maximum(np.add.reduceat(reached, self.first[:-1]) - 1, 0)
        return self.y[piece] + self.slope[piece] * (x - self.x[piece])


def simplified(x: Floats, y: Floats, share: float, floor: float, fill: bool = True) -> Line:
    """A line through few of the points, within `share` of each y plus `floor`.

    With `fill`, more points are taken for as long as they cost the engine nothing.
    """
    allowed = share * np.abs(y) + floor
    kept = np.zeros(len(x), dtype=bool)
    kept[[0, -1]] = True
    while True:
        miss = np.abs(np.interp(x, x[kept], y[kept]) - y) / allowed
        free = fill and np.count_nonzero(kept) % PIECES
        if miss.max() <= (1e-3 if free else 1):
            return Line.through(x[kept], y[kept])
        # Rounded, so that the same section in other units keeps the same points.
        kept[np.round(miss, 5).argmax()] = True


def ranges(first: Positions, counts: Positions) -> Positions:
    """The runs first[k], first[k] + 1, ... of counts[k] numbers each, end to end."""
    return np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
