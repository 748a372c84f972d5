"""The network that every reader makes and every study takes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from shocknet._arrays import Flags, Floats, Integers
from shocknet._keywords import checks_keywords
from shocknet._registry import public_object
from shocknet.errors import InputError
from shocknet.network import attributes
from shocknet.network.assignments import refuse_assignment_into
from shocknet.network.building import build
from shocknet.network.ids import id_text
from shocknet.network.links import Links, Shape, is_renaming
from shocknet.network.origin import Origin

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap


@checks_keywords
@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Nodes joined by two-way and one-way edges.

    Make one with `read`, `Network.from_edges` or `Network.from_networkx`, which check and
    clean their input. Edges refer to nodes by their position in `nodes`. They are merged from
    `links`, which has each link of the file with its own id, name and data.

    Attributes:
        nodes: By node id, with any of the columns name, x, y, capacity, potential, source_weight,
            cost and outlet.
        source: For each edge, the position of its first end.
        target: For each edge, the position of its second end.
        length: For each edge. NaN where it is unknown.
        one_way: For each edge, whether it leads only from source to target.
        name: What pages call the network.
        crs: The coordinate system of x and y. "EPSG:4326" means longitude and latitude.
        cell_length: The one that suits this network, if any: 1 for the paper's generators.
        origin: How it was read: the `columns` used, the `changes` made, and `notes`.
        node_data: Indexed like `nodes`, with what a model knows of them, such as a manhole's depth.
        tables: The rest of a model's data by name, such as pump curves or trips.

    >>> import shocknet as sn
    >>> net = sn.Network.from_edges(["a", "b"], ["b", "c"], length=[4, 6])
    >>> net.ids.tolist(), net.degree.tolist()
    (['a', 'b', 'c'], [1, 2, 1])
    """

    nodes: pd.DataFrame
    source: Integers
    target: Integers
    length: Floats
    one_way: Flags
    name: str = "network"
    crs: str | None = None
    cell_length: float | None = None
    origin: Origin = field(default_factory=Origin)
    node_data: pd.DataFrame = field(default_factory=pd.DataFrame, kw_only=True)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict, kw_only=True)
    _links: Links | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        # `dataclasses.replace` hands on the links and node data of the network that it copies.
        data = self.node_data
        if not len(data.columns):
            data = pd.DataFrame(index=self.ids)
        elif is_renaming(data.index, self.ids):
            data = data.set_axis(self.ids)
        elif not data.index.equals(self.ids):
            data = attributes.node_data_table(data, self.ids)
        object.__setattr__(self, "node_data", data)
        if self._links and len({len(part) for part in shape_of(self)[2:]}) == 1:
            object.__setattr__(self, "_links", current_links(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickles from before networks had these fields lack them.
        lacking = {"node_data": pd.DataFrame(index=state["nodes"].index), "tables": {}}
        self.__dict__.update(lacking | state)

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
        link_data: Mapping[str, Any] | pd.DataFrame | None = None,
        node_data: pd.DataFrame | None = None,
        tables: Mapping[str, pd.DataFrame] | None = None,
    ) -> Network:
        """Make a network from the two ends of each edge.

        Self-loops are dropped, arcs a→b and b→a become one two-way edge, and parallel edges are
        merged. `origin.changes` counts all of this. Each edge as given stays a row of `links`.

        Args:
            source: For each edge, the id of its first end.
            target: For each edge, the id of its second end.
            length: One for all edges, or one for each. By default unknown.
            one_way: True or False for all edges, or for each.
            nodes: Ids, or a DataFrame indexed by id. It sets the order and may add lone nodes.
            keep_parallel: Do not merge parallel edges.
            name: What pages call the network.
            crs: The coordinate system of the nodes' x and y.
            origin: For readers: where the edges came from.
            link_data: Further columns of `links`: `id`, `name`, `course`, `in_service` and a
                model's attributes.
            node_data: A DataFrame by node id, with a model's attributes of nodes.
            tables: A model's other data, by name.

        >>> net = sn.Network.from_edges(["a", "a"], ["b", "b"], link_data={"id": ["old", "new"]})
        >>> net.edge_count, net.links["id"].tolist()
        (1, ['old', 'new'])
        """
        built = build(source, target, length, one_way, nodes, link_data, keep_parallel)
        origin, shape = origin or Origin(), built.shape
        return cls(
            built.nodes,
            shape.source,
            shape.target,
            shape.length,
            shape.one_way,
            name=name,
            crs=crs.upper() if crs and crs.lower().startswith("epsg:") else crs,
            origin=replace(origin, changes=origin.changes | built.changes),
            node_data=attributes.node_data_table(node_data, shape.ids),
            tables=attributes.plain_tables(tables),
            _links=built.links,
        )

    @classmethod
    def from_networkx(
        cls, graph: nx.Graph, *, length: str = "length", keep_parallel: bool = False
    ) -> Network:
        """Make a network from any NetworkX graph. The edges of a directed graph are one-way.

        Args:
            graph: Its node attributes with the names of the node columns are taken over, and so is
                `pos`.
            length: The edge attribute with the lengths. They are not measured from the positions,
                which are often only a drawing: `shocknet.read(graph)` does that.
            keep_parallel: Do not merge parallel edges.

        >>> import networkx as nx
        >>> sn.Network.from_networkx(nx.cycle_graph(5)).edge_count
        5
        """
        from shocknet.network.graphs import graph_arguments

        network = cls.from_edges(**graph_arguments(graph, length), keep_parallel=keep_parallel)
        return replace(network, cell_length=graph.graph.get("cell_length"))

    def to_networkx(self) -> nx.Graph:
        """A Graph, or a DiGraph if any edge is one-way: a two-way edge is then two arcs.

        Kept parallel edges make it a MultiGraph or MultiDiGraph. Edges have their `length`,
        and `link_id` and `link_name` if the links have any.
        """
        from shocknet.network.graphs import to_graph
        from shocknet.network.labels import with_link_labels

        about = {"name": self.name, "crs": self.crs, "cell_length": self.cell_length}
        return to_graph(self.nodes, with_link_labels(self, self.edges), about)

    def plot(
        self,
        values: Any = None,
        *,
        labels: int = 5,
        ax: Axes | None = None,
        cmap: str | Colormap | None = None,
    ) -> Axes:
        """Draw the network, with its links along their course and arrows on the one-way ones.

        Args:
            values: What the colours show. Either a column of numbers in `nodes`, `node_data` or
                `links`, or "degree", or numbers for the nodes: one for each, or a mapping or
                Series by id. By default nothing is coloured.
            labels: How many nodes to name: those with the highest values, or else with most edges.
            ax: The axes to draw on. By default those of a new figure.
            cmap: A Matplotlib colour map, or its name.

        Returns:
            The axes.

        >>> ax = sn.Network.from_edges(["a", "b"], ["b", "c"]).plot("degree", labels=1)
        >>> [text.get_text() for text in ax.texts]
        ['b']
        """
        # Drawing builds on this class, so it is reached by its public name, as a user would.
        return public_object("plot_network")(self, values, labels=labels, ax=ax, cmap=cmap)

    @property
    def ids(self) -> pd.Index:
        """The nodes' ids, which are text, in the order of `nodes`."""
        return self.nodes.index

    @property
    def node_count(self) -> int:
        """How many nodes there are, with the lone ones."""
        return len(self.nodes)

    @property
    def edge_count(self) -> int:
        """How many edges there are, after merging."""
        return len(self.source)

    @property
    def edges(self) -> pd.DataFrame:
        """A copy of the merged edges, with the columns source, target, length and one_way."""
        refuse_assignment_into("edges")
        ids = self.ids.to_numpy()
        ends = {"source": ids[self.source], "target": ids[self.target]}
        return pd.DataFrame(ends, dtype=object).assign(length=self.length, one_way=self.one_way)

    @property
    def links(self) -> pd.DataFrame:
        """A copy of the table of the file's own links, in its order, before any were merged.

        Columns:
            source, target: The ids of its ends, in its direction.
            edge: The position in `edges` of the edge that it is part of. It is missing for a
                self-loop, and for a link out of service.
            id, name: The file's own, or "".
            length: In the file's unit, and NaN where it is unknown.
            one_way, in_service: True or False.
            course: Its line on the map, as an array of points (x, y), or None.

        A model's attributes follow, and `line`, the link's place in the file, if a reader kept it.
        """
        refuse_assignment_into("links")
        return current_links(self).table()

    @cached_property
    def degree(self) -> Integers:
        """How many edges each node has, in the order of `nodes`."""
        return np.bincount(np.concatenate([self.source, self.target]), minlength=self.node_count)

    @cached_property
    def component_count(self) -> int:
        """Connected pieces, whatever the directions. A lone node is one."""
        ones = np.ones(self.edge_count, dtype=bool)
        adjacency = coo_array((ones, (self.source, self.target)), shape=(self.node_count,) * 2)
        return int(connected_components(adjacency, directed=False, return_labels=False))

    @property
    def shape_fingerprint(self) -> str:
        """A SHA-256 hash of all that the paper's model reads: nodes, their columns and edges."""
        from shocknet.network.fingerprints import hash_shape

        return hash_shape(self)

    @property
    def fingerprint(self) -> str:
        """A SHA-256 hash of all that a result depends on, so not of names or coordinates.

        It is `shape_fingerprint` unless there are link attributes, `node_data` or `tables`.
        """
        from shocknet.network.fingerprints import hash_all

        return hash_all(self)

    def position(self, node: object) -> int:
        """Where the `node` with this id stands in `nodes`, from 0."""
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
        """A copy with node columns set, each to one value, one per node, or a mapping by id.

        >>> sn.Network.from_edges(["a"], ["b"]).with_nodes(capacity=[2, 5]).nodes.capacity.tolist()
        [2.0, 5.0]
        """
        from shocknet.network.changes import with_nodes

        return with_nodes(self, values)

    def with_node_data(self, **values: Any) -> Network:
        """A copy with columns of `node_data` set, as `with_links` sets those of `links`."""
        from shocknet.network.changes import with_node_data

        return with_node_data(self, values)

    def with_links(self, **values: Any) -> Network:
        """A copy with columns of `links` set, each to one value, one per link, or a mapping.

        A mapping's keys are link ids or pairs (source, target). Other links keep their values.

        >>> net = sn.Network.from_edges(["a", "b"], ["b", "c"], length=[1, 2])
        >>> net.with_links(length={("b", "c"): 5}).length.tolist()
        [1.0, 5.0]
        """
        from shocknet.network.changes import with_links

        return with_links(self, values)

    def with_new_links(
        self, source: Any, target: Any, *, nodes: Any = None, node_data: Any = None, **values: Any
    ) -> Network:
        """A copy with links added from each of `source` to each of `target`.

        `values` are their columns, such as `length`, `one_way` and `id`: one value, or one per
        new link. `nodes` and `node_data` describe new nodes, as in `from_edges`.

        >>> sn.Network.from_edges(["a"], ["b"]).with_new_links(["b"], ["c"], nodes=["c"]).edge_count
        2
        """
        from shocknet.network.changes import with_new_links

        return with_new_links(self, source, target, nodes, node_data, values)

    def without_links(self, links: Any) -> Network:
        """A copy without `links`: a list of ids and pairs (source, target), or a flag per link.

        >>> sn.Network.from_edges(["a", "b"], ["b", "c"]).without_links([("a", "b")]).edge_count
        1
        """
        from shocknet.network.changes import without_links

        return without_links(self, links)

    def part(self, nodes: Any) -> Network:
        """A copy with only `nodes`, given as ids or a flag per node, and the links between them.

        >>> sn.Network.from_edges(["a", "b"], ["b", "c"]).part(["b", "c"]).ids.tolist()
        ['b', 'c']
        """
        from shocknet.network.changes import part

        return part(self, nodes)

    def __repr__(self) -> str:
        return (
            f"<Network {self.name!r}: {self.node_count:,} nodes, {self.edge_count:,} edges, "
            f"{int(self.one_way.sum()):,} of them one-way>"
        )

    def _repr_html_(self) -> str:
        from shocknet.network.summary import summary_html

        return summary_html(self)


def shape_of(network: Network) -> Shape:
    return Shape.of(network.nodes, network.source, network.target, network.length, network.one_way)


def current_links(network: Network) -> Links:
    """The network's links, also after an assignment into its arrays."""
    shape = shape_of(network)
    return network._links.following(shape) if network._links else Links.of_edges(shape)
