"""The way that water takes from a node to an outfall, and the levels along it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from shocknet._arrays import Integers
from shocknet.report.colours import BLUE, EDGE, INK, MUTED, ORANGE
from shocknet.report.network_map import new_axes
from shocknet.report.wording import figure_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

USUAL_LINKS = 15
UPHILL = 100
"""What a step against a link's direction costs, as against one with it."""
TRICKLE_M3S = 1e-4
HEADROOM_M = 6.0
"""Banks and rims further above the water run off the top, or they would flatten all else."""
WATER_LINES = (("highest_depth_m", "-", "highest water"), ("peak_depth_m", "--", "mean peak"))
GROUND = "#8a6d3b"


@dataclass(frozen=True, eq=False)
class Drainage:
    """By node, in the network's order. Both are -1 at the end of the way."""

    next_node: Integers
    next_link: Integers
    """A row of the table of edges."""

    def below(self, node: int, most_links: int) -> list[int]:
        """The node, and those that follow it."""
        way = [node]
        while len(way) <= most_links and self.next_node[way[-1]] >= 0:
            way.append(int(self.next_node[way[-1]]))
        return way


def drainage(nodes: pd.DataFrame, edges: pd.DataFrame) -> Drainage:
    """Where the way forks, it takes the links that carry the most. `nodes` is in network order."""
    count, ends = len(nodes), [nodes.index.get_indexer(edges[end]) for end in ("source", "target")]
    cost = 1 / (edges["peak_flow_m3s"].to_numpy() + TRICKLE_M3S)
    steps = pd.DataFrame(
        {
            "node": np.concatenate(ends),
            "next": np.concatenate(ends[::-1]),
            "cost": np.append(cost, UPHILL * cost),
            "link": np.tile(np.arange(len(edges)), 2),
        }
    )
    steps = steps.sort_values("cost", kind="stable").drop_duplicates(["node", "next"])
    upstream = csr_array((steps["cost"], (steps["next"], steps["node"])), shape=(count, count))
    is_end = (nodes["kind"] == "outfall").to_numpy()
    # A sewer without outfalls drains to its lowest node.
    lowest = np.flatnonzero(is_end) if is_end.any() else [nodes["invert_m"].to_numpy().argmin()]
    _, following, _ = dijkstra(upstream, indices=lowest, min_only=True, return_predecessors=True)
    taken = steps[following[steps["node"]] == steps["next"]]
    next_link = np.full(count, -1)
    next_link[taken["node"]] = taken["link"]
    return Drainage(np.maximum(following, -1), next_link)


def drawn_lengths(edges: pd.DataFrame) -> pd.Series:
    """Pumps and regulators have no length, but need some room in a drawing."""
    usual = edges["length_m"].median() if edges["length_m"].notna().any() else 40
    return edges["length_m"].fillna(usual / 4)


def draw_profile(
    nodes: pd.DataFrame, edges: pd.DataFrame, node: int, most_links: int, ax: "Axes | None"
) -> "Axes":
    """`nodes` is in the network's order, and `node` a position in it."""
    found, ax = drainage(nodes, edges), ax or new_axes((8.0, 3.8))
    way = found.below(node, most_links)
    manholes, rows = nodes.iloc[way], found.next_link[way[:-1]]
    along = np.append(0, np.cumsum(drawn_lengths(edges).iloc[rows]))
    floors = np.full((len(way), 2), np.nan)  # of the links that arrive at a node, and leave it
    for step, link in enumerate(edges.iloc[rows].itertuples()):
        floor = np.array([link.source_invert_m, link.target_invert_m])
        floor, span = (
            floor if link.source == manholes.index[step] else floor[::-1],
            along[step:][:2],
        )
        floors[step, 1], floors[step + 1, 0] = floor
        if np.isnan(link.height_m):
            ax.plot(span, manholes["invert_m"].iloc[step : step + 2], ":", color=MUTED)
            continue
        small = link.cause == "too small"
        ax.fill_between(
            span,
            floor,
            floor + link.height_m,
            color=ORANGE if small else EDGE,
            alpha=0.45,
            linewidth=0,
            label="conduit, too small" if small else "conduit",
        )
    invert = manholes["invert_m"]
    rim = (invert + manholes["rim_depth_m"]).where(manholes["kind"] != "outfall")
    ax.vlines(along, invert, rim, color=MUTED, linewidth=1)
    ax.plot(along, rim, color=GROUND, label="rim")
    for column, style, label in WATER_LINES:
        # A free outfall has no level of its own.
        level = (invert + manholes[column]).where(rim.notna() | (manholes[column] > 0)).to_numpy()
        # Water that falls into a manhole is no lower than the end of the pipe that it leaves.
        arriving, leaving = np.maximum(level, np.nan_to_num(floors.T, nan=-np.inf))
        levels = np.column_stack([arriving, level, leaving]).ravel()
        ax.plot(np.repeat(along, 3), levels, style, color=BLUE, label=label)
    low, water = invert.min(), (invert + manholes["highest_depth_m"]).max()
    if ax.get_ylim()[1] > water + HEADROOM_M:
        ax.set_ylim(low - 0.5, water + HEADROOM_M)
    names = ax.secondary_xaxis("top")
    apart = np.unique(np.floor(40 * along / max(along[-1], 1)), return_index=True)[1]
    labels = [figure_text(name, 14) for name in manholes.index[apart]]
    names.set_xticks(along[apart], labels, rotation=90, fontsize=7, color=INK)
    ax.set(xlabel="Distance along the sewer (m)", ylabel="Elevation (m)")
    handles, entries = ax.get_legend_handles_labels()
    once = dict(zip(entries, handles, strict=True))
    ax.legend(once.values(), once.keys(), fontsize="small", edgecolor="none")
    return ax
