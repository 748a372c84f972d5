"""A network as a map: in Matplotlib, and as the data of a page's map."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet.network.network import Network
from shocknet.report.colours import EDGE, INK, MUTED, ColourScale, chosen_colour_map
from shocknet.report.globe import globe_of, page_points
from shocknet.report.link_lines import LinkLines, edge_lines
from shocknet.report.names import named_ways, node_label, node_names
from shocknet.report.positions import node_positions
from shocknet.report.wording import figure_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Colormap

MOST_VECTOR_MARKS = 20_000
"""Beyond this, nodes and edges are pixels in an SVG or PDF too, so that it still opens."""
ARROW_SIZE, SHORTEST_WITH_ARROW, ARROW_SPACING = 0.006, 0.015, 0.04
"""As shares of the map's size."""


def map_data(network: Network, links: LinkLines | None = None) -> dict[str, Any]:
    """What `new NetworkMap(element, data)` takes in a page's script. Nodes keep their order.

    With `links`, the map draws those in place of the edges.
    """
    points, names, globe = page_points(network), node_names(network), globe_of(network)
    lines, note = links or edge_lines(network), node_positions(network).note
    if isinstance(globe, str):
        note = f"{note} {globe}".strip()
    else:
        lines = lines._replace(bends=globe.to_page(lines.bends))
    return {
        "ids": network.ids.tolist(),
        "names": names.tolist() if (names != "").any() else None,
        "x": points[:, 0],
        "y": points[:, 1],
        "source": network.source,
        "target": network.target,
        "oneWay": network.one_way if network.one_way.any() else None,
        "links": lines.for_page() if links else None,
        "courses": lines.for_page() if not links and len(lines.bends) else None,
        "ways": named_ways(network),
        "globe": None if isinstance(globe, str) else globe.for_page(),
        "note": note,
    }


def new_axes(size: tuple[float, float] = (5.0, 3.5)) -> "Axes":
    """For a figure function that was given no `ax`."""
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def draw_network(
    network: Network,
    values: Floats | None = None,
    scale: ColourScale | None = None,
    *,
    edge_weights: Floats | None = None,
    labelled: Sequence[int] | Integers = (),
    ax: "Axes | None" = None,
    cmap: "str | Colormap | None" = None,
) -> "Axes":
    """Draw nodes coloured and sized by `values`, and edges as wide as their weights.

    Values are in the order of `network.nodes`. The nodes at the positions `labelled` get their
    names, the first ones first, as far as there is room.
    """
    from matplotlib.collections import LineCollection

    ax = ax or new_axes((8.0, 6.0))
    points = node_positions(network).points
    square_inches = ax.bbox.width * ax.bbox.height / ax.figure.dpi**2
    size = float(np.clip((40 * square_inches / network.node_count) ** 0.35, 0.2, 2))
    dense = network.node_count + network.edge_count > MOST_VECTOR_MARKS
    segments = edge_lines(network).paths(points)
    widths = size * (0.6 if edge_weights is None else 0.35 + 1.4 * edge_shares(edge_weights))
    ax.add_collection(
        LineCollection(segments, linewidths=widths, colors=EDGE, capstyle="round", rasterized=dense)
    )
    _add_arrows(ax, segments, network, points)
    dots: dict[str, Any] = {"linewidths": 0.25 * size, "zorder": 3, "rasterized": dense}
    if values is None:
        ax.scatter(points[:, 0], points[:, 1], s=(2.5 * size) ** 2, color=MUTED, **dots)
    else:
        scale = scale or ColourScale.fit(values, "")
        fractions = np.nan_to_num(scale.fractions(values))
        order = np.argsort(fractions, kind="stable")
        drawn = ax.scatter(
            points[order, 0],
            points[order, 1],
            c=np.clip(values[order], scale.low, scale.high),
            s=(2.6 * size + (2.5 + 3 * size) * fractions[order] ** 2) ** 2,
            cmap=chosen_colour_map(cmap),
            norm=scale.norm,
            edgecolors=MUTED,
            plotnonfinite=True,
            **dots,
        )
        add_colour_bar(ax, drawn, scale)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.03)
    ax.set_axis_off()
    label_nodes(ax, network, labelled)
    return ax


def add_colour_bar(ax: "Axes", colours: "ScalarMappable", scale: ColourScale) -> None:
    ticks = scale.ticks()
    bar = ax.figure.colorbar(colours, ax=ax, shrink=0.55, aspect=24, label=scale.title)
    bar.set_ticks(list(ticks), labels=list(ticks.values()))
    bar.minorticks_off()
    bar.ax.spines[:].set_visible(False)


def edge_shares(weights: Floats) -> Floats:
    """From 0 to 1. The lightest and heaviest hundredths share the ends, as on a page's map."""
    known = np.abs(np.nan_to_num(weights))
    low, high = np.quantile(known, [0.01, 0.99])
    # Nearly equal weights must not look far apart.
    high = max(high, 2 * low) or known.max()
    return np.clip((known - low) / (high - low), 0, 1) if high else known


def _add_arrows(ax: "Axes", paths: list[Floats], network: Network, points: Floats) -> None:
    """A head on the longest one-way edge in each square of the map."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    size, starts, ends = (
        np.ptp(points, axis=0).max(),
        points[network.source],
        points[network.target],
    )
    lengths = np.hypot(*(ends - starts).T)
    edges = np.flatnonzero(network.one_way & (lengths > SHORTEST_WITH_ARROW * size))
    if not len(edges):
        return
    edges = edges[np.argsort(-lengths[edges], kind="stable")]
    squares = np.floor((starts + ends)[edges] / (2 * ARROW_SPACING * size))
    heads = []
    for edge in edges[np.unique(squares, axis=0, return_index=True)[1]]:
        path = paths[edge]
        before, after = path[(len(path) - 2) // 2], path[(len(path) + 1) // 2]
        middle = path[len(path) // 2] if len(path) % 2 else (before + after) / 2
        ahead = ARROW_SIZE * size * (after - before) / (np.hypot(*(after - before)) or 1)
        aside = 0.7 * ahead[::-1] * (1, -1)
        heads.append([middle + ahead, middle - ahead + aside, middle - ahead - aside])
    outline = Path.make_compound_path_from_polys(np.array(heads))
    ax.add_artist(PathPatch(outline, facecolor=MUTED, linewidth=0, zorder=2.5))


def label_nodes(ax: "Axes", network: Network, nodes: Sequence[int] | Integers) -> None:
    """Each name goes to the right of its node or to the left, wherever it covers no other."""
    from matplotlib.patheffects import withStroke
    from matplotlib.transforms import Bbox

    if not len(nodes):
        return
    ax.apply_aspect()
    points, point = node_positions(network).points, ax.figure.dpi / 72
    places = ax.transData.transform(points[np.asarray(nodes)])
    taken = [Bbox([place - 3 * point, place + 3 * point]) for place in places]
    for node, (x, y) in zip(nodes, places, strict=True):
        text = figure_text(node_label(network, node))
        for side, align in ((1, "left"), (-1, "right")):
            near, far = x + side * 6 * point, x + side * (6 + 5.5 * len(text)) * point
            box = Bbox([[min(near, far), y - 5 * point], [max(near, far), y + 5 * point]])
            if not box.count_overlaps(taken) and ax.bbox.containsx(far):
                taken.append(box)
                ax.annotate(
                    text,
                    tuple(points[node]),
                    xytext=(6 * side, 0),
                    textcoords="offset points",
                    ha=align,
                    va="center",
                    fontsize=8,
                    color=INK,
                    path_effects=[withStroke(linewidth=2.5, foreground="white")],
                )
                break
