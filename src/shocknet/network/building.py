"""From the links as a user gives them to the fields of a `Network`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shocknet.errors import InputError
from shocknet.network import columns
from shocknet.network.cleaning import clean_edges
from shocknet.network.ids import id_array
from shocknet.network.links import NO_EDGE, Links, Shape, link_columns


class Built(NamedTuple):
    nodes: pd.DataFrame
    shape: Shape
    links: Links | None
    """None where each link is an edge and nothing more, so that the edges say it all."""
    changes: dict[str, int]


def build(
    source: Any,
    target: Any,
    length: Any,
    one_way: Any,
    nodes: Any,
    link_data: Mapping[str, Any] | pd.DataFrame | None,
    keep_parallel: bool,
) -> Built:
    """Check the arguments of `Network.from_edges`, and merge the links into edges."""
    starts, ends = id_array(source, "source"), id_array(target, "target")
    count = len(starts)
    if count != len(ends):
        raise InputError(
            f"source has {count} ids and target has {len(ends)}. Give both for each edge."
        )

    def place(row: int) -> str:
        return f"edge {row + 1} ({starts[row]} to {ends[row]})"

    lengths = columns.numbers(per_link(length, "length", count), "length", place)
    arcs = columns.flags(per_link(one_way, "one_way", count), "one_way", place)
    data = link_columns(link_data, count)
    in_service = columns.flags(data.pop("in_service", np.ones(count, bool)), "in_service", place)
    # A slice copies nothing.
    live = slice(None) if in_service.all() else in_service

    table = columns.node_table([] if nodes is None else nodes)
    named = np.column_stack([starts[live], ends[live]]).ravel()
    positions, ids = pd.factorize(np.concatenate([table.index.to_numpy(), named]))
    first, second = positions[len(table) :].astype(np.int32).reshape(-1, 2).T
    del named, positions

    edges = clean_edges(first, second, lengths[live], arcs[live], keep_parallel)
    if not len(edges.rows):
        found = "only self-loops" if edges.self_loops else "no edges"
        raise InputError(f"The network has {found}. It needs an edge between two nodes.")
    changes = {
        "self_loops_dropped": edges.self_loops,
        "opposite_arcs_joined": edges.opposite_arcs,
        "parallel_edges_merged": edges.parallel,
        "nodes_missing_from_table": 0 if nodes is None else len(ids) - len(table),
    }
    table = columns.with_every_node(table, pd.Index(ids, dtype=object, name="node"))
    shape = Shape.of(table, first[edges.rows], second[edges.rows], edges.length, edges.one_way)
    if len(edges.rows) == count and not data and not keep_parallel:
        return Built(table, shape, None, changes)

    # One text for each node, where a file gives one for each end of a link.
    starts[live], ends[live] = ids[first], ids[second]
    edge = np.full(count, NO_EDGE, dtype=np.int32)
    edge[live] = edges.edge
    stored = {
        "source": pd.Series(starts, dtype=object),
        "target": pd.Series(ends, dtype=object),
        "edge": edge,
        "length": lengths.copy(),
        "one_way": arcs.copy(),
        "in_service": in_service.copy(),
    }
    links = Links(pd.DataFrame(stored | data, copy=False), shape.copy(), keep_parallel)
    return Built(table, shape, links, changes)


def per_link(values: Any, what: str, edge_count: int) -> Any:
    if values is None or np.isscalar(values):
        return np.full(edge_count, np.nan if values is None else values)
    values = values if hasattr(values, "__len__") else list(values)
    if len(values) != edge_count:
        raise InputError(
            f"{what} has {len(values)} values for {edge_count} edges. Give one, or one per edge."
        )
    return values
