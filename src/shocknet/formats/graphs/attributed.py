"""Nodes and edges with free attributes, as GraphML, GEXF, GML and NetworkX have them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from shocknet.formats import geometry
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.assembly.link_labels import id_column
from shocknet.formats.files.file import File
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.table import Table


@dataclass
class Graph:
    """Collects what a parser finds. A place is a line number or a description."""

    label: str
    attributes: dict[str, Any] = field(default_factory=dict)
    nodes: list[dict[str, Any]] = field(default_factory=list)
    edges: list[dict[str, Any]] = field(default_factory=list)
    node_places: list[int | str] = field(default_factory=list)
    edge_places: list[int | str] = field(default_factory=list)
    directed: list[bool] = field(default_factory=list)
    edge_ids: list[str | None] = field(default_factory=list)
    """Those that the format itself gives, as against an attribute."""

    def add_node(self, place: int | str, node: Any, attributes: Mapping[str, Any]) -> None:
        self.nodes.append(_record({"id": node}, attributes))
        self.node_places.append(place)

    def add_edge(
        self, place: int | str, ends: tuple[Any, Any], directed: bool, attributes: Mapping[str, Any]
    ) -> None:
        self.edges.append(_record({"source": ends[0], "target": ends[1]}, attributes))
        self.edge_places.append(place)
        self.directed.append(directed)

    def use_labels_as_ids(self) -> None:
        """Where a format numbers its nodes, distinct labels are the ids that users know."""
        labels = entries.texts([node.get("label") for node in self.nodes])
        relabel = dict(zip((node["id"] for node in self.nodes), labels, strict=True))
        ends = {edge[end] for edge in self.edges for end in ("source", "target")}
        if len(set(relabel.values()) - {""}) < len(self.nodes) or not ends <= relabel.keys():
            return
        for node in self.nodes:
            node["id"] = node.pop("label")
        for edge in self.edges:
            edge["source"], edge["target"] = relabel[edge["source"]], relabel[edge["target"]]

    def draft(self) -> Draft:
        name = self.attributes.get("name")
        draft = Draft(
            Table.from_records(self.edges, self.edge_places, self.label),
            Table.from_records(self.nodes, self.node_places, self.label) if self.nodes else None,
            roles={"id": "id"},
            one_way=np.array(self.directed, dtype=bool),
            crs=geometry.standard_crs(self.attributes.get("crs")),
            name=name if isinstance(name, str) and name != "unnamed" else None,
        )
        # NetworkX writes as the id a count of the parallel edges, which identifies nothing.
        distinct = len(set(self.edge_ids) - {None}) == len(self.edges)
        if distinct and id_column(draft.edges, []) is None:
            draft.link_data["id"] = self.edge_ids
        column = next(iter(names.candidates(draft.edges.columns, "one_way")), None)
        if column and any(self.directed):
            _trust_the_arcs(draft, column)
        elif column and {"from", "to"} <= set(draft.edges.columns):
            _orient_by_from_and_to(draft.edges)
        return draft


def numbered_nodes(count: int, file: File) -> Table:
    """The nodes 1 to `count` that a header declares."""
    file.check_declared_nodes(count)
    ids = pd.DataFrame({"id": list(map(str, range(1, count + 1)))}, dtype=object)
    return Table.from_frame(ids, file.label, "node")


def _record(structure: dict[str, Any], attributes: Mapping[str, Any]) -> dict[str, Any]:
    return structure | {
        f"{name}'" if name in structure else str(name): value for name, value in attributes.items()
    }


def _trust_the_arcs(draft: Draft, column: str) -> None:
    """OSMnx stores a two-way street as two arcs, and has already turned a "-1" round."""
    arcs = list(zip(draft.edges.ids("source"), draft.edges.ids("target"), strict=True))
    known = set(arcs)
    alone = np.array([arc[::-1] not in known for arc in arcs])
    two_way = np.array([word.lower() in entries.NO for word in draft.edges.texts(column)])
    draft.one_way = draft.one_way & ~(alone & two_way)
    draft.roles["one_way"] = None


def _orient_by_from_and_to(edges: Table) -> None:
    """An undirected OSMnx graph keeps each street's direction in these two attributes."""
    source, target = edges.ids("source"), edges.ids("target")
    turned = (edges.texts("from") == target) & (edges.texts("to") == source)
    edges.frame["source"] = np.where(turned, target, source)
    edges.frame["target"] = np.where(turned, source, target)
