"""The network that every reader makes and every study takes."""

from __future__ import annotations

import hashlib
import html
import json
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from shocknet._arrays import Flags, Floats, Integers
from shocknet.errors import InputError
from shocknet.network import columns
from shocknet.network.cleaning import clean_edges
from shocknet.network.ids import id_array, id_text
from shocknet.network.origin import Origin

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Nodes joined by two-way and one-way edges.

    Make one with `read`, `Network.from_edges` or `Network.from_networkx`, which check and
    clean their input. Edges refer to nodes by their position in `nodes`.
    """

    nodes: pd.DataFrame
    """Indexed by node id, with any of the columns name, x, y, capacity, potential,
    source_weight, cost and outlet."""
    source: Integers
    target: Integers
    length: Floats
    """NaN where it is unknown."""
    one_way: Flags
    name: str = "network"
    crs: str | None = None
    """The coordinate system of x and y. "EPSG:4326" means longitude and latitude."""
    cell_length: float | None = None
    """The cell length that suits this network, where it has one: 1 for the generated ones."""
    origin: Origin = field(default_factory=Origin)

    @classmethod
    def from_edges(
        cls,
        source: Any,
        target: Any,
        length: Any = None,
        one_way: Any = False,
        *,
        nodes: Any = None,
        keep_parallel: bool = False,
        name: str = "network",
        crs: str | None = None,
        origin: Origin | None = None,
    ) -> Network:
        """Make a network from the two ends of each edge.

        `length` and `one_way` are one value for all edges, or one per edge. `nodes` is a
        sequence of ids or a DataFrame indexed by id; it sets the order and may add lone nodes.
        Self-loops are dropped, arcs a→b and b→a become one two-way edge, and parallel edges
        are merged unless `keep_parallel` is set. `origin.changes` counts all of this.
        """
        starts, ends = id_array(source, "source"), id_array(target, "target")
        if len(starts) != len(ends):
            raise InputError(
                f"source has {len(starts)} ids and target has {len(ends)}. Give both for each edge."
            )

        def place(row: int) -> str:
            return f"edge {row + 1} ({starts[row]} to {ends[row]})"

        lengths = columns.numbers(_per_edge(length, "length", len(starts)), "length", place)
        arcs = columns.flags(_per_edge(one_way, "one_way", len(starts)), "one_way", place)
        table = columns.node_table([] if nodes is None else nodes)
        named = np.concatenate([table.index.to_numpy(), np.column_stack([starts, ends]).ravel()])
        positions, ids = pd.factorize(named)
        first, second = positions[len(table) :].astype(np.int32).reshape(-1, 2).T

        edges = clean_edges(first, second, lengths, arcs, keep_parallel)
        if not len(edges.rows):
            found = "only self-loops" if edges.self_loops else "no edges"
            raise InputError(f"The network has {found}. It needs an edge between two nodes.")
        changes = {
            "self_loops_dropped": edges.self_loops,
            "opposite_arcs_joined": edges.opposite_arcs,
            "parallel_edges_merged": edges.parallel,
            "nodes_missing_from_table": 0 if nodes is None else len(ids) - len(table),
        }
        origin = origin or Origin()
        return cls(
            nodes=columns.with_every_node(table, pd.Index(ids, dtype=object, name="node")),
            source=first[edges.rows],
            target=second[edges.rows],
            length=edges.length,
            one_way=edges.one_way,
            name=name,
            crs=crs.upper() if crs and crs.lower().startswith("epsg:") else crs,
            origin=replace(origin, changes=origin.changes | changes),
        )

    @classmethod
    def from_networkx(
        cls, graph: nx.Graph, *, length: str = "length", keep_parallel: bool = False
    ) -> Network:
        """Make a network from any NetworkX graph. The edges of a directed graph are one-way.

        `length` names the edge attribute with the lengths. Node attributes with the names of
        the node columns are taken over, and so is `pos`. Lengths are not measured from the
        positions, which are often only a drawing: `shocknet.read(graph)` does that.
        """
        from shocknet.network.graphs import graph_arguments

        network = cls.from_edges(**graph_arguments(graph, length), keep_parallel=keep_parallel)
        return replace(network, cell_length=graph.graph.get("cell_length"))

    def to_networkx(self) -> nx.Graph:
        """A Graph, or a DiGraph if any edge is one-way: a two-way edge is then two arcs.

        Kept parallel edges make it a MultiGraph or MultiDiGraph.
        """
        from shocknet.network.graphs import to_graph

        attributes = {"name": self.name, "crs": self.crs, "cell_length": self.cell_length}
        return to_graph(self.nodes, self.edges, attributes)

    @property
    def ids(self) -> pd.Index:
        return self.nodes.index

    @property
    def node_count(self) -> int:
        return len(self.nodes)

    @property
    def edge_count(self) -> int:
        return len(self.source)

    @property
    def edges(self) -> pd.DataFrame:
        """A table with the columns source, target, length and one_way."""
        ids = self.ids.to_numpy()
        ends = {"source": ids[self.source], "target": ids[self.target]}
        return pd.DataFrame(ends, dtype=object).assign(length=self.length, one_way=self.one_way)

    @cached_property
    def degree(self) -> Integers:
        return np.bincount(np.concatenate([self.source, self.target]), minlength=self.node_count)

    @cached_property
    def component_count(self) -> int:
        """Connected pieces, whatever the directions. A lone node is one."""
        ones = np.ones(self.edge_count, dtype=bool)
        adjacency = coo_array((ones, (self.source, self.target)), shape=(self.node_count,) * 2)
        return int(connected_components(adjacency, directed=False, return_labels=False))

    @cached_property
    def fingerprint(self) -> str:
        """A SHA-256 hash of all that a result depends on, so not of names or coordinates."""
        digest = hashlib.sha256(json.dumps(self.ids.tolist()).encode())
        parts = {key: getattr(self, key) for key in ("source", "target", "length", "one_way")}
        parts |= {key: self.nodes[key] for key in columns.MODEL_COLUMNS if key in self.nodes}
        for key, values in parts.items():
            # NaN has many bit patterns, and 0 has two.
            numbers = np.nan_to_num(np.asarray(values, dtype="<f8"), nan=-np.inf) + 0.0
            digest.update(key.encode() + numbers.tobytes())
        return digest.hexdigest()

    def position(self, node: object) -> int:
        """Where a node stands in `nodes`."""
        try:
            return int(self.ids.get_loc(id_text(node)))
        except KeyError:
            hint, ids = "Its ids look like", self.ids
            if "name" in self.nodes and (named := self.nodes["name"] == id_text(node)).any():
                hint, ids = "That is a name. Give the node's id:", ids[named.to_numpy()]
            examples = ", ".join(map(repr, ids[:3]))
            raise InputError(
                f"{self.name} has no node {id_text(node)!r}. {hint} {examples}."
            ) from None

    def with_nodes(self, **values: Any) -> Network:
        """A copy with node columns set, each to one value, one per node, or a mapping by id."""
        table = self.nodes.copy()
        for column, given in values.items():
            if isinstance(given, dict | pd.Series):
                by_position = {self.position(node): value for node, value in given.items()}
                given = [by_position.get(position) for position in range(self.node_count)]
            elif np.ndim(given) and len(given) != self.node_count:
                raise InputError(
                    f"{column} has {len(given)} values for {self.node_count} nodes. "
                    "Give one value, one per node, or a mapping by node id."
                )
            table[column] = given
        checked = columns.with_every_node(columns.node_table(table), self.ids)
        # The file no longer describes this network.
        return replace(self, nodes=checked, origin=replace(self.origin, source=None, options={}))

    def __repr__(self) -> str:
        return (
            f"<Network {self.name!r}: {self.node_count:,} nodes, {self.edge_count:,} edges, "
            f"{int(self.one_way.sum()):,} of them one-way>"
        )

    def _repr_html_(self) -> str:
        lengths = self.length[~np.isnan(self.length)]
        placed = int(self.nodes["x"].notna().sum()) if "x" in self.nodes else 0
        facts = {
            "nodes": f"{self.node_count:,}, {int((self.degree == 0).sum()):,} of them lone",
            "edges": f"{self.edge_count:,}, {int(self.one_way.sum()):,} of them one-way",
            "components": f"{self.component_count:,}",
            "degree": f"mean {self.degree.mean():.2f}, largest {self.degree.max():,}",
            "length": f"median {np.median(lengths):.4g}" if len(lengths) else "unknown",
            "coordinates": f"{placed:,} nodes, CRS {self.crs or 'unknown'}" if placed else "none",
            "node columns": ", ".join(self.nodes.columns) or "none",
            **{key.replace("_", " "): f"{n:,}" for key, n in self.origin.changes.items() if n},
        }
        rows = "".join(
            f"<tr><th>{key}</th><td>{html.escape(facts[key])}</td></tr>" for key in facts
        )
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self.origin.notes)
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>Network '
            f"{html.escape(self.name)}</strong></p><table>{rows}</table>{notes}</div>"
        )


def _per_edge(values: Any, what: str, edge_count: int) -> Any:
    if values is None or np.isscalar(values):
        return np.full(edge_count, np.nan if values is None else values)
    values = values if hasattr(values, "__len__") else list(values)
    if len(values) != edge_count:
        raise InputError(
            f"{what} has {len(values)} values for {edge_count} edges. Give one, or one per edge."
        )
    return values
