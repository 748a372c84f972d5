"""The interventions that a plan can choose from, as a table with one in each row.

`first` and `second` are the positions of an edge's ends, or twice that of a node. `edge` is the
position of an edge to remove. `length` and `one_way` describe an edge.
"""

from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Integers
from shocknet.network.network import Network
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.studies.reinforce.actions import ACTIONS, ADD_EDGE, CAPACITY, OUTLET, REMOVE_EDGE
from shocknet.studies.reinforce.nearby import nearby_pairs, pair_code


def candidate_rows(action: int, first: Integers, second: Integers, **given: Any) -> pd.DataFrame:
    defaults = {"edge": -1, "length": np.nan, "one_way": False, "cost": np.nan}
    ends = {"first": first.astype(np.int32), "second": second.astype(np.int32)}
    return pd.DataFrame({"action": action, **ends, **defaults, **given})


def removal_rows(network: Network, edges: Integers, **given: Any) -> pd.DataFrame:
    facts = {"edge": edges, "length": network.length[edges], "one_way": network.one_way[edges]}
    return candidate_rows(
        REMOVE_EDGE, network.source[edges], network.target[edges], **facts, **given
    )


def every_candidate(network: Network, actions: Sequence[int]) -> pd.DataFrame:
    nodes, parts = np.arange(network.node_count), []
    for action in actions:
        if action == REMOVE_EDGE:
            parts.append(removal_rows(network, np.arange(network.edge_count)))
        elif action == ADD_EDGE:
            first, second, length = nearby_pairs(network)
            one_way = network.one_way.all()
            parts.append(candidate_rows(action, first, second, length=length, one_way=one_way))
        else:
            parts.append(candidate_rows(action, nodes, nodes))
    return pd.concat(parts, ignore_index=True)


def with_costs(rows: pd.DataFrame, network: Network) -> pd.DataFrame:
    """Where a row has no cost, it takes its node's, the mean of its two ends', or else 1."""
    if "cost" not in network.nodes:
        return rows.assign(cost=rows["cost"].fillna(1.0))
    cost = network.nodes["cost"].to_numpy(dtype=float)
    from_nodes = (cost[rows["first"]] + cost[rows["second"]]) / 2
    return rows.assign(cost=np.where(rows["cost"].isna(), from_nodes, rows["cost"]))


def possible(
    rows: pd.DataFrame, network: Network, mesh: Mesh, *, from_user: bool
) -> tuple[pd.DataFrame, list[str]]:
    """The rows that can be carried out, and a note on each kind that the user would miss."""
    kept, notes = np.ones(len(rows), dtype=bool), []
    for reason, blocked in obstacles(rows, network, mesh).items():
        if (lost := kept & blocked).any() and (from_user or "cost" in reason):
            example = describe(named(rows[lost].head(1), network).iloc[0])
            notes.append(
                f"{lost.sum():,} of {len(rows):,} candidates, such as “{example}”, were left out "
                f"because {reason}."
            )
        kept &= ~blocked
    return rows[kept].reset_index(drop=True), notes


def obstacles(
    rows: pd.DataFrame, network: Network, mesh: Mesh, *, may_split: bool = False
) -> dict[str, Flags]:
    """Each reason why a row cannot be carried out, with the rows that it concerns."""
    action, first, second = (rows[name].to_numpy() for name in ("action", "first", "second"))
    no_potential = np.zeros(network.node_count, dtype=bool)
    if "potential" in network.nodes:
        no_potential = network.nodes["potential"].isna().to_numpy()
    two_way_addition = (action == ADD_EDGE) & ~rows["one_way"].to_numpy()
    starts = np.append(network.source, network.target[~network.one_way])
    ways_out = np.bincount(starts, minlength=network.node_count)
    removes = (action == REMOVE_EDGE) & (not may_split)
    return {
        "a node has no edge": ~(mesh.connected[first] & mesh.connected[second]),
        "the node has an outlet already": (action == OUTLET) & mesh.outlet[first],
        "the capacity is 0 or infinite, which no factor changes": (action == CAPACITY)
        & np.isin(mesh.capacity[first], (0, np.inf)),
        "an end has no potential": two_way_addition & (no_potential[first] | no_potential[second]),
        "the network would be split": removes & _removes_bridge(rows, network),
        "the edge is its node's only way out": removes
        & rows["one_way"].to_numpy()
        & (ways_out[first] == 1),
        "a node's cost is blank": rows["cost"].isna().to_numpy(),
    }


def named(rows: pd.DataFrame, network: Network) -> pd.DataFrame:
    """The rows as users see and write them."""
    ids, action = network.ids.to_numpy(), rows["action"].to_numpy()
    on_edge = action >= ADD_EDGE
    texts = {
        "action": np.array(ACTIONS, dtype=object)[action],
        "node": np.where(on_edge, "", ids[rows["first"]]),
        "source": np.where(on_edge, ids[rows["first"]], ""),
        "target": np.where(on_edge, ids[rows["second"]], ""),
    }
    return pd.DataFrame(texts, dtype=object).assign(
        length=rows["length"].to_numpy(),
        one_way=pd.Series(rows["one_way"].to_numpy(), dtype="boolean").where(on_edge),
        cost=rows["cost"].to_numpy(),
    )


def describe(row: Any) -> str:
    """A row of `named`, in a few words."""
    return f"{row['action']} {row['node'] or row['source'] + ' – ' + row['target']}"


def _removes_bridge(rows: pd.DataFrame, network: Network) -> Flags:
    removes = rows["action"].to_numpy() == REMOVE_EDGE
    if not removes.any():
        return removes
    graph = nx.MultiGraph(zip(network.source.tolist(), network.target.tolist(), strict=True))
    bridges = np.array(list(nx.bridges(graph)), dtype=np.int64).reshape(-1, 2)
    codes = pair_code(rows["first"].to_numpy(), rows["second"].to_numpy())
    return removes & np.isin(codes, pair_code(*bridges.T))
