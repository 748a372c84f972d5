"""A picture of a network itself, before any study."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet._checks import check_choice, whole_number
from shocknet._keywords import checks_keywords
from shocknet.errors import InputError
from shocknet.network.network import Network
from shocknet.report.colours import ColourScale, chosen_colour_map
from shocknet.report.link_lines import link_lines
from shocknet.report.link_map import draw_links
from shocknet.report.network_map import draw_network, label_nodes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap


@checks_keywords
def plot_network(
    network: Network,
    values: Any = None,
    *,
    labels: int = 5,
    ax: "Axes | None" = None,
    cmap: "str | Colormap | None" = None,
) -> "Axes":
    """Draw a network, with its links along their course and arrows on the one-way ones.

    `network.plot(...)` is the same. A network without coordinates is drawn as a diagram.

    Args:
        network: What to draw.
        values: What the colours show. Either a column of numbers in `nodes`, `node_data` or
            `links`, or "degree", or numbers for the nodes: one for each, or a mapping or Series
            by id. By default nothing is coloured.
        labels: How many nodes to name: those with the highest values, or else with most edges.
        ax: The axes to draw on. By default those of a new figure.
        cmap: A Matplotlib colour map, or its name.

    Returns:
        The axes.

    >>> import shocknet as sn
    >>> ax = sn.plot_network(sn.scale_free(50), "degree", cmap="viridis")
    >>> ax.figure.axes[-1].get_ylabel()
    'degree'
    """
    if not isinstance(network, Network):
        raise InputError(f"network is a {type(network).__name__}. Make one with shocknet.read.")
    labels, cmap = whole_number("labels", labels, 0), chosen_colour_map(cmap)
    title = values if isinstance(values, str) else str(getattr(values, "name", None) or "")
    busiest = np.argsort(-network.degree, kind="stable")[:labels]
    if isinstance(values, str):
        of_nodes = _numeric(network.nodes, network.node_data) | {"degree": network.degree}
        links = network.links.dropna(subset="edge")
        of_links = _numeric(links.drop(columns="edge"))
        check_choice("values", values, tuple(of_nodes | of_links))
        if values not in of_nodes:
            shown = of_links[values]
            scale = ColourScale.fit(shown, title, log=None)
            lines, known, one_way = (
                link_lines(network),
                ~np.isnan(shown),
                links["one_way"].to_numpy(dtype=bool),
            )
            ax = draw_links(
                network, lines, shown, scale, coloured=known, one_way=one_way, ax=ax, cmap=cmap
            )
            label_nodes(ax, network, busiest)
            return ax
        values = of_nodes[values]
    if values is None:
        return draw_network(network, labelled=busiest, ax=ax)
    shown = _by_node(network, values)
    highest = np.argsort(-shown, kind="stable")[: min(labels, int((~np.isnan(shown)).sum()))]
    scale = ColourScale.fit(shown, title, log=None)
    return draw_network(network, shown, scale, labelled=highest, ax=ax, cmap=cmap)


def _numeric(*tables: pd.DataFrame) -> dict[str, Floats]:
    """Their columns of numbers, but for places in a file and those with no value at all."""
    return {
        str(name): column.to_numpy(dtype=float, na_value=np.nan)
        for table in tables
        for name, column in table.select_dtypes("number").items()
        if name != "line" and column.notna().any()
    }


def _by_node(network: Network, values: Any) -> Floats:
    wanted = f"Give {network.node_count:,} numbers, one for each node, or numbers by node id."
    by_id = hasattr(values, "items")
    try:
        numbers = np.array(list(dict(values.items()).values()) if by_id else values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"values are not all numbers. {wanted}") from None
    if numbers.ndim != 1 or (not by_id and len(numbers) != network.node_count):
        raise InputError(f"values have the shape {numbers.shape}. {wanted}")
    if not by_id:
        return numbers
    spread = np.full(network.node_count, np.nan)
    spread[[network.position(node) for node in dict(values.items())]] = numbers
    return spread
