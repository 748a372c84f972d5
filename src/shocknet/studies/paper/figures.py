"""The paper's plots, each drawn from the table that is saved beside it."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shocknet.report.colours import BLUE, GREEN, INK, MUTED, ORANGE, colour_map
from shocknet.report.wording import two_places
from shocknet.studies.paper.agenda import FAMILIES, GRID, SCALE_FREE, TITLES, WATTS_STROGATZ

# The paper's colours and symbols.
STYLES: dict[str, dict[str, Any]] = {
    GRID: {"color": GREEN, "marker": "o"},
    SCALE_FREE: {"color": ORANGE, "marker": "s"},
    WATTS_STROGATZ: {"color": BLUE, "marker": "^"},
}
PREDICTOR_TITLES = {"basin_size": "basin size", "estimate": "flow estimate"}
LOAD, SHARE = "load ρ/ρ₀", "share P of loads in a bin"
LEAST_SHOWN = 1e-4


def load_distributions(table: pd.DataFrame) -> Figure:
    figure = Figure((8, 4.4), layout="constrained")
    ax = figure.subplots()
    for family in FAMILIES:
        rows = _shown(table[table["network"] == family])
        style = STYLES[family]
        ax.fill_between(
            _centres(rows),
            rows["share_low"],
            rows["share_high"],
            color=style["color"],
            alpha=0.2,
            lw=0,
        )
        ax.plot(_centres(rows), rows["share"], ms=4, lw=0.8, label=TITLES[family], **style)
    _load_axes(ax, SHARE)
    ax.set_ylim(bottom=table.loc[table["low"] >= LEAST_SHOWN, "share"].min() / 2)
    ax.legend(frameon=False)
    return figure


def finite_size(table: pd.DataFrame, collapse: pd.DataFrame, sizes: pd.DataFrame) -> Figure:
    figure = Figure((12.5, 7.2), layout="constrained")
    for axes, family in zip(figure.subplots(2, 3), (WATTS_STROGATZ, SCALE_FREE), strict=True):
        curves = table[table["network"] == family].groupby("nodes")
        colours = colormaps["viridis"](np.linspace(0.85, 0, len(curves)))
        fits = sizes[sizes["network"] == family].to_dict("records")
        for (nodes, curve), colour, fit in zip(curves, colours, fits, strict=True):
            style = {"color": colour, "marker": STYLES[family]["marker"], "ms": 2.5, "lw": 0.8}
            shown, fitted = _shown(curve), _with_gaps(curve[curve["in_power_laws"]])
            collapsed = curve[curve["in_collapse"]]
            axes[0].plot(_centres(shown), shown["share"], label=f"N = {nodes:,}", **style)
            axes[1].plot(
                fitted["scaled_load"], fitted["scaled_share"], color=colour, lw=0.6, alpha=0.5
            )
            axes[1].plot(collapsed["scaled_load"], collapsed["scaled_share"], **style)
            axes[2].plot(_centres(fitted), fitted["density"], **style | {"lw": 0})
            if family == SCALE_FREE and len(fitted):
                axes[2].plot(*_two_power_laws(_centres(fitted), fit), color=colour, lw=0.9)
        exponents = collapse.set_index("network").loc[family]
        _load_axes(axes[0], SHARE, TITLES[family])
        axes[0].legend(frameon=False, fontsize="small", loc="lower left")
        _log_axes(axes[1], "$N^β$ ρ/ρ₀", "$N^α$ P", f"collapse: {_exponents(exponents)}")
        _load_axes(axes[2], "probability density", "two power laws" * (family == SCALE_FREE))
    return figure


def vulnerability_distributions(table: pd.DataFrame) -> Figure:
    sizes = sorted(set(table.loc[table["network"] != GRID, "nodes"]))
    figure = Figure((4.1 * len(sizes), 3.9), layout="constrained")
    for ax, size in zip(figure.subplots(1, len(sizes), squeeze=False)[0], sizes, strict=True):
        panel = table[np.where(table["network"] == GRID, size == sizes[0], table["nodes"] == size)]
        for family, rows in panel.groupby("network"):
            seen, label = (
                rows[rows["share"] > 0],
                f"{TITLES[family]} ({rows['realizations'].max():,})",
            )
            width, style = (rows["high"] - rows["low"]).mean(), STYLES[family]
            ax.plot(seen["low"], seen["share"] / width, ms=4, lw=0, label=label, **style)
            alike = rows[rows["share_if_all_alike"] > seen["share"].min() / 10]
            ax.plot(alike["low"], alike["share_if_all_alike"] / width, color=style["color"], lw=0.9)
        ax.set(xlabel="vulnerability", ylabel="probability density", yscale="log")
        ax.set_title(f"model networks of {size:,} nodes", fontsize="medium")
        ax.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
        ax.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
        ax.spines[["top", "right"]].set_visible(False)
        ax.legend(
            frameon=False,
            fontsize="small",
            title="realizations in brackets",
            title_fontsize="small",
        )
    return figure


def ranks(table: pd.DataFrame, correlations: pd.DataFrame) -> Figure:
    figure = Figure((12, 7.6), layout="constrained")
    axes = figure.subplots(2, 3, sharex=True, sharey=True)
    scores = correlations.set_index(["network", "predictor"])
    for (family, predictor), rows in table.groupby(["network", "predictor"]):
        ax = axes[list(PREDICTOR_TITLES).index(predictor), FAMILIES.index(family)]
        nodes = rows.pivot(index="predictor_rank", columns="vulnerability_rank", values="nodes")
        drawn = ax.imshow(
            nodes / (nodes.to_numpy().mean() or 1),
            origin="lower",
            extent=(0, 1, 0, 1),
            cmap=colour_map(),
            norm=PowerNorm(0.5, 0, len(nodes)),
        )
        score = scores.loc[family, predictor]
        ax.set_title(
            f"{TITLES[family]}\nSpearman {two_places(score['spearman'])} "
            f"(split-half {two_places(score['split_half'])})",
            fontsize="medium",
        )
        ax.set(xlabel="rank by vulnerability", ylabel=f"rank by {PREDICTOR_TITLES[predictor]}")
        ax.label_outer()
    figure.colorbar(drawn, ax=axes, shrink=0.6, label="nodes, over the number without correlation")
    return figure


def _shown(rows: pd.DataFrame) -> pd.DataFrame:
    return _with_gaps(rows[rows["low"] >= LEAST_SHOWN])


def _with_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """With a blank row wherever bins are empty, so that no line is drawn across them."""
    gaps = (rows["low"] > rows["high"].shift()).cumsum().to_numpy()
    return rows.set_axis(np.arange(len(rows)) + gaps).reindex(range(len(rows) + gaps[-1:].sum()))


def _centres(rows: pd.DataFrame) -> pd.Series:
    return np.sqrt(rows["low"] * rows["high"])


def _two_power_laws(loads: pd.Series, fit: dict[str, float]) -> tuple[np.ndarray, np.ndarray]:
    corners = np.array([loads.min(), fit["crossing"], loads.max()])
    slopes = np.array([fit["lower_exponent"], 0, fit["upper_exponent"]])
    return corners, fit["density_at_crossing"] * (corners / fit["crossing"]) ** slopes


def _exponents(fit: pd.Series) -> str:
    return ", ".join(
        f"{letter} = {two_places(fit[name])} ± {two_places(fit[f'{name}_high'] - fit[name])}"
        for letter, name in (("α", "alpha"), ("β", "beta"))
    )


def _load_axes(ax: Axes, y_title: str, title: str = "") -> None:
    _log_axes(ax, LOAD, y_title, title)
    ax.axvline(1, color=MUTED, ls=":", lw=1)


def _log_axes(ax: Axes, x_title: str, y_title: str, title: str) -> None:
    if not np.isfinite(ax.dataLim.bounds).all():
        # A logarithmic axis without data has no range of its own.
        ax.set(xlim=(0.1, 10), ylim=(0.1, 10))
    ax.set(xscale="log", yscale="log", xlabel=x_title, ylabel=y_title)
    ax.set_title(title, fontsize="medium", color=INK)
    # Hundreds of minor ticks would take most of the drawing time.
    ax.minorticks_off()
    ax.spines[["top", "right"]].set_visible(False)
