"""Whether the vulnerable nodes lie apart or form connected groups, against chance.

Vulnerable nodes tend to have many edges, and any nodes with many edges touch each other often.
So chance draws, for each vulnerable node, a node of the same degree.
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from shocknet._arrays import Integers
from shocknet.ensemble.statistics import top_size
from shocknet.network.network import Network
from shocknet.studies.assess.ranking import Ranking

FEWEST_NODES = 5
FEWEST_DRAWS, FEWEST_TESTED, MOST_DRAWS = 20, 99, 999
"""A mean takes fewer draws than a test does."""
EDGE_VISITS, EDGES_AT_ONCE = 20_000_000, 500_000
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
    wanted = min(max(top_size(len(values)), FEWEST_NODES), len(values) // 2)
    count = min(wanted, int(np.count_nonzero(values)))
    if count < 2 or not ranking.tells_apart:
        return None
    connected = ranking.order[ranking.network.degree[ranking.order] > 0]
    return compare_with_chance(ranking.network, connected[:count])


def compare_with_chance(network: Network, nodes: Integers) -> Groups:
    affordable = min(EDGE_VISITS // network.edge_count, MOST_DRAWS)
    return Groups(
        nodes,
        contacts(network, nodes[None]),
        same_degrees=_by_chance(network, nodes, network.degree, max(affordable, FEWEST_TESTED)),
        any_nodes=_by_chance(
            network, nodes, np.sign(network.degree), max(affordable, FEWEST_DRAWS)
        ),
    )


def _by_chance(network: Network, nodes: Integers, classes: Integers, draws: int) -> Contacts:
    """Each draw has as many nodes of each class as `nodes` has."""
    kinds, counts = np.unique(classes[nodes], return_counts=True)
    pools = [np.flatnonzero(classes == kind).astype(np.int32) for kind in kinds]
    rng = np.random.default_rng(0)
    sets = np.hstack(
        [
            [rng.choice(pool, count, replace=False) for _ in range(draws)]
            for pool, count in zip(pools, counts, strict=True)
        ]
    )
    step = max(EDGES_AT_ONCE // max(network.edge_count, network.node_count), 1)
    parts = [contacts(network, sets[start : start + step]) for start in range(0, draws, step)]
    return Contacts(*map(np.concatenate, zip(*parts, strict=True)))


def contacts(network: Network, sets: Integers) -> Contacts:
    """The sets, one a row, become one graph, whose components are found in one call."""
    place = np.zeros((len(sets), network.node_count), dtype=np.int32)
    np.put_along_axis(place, sets, 1 + np.arange(sets.size).reshape(sets.shape), axis=1)
    member = place > 0
    row, edge = np.nonzero(member.take(network.source, 1) & member.take(network.target, 1))
    ends = (place[row, network.source[edge]] - 1, place[row, network.target[edge]] - 1)
    graph = coo_array((np.ones(len(edge)), ends), shape=(sets.size, sets.size))
    _, group = connected_components(graph, directed=False)
    size = np.bincount(group)[group].reshape(sets.shape)
    return Contacts(np.bincount(row, minlength=len(sets)), (size > 1).sum(axis=1), size.max(axis=1))
