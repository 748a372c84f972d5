"""Whether the vulnerable nodes lie apart or form connected groups, against chance.

Vulnerable nodes tend to have many edges, and any nodes with many edges touch each other often.
So chance draws, for each vulnerable node, a node of the same degree.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from shocknet._arrays import Integers
from shocknet.ensemble.statistics import TOP_SHARE
from shocknet.network.network import Network
from shocknet.report.assessment.ranking import Ranking
from shocknet.report.layout import adjacency

FEWEST_NODES = 5
FEWEST_DRAWS, MOST_DRAWS, EDGE_VISITS = 99, 999, 10**8
SIGNIFICANCE = 0.05


class Contacts(NamedTuple):
    """For each of some sets of nodes."""

    edges: Integers
    """Those with both ends in the set."""
    grouped: Integers
    """The nodes with a neighbour in the set."""
    largest: Integers
    """The nodes in the largest connected group."""


class Groups(NamedTuple):
    nodes: Integers
    found: Contacts
    same_degrees: Contacts
    any_nodes: Contacts

    @property
    def p_value(self) -> float:
        """Two-sided, for the number of edges, against nodes of the same degrees."""
        drawn, found = self.same_degrees.edges, self.found.edges[0]
        as_far = min((drawn >= found).sum(), (drawn <= found).sum())
        return min(2 * float(as_far + 1) / (len(drawn) + 1), 1)

    @property
    def verdict(self) -> Literal["grouped", "apart", "chance", "undecidable"]:
        drawn, found = self.same_degrees.edges, self.found.edges[0]
        if (drawn == found).all():
            return "undecidable"
        if self.p_value > SIGNIFICANCE:
            return "chance"
        return "grouped" if found > drawn.mean() else "apart"


def vulnerable_groups(ranking: Ranking) -> Groups | None:
    """For the top 5% of the nodes. None where the ranking does not single out at least two."""
    values = ranking.connected(ranking.ranked_by)
    wanted = min(max(round(TOP_SHARE * len(values)), FEWEST_NODES), len(values) // 2)
    count = min(wanted, np.count_nonzero(values))
    if count < 2 or not ranking.tells_apart:
        return None
    connected = ranking.order[ranking.network.degree[ranking.order] > 0]
    return compare_with_chance(ranking.network, connected[:count])


def compare_with_chance(network: Network, nodes: Integers) -> Groups:
    draws = int(np.clip(EDGE_VISITS // network.edge_count, FEWEST_DRAWS, MOST_DRAWS))
    degree, rng = network.degree, np.random.default_rng(0)

    def drawn(classes: Integers) -> Contacts:
        kinds, counts = np.unique(classes[nodes], return_counts=True)
        pools = [np.flatnonzero(classes == kind).astype(np.int32) for kind in kinds]
        by_class = [
            [rng.choice(pool, count, replace=False) for _ in range(draws)]
            for pool, count in zip(pools, counts, strict=True)
        ]
        return contacts(network, list(np.hstack(by_class)))

    return Groups(nodes, contacts(network, [nodes]), drawn(degree), drawn(np.sign(degree)))


def contacts(network: Network, sets: Sequence[Integers]) -> Contacts:
    """The sets, all of one size, become one graph, whose components are found in one call."""
    size, links = len(sets[0]), []
    for number, nodes in enumerate(sets):
        member = np.zeros(network.node_count, dtype=bool)
        member[nodes] = True
        inside = np.flatnonzero(member.take(network.source) & member.take(network.target))
        ends = np.array([network.source[inside], network.target[inside]])
        links.append(number * size + np.searchsorted(np.flatnonzero(member), ends))
    graph = adjacency(len(sets) * size, *np.hstack(links))
    _, group = connected_components(graph, directed=False)
    group_size = np.bincount(group)[group].reshape(len(sets), size)
    edges = np.array([ends.shape[1] for ends in links])
    return Contacts(edges, (group_size > 1).sum(axis=1), group_size.max(axis=1))
