"""The colours of all figures and pages. They stay apart with any kind of colour blindness."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize, to_hex
from matplotlib.ticker import LogLocator, MaxNLocator

from shocknet._arrays import Floats
from shocknet.errors import InputError
from shocknet.report.wording import number

INK, MUTED, EDGE, UNKNOWN = "#1c2430", "#5b6675", "#8d9bad", "#d5d9df"
BLUE, ORANGE, GREEN = "#0072b2", "#d55e00", "#009e73"
SERIES = (BLUE, ORANGE, GREEN, "#8c2981")
SHADES = 64
LOG_FROM_RATIO, MOST_DECADES = 25, 4


@cache
def colour_map() -> Colormap:
    """From pale for little to dark for much, so that it also reads in grey."""
    shades = colormaps["magma_r"](np.linspace(0.04, 0.88, SHADES))
    return ListedColormap(shades, "shocknet").with_extremes(bad=UNKNOWN)


def chosen_colour_map(cmap: str | Colormap | None) -> Colormap:
    """What a figure function's `cmap` stands for: a colour map, its name, or None for ours."""
    if cmap is None:
        return colour_map()
    if not isinstance(cmap, Colormap) and not (isinstance(cmap, str) and cmap in colormaps):
        raise InputError(f"cmap is {cmap!r}. Use a Matplotlib colour map, such as 'viridis'.")
    return colormaps.get_cmap(cmap).with_extremes(bad=UNKNOWN)


@dataclass(frozen=True)
class ColourScale:
    """How values become colours, in a Matplotlib figure and on a page alike."""

    title: str
    low: float
    high: float
    log: bool = False
    percent: bool = False

    @classmethod
    def fit(
        cls, values: Floats, title: str, *, percent: bool = False, log: bool | None = False
    ) -> "ColourScale":
        """From 0 to the largest value. `log=None` is logarithmic if that dwarfs the median."""
        finite = values[np.isfinite(values)]
        positive = finite[finite > 0]
        least = float(finite.min(initial=0))
        if not len(positive):
            return cls(title, least, 0.0 if least else 1.0, percent=percent)
        high = float(positive.max())
        low = max(float(np.quantile(positive, 0.02)), high / 10**MOST_DECADES)
        if log is None:
            log = least == 0 and bool(high > LOG_FROM_RATIO * np.median(positive))
        if log and high > low:
            return cls(title, low, high, True, percent)
        return cls(title, least, high, percent=percent)

    @property
    def norm(self) -> Normalize:
        return (LogNorm if self.log else Normalize)(self.low, self.high, clip=True)

    def fractions(self, values: Floats) -> Floats:
        """From 0 to 1, and NaN for NaN."""
        clipped = np.clip(values, self.low, self.high)
        if self.log:
            return np.log(clipped / self.low) / np.log(self.high / self.low)
        return (clipped - self.low) / (self.high - self.low)

    def ticks(self) -> dict[float, str]:
        wide = self.log and self.high > 10 * self.low
        steps = (1,) if self.high > 300 * self.low else (1, 3)
        locator = LogLocator(subs=steps) if wide else MaxNLocator(5, steps=[1, 2, 5, 10])
        values = np.asarray(locator.tick_values(self.low, self.high))
        return {
            float(value): f"{number(100 * value)}%" if self.percent else number(value)
            for value in values[(values >= self.low) & (values <= self.high * (1 + 1e-9))]
        }

    def for_page(self) -> dict[str, Any]:
        """What `NetworkMap.colourNodes` and `colourOf` take in a page's script."""
        return vars(self) | {
            "ticks": list(self.ticks().items()),
            "shades": [to_hex(shade) for shade in colour_map()(np.arange(SHADES))],
            "unknown": UNKNOWN,
        }
