"""Which edges and nodes are in service."""

import re

import numpy as np
import pandas as pd

from shocknet._arrays import Flags
from shocknet.formats.assembly.draft import Draft, choose_column, unless_misnamed
from shocknet.formats.assembly.node_columns import NodeColumns
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.table import Table

# Not "open" and "closed", which mean opposite things for a valve and for a breaker.
_IN = ("in", "in service", "in-service", "in_service", "active", "enabled", "online")
_OUT = (
    *("out", "out of service", "out-of-service", "out_of_service", "not in service"),
    *("inactive", "disabled", "offline"),
)
_MEANINGS = dict.fromkeys([*entries.UNKNOWN, *entries.YES, *_IN], 1)
_MEANINGS |= dict.fromkeys([*entries.NO, *_OUT], 0)
# In a column named status these may be codes: N for new, X for removed.
_PLAIN_MEANINGS = {word: to for word, to in _MEANINGS.items() if word not in ("x", "n", "f", "t")}


def edges_in_service(draft: Draft, options: ReadOptions) -> Flags:
    column = choose_column(draft.edges, "in_service", options, draft.roles)
    if column is not None:
        draft.columns.setdefault("in_service", column)
        return _in_service(draft.edges, column, options)
    if options.in_service_column is not None:
        return draft.per_edge(True).copy()
    if "in_service" not in draft.roles | draft.columns and (column := _status(draft.edges)):
        live = _in_service(draft.edges, column, options)
        if live.any():
            draft.columns["in_service"] = column
            if not live.all():
                draft.notes.append(
                    f"By the column {column!r}, {(~live).sum():,} of {len(live):,} edges are out "
                    "of service, and were left out. To keep them, use --in-service-column none."
                )
            return live
    return draft.per_edge(draft.in_service).copy()


def nodes_out_of_service(draft: Draft, tables: list[NodeColumns], options: ReadOptions) -> pd.Index:
    """By the format's own rule, or by a node table's column in_service."""
    dead: list[str] = []
    for nodes in tables:
        live = np.ones(len(nodes.frame), dtype=bool)
        if nodes.table is draft.nodes:
            live &= draft.nodes_in_service
        column = nodes.table.spelled("in_service")
        if column and options.in_service_column != "none":
            live &= _in_service(nodes.table, column, options)
        dead += nodes.frame["id"][~live].tolist()
    return pd.Index(dead, dtype=object).unique()


def _status(edges: Table) -> str | None:
    """A column such as "status", if each of its cells says in service or out."""
    found = [name for name in edges.columns if re.fullmatch(names.STATUS, names.key(name))]
    if len(found) != 1:
        return None
    words = set(map(entries.plain_word, set(edges.texts(found[0]))))
    yes_and_no = words - entries.UNKNOWN in ({"y", "n"}, {"t", "f"})
    return found[0] if yes_and_no or words <= _PLAIN_MEANINGS.keys() else None


def _in_service(table: Table, column: str, options: ReadOptions) -> Flags:
    with unless_misnamed("in_service", options):
        return table.choices(column, _MEANINGS, "true or false, yes or no, or 1 or 0") == 1
