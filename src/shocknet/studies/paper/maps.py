"""The paper's maps of the grid."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from shocknet._arrays import Floats
from shocknet.network.network import Network
from shocknet.report.colours import EDGE, ORANGE
from shocknet.report.positions import node_positions
from shocknet.report.wording import number, percent
from shocknet.studies.paper.vulnerability import (
    GREEN_BASIN_BELOW,
    GREEN_BELOW,
    RED_ABOVE,
    RED_BASIN_ABOVE,
)

# Size tells the classes apart too, for readers to whom these colours look alike.
CLASSES = {"green": "#2fc46b", "olive": "#6b6b1f", "red": "#e0201b"}
LEAST_AREA, MOST_AREA = 2.0, 90.0


def steady_state(grid: Network, table: pd.DataFrame) -> Figure:
    figure = Figure((9, 6.6), layout="constrained")
    ax, loads = figure.subplots(), table["mean_load"].to_numpy()
    _draw(ax, grid, 2 * _areas(loads, loads.max()), np.full(len(loads), ORANGE))
    shown = [load for load in (0, 1, 10) if load < loads.max() / 1.5] + [loads.max()]
    areas = 2 * _areas(np.array(shown), loads.max())
    keys = [
        _key(f"{number(load)} ρ₀", ORANGE, area) for load, area in zip(shown, areas, strict=True)
    ]
    _legend(ax, keys, "mean load")
    return figure


def class_maps(grid: Network, table: pd.DataFrame) -> Figure:
    figure = Figure((13, 5.6), layout="constrained")
    limits = {
        "vulnerability": (f"{GREEN_BELOW:.1%}", f"{RED_ABOVE:.0%}"),
        "basin_size": (number(GREEN_BASIN_BELOW), number(RED_BASIN_ABOVE)),
    }
    for ax, (column, (low, high)) in zip(figure.subplots(1, 2), limits.items(), strict=True):
        values, classes = (
            table[column].fillna(table[column].min()).fillna(0).to_numpy(),
            table[f"{column}_class"],
        )
        colours = classes.map(CLASSES).fillna(EDGE).to_numpy()
        _draw(ax, grid, _areas(values - values.min(), np.ptp(values)) / 1.5 + LEAST_AREA, colours)
        ranges = (f"below {low}", f"{low} to {high}", f"above {high}")
        keys = [
            _key(f"{words}: {percent((classes.dropna() == name).mean())} of nodes", colour, 40)
            for (name, colour), words in zip(CLASSES.items(), ranges, strict=True)
        ]
        _legend(ax, keys, column.replace("_", " "))
    return figure


def _areas(values: Floats, largest: float) -> Floats:
    return LEAST_AREA + (MOST_AREA - LEAST_AREA) * values / (largest or 1)


def _draw(ax: Axes, grid: Network, areas: Floats, colours: np.ndarray) -> None:
    points, order = node_positions(grid).points, np.argsort(areas, kind="stable")
    segments = np.stack([points[grid.source], points[grid.target]], axis=1)
    ax.add_collection(LineCollection(list(segments), linewidths=0.4, colors=EDGE))
    x, y = points[order].T
    ax.scatter(x, y, areas[order], list(colours[order]), linewidths=0, alpha=0.85, zorder=3)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.02)
    ax.set_axis_off()


def _key(label: str, colour: str, area: float) -> Line2D:
    return Line2D([], [], ls="", marker="o", mew=0, ms=area**0.5, color=colour, label=label)


def _legend(ax: Axes, keys: list[Line2D], title: str) -> None:
    """Below the map, which may have any shape."""
    ax.legend(
        handles=keys,
        title=title,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=len(keys),
        frameon=False,
        fontsize=8.5,
        columnspacing=0.8,
        handletextpad=0.2,
    )
