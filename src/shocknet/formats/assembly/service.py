"""Which edges and nodes are in service."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from shocknet._arrays import Flags
from shocknet.errors import InputError
from shocknet.formats.assembly.directions import closed_by_cost
from shocknet.formats.assembly.draft import Draft, choose_column, unless_misnamed
from shocknet.formats.assembly.node_columns import NodeColumns
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.table import Table, listed

# Not "open" and "closed", which mean opposite things for a valve and for a breaker.
_IN = ("in", "in service", "in-service", "in_service", "active", "enabled", "online")
_OUT = (
    *("out", "out of service", "out-of-service", "out_of_service", "not in service"),
    *("inactive", "disabled", "offline"),
)
MEANINGS = dict.fromkeys([*entries.UNKNOWN, *entries.YES, *_IN], 1)
MEANINGS |= dict.fromkeys([*entries.NO, *_OUT], 0)
# In a column named status these may be codes: N for new, X for removed.
_PLAIN_MEANINGS = {word: to for word, to in MEANINGS.items() if word not in ("x", "n", "f", "t")}
_UNBUILT = ("proposed", "planned", "construction", "abandoned", "razed", "dismantled", "disused")
# By a column's key: its values for what a file draws, but nothing can pass along.
_NOT_IN_NETWORK = {
    "ftype": ("coastline", "566"),  # the National Hydrography Dataset
    "fcode": ("56600",),
    "dirtravel": ("n",),  # HERE: closed in both directions
    "natural": ("coastline",),  # OpenStreetMap
    "highway|railway|power": _UNBUILT,
    "waterway": ("dam", "weir", "riverbank", "lock_gate", *_UNBUILT),
    f"(is)?(underconstruction|outofservice|decommissioned|retired|{'|'.join(_UNBUILT)})": tuple(
        entries.YES
    ),
}
_COASTAL_CONNECTION = "714"  # of DIRECTION, in NHDPlus's table of flows


def edges_in_network(draft: Draft, options: ReadOptions) -> Flags:
    """All but those that --leave-out names, or that a convention marks as no part of it."""
    edges, out = draft.edges, draft.per_edge(draft.not_in_network).copy()
    if options.leave_out != "none" and options.in_service_column != "none":
        for reason, marked in _marked_by_convention(draft):
            if (marked & ~out).any() and not marked.all():
                out |= marked
                draft.notes.append(
                    f"By {reason}, {marked.sum():,} of {len(edges):,} links are not in the "
                    "network, and were left out. To keep them, use --leave-out none."
                )
    for column, values in left_out_values(options).items():
        table = edges
        if not edges.spelled(column) and column in draft.link_data:
            table = Table(pd.DataFrame({column: list(draft.link_data[column])}), edges.label)
        column = table.named(column, "--leave-out")
        marked = table.holds(column, [values, *values.split(",")])
        if values == "*" and not marked.any():
            marked = ~table.holds(column, entries.UNKNOWN)
        if not marked.any() or (out | marked).all():
            raise InputError(
                f"{edges.label}: --leave-out would drop {'every' if marked.any() else 'no'} link. "
                f"{column!r} has the values {listed(sorted(set(table.texts(column))), 12)}."
            )
        out |= marked
    return ~out


def left_out_values(options: ReadOptions) -> dict[str, str]:
    """The values that --leave-out names, by column."""
    if options.leave_out is None or options.leave_out == "none":
        return {}
    rules = [rule.partition("=") for rule in options.leave_out.split(";")]
    if not all(column.strip() and equals for column, equals, _ in rules):
        raise InputError(
            f"leave_out is {options.leave_out!r}. Use COLUMN=VALUE, with commas between values "
            "and semicolons between columns."
        )
    return {column.strip(): values for column, _, values in rules}


def _marked_by_convention(draft: Draft) -> Iterator[tuple[str, Flags]]:
    edges, marks = draft.edges, dict(_NOT_IN_NETWORK)
    if draft.drains:
        marks["direction"] = (_COASTAL_CONNECTION,)
    for column in edges.columns:
        for pattern, values in marks.items():
            if not re.fullmatch(pattern, names.key(column)):
                continue
            # A column "construction" may as well number the ways of building a line.
            if "1" not in values or (edges.few_words(column) or {"?"}) <= MEANINGS.keys():
                yield f"the column {column!r}", edges.holds(column, values)
    if (closed := closed_by_cost(edges)) is not None:
        yield "their cost and reverse_cost", closed[0] & closed[1]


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
        return table.choices(column, MEANINGS, "true or false, yes or no, or 1 or 0") == 1
