"""From a draft to the network, the same way for every format."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.errors import InputError
from shocknet.formats import cells, geometry, names
from shocknet.formats.cells import Texts
from shocknet.formats.draft import Draft, choose_column
from shocknet.formats.node_columns import NODE_ROLES, NodeColumns, node_columns, without_repeats
from shocknet.formats.options import ReadOptions, column_flag
from shocknet.formats.table import Table, listed
from shocknet.network.network import Network
from shocknet.network.origin import Origin

_DIRECTIONS = {
    **dict.fromkeys([*cells.UNKNOWN, *cells.NO, "reversible", "alternating", "both", "b"], 0),
    **dict.fromkeys([*cells.YES, "ft", "forward", "directed"], 1),
    **dict.fromkeys(["-1", "tf", "reverse", "backward"], -1),
    "undirected": 0,
    "mutual": 0,
}


def assemble(
    draft: Draft, user_nodes: Table | None, options: ReadOptions, origin: Origin, name: str
) -> Network:
    """`user_nodes` adds to the nodes of the file, and overrides them."""
    label = draft.edges.label
    if not len(draft.edges):
        raise InputError(f"{label} has no edges. It needs an edge between two nodes.")
    tables = _node_tables(draft, user_nodes, options)
    source, target = _ends(draft, tables)
    nodes = _merged_nodes(draft, tables, source, target)

    keep = _in_service(draft, options, tables, source, target)
    if nodes is not None and not np.all(draft.nodes_in_service):
        nodes = nodes.drop(index=tables[0].frame["id"][~np.asarray(draft.nodes_in_service)])
    direction = _directions(draft, options)[keep]
    edges, source, target = draft.edges.rows(keep), source[keep], target[keep]
    if (direction < 0).any():
        backward = direction < 0
        source, target = np.where(backward, target, source), np.where(backward, source, target)
        draft.changes["one_way_edges_reversed"] = int(backward.sum())

    crs = _crs(draft, tables, nodes, options)
    length = _stated_lengths(draft, edges, options)
    if length is None:
        length = _measured_lengths(draft, keep, nodes, source, target, crs)
    notes = [*draft.edges.notes, *(note for t in tables for note in t.table.notes + t.notes)]
    origin = replace(
        origin,
        columns=draft.columns,
        changes={change: count for change, count in draft.changes.items() if count},
        notes=tuple(dict.fromkeys([*notes, *draft.notes])),
    )
    try:
        return Network.from_edges(
            source,
            target,
            length,
            direction != 0,
            nodes=nodes,
            keep_parallel=options.keep_parallel,
            name=draft.name or name,
            crs=crs,
            origin=origin,
        )
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def _node_tables(draft: Draft, user_nodes: Table | None, options: ReadOptions) -> list[NodeColumns]:
    """A flag that names a node column means the user's table, unless only the file has it."""
    asked = {role: column for role in ("id", *NODE_ROLES) if (column := options.column(role))}
    if draft.nodes is None and user_nodes is None and asked:
        flag = column_flag(next(iter(asked)))
        raise InputError(f"{flag} names a column of the node table. Give that table with --nodes.")
    if user_nodes is None or draft.nodes is None:
        table, roles = (draft.nodes, draft.roles) if user_nodes is None else (user_nodes, {})
        return [] if table is None else [node_columns(table, options, roles)]
    theirs, own = (set(map(names.key, table.columns)) for table in (user_nodes, draft.nodes))
    for_file = {role for role, column in asked.items() if names.key(column) in own - theirs}

    def only(roles: set[str]) -> ReadOptions:
        others: dict[str, Any] = {
            f"{role}_column": None for role in asked if role not in roles and asked[role] != "none"
        }
        return replace(options, **others)

    return [
        node_columns(draft.nodes, only(for_file), draft.roles),
        node_columns(user_nodes, only(set(asked) - for_file), {}),
    ]


def _ends(draft: Draft, tables: list[NodeColumns]) -> tuple[Texts, Texts]:
    ends = []
    for role in ("source", "target"):
        column = draft.roles.get(role) or role
        draft.columns.setdefault(role, column)
        ends.append(draft.edges.ids(column))
    spelling = cells.whole_float_ids([*ends, *(table.frame["id"].to_numpy() for table in tables)])
    if spelling:
        example = min(spelling)
        draft.notes.append(
            f"Ids such as {example} were read as whole numbers: {spelling[example]}."
        )
        for table in tables:
            ids = cells.respell(table.frame["id"].to_numpy(), spelling)
            table.frame["id"] = pd.Series(ids, dtype=object)
    return cells.respell(ends[0], spelling), cells.respell(ends[1], spelling)


def _merged_nodes(
    draft: Draft, tables: list[NodeColumns], source: Texts, target: Texts
) -> pd.DataFrame | None:
    merged = None
    for table in tables:
        frame, repeats = without_repeats(table)
        known = pd.Index(np.concatenate([source, target]), dtype=object)
        if len(frame) and not known[:1000].isin(frame.index).any():  # noqa: SIM102
            if not known.isin(frame.index).any():
                raise InputError(
                    f"{table.table.label}: no id in {table.columns['id']!r} ({listed(frame.index, 3)})"
                    f" is an end of an edge ({listed(source[:3])}). Name the ids with --id-column."
                )
        draft.changes["repeated_nodes_dropped"] = (
            draft.changes.get("repeated_nodes_dropped", 0) + repeats
        )
        draft.columns = (
            table.columns | draft.columns if merged is None else (draft.columns | table.columns)
        )
        if merged is None:
            merged = frame
            continue
        added = frame.index[~frame.index.isin(merged.index)]
        draft.changes["nodes_only_in_node_table"] = len(added)
        merged = merged.reindex(merged.index.append(added))
        for column in frame:
            values = frame[column].reindex(merged.index)
            # Two sets of coordinates may be in different systems, so they are not mixed.
            if column in merged and column not in ("x", "y"):
                values = values.where(values.notna() & (values != ""), merged[column])
            merged[column] = values
    return merged


def _in_service(
    draft: Draft, options: ReadOptions, tables: list[NodeColumns], source: Texts, target: Texts
) -> np.ndarray:
    keep = draft.per_edge(draft.in_service).copy()
    if column := choose_column(draft.edges, "in_service", options, draft.roles):
        draft.columns["in_service"] = column
        keep &= draft.edges.flags(column, blank=True)
    if not np.all(draft.nodes_in_service):
        dead = tables[0].frame["id"][~np.asarray(draft.nodes_in_service)]
        draft.changes["nodes_out_of_service"] = len(dead)
        for ends in (source, target):
            keep &= ~pd.Index(ends, dtype=object).isin(dead)
    if not keep.any():
        raise InputError(f"{draft.edges.label}: every edge is out of service. Check their status.")
    draft.changes["edges_out_of_service"] = int((~keep).sum())
    return keep


def _directions(draft: Draft, options: ReadOptions) -> np.ndarray:
    """1 along the edge, -1 against it, and 0 for two-way."""
    direction = draft.per_edge(draft.one_way).astype(np.int8)
    if options.one_way is False:
        return np.zeros_like(direction)
    if column := choose_column(draft.edges, "one_way", options, draft.roles):
        draft.columns["one_way"] = column
        expected = "yes or no, true or false, 1 or 0, or -1 for against the edge"
        direction = draft.edges.choices(column, _DIRECTIONS, expected)
    return np.where(direction == 0, 1, direction) if options.one_way else direction


def _crs(
    draft: Draft, tables: list[NodeColumns], nodes: pd.DataFrame | None, options: ReadOptions
) -> str | None:
    placed = [table for table in tables if "x" in table.frame]
    if nodes is None or not placed:
        return None
    table = placed[-1]
    from_file = draft.crs if table.table is draft.nodes else None
    crs = geometry.standard_crs(options.crs) if options.crs else table.crs or from_file
    points = table.frame[["x", "y"]].to_numpy(dtype=float)
    if crs == geometry.LONGITUDE_LATITUDE and not geometry.fits_the_globe(points):
        row = int((np.abs(points) > (360, 90)).any(axis=1).argmax())
        raise table.table.error(
            row,
            f"longitude {points[row, 0]:g} and latitude {points[row, 1]:g} are not on the globe. "
            "If they are swapped, use --x-column and --y-column. "
            "If they are map coordinates, name their --crs, or use --crs none.",
        )
    return crs


def _stated_lengths(draft: Draft, edges: Table, options: ReadOptions) -> Floats | None:
    """None where the file gives no lengths, so that they are to be measured."""
    ends = (draft.roles.get("source"), draft.roles.get("target"))
    column = choose_column(edges, "length", options, draft.roles, ends)
    if column is None:
        weights = [name for name in edges.columns if names.key(name) in ("weight", "value")]
        if weights and options.length_column is None:
            draft.notes.append(
                f"{weights[0]!r} was not taken as the length. "
                f"If it is one, use --length-column {weights[0]}."
            )
        return None
    length = edges.numbers(column, signed=False)
    if not (length > 0).any() and "unknown" not in edges.texts(column):
        draft.notes.append(f"The lengths in {column!r} are all 0 or blank, and were not used.")
        return None
    draft.columns["length"] = column
    return length


def _measured_lengths(
    draft: Draft,
    keep: np.ndarray,
    nodes: pd.DataFrame | None,
    source: Texts,
    target: Texts,
    crs: str | None,
) -> Floats | None:
    if draft.measured is not None:
        length, how, crs = draft.measured[keep], "along the lines", draft.crs
    elif nodes is not None and "x" in nodes:
        points = nodes[["x", "y"]].astype(float)
        starts, ends = (points.reindex(ids).to_numpy() for ids in (source, target))
        length, how = geometry.distances(starts, ends, crs), "between the nodes"
    else:
        return None
    if crs == geometry.LONGITUDE_LATITUDE:
        draft.notes.append(f"Lengths were measured {how}, in kilometres on the globe.")
    else:
        draft.notes.append(f"Lengths were measured {how}, in the units of the coordinates.")
        if crs is None and nodes is not None and "x" in nodes:  # noqa: SIM102
            if geometry.fits_the_globe(nodes[["x", "y"]].to_numpy(dtype=float)):
                draft.notes.append("If x and y are longitude and latitude, use --crs EPSG:4326.")
    draft.changes["lengths_measured"] = int(np.isfinite(length).sum())
    return length
