"""From a draft to the network, the same way for every format."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shocknet._arrays import Flags
from shocknet._warn import warn
from shocknet.errors import InputError
from shocknet.formats.assembly.courses import add_courses
from shocknet.formats.assembly.directions import directions
from shocknet.formats.assembly.doubts.ids import damage_to
from shocknet.formats.assembly.doubts.network import doubts_about
from shocknet.formats.assembly.draft import TABLE_FORMATS, Draft
from shocknet.formats.assembly.lengths import measure_between, report_measured, stated_lengths
from shocknet.formats.assembly.link_labels import add_labels
from shocknet.formats.assembly.loose_ends import named_as_no_node, part_loose_ends
from shocknet.formats.assembly.node_columns import NODE_ROLES, NodeColumns
from shocknet.formats.assembly.node_tables import coordinate_system, merged_nodes, node_tables
from shocknet.formats.assembly.service import (
    edges_in_network,
    edges_in_service,
    nodes_out_of_service,
)
from shocknet.formats.files import code_pages
from shocknet.formats.options import ReadOptions
from shocknet.formats.roads.road_columns import add_road_data
from shocknet.formats.tables import entries
from shocknet.formats.tables.entries import Texts
from shocknet.formats.tables.table import Table
from shocknet.formats.water.sewer_columns import add_sewer_data
from shocknet.network.columns import node_table
from shocknet.network.courses import reversed_courses
from shocknet.network.network import Network
from shocknet.network.origin import Doubt, Origin

_ROLES: tuple[str, ...] = (
    "source",
    "target",
    "length",
    "one_way",
    "in_service",
    "link_id",
    "link_name",
)
_ROLES += ("id", *NODE_ROLES)
# The formats in which users name the columns, so that a model's data is found by name.
_ANY_COLUMNS = (*TABLE_FORMATS, "gmns", "graphml", "gml", "gexf", "node-link", "networkx")


def assemble(
    draft: Draft, user_nodes: Table | None, options: ReadOptions, origin: Origin
) -> Network:
    """`user_nodes` adds to the nodes of the file, and overrides them."""
    label, draft.format = draft.edges.label, origin.format
    if not len(draft.edges):
        raise InputError(f"{label} has no edges. It needs an edge between two nodes.")
    if options.split_lines is not None and draft.roles.get("source") != "first point":
        raise InputError(f"{label} has no lines that --split-lines could apply to. Leave it out.")
    part_loose_ends(draft, options)
    tables = node_tables(draft, user_nodes, options)
    source, target = _ends(draft, tables)
    nodes = merged_nodes(draft, tables, source, target)
    keep, nodes = _kept(draft, tables, nodes, (source, target), options)
    draft.crs, file_crs = coordinate_system(draft, tables, options), draft.crs
    measured_by_reader = draft.measured is not None
    places = add_courses(draft, nodes, (source, target), options)

    direction = directions(draft, options)
    backward = direction < 0
    if backward.any():
        source, target = np.where(backward, target, source), np.where(backward, source, target)
    draft.changes["one_way_edges_reversed"] = int((backward & keep).sum())
    length = stated_lengths(
        draft, keep, (source, target), nodes if places is None else places, options
    )
    if length is None and draft.measured is not None:
        measured_in = file_crs if measured_by_reader else draft.crs
        report_measured(draft, draft.measured[keep], "along the lines", measured_in)
        length = draft.measured
    add_labels(draft, options)
    if draft.format in _ANY_COLUMNS:
        add_sewer_data(draft, tables, options)
        add_road_data(draft, tables, options)
    link_data = draft.link_data | {"in_service": keep}
    if "course" in link_data:
        link_data["course"] = reversed_courses(link_data["course"], backward)

    try:
        network = Network.from_edges(
            source,
            target,
            length,
            direction != 0,
            nodes=nodes,
            keep_parallel=options.keep_parallel,
            name=draft.name or "network",
            crs=draft.crs,
            link_data=link_data,
            node_data=draft.node_data,
            tables=draft.tables,
        )
    except InputError as error:
        cause = damage_to(list(dict.fromkeys(source)))
        raise InputError(" ".join([f"{label}: {error}", *cause])) from None
    if places is not None:
        placed = network.nodes.assign(**places.reindex(network.ids))
        network = replace(network, nodes=node_table(placed))
    if length is None and "x" in network.nodes:
        network = replace(network, length=measure_between(draft, network))
    notes = [*draft.edges.notes, *(note for t in tables for note in t.table.notes + t.notes)]
    notes += [*draft.notes, *doubts_about(draft, keep, (source, target), tables, network, options)]
    notes += code_pages.check_guess(notes, network)
    origin = replace(
        origin,
        columns={role: draft.columns[role] for role in _ROLES if role in draft.columns},
        changes={key: count for key, count in draft.changes.items() if count}
        | network.origin.changes,
        notes=tuple(dict.fromkeys(map(str, notes))),
        warnings=tuple(dict.fromkeys(str(note) for note in notes if isinstance(note, Doubt))),
    )
    for doubt in origin.warnings:
        warn(doubt)
    return replace(network, origin=origin, cell_length=draft.cell_length)


def _ends(draft: Draft, tables: list[NodeColumns]) -> tuple[Texts, Texts]:
    ends = []
    for role in ("source", "target"):
        column = draft.roles.get(role) or role
        draft.columns.setdefault(role, column)
        ends.append(draft.edges.ids(column))
    spelling = entries.whole_float_ids([*ends, *(table.frame["id"].to_numpy() for table in tables)])
    if spelling:
        example = min(spelling)
        draft.notes.append(
            f"Ids such as {example} were read as whole numbers: {spelling[example]}."
        )
        for table in tables:
            ids = entries.respell(table.frame["id"].to_numpy(), spelling)
            table.frame["id"] = pd.Series(ids, dtype=object)
    return entries.respell(ends[0], spelling), entries.respell(ends[1], spelling)


def _kept(
    draft: Draft,
    tables: list[NodeColumns],
    nodes: pd.DataFrame | None,
    ends: tuple[Texts, Texts],
    options: ReadOptions,
) -> tuple[Flags, pd.DataFrame | None]:
    """The links and the nodes that are in the network, and in service."""
    in_network = edges_in_network(draft, options)
    keep = edges_in_service(draft, options) & in_network
    if nodes is not None and len(dead := nodes_out_of_service(draft, tables, options)):
        nodes, draft.changes["nodes_out_of_service"] = nodes.drop(index=dead), len(dead)
        for ids in ends:
            keep &= ~pd.Index(ids, dtype=object).isin(dead)
    if not keep.any():
        raise InputError(
            f"{draft.edges.label}: every edge is out of service. Check their status, or use "
            "--in-service-column none."
        )
    draft.changes["edges_out_of_service"] = int((~keep).sum())
    if nodes is not None:
        absent = set(named_as_no_node(options))
        if tables[0].table.is_of_end_points and not in_network.all():
            dropped, staying = (
                {*ends[0][rows], *ends[1][rows]} for rows in (~in_network, in_network)
            )
            absent |= dropped - staying
        nodes = nodes[~nodes.index.isin(absent)] if absent else nodes
    return keep, nodes
