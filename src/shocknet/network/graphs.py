"""NetworkX graphs in and out."""

from typing import Any

import networkx as nx
import pandas as pd

from shocknet.errors import InputError
from shocknet.network.columns import NODE_COLUMNS
from shocknet.network.ids import id_array
from shocknet.network.origin import Origin


def graph_arguments(graph: nx.Graph, length: str) -> dict[str, Any]:
    """The arguments of `Network.from_edges` that describe a graph."""
    if not isinstance(graph, nx.Graph):
        raise InputError(f"Expected a NetworkX graph, not a {type(graph).__name__}.")
    edges = list(graph.edges(data=length))
    lengths = [value for _, _, value in edges]
    has_lengths = any(value is not None for value in lengths)
    if not has_lengths and length != "length":
        found = sorted({str(key) for *_, data in graph.edges(data=True) for key in data})
        raise InputError(f"No edge has the attribute {length!r}. Choose length from {found}.")

    ids = pd.Index(id_array(graph.nodes, "The node id"), dtype=object)
    if ids.has_duplicates:
        raise InputError(
            f"Two nodes of the graph are both {ids[ids.duplicated()][0]!r} as text. Relabel one."
        )
    rows = [_node_row(data) for _, data in graph.nodes(data=True)]
    crs = graph.graph.get("crs")
    return {
        "source": [source for source, _, _ in edges],
        "target": [target for _, target, _ in edges],
        "length": lengths,
        "one_way": graph.is_directed(),
        "nodes": pd.DataFrame(rows, index=ids, dtype=object),
        "link_data": {
            label: [data.get(f"link_{label}", data.get(label)) for *_, data in graph.edges.data()]
            for label in ("id", "name")
        },
        "name": str(graph.name or "network"),
        "crs": None if crs is None else str(crs),
        "origin": Origin(format="networkx", columns={"length": length} if has_lengths else {}),
    }


def _node_row(attributes: dict[str, Any]) -> dict[str, Any]:
    position = attributes.get("pos")
    row = {}
    if position is not None and not isinstance(position, str):
        row = dict(zip(("x", "y"), position, strict=False))
    return row | {key: value for key, value in attributes.items() if key in NODE_COLUMNS}


def to_graph(nodes: pd.DataFrame, edges: pd.DataFrame, attributes: dict[str, Any]) -> nx.Graph:
    """The simplest kind of graph that holds these edges, with their columns as attributes.

    Unknown values are left out.
    """
    directed = bool(edges["one_way"].any())
    if directed:
        returning = edges[~edges["one_way"]].rename(
            columns={"source": "target", "target": "source"}
        )
        edges = pd.concat([edges, returning])
    described = edges.drop(columns="one_way").to_dict("records")
    links = [(row.pop("source"), row.pop("target"), _known(row)) for row in described]
    pair = tuple if directed else frozenset
    if len({pair(link[:2]) for link in links}) < len(links):
        graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    else:
        graph = nx.DiGraph() if directed else nx.Graph()
    graph.graph.update(_known(attributes))
    graph.add_nodes_from(nodes.index)
    graph.add_nodes_from((node, _known(row)) for node, row in nodes.to_dict("index").items())
    graph.add_edges_from(links)
    return graph


def _known(attributes: dict[Any, Any]) -> dict[str, Any]:
    return {key: value for key, value in attributes.items() if not pd.isna(value)}
