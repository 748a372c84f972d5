"""Where one-way edges lead in and no edge leads out, as happens where a map was cut."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from shocknet._arrays import Flags, Integers
from shocknet.network.network import Network

NO_TRAP = -1


def dead_ends(network: Network) -> Flags:
    """The nodes that can never have an exit: all their edges are one-way, and point at them."""
    has_exit = np.zeros(network.node_count, dtype=bool)
    has_exit[network.source] = has_exit[network.target[~network.one_way]] = True
    return ~has_exit & (network.degree > 0)


def traps(network: Network) -> Integers:
    """Each node's trap, numbered from 0, or NO_TRAP.

    A trap is a group of two or more nodes that can all reach each other. One-way edges lead into
    it, and nothing leads out, not even a relief outlet. The largest part of a component is no
    trap if it has most of its nodes: that is the network itself, with ways in from outside.
    """
    count, two_way = network.node_count, ~network.one_way
    if two_way.all():
        return np.full(count, NO_TRAP)
    tails = np.append(network.source, network.target[two_way])
    heads = np.append(network.target, network.source[two_way])
    arcs = coo_array((np.ones(len(tails)), (tails, heads)), (count, count))
    group = connected_components(arcs, connection="strong")[1]
    component = connected_components(arcs, connection="weak")[1]
    between = group[tails] != group[heads]
    left = group[tails[between]]
    if "outlet" in network.nodes:
        left = np.append(left, group[np.array(network.nodes["outlet"], dtype=float) == 1])
    size = np.bincount(group)[group]
    trapped = np.isin(group, group[heads[between]]) & ~np.isin(group, left)
    trapped &= (size > 1) & (2 * size <= np.bincount(component)[component])
    numbers = np.full(count, NO_TRAP)
    numbers[trapped] = np.unique(group[trapped], return_inverse=True)[1]
    return numbers
