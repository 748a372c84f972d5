"""Joining the nodes that a file describes with those of the user's own table."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.assembly.node_columns import (
    NODE_ROLES,
    NodeColumns,
    node_columns,
    without_repeats,
)
from shocknet.formats.options import ReadOptions, column_flag
from shocknet.formats.tables import names
from shocknet.formats.tables.entries import Texts
from shocknet.formats.tables.table import Table, listed


def node_tables(draft: Draft, user_nodes: Table | None, options: ReadOptions) -> list[NodeColumns]:
    """The node columns of the network's file, then those of the user's table, where there are any.

    A flag such as --x-column applies to the user's table, unless only the file has that column.
    """
    asked = {role: column for role in ("id", *NODE_ROLES) if (column := options.column(role))}
    asked = {role: column for role, column in asked.items() if column != "none"}
    if draft.nodes is None and user_nodes is None and asked:
        flag = column_flag(next(iter(asked)))
        raise InputError(f"{flag} names a column of the node table. Give that table with --nodes.")
    if user_nodes is None or draft.nodes is None:
        table, roles = (draft.nodes, draft.roles) if user_nodes is None else (user_nodes, {})
        return [] if table is None else [node_columns(table, options, roles)]
    theirs, own = (set(map(names.key, table.columns)) for table in (user_nodes, draft.nodes))
    for_file = {role for role, column in asked.items() if names.key(column) in own - theirs}

    def without(roles: set[str]) -> ReadOptions:
        cleared: dict[str, Any] = {f"{role}_column": None for role in roles}
        return replace(options, **cleared)

    return [
        node_columns(draft.nodes, without(set(asked) - for_file), draft.roles),
        node_columns(user_nodes, without(for_file), {}),
    ]


def merged_nodes(
    draft: Draft, tables: list[NodeColumns], source: Texts, target: Texts
) -> pd.DataFrame | None:
    """One row a node, indexed by id. A later table overrides an earlier one."""
    if len(tables) == 2:
        _names_to_ids(*tables)
    frames = [without_repeats(table) for table in tables]
    draft.changes["repeated_nodes_dropped"] = sum(len(t.frame) for t in tables) - sum(
        map(len, frames)
    )
    columns: dict[str, str] = {}
    for table, frame in zip(tables, frames, strict=True):
        ids = set(frame.index)
        if ids and ids.isdisjoint(source) and ids.isdisjoint(target):
            ends = {*source, *target}
            fitting = [c for c in table.table.columns if not ends.isdisjoint(table.table.texts(c))]
            best = max(fitting, key=lambda c: len(ends & set(table.table.texts(c))), default=None)
            raise InputError(
                f"{table.table.label}: no id in {table.columns['id']!r} ({listed(frame.index, 3)}) "
                f"is an end of an edge ({listed(source, 3)}). "
                + (
                    f"Name the ids with --id-column {names.typed(best)}."
                    if best
                    else "Nor does another --id-column fit. Spell the ids as the edges do."
                )
            )
        columns |= table.columns
    draft.columns = draft.columns | {r: c for r, c in columns.items() if r not in draft.columns}
    if len(frames) < 2:
        return frames[0] if frames else None

    merged, extra = frames
    added = extra.index[~extra.index.isin(merged.index)]
    draft.changes["nodes_only_in_node_table"] = len(added)
    merged = merged.reindex(merged.index.append(added))
    for column in extra:
        values = extra[column].reindex(merged.index)
        # Two sets of coordinates may be in different systems, so they are not mixed.
        if column in merged and column not in ("x", "y"):
            known = (values.notna() & (values != "")).to_numpy()
            values = np.where(known, values, merged[column])
        merged[column] = values
    return merged


def _names_to_ids(own: NodeColumns, user: NodeColumns) -> None:
    """igraph and others number the nodes, and the user's table knows them only by name."""
    given = user.frame["id"]
    if "name" not in own.frame or given.isin(own.frame["id"]).any():
        return
    named = own.frame.drop_duplicates("name", keep=False).set_index("name")["id"]
    if given.isin(named.index).any():
        user.frame["id"] = pd.Series([named.get(name, name) for name in given], dtype=object)
        user.notes.append(f"{user.table.label} was matched to the nodes by their names.")


def coordinate_system(draft: Draft, tables: list[NodeColumns], options: ReadOptions) -> str | None:
    placed = [table for table in tables if "x" in table.frame]
    if not placed:
        return None
    table = placed[-1]
    points = table.frame[["x", "y"]].to_numpy(dtype=float)
    crs = table.crs or (draft.crs if table.table is draft.nodes else None)
    if options.crs:
        crs = geometry.standard_crs(options.crs)
    elif crs is None and draft.may_be_degrees and geometry.looks_like_degrees(points):
        crs = geometry.LONGITUDE_LATITUDE
        draft.notes.append("x and y were taken as longitude and latitude. If not, use --crs none.")
    if not geometry.is_geographic(crs) or geometry.fits_the_globe(points):
        return crs
    if not options.crs and table.crs is None:
        draft.notes.append("x and y are no longitude and latitude, although the file says so.")
        return None
    row = int((np.abs(points) > (360, 90)).any(axis=1).argmax())
    raise table.table.error(
        row,
        f"longitude {points[row, 0]:g} and latitude {points[row, 1]:g} are not on the globe. "
        "If they are swapped, use --x-column and --y-column. "
        "If they are map coordinates, name their --crs, or use --crs none.",
    )
