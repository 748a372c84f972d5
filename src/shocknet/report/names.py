"""What to call a node: by its own name, or else by the streets or rivers that meet there."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from shocknet.network.network import Network
from shocknet.report.drawing import adjacency

NEAR_LINKS, FEW_LINKS, LEAST_LINKS_A_STREET = 3, 30, 2
_known: WeakKeyDictionary[Network, pd.Series] = WeakKeyDictionary()


def node_names(network: Network) -> pd.Series:
    """By node id, with "" for a node that has none.

    A junction is "Oak Avenue & Mill Road". Where several would share such a name, as all along
    one street, each has its id too: "Oak Avenue (4257)". A node on no named link, but a few links
    from one, is "4258 near Oak Avenue".
    """
    if "name" not in network.nodes:
        return _junction_names(network)
    own = network.nodes["name"].fillna("").astype(object)
    return own.where(own != "", _junction_names(network))


def node_label(network: Network, node: int) -> str:
    """The name of the node at a position, or else its id."""
    own = network.nodes["name"].iloc[node] if "name" in network.nodes else ""
    return str(own or _junction_names(network).iloc[node] or network.ids[node])


def with_node_names(network: Network, table: pd.DataFrame) -> pd.DataFrame:
    """A table by node id, with `node_names` as its column name if there are any."""
    names = node_names(network)
    return table.assign(name=names.reindex(table.index)) if (names != "").any() else table


def named_ways(network: Network) -> dict[str, Any] | None:
    """The links that have a name, as map_ways.js takes them."""
    ways = _named_links(network)
    codes, names = pd.factorize(ways["name"])
    ends = {end: ways[end].to_numpy() for end in ("source", "target")}
    return {**ends, "name": codes, "names": names.tolist()} if len(ways) else None


def _named_links(network: Network) -> pd.DataFrame:
    """source and target as positions, and name: a row for each name of each edge."""
    if not network._links or "name" not in network._links.stored:
        return pd.DataFrame({"source": [], "target": [], "name": []})
    links = network.links
    links = links[links["edge"].notna() & (links["name"] != "") & (links["name"] != links["id"])]
    links = links.drop_duplicates(["edge", "name"])
    ends = {end: network.ids.get_indexer(pd.Index(links[end])) for end in ("source", "target")}
    return pd.DataFrame({**ends, "name": links["name"].to_numpy(dtype=object)})


def _junction_names(network: Network) -> pd.Series:
    if network not in _known:
        _known[network] = _name_junctions(network)
    return _known[network]


def _name_junctions(network: Network) -> pd.Series:
    ways, names = _named_links(network), np.full(network.node_count, "", dtype=object)
    ways = ways[ways["name"].astype(object).map(_has_letters).astype(bool)]
    if not len(ways) or not _are_streets(ways["name"]):
        return pd.Series(names, network.ids, dtype=object)
    # The longer street comes first, as people would say it.
    ways = ways.assign(links=ways.groupby("name")["name"].transform("size"))
    met = ways.melt(["name", "links"], ["source", "target"], value_name="node")
    met = met.sort_values(["links", "name"], ascending=[False, True])
    met = met.drop_duplicates(["node", "name"])
    turn = met.groupby("node").cumcount()
    nodes, streets = met["node"].to_numpy(), met["name"].to_numpy(dtype=object)
    names[nodes[turn == 0]] = streets[turn == 0]

    graph = adjacency(network.node_count, network.source, network.target)
    steps, _, nearest = dijkstra(
        graph,
        indices=np.unique(nodes),
        unweighted=True,
        limit=NEAR_LINKS,
        min_only=True,
        return_predecessors=True,
    )
    near = (steps > 0) & (nearest >= 0)
    ids = network.ids.to_numpy(dtype=object)
    names[near] = ids[near] + " near " + names[nearest[near]]
    names[nodes[turn == 1]] += " & " + streets[turn == 1]
    shared = pd.Index(names).duplicated(keep=False) & (names != "")
    names[shared] += " (" + ids[shared] + ")"
    return pd.Series(names, network.ids, dtype=object)


def _has_letters(name: str) -> bool:
    return any(map(str.isalpha, name))


def _are_streets(names: pd.Series) -> bool:
    """Streets and rivers run on through junctions, while most lines of a grid have their own name.

    A few links cannot show that, and count as streets unless they are numbered, as "Line 7" is.
    """
    single = ~names.duplicated(keep=False)
    if len(names) <= FEW_LINKS:
        return bool((single & names.str.contains(r"\d")).mean() <= 0.5)
    return bool(len(names) >= LEAST_LINKS_A_STREET * names.nunique())
