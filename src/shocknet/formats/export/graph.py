"""Writing tables of nodes and edges onto a NetworkX graph."""

from collections import defaultdict
from typing import Any

import networkx as nx
import pandas as pd

from shocknet.errors import InputError
from shocknet.network.graphs import to_graph
from shocknet.network.ids import id_text
from shocknet.network.labels import has_row_per_edge, with_link_labels
from shocknet.network.links import LINK_COLUMNS
from shocknet.network.network import Network

# What a graph has of its own, and results do not replace.
_DESCRIBING = (*LINK_COLUMNS, "link", "link_id", "link_name")


def annotate(graph: nx.Graph, network: Network, nodes: pd.DataFrame, edges: pd.DataFrame) -> None:
    """Set the columns that the network itself lacks as attributes. Unknown values are left out."""
    if not isinstance(graph, nx.Graph):
        raise InputError(f"Expected a NetworkX graph, not a {type(graph).__name__}.")
    known = {id_text(node): node for node in graph}
    if absent := [node for node in nodes.index if node not in known]:
        raise InputError(
            f"The graph lacks node {absent[0]!r} ({len(absent):,} of this result's nodes in all). "
            "Give the graph that the network was made from, or none."
        )
    if "mean_flux" in edges:
        _annotate_fluxes(graph, edges, known)
    else:
        _annotate_edges(graph, edges)
    found = nodes.drop(columns=network.nodes.columns, errors="ignore")
    for node, row in found.to_dict("index").items():
        graph.nodes[known[node]].update({key: row[key] for key in row if not pd.isna(row[key])})


def graph_of(network: Network, edges: pd.DataFrame) -> nx.Graph:
    """The network's graph, or one with an arc for each row if `edges` has rows for links."""
    if has_row_per_edge(network, edges):
        return network.to_networkx()
    arcs = with_link_labels(network, edges).assign(one_way=True)
    about = {"name": network.name, "crs": network.crs, "cell_length": network.cell_length}
    return to_graph(network.nodes, arcs, about)


def _annotate_edges(graph: nx.Graph, edges: pd.DataFrame) -> None:
    """Give each edge of the graph the results of its row. Parallel ones take rows in order."""
    results = edges.columns.drop(list(_DESCRIBING), errors="ignore")
    if not len(results):
        return
    pair = tuple if graph.is_directed() else frozenset
    rows, links = defaultdict(list), defaultdict(list)
    for row in edges.to_dict("records"):
        rows[pair((row["source"], row["target"]))].append(row)
    for start, end, attributes in graph.edges(data=True):
        links[id_text(start), id_text(end)].append(attributes)

    found: list[tuple[Any, Any]] = []
    for (start, end), parallel in links.items():
        own = rows.get(pair((start, end))) or [
            row for row in rows.get((end, start), []) if not row.get("one_way", True)
        ]
        if len(own) > len(parallel):
            raise InputError(
                f"The result has {len(own)} rows between {start!r} and {end!r}, where the graph "
                f"has {len(parallel)}. Give a MultiDiGraph with an arc for each, or no graph."
            )
        found += zip(parallel, own * len(parallel) if len(own) == 1 else own, strict=False)
    for attributes, row in found:
        attributes.update({key: row[key] for key in results if not pd.isna(row[key])})


def _annotate_fluxes(graph: nx.Graph, edges: pd.DataFrame, known: dict[str, Any]) -> None:
    """A graph's edge need not run from source to target, so `net_flux_to` replaces the sign."""
    pair = tuple if graph.is_directed() else frozenset
    fluxes, links = defaultdict(list), defaultdict(list)
    for row in edges.itertuples():
        fluxes[pair((row.source, row.target))].append(row)
    if graph.is_directed():
        for row in edges[~edges["one_way"]].itertuples():
            fluxes[row.target, row.source].append(row)
    for start, end, attributes in graph.edges(data=True):
        links[pair((id_text(start), id_text(end)))].append(attributes)

    for ends, parallel in links.items():
        rows = fluxes.get(ends, [])
        # Parallel edges that were merged each get the flux of the one that they became.
        shares = [[row] for row in rows] if len(rows) == len(parallel) else [rows] * len(parallel)
        for attributes, own in zip(parallel, shares, strict=True):
            if own:
                source, target = own[0].source, own[0].target
                net = sum(row.net_flux if row.target == target else -row.net_flux for row in own)
                attributes.update(
                    mean_flux=sum(row.mean_flux for row in own),
                    net_flux=abs(net),
                    net_flux_to=known[target if net >= 0 else source],
                )
