"""The figure of the claims at each pulse length and dissipation."""

import math
from textwrap import fill

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from shocknet.report.colours import INK
from shocknet.studies.paper.agenda import MAIN_SETTING
from shocknet.studies.paper.verdicts import INCONCLUSIVE, NOT_REPRODUCED, REPRODUCED, written
from shocknet.studies.sweep.figures import draw_settings

VERDICT_COLOURS = {REPRODUCED: "#9fd3ee", NOT_REPRODUCED: "#f6c7a1", INCONCLUSIVE: "#eceef1"}
PANELS_ACROSS = 4


def claims_by_setting(sweep: pd.DataFrame, claims: pd.DataFrame) -> Figure:
    keys = list(dict.fromkeys(sweep["key"]))
    down = math.ceil((len(keys) + 1) / PANELS_ACROSS)
    figure = Figure((13, 2.6 * down), layout="constrained")
    axes = figure.subplots(down, PANELS_ACROSS).ravel()
    for ax, key in zip(axes, keys, strict=False):
        claim, rows = claims.set_index("key").loc[key], sweep[sweep["key"] == key]
        texts = [
            written(value, claim["unit"], 2).replace("undefined", "none") for value in rows["value"]
        ]
        draw_settings(ax, rows, texts, list(rows["verdict"].map(VERDICT_COLOURS)), MAIN_SETTING)
        title = fill(f"{claim['network']}: {claim['claim']}", 46)
        ax.set_title(f"{title}\nrule: {claim['rule']}", fontsize=8.5)
    for ax in axes[len(keys) :]:
        ax.set_axis_off()
    keys_shown = [Patch(color=colour, label=name) for name, colour in VERDICT_COLOURS.items()]
    keys_shown.append(Patch(fill=False, edgecolor=INK, lw=1.5, label="the main setting"))
    axes[len(keys)].legend(handles=keys_shown, loc="center", frameon=False)
    return figure
