"""The part of a large sewer that its page holds. Every node in it keeps its way to an outfall."""

from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Integers
from shocknet.network.network import Network
from shocknet.report.link_lines import LinkLines
from shocknet.report.network_map import map_data
from shocknet.studies.flood import wording
from shocknet.studies.flood.profile import Drainage

MOST_NODES = 20_000
WORST_NODES, WORST_CONDUITS = 3000, 1000


def kept_nodes(nodes: pd.DataFrame, edges: pd.DataFrame, way: Drainage, named: list[str]) -> Flags:
    """Those `named` on the page, the worst, and then the largest flows, which show the trunks.

    `nodes` is in the network's order.
    """
    if len(nodes) <= MOST_NODES:
        return np.ones(len(nodes), dtype=bool)
    conduits = wording.bottlenecks(edges).head(WORST_CONDUITS)
    worst = [
        *named,
        *nodes.nsmallest(WORST_NODES, "rank").index,
        *conduits[["source", "target"]].to_numpy().ravel(),
    ]
    by_flow = np.argsort(-nodes["peak_inflow_m3s"].to_numpy(), kind="stable")
    kept, count = np.zeros(len(nodes), dtype=bool), 0
    for turn, node in enumerate([*nodes.index.get_indexer(pd.Index(worst)), *by_flow]):
        if turn >= len(worst) and count >= MOST_NODES:
            break
        while node >= 0 and not kept[node]:
            kept[node], count, node = True, count + 1, way.next_node[node]
    return kept


def renumbered(positions: Integers, kept: Flags) -> Integers:
    """Positions among all rows as positions among the kept ones. -1 stays."""
    return np.append(np.cumsum(kept) - 1, -1)[positions]


def thinned_map(network: Network, lines: LinkLines, kept: Flags) -> dict[str, Any]:
    """`lines` run between kept nodes. The nodes stay where they lie in the whole sewer."""
    if kept.all():
        return map_data(network, lines)
    source, target = renumbered(lines.source, kept), renumbered(lines.target, kept)
    drawn = map_data(network, lines._replace(source=source, target=target))
    note = (
        f"The map, its search and the tables have {kept.sum():,} of the {len(kept):,} nodes: the "
        "worst, their ways to the outfalls, and the main sewers. All are in nodes.csv."
    )
    return drawn | {
        "ids": network.ids[kept].tolist(),
        "names": drawn["names"] and network.nodes["name"][kept].tolist(),
        "x": drawn["x"][kept],
        "y": drawn["y"][kept],
        "source": source,
        "target": target,
        "note": f"{drawn['note']} {note}".strip(),
    }
