"""A user's table of candidates."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Floats, Integers
from shocknet.errors import InputError
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import names
from shocknet.formats.tables.reading import read_table
from shocknet.formats.tables.table import Table, listed
from shocknet.network.network import Network
from shocknet.studies.reinforce.actions import ACTIONS, ADD_EDGE, CAPACITY, OUTLET, REMOVE_EDGE
from shocknet.studies.reinforce.candidates import candidate_rows, removal_rows
from shocknet.studies.reinforce.nearby import are_joined, pair_code, straight_length

ANY_ACTION = -1


def read_candidates(
    source: Any, network: Network, actions: Sequence[int]
) -> tuple[pd.DataFrame, list[str]]:
    """The candidates for `actions`, and notes. A row with no action stands for each that fits."""
    table = open_table(source, network)
    if not len(table):
        raise InputError(f"{table.label} lists no candidates. Add some, or leave the table out.")
    first, second = places(table, network)
    fits = fitting_actions(network, first, second)
    stated, cost = stated_actions(table, fits), costs(table, network)

    parts, used = [], np.zeros(len(table), dtype=bool)
    for action in actions:
        rows = np.flatnonzero(fits[action] & np.isin(stated, (action, ANY_ACTION)))
        used[rows] = True
        codes = pair_code(first[rows], second[rows])
        cheapest = np.argsort(cost[rows], kind="stable")
        codes, firsts = np.unique(codes[cheapest], return_index=True)
        if repeats := len(rows) - len(codes):
            table.notes.append(
                f"{table.label} repeats candidates for {ACTIONS[action]} in {repeats:,} of its "
                "rows. The cheapest of each was kept."
            )
        rows = rows[cheapest[firsts]]
        if action == REMOVE_EDGE:
            existing = pair_code(network.source, network.target)
            edges = np.flatnonzero(np.isin(existing, codes))
            listing = rows[np.searchsorted(codes, existing[edges])]
            parts.append(removal_rows(network, edges, cost=cost[listing]))
        else:
            facts = new_edges(table, network, first, second, rows) if action == ADD_EDGE else {}
            parts.append(
                candidate_rows(action, first[rows], second[rows], cost=cost[rows], **facts)
            )

    asked = " or ".join(ACTIONS[action] for action in actions)
    if not used.any():
        raise InputError(
            f"No row of {table.label} is a candidate for {asked}. Capacity and outlet need a node, "
            "add-edge two nodes with no edge, and remove-edge two with one. Change --action."
        )
    if not used.all():
        table.notes.append(
            f"{(~used).sum():,} of the {len(table):,} rows of {table.label}, the first of them "
            f"{table.row_name(int(used.argmin()))}, are no candidates for {asked}. "
            "They were left out."
        )
    return pd.concat(parts, ignore_index=True), table.notes


def open_table(source: Any, network: Network) -> Table:
    """The flags that say how the network's files are spelled serve for this file too."""
    given = network.origin.options
    return read_table(
        source, ReadOptions(decimal=given.get("decimal"), encoding=given.get("encoding"))
    )


def fitting_actions(network: Network, first: Integers, second: Integers) -> dict[int, Flags]:
    joined, on_node = are_joined(network, first, second), first == second
    return {CAPACITY: on_node, OUTLET: on_node, ADD_EDGE: ~on_node & ~joined, REMOVE_EDGE: joined}


def places(table: Table, network: Network) -> tuple[Integers, Integers]:
    """Each row's two nodes, or its one node twice."""
    node, start, end = (_positions(table, column, network) for column in _place_columns(table))
    on_node, on_edge = (node >= 0) & (start < 0) & (end < 0), (node < 0) & (start >= 0) & (end >= 0)
    for wrong, problem in (
        (~(on_node | on_edge), "give either a node, or a source and a target."),
        (on_edge & (start == end), "the edge joins a node to itself. Give two different nodes."),
    ):
        if wrong.any():
            raise table.error(int(wrong.argmax()), problem)
    return np.where(on_node, node, start), np.where(on_node, node, end)


def _place_columns(table: Table) -> tuple[str | None, str | None, str | None]:
    if not table.has_header and len(table.columns) <= 2:
        return ("1", None, None) if len(table.columns) == 1 else (None, "1", "2")
    if ends := names.end_pairs(table.columns):
        if len(ends) == 1:
            return _column(table, "node"), *ends[0]
    elif found := names.candidates(table.columns, "id"):
        return found[0], None, None
    raise InputError(
        f"{table.label} has the columns {listed(table.columns)}. Name the one with the nodes "
        "'node', or the two with the ends of edges 'source' and 'target'."
    )


def _column(table: Table, role: str) -> str | None:
    found = [column for column in table.columns if names.key(column) == role]
    found = names.candidates(table.columns, role) if role in names.TIERS else found
    if len(found) > 1:
        raise InputError(f"{table.label} has {listed(found)} for the {role}. Keep only one.")
    return found[0] if found else None


def _positions(table: Table, column: str | None, network: Network) -> Integers:
    """−1 for a blank."""
    if column is None:
        return np.full(len(table), -1)
    ids = table.texts(column)
    positions = network.ids.get_indexer(ids)
    if (unknown := (positions < 0) & (ids != "")).any():
        row = int(unknown.argmax())
        raise table.error(
            row,
            f"{network.name} has no node {ids[row][:80]!r}. "
            f"Its ids look like {listed(network.ids[:3])}.",
        )
    return positions


def stated_actions(table: Table, fits: dict[int, Flags]) -> Integers:
    if (column := _column(table, "action")) is None:
        return np.full(len(table), ANY_ACTION)
    meanings = {name.replace("-", gap): ACTIONS.index(name) for name in ACTIONS for gap in "-_ "}
    stated = table.choices(column, meanings | {"": ANY_ACTION}, f"one of {listed(ACTIONS)}")
    needs = ("a node", "a node", "two nodes that no edge joins yet", "the two ends of an edge")
    for action, fitting in fits.items():
        if (wrong := (stated == action) & ~fitting).any():
            raise table.error(
                int(wrong.argmax()),
                f"{ACTIONS[action]} needs {needs[action]}. Correct the row, or remove it.",
            )
    return stated


def costs(table: Table, network: Network) -> Floats:
    if (column := _column(table, "cost")) is None:
        return np.full(len(table), np.nan)
    cost = table.numbers(column, signed=False)
    if "cost" not in network.nodes and (blank := np.isnan(cost)).any():
        raise table.error(int(blank.argmax()), f"{column!r} is blank. Give every row a cost.")
    return cost


def new_edges(
    table: Table, network: Network, first: Integers, second: Integers, rows: Integers
) -> dict[str, Any]:
    length = straight_length(network, first, second)
    one_way = np.full(len(table), network.one_way.all())
    if column := _column(table, "length"):
        given = table.numbers(column, signed=False)
        length = np.where(np.isnan(given), length, given)
    if column := _column(table, "one_way"):
        one_way = table.flags(column, blank=bool(network.one_way.all()))
    return {"length": length[rows], "one_way": one_way[rows]}
