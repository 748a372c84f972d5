"""Links coloured by a value, in Matplotlib."""

from typing import TYPE_CHECKING

import numpy as np

from shocknet._arrays import Flags, Floats
from shocknet.network.network import Network
from shocknet.report.colours import EDGE, ColourScale, chosen_colour_map
from shocknet.report.link_lines import LinkLines
from shocknet.report.network_map import MOST_VECTOR_MARKS, add_colour_bar, new_axes
from shocknet.report.positions import node_positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap

SIDE_STEP, SHORTEST_WITH_ARROW = 0.0025, 0.02
"""As shares of the map's size."""


def draw_links(
    network: Network,
    lines: LinkLines,
    values: Floats,
    scale: ColourScale,
    *,
    coloured: Flags | None = None,
    one_way: Flags | bool = True,
    ax: "Axes | None" = None,
    cmap: "str | Colormap | None" = None,
) -> "Axes":
    """The `coloured` lines, by default those above 0, get an arrow if `one_way` and long."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.collections import LineCollection

    ax = ax or new_axes((8.0, 6.0))
    points = node_positions(network).points
    size = np.ptp(points, axis=0).max()
    paths = lines.paths(points)
    chords = points[lines.target] - points[lines.source]
    lengths = np.hypot(*chords.T)
    along = chords / np.where(lengths > 0, lengths, 1)[:, None]
    thickness = float(np.clip((1500 / max(len(paths), 1)) ** 0.4, 0.3, 1.2))
    right = SIDE_STEP * thickness * size * lines.opposed[:, None] * (along[:, ::-1] * (1, -1))

    fractions = np.nan_to_num(scale.fractions(values))
    marked = values > 0 if coloured is None else coloured
    shades = chosen_colour_map(cmap)
    colours = shades(fractions)
    order = np.lexsort([fractions, marked])
    ax.add_collection(
        LineCollection(
            [paths[line] + right[line] for line in order],
            linewidths=thickness * np.where(marked, 1.2 + 1.3 * fractions, 0.5)[order],
            colors=[tuple(colours[line]) if marked[line] else EDGE for line in order],
            capstyle="round",
            rasterized=len(paths) > MOST_VECTOR_MARKS,
        )
    )
    for line in order[(marked & one_way & (lengths > SHORTEST_WITH_ARROW * size))[order]]:
        middle = (len(paths[line]) - 1) // 2
        start, end = paths[line][middle : middle + 2] + right[line]
        angle = np.degrees(np.arctan2(*(end - start)[::-1])) - 90
        x, y = start + 0.6 * (end - start)
        ax.plot(x, y, color=colours[line], marker=(3, 0, angle), markersize=4 * thickness)
    add_colour_bar(ax, ScalarMappable(scale.norm, shades), scale)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.03)
    ax.set_axis_off()
    return ax
