"""A chart described once, and drawn by Matplotlib or, on a page, by static/chart.js."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from shocknet._arrays import Floats
from shocknet.report.colours import BLUE, INK, MUTED
from shocknet.report.network_map import MOST_VECTOR_MARKS, new_axes
from shocknet.report.wording import figure_text, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Axis:
    title: str
    log: bool = False
    percent: bool = False
    limits: tuple[float, float] | None = None
    """The start and the end, which may run downwards."""


@dataclass(frozen=True)
class Series:
    kind: Literal["line", "dashes", "points", "bars"]
    x: Floats
    """For bars their borders, so one more than `y`."""
    y: Floats
    label: str = ""
    colour: str = BLUE


@dataclass(frozen=True)
class Chart:
    x: Axis
    y: Axis
    series: tuple[Series, ...] = ()
    marks: tuple[tuple[float, str], ...] = ()
    """Upright lines: where each stands, and its name in the legend."""
    empty: str = "Nothing to show."
    """What is said in place of a chart without series."""

    def for_page(self) -> dict[str, Any]:
        """What `drawChart(element, chart)` takes in a page's script."""
        return asdict(self)

    def draw(self, ax: "Axes | None" = None) -> "Axes":
        from matplotlib.ticker import PercentFormatter

        ax = ax or new_axes()
        ax.set(xlabel=self.x.title, ylabel=self.y.title)
        ax.spines[["top", "right"]].set_visible(False)
        if not self.series:
            ax.text(0.5, 0.5, self.empty, ha="center", color=MUTED, transform=ax.transAxes)
            ax.set(xticks=[], yticks=[])
            return ax
        for series in self.series:
            _draw_series(ax, series)
        for (place, name), style in zip(self.marks, ("--", ":", "-."), strict=False):
            ax.axvline(place, color=INK, linestyle=style, linewidth=1, label=name)
        for name, axis, drawn in (("x", self.x, ax.xaxis), ("y", self.y, ax.yaxis)):
            if axis.log:
                ax.set(**{f"{name}scale": "log"})
            if axis.limits:
                ax.set(**{f"{name}lim": axis.limits})
            if axis.percent:
                drawn.set_major_formatter(PercentFormatter(1))
        if ax.get_legend_handles_labels()[0]:
            if any(series.kind == "bars" for series in self.series):
                ax.margins(y=0.3)  # room for the legend
            ax.legend(fontsize="small", edgecolor="none", framealpha=0.9, loc="best")
        return ax


def _draw_series(ax: "Axes", series: Series) -> None:
    style: dict[str, Any] = {"color": series.colour, "label": figure_text(series.label, 60)}
    if series.kind == "bars":
        ax.bar(series.x[:-1], series.y, np.diff(series.x), align="edge", alpha=0.85, **style)
    elif series.kind == "points":
        dense = len(series.x) > MOST_VECTOR_MARKS
        size, alpha = (22, 0.9) if len(series.x) < 200 else (7, 0.4)
        ax.scatter(series.x, series.y, size, alpha=alpha, linewidths=0, rasterized=dense, **style)
    else:
        ax.plot(series.x, series.y, linestyle="--" if series.kind == "dashes" else "-", **style)


def draw_shares(shares: Sequence[tuple[str, float]], title: str, ax: "Axes | None") -> "Axes":
    """A level bar for each named share."""
    from matplotlib.ticker import PercentFormatter

    ax = ax or new_axes((5.0, 2.6))
    values = [share for _, share in shares]
    bars = ax.barh(range(len(shares)), np.nan_to_num(values), color=BLUE, alpha=0.85)
    ax.bar_label(bars, [percent(share) for share in values], padding=3)
    ax.set_yticks(range(len(shares)), [name for name, _ in shares])
    ax.set(xlabel=title, xmargin=0.18)
    ax.yaxis.set_inverted(True)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.spines[["top", "right"]].set_visible(False)
    return ax
