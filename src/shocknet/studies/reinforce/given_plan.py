"""A plan that is given, and only verified: an earlier run's plan.csv, or the user's own."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Integers
from shocknet.errors import InputError
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables.reading import read_table
from shocknet.formats.tables.table import Table
from shocknet.network.network import Network
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.studies.reinforce import candidate_table as tables
from shocknet.studies.reinforce.actions import ADD_EDGE, CAPACITY, OUTLET, REMOVE_EDGE
from shocknet.studies.reinforce.candidates import obstacles, with_costs
from shocknet.studies.reinforce.nearby import pair_code


def read_plan(
    source: Any, network: Network, mesh: Mesh, actions: Sequence[int]
) -> tuple[pd.DataFrame, list[str]]:
    """The steps as candidates, in the table's order, and notes. No row is ever left out.

    `actions` says what is done at a node whose row does not.
    """
    table = _open_plan(source, network)
    if not len(table):
        raise InputError(f"{table.label} lists no steps, so there is no plan to verify.")
    first, second = tables.places(table, network)
    fits = tables.fitting_actions(network, first, second)
    action = np.array(tables.stated_actions(table, fits))
    at_nodes = [code for code in (CAPACITY, OUTLET) if code in actions]
    for code in (ADD_EDGE, REMOVE_EDGE, *at_nodes * (len(at_nodes) == 1)):
        action[(action == tables.ANY_ACTION) & fits[code]] = code
    if (open_rows := action == tables.ANY_ACTION).any():
        raise table.error(
            int(open_rows.argmax()),
            "it does not say what is done at this node. Add a column action, with capacity or "
            "outlet, or give one of the two with --action.",
        )

    new = tables.new_edges(table, network, first, second, np.arange(len(table)))
    edge = _removed_edges(table, network, pair_code(first, second), action == REMOVE_EDGE, new)
    added, removed = action == ADD_EDGE, edge >= 0
    steps = pd.DataFrame(
        {
            "action": action.astype(np.int64),
            "first": np.where(removed, network.source[edge], first).astype(np.int32),
            "second": np.where(removed, network.target[edge], second).astype(np.int32),
            "edge": edge,
            "length": np.select([added, removed], [new["length"], network.length[edge]], np.nan),
            "one_way": np.select([added, removed], [new["one_way"], network.one_way[edge]], False),
            "cost": tables.costs(table, network),
        }
    )
    steps = with_costs(steps, network)
    faults = obstacles(steps, network, mesh, may_split=True)
    faults["an earlier row does the same"] = _identities(steps).duplicated().to_numpy()
    for reason, blocked in faults.items():
        if blocked.any():
            raise table.error(
                int(blocked.argmax()),
                f"this step cannot be verified, because {reason}. Correct the row, or remove it.",
            )
    return steps, table.notes


def with_alternatives(steps: pd.DataFrame, others: pd.DataFrame, *, priced: bool) -> pd.DataFrame:
    """The plan's steps, and after them all else that the baselines may choose from.

    Unless the `others` are `priced`, each costs what the plan's steps of its action do on average.
    """
    if not priced:
        usual = others["action"].map(steps.groupby("action")["cost"].mean())
        others = others.assign(cost=usual.where(usual > 0, others["cost"]))
    rows = pd.concat([steps, others], ignore_index=True)
    return rows[~_identities(rows).duplicated()].reset_index(drop=True)


def _open_plan(source: Any, network: Network) -> Table:
    """A run's own plan.csv is spelled the same way whatever flags its network was read with."""
    with suppress(InputError):
        table = read_table(source, ReadOptions(decimal="point", encoding="utf-8"))
        if table.columns[0] == "step" and "spent" in table.columns and not _saved_again(table):
            return table
    return tables.open_table(source, network)


def _saved_again(table: Table) -> bool:
    """By a spreadsheet that writes decimal commas."""
    return any("," in text for text in table.texts("spent"))


def _identities(rows: pd.DataFrame) -> pd.DataFrame:
    place = pair_code(rows["first"].to_numpy(), rows["second"].to_numpy())
    return rows[["action", "edge"]].assign(place=place)


def _removed_edges(
    table: Table, network: Network, codes: Integers, removes: Any, stated: dict[str, Any]
) -> Integers:
    """−1 for other rows. Of parallel edges a row takes one: the nearest to its length."""
    existing = pair_code(network.source, network.target)
    edge, left = np.full(len(table), -1), np.ones(network.edge_count, dtype=bool)
    for row in np.flatnonzero(removes):
        parallel = np.flatnonzero((existing == codes[row]) & left)
        if not len(parallel):
            raise table.error(int(row), "an earlier row has removed this edge. Remove the row.")
        gaps = np.nan_to_num(np.abs(network.length[parallel] - stated["length"][row]))
        edge[row] = parallel[gaps.argmin()]
        left[edge[row]] = False
    return edge
