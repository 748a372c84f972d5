"""Why a node ranks high: where its inflow starts, and by which neighbours it arrives."""

from typing import NamedTuple

import numpy as np

from shocknet._arrays import Integers
from shocknet.predictors.flow.feeders import MOST_ENTRIES, Feeders, feeders
from shocknet.predictors.flow.validity import can_estimate
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.parameters import Model
from shocknet.solvers.streams import seed_key
from shocknet.studies.assess.ranking import Ranking

MOST_EXPLAINED, LISTED = 50, 5
TELLING_SHARE = 0.1
FEWEST_TRACED, MOST_TRACED, TRACED_NODES = 8, 500, 4_000_000
"""The tracing takes TRACED_NODES / nodes realizations, but no fewer or more than these bounds."""


class Reason(NamedTuple):
    node: int
    sources: Feeders | None
    """By the flow estimate, and None for a model beyond its range."""
    neighbours: Feeders
    """Their shares of the node's inflow, from the run's own fluxes."""

    @property
    def by_sources(self) -> bool:
        """Whether the largest sources are the better answer. In a river no source stands out."""
        return self.sources is not None and bool(self.sources.shares.sum() >= TELLING_SHARE)


def top_nodes(ranking: Ranking) -> Integers:
    """The top nodes whose inflow is explained: as many as can be traced together in memory."""
    network = ranking.network
    count = min(max(MOST_ENTRIES // network.node_count, 3), MOST_EXPLAINED)
    return ranking.order[network.degree[ranking.order] > 0][:count]


def traced_realizations(ranking: Ranking) -> int:
    affordable = np.clip(TRACED_NODES // ranking.network.node_count, FEWEST_TRACED, MOST_TRACED)
    return min(int(affordable), ranking.run["realizations"])


def explain(ranking: Ranking, nodes: Integers) -> list[Reason]:
    mesh = build_mesh(ranking.network, Model(**ranking.run["model"]))
    sources: list[Feeders | None] = [None] * len(nodes)
    if can_estimate(mesh):
        key = seed_key(ranking.run["seed"])
        traced = feeders(mesh, key, nodes, traced_realizations(ranking), top=mesh.node_count)
        sources = [_upstream(node, found) for node, found in zip(nodes, traced, strict=True)]
    return [
        Reason(int(node), found, _inflow_shares(ranking, node))
        for node, found in zip(nodes, sources, strict=True)
    ]


def _upstream(node: int, found: Feeders) -> Feeders:
    """Without the node's own perturbations, most of whose mass goes straight into its edges."""
    nodes, shares = (values[found.nodes != node] for values in found)
    return Feeders(nodes[:LISTED], shares[:LISTED] / shares.sum())


def _inflow_shares(ranking: Ranking, node: int) -> Feeders:
    source, target = ranking.network.source, ranking.network.target
    edges = np.flatnonzero((source == node) | (target == node))
    forward = target[edges] == node
    both, net = (ranking.edges[name].to_numpy()[edges] for name in ("mean_flux", "net_flux"))
    neighbours, which = np.unique(
        np.where(forward, source[edges], target[edges]), return_inverse=True
    )
    inflow = np.bincount(which, (both + np.where(forward, net, -net)) / 2)
    largest = np.argsort(-inflow, kind="stable")[:LISTED]
    # An edge that only ever leads away leaves rounding behind.
    largest = largest[inflow[largest] > 1e-9 * both.sum()]
    return Feeders(neighbours[largest], inflow[largest] / inflow.sum())
