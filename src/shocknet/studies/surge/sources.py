"""The sources of a surge, each a node with a height that changes in time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from shocknet._arrays import Floats
from shocknet._checks import number
from shocknet.errors import InputError


@dataclass(frozen=True, eq=False)
class Source:
    """Heights are joined by straight lines, jump where a time repeats, and are 0 outside."""

    node: str
    times: Floats
    heights: Floats
    flux: bool
    """Whether a height is a flux. Otherwise it is a load, whose flux goes with its square."""

    @cached_property
    def peak(self) -> float:
        return float(self.heights.max())

    @property
    def span(self) -> tuple[float, float]:
        """From when it first rises above 0 to when it is last there."""
        above = np.flatnonzero(self.heights)
        first, last = max(above[0] - 1, 0), min(above[-1] + 1, len(self.times) - 1)
        return float(self.times[first]), float(self.times[last])

    @property
    def width(self) -> float:
        """How long a square pulse of the same peak and mass would last."""
        return float(self._sent_by_knot[-1])

    def mean_loads(self, times: Floats) -> Floats:
        """For each span between two times, the steady load that sends the same mass.

        It is given as a share of the source's peak load.
        """
        knot = np.clip(np.searchsorted(self.times, times, "right") - 1, 0, len(self.times) - 2)
        inside = np.clip(times, self.times[0], self.times[-1])
        reached = np.interp(inside, self.times, self.heights)
        sent = self._sent_by_knot[knot] + self._sent(
            self.heights[knot], reached, inside - self.times[knot]
        )
        sent[times <= self.times[0]], sent[times >= self.times[-1]] = 0, self.width
        return np.sqrt(np.clip(np.diff(sent) / np.diff(times), 0, 1))

    @cached_property
    def _sent_by_knot(self) -> Floats:
        parts = self._sent(self.heights[:-1], self.heights[1:], np.diff(self.times))
        return np.append(0, np.cumsum(parts))

    def _sent(self, first: Floats, last: Floats, duration: Floats) -> Floats:
        """The integral of the flux, over the peak's, while the height goes from first to last."""
        a, b = first / self.peak, last / self.peak
        return duration * ((a + b) / 2 if self.flux else (a * a + a * b + b * b) / 3)


def per_source(name: str, given: Any, count: int, *, positive: bool = True) -> list[float]:
    """One number for all sources, or one for each."""
    values = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
    if len(values) not in (1, count):
        raise InputError(
            f"{name} has {len(values)} values for {count} "
            f"{'source' if count == 1 else 'sources'}. Give one, or one for each source."
        )
    wanted = "above 0" if positive else "for a time"
    checked = [number(name, value, lambda x: x > 0 or not positive, wanted) for value in values]
    return checked * (count // len(checked))


def square_pulses(
    nodes: Sequence[str],
    amplitudes: Sequence[float],
    starts: Sequence[float],
    durations: Sequence[float],
    flux: bool,
) -> list[Source]:
    """A node that is named several times gets one pulse after the other."""
    pulses: dict[str, list[tuple[float, float, float]]] = {}
    for node, height, start, duration in zip(nodes, amplitudes, starts, durations, strict=True):
        if not start < start + duration < np.inf:
            raise InputError(
                f"A duration of {duration:g} cannot be told from a start of {start:g}. "
                "Count the time from nearer the start."
            )
        pulses.setdefault(node, []).append((start, start + duration, height))
    sources = []
    for node, found in pulses.items():
        found.sort()
        for (_, end, _), (start, _, _) in pairwise(found):
            if start < end and not np.isclose(start, end, rtol=1e-12, atol=0):
                raise InputError(
                    f"Node {node!r} has a pulse that starts at {start:g}, before the one that "
                    f"ends at {end:g}. Give them separate times, or one waveform."
                )
        times = np.maximum.accumulate(np.repeat([pulse[:2] for pulse in found], 2))
        heights = np.ravel([(0.0, height, height, 0.0) for _, _, height in found])
        sources.append(Source(node, times, heights, flux))
    return sources
