"""Figures of what changes with pulse length and dissipation."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from shocknet.report.colours import BLUE, INK, ORANGE
from shocknet.report.wording import figure_text, percent, two_places
from shocknet.studies.sweep.setting import Setting


def agreement(settings: pd.DataFrame) -> Figure:
    across, down = (settings[name].nunique() for name in Setting._fields)
    figure = Figure((2 * max(4.6, 1 + 0.8 * across), max(3, 1 + 0.5 * down)), layout="constrained")
    reference = Setting(*settings.loc[settings["reference"], list(Setting._fields)].iloc[0])
    panels: dict[str, tuple[str, Callable[[float], str]]] = {
        "spearman": ("agreement with the reference's ranking", two_places),
        "top_found": ("share of the reference's top 5% kept", percent),
    }
    for ax, (column, (title, in_words)) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        shades = [(ORANGE, 0.8 * min(1 - value, 1)) for value in settings[column].fillna(1)]
        draw_settings(ax, settings, list(map(in_words, settings[column])), shades, reference)
        ax.set_title(title, fontsize="medium")
    return figure


def rank_ranges(nodes: pd.DataFrame, labels: list[str]) -> Figure:
    figure = Figure((8, 1 + 0.22 * len(nodes)), layout="constrained")
    ax, places = figure.subplots(), np.arange(len(nodes))
    ax.hlines(places, nodes["best_rank"], nodes["worst_rank"], color=BLUE, lw=3, alpha=0.5)
    ax.plot(nodes["rank"], places, "o", color=INK, ms=4)
    ax.set_yticks(places, [figure_text(label) for label in labels], fontsize="small")
    ax.set(xscale="log", xlabel="rank", ylim=(len(nodes) - 0.5, -0.5))
    ticks = [step * 10**power for power in range(9) for step in (1, 2, 5)]
    ticks = [tick for tick in ticks if tick <= nodes["worst_rank"].max()]
    ax.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
    ax.minorticks_off()
    ax.spines[["top", "right"]].set_visible(False)
    return figure


def draw_settings(
    ax: Axes, rows: pd.DataFrame, texts: list[str], colours: list, framed: Setting
) -> None:
    """A tile with a text and a colour for each row's setting, and a frame around one."""
    across, up = (sorted(set(rows[name])) for name in Setting._fields)
    pairs = zip(rows["pulse_length"], rows["dissipation"], strict=True)
    for setting, text, colour in zip(pairs, texts, colours, strict=True):
        x, y = across.index(setting[0]), up.index(setting[1])
        frame = INK if setting == framed else "none"
        ax.add_patch(Rectangle((x - 0.47, y - 0.46), 0.94, 0.92, fc=colour, ec=frame, lw=1.5))
        ax.text(x, y, text, ha="center", va="center", fontsize=9, in_layout=False)
    ax.set_xticks(range(len(across)), [f"{value:g}" for value in across], fontsize=8)
    ax.set_yticks(range(len(up)), [f"{value:g}" for value in up], fontsize=8)
    ax.set(xlim=(-0.5, len(across) - 0.5), ylim=(-0.5, len(up) - 0.5))
    ax.set_xlabel("pulse length", fontsize=8)
    ax.set_ylabel("dissipation", fontsize=8)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
