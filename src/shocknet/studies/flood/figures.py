"""The maps and charts of a flood result, for Matplotlib and for its page."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shocknet.network.network import Network
from shocknet.report.charts import Axis, Chart, Series
from shocknet.report.colours import BLUE, ORANGE, ColourScale
from shocknet.report.link_lines import LinkLines, link_lines
from shocknet.report.link_map import draw_links
from shocknet.report.network_map import draw_network
from shocknet.studies.flood.wording import link_text, struck

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap

LABELS = 8
TITLES = {
    "flood_probability": "Overflows, share of storms",
    "surcharge_probability": "Surcharges, share of storms",
    "flood_volume_m3": "Mean flood volume (m³)",
    "too_small_probability": "Too small, share of storms",
    "backed_up_probability": "Backed up, share of storms",
    "highest_flow_over_capacity": "Highest flow over capacity",
}
MOST_OVER_CAPACITY = 2.0
"""The end of the colour scale. A flat conduit's ratio is huge, and would leave all others pale."""
ENDS = ("", "_low", "_high")
CURVES = (("surcharge", "surcharges", BLUE), ("flood", "overflows", ORANGE))


def main_column(nodes: pd.DataFrame) -> str:
    """The worst that happens anywhere."""
    if nodes["flood_probability"].any():
        return "flood_probability"
    return "surcharge_probability" if len(struck(nodes)) else "too_small_probability"


def colour_scale(values: pd.Series) -> ColourScale:
    column = str(values.name)
    title = TITLES.get(column, column.replace("_", " ").capitalize())
    if column.endswith("over_capacity"):
        return ColourScale(title, 0, MOST_OVER_CAPACITY)
    return ColourScale.fit(values.to_numpy(dtype=float), title, percent="probability" in column)


def lines_of(network: Network, edges: pd.DataFrame) -> LinkLines:
    names = [link_text(link) for link in edges[["link_id", "source", "target"]].to_dict("records")]
    return link_lines(network, edges["link"], names=names)


def draw_map(
    network: Network,
    nodes: pd.DataFrame,
    edges: pd.DataFrame,
    column: str,
    ax: "Axes | None",
    cmap: "str | Colormap | None",
) -> "Axes":
    if column not in nodes:
        values, lines = edges[column].to_numpy(dtype=float), lines_of(network, edges)
        return draw_links(network, lines, values, colour_scale(edges[column]), ax=ax, cmap=cmap)
    # Ties keep the order of the ranks.
    highest = nodes[column][nodes[column] > 0].nlargest(LABELS)
    return draw_network(
        network,
        nodes[column].loc[network.ids].to_numpy(dtype=float),
        colour_scale(nodes[column]),
        labelled=network.ids.get_indexer(highest.index),
        ax=ax,
        cmap=cmap,
    )


def intensity_chart(bands: pd.DataFrame) -> Chart:
    """From one node's rows of `intensities`. The page puts in each node's values in turn."""
    middles, series = np.sqrt(bands["from_mm_h"] * bands["to_mm_h"]).to_numpy(), []
    for what, label, colour in CURVES if len(bands) else ():
        share, low, high = (bands[f"{what}_probability{end}"].to_numpy() for end in ENDS)
        series += [
            Series("line", middles, share, label, colour),
            Series("dashes", middles, low, colour=colour),
            Series("dashes", middles, high, "95% interval", colour),
        ]
    return Chart(
        Axis("Peak intensity at the storm's centre (mm/h)"),
        Axis("Share of such storms", percent=True, limits=(-0.01, 1.01)),
        tuple(series),
        empty="Your own storms have no intensity.",
    )
