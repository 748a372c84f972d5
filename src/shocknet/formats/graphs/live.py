"""NetworkX graphs and shocknet's own networks, so that the options of `read` apply to them."""

from dataclasses import replace
from typing import Any

import numpy as np

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.graphs.attributed import Graph
from shocknet.formats.tables.table import Table
from shocknet.network.ids import id_text
from shocknet.network.network import Network


def from_networkx(given: Any) -> Draft:
    graph = Graph("The graph", dict(given.graph))
    if len(set(map(id_text, given))) < len(given):
        raise InputError("Two nodes of the graph have the same id as text. Relabel one.")
    for node, attributes in given.nodes(data=True):
        position = attributes.get("pos")
        placed = np.iterable(position) and not isinstance(position, str)
        xy = dict(zip("xy", position, strict=False)) if placed else {}
        graph.add_node(f"node {node!r}", id_text(node), xy | attributes)
    for source, target, attributes in given.edges(data=True):
        ends = id_text(source), id_text(target)
        graph.add_edge(f"edge {source!r} to {target!r}", ends, given.is_directed(), attributes)
    draft = graph.draft()
    draft.cell_length = given.graph.get("cell_length")
    return draft


def from_network(network: Network, one_way: bool | None = None) -> Draft:
    if one_way:
        # Opposite links would otherwise be joined into a two-way edge again.
        network = replace(network, one_way=np.ones(network.edge_count, dtype=bool))
    links = network.links
    described = ["source", "target", "length", "one_way"]
    data = links.drop(columns=[*described, "edge", "in_service"])
    return Draft(
        Table.from_frame(links[described], network.name),
        Table.from_frame(network.nodes, network.name),
        crs=network.crs,
        name=network.name,
        cell_length=network.cell_length,
        in_service=links["in_service"].to_numpy(),
        link_data={str(name): column for name, column in data.items()},
        node_data=network.node_data,
        tables=network.tables,
    )
