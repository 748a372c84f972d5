"""Where a new edge could go if the user names no places, and how long it would be."""

import numpy as np
from scipy.spatial import KDTree

from shocknet._arrays import Flags, Floats, Integers
from shocknet.formats import geometry
from shocknet.network.network import Network
from shocknet.studies.reinforce.downstream import list_downstream

PARTNERS = 3
NEAREST_SEARCHED = 16


def nearby_pairs(network: Network) -> tuple[Integers, Integers, Floats]:
    """The two ends and the length of each possible edge. None of them exists yet.

    A node with coordinates pairs with its nearest nodes, and one without with nodes two edges
    away. Where all edges are one-way, each pair points downstream.
    """
    located = np.isfinite(_points(network)).all(axis=1) & (network.degree > 0)
    first, second, length = _two_edges_apart(network)
    wanted = ~(located[first] & located[second]) & (first != second)
    wanted &= ~are_joined(network, first, second)
    near, far = _nearest(network, located)
    first, second = np.append(first[wanted], near), np.append(second[wanted], far)
    length = np.append(length[wanted], straight_length(network, near, far))

    by_length = np.argsort(length, kind="stable")
    kept = by_length[np.unique(pair_code(first, second)[by_length], return_index=True)[1]]
    first, second = first[kept], second[kept]
    if network.one_way.all():
        # One order for all pairs, so that no set of new edges can close a loop.
        height = _edges_to_mouth(network) * network.node_count + np.arange(network.node_count)
        uphill = height[first] < height[second]
        first, second = np.where(uphill, second, first), np.where(uphill, first, second)
    return first, second, length[kept]


def straight_length(network: Network, first: Integers, second: Integers) -> Floats:
    """The distance, in the units of the network's lengths and with its usual detour, or NaN."""
    points = _points(network)
    direct = geometry.distances(points[network.source], points[network.target], network.crs)
    known = (direct > 0) & (network.length > 0)
    scale = np.median(network.length[known] / direct[known]) if known.any() else np.nan
    return geometry.distances(points[first], points[second], network.crs) * scale


def pair_code(first: Integers, second: Integers) -> Integers:
    """One number for each pair of nodes, whichever comes first."""
    return (np.minimum(first, second).astype(np.int64) << 32) + np.maximum(first, second)


def are_joined(network: Network, first: Integers, second: Integers) -> Flags:
    return np.isin(pair_code(first, second), pair_code(network.source, network.target))


def _edges_to_mouth(network: Network) -> Integers:
    """Each node's number of edges on its longest way downstream, plus one.

    That number falls along every edge that is not in a loop.
    """
    below = list_downstream(network.node_count, np.array(network.source), np.array(network.target))
    count = np.zeros(network.node_count, dtype=np.int64)
    for node in below.order:
        count[node] = count[below.fed[below.first[node] : below.first[node + 1]]].max(initial=0) + 1
    return count


def _points(network: Network) -> Floats:
    return network.nodes.reindex(columns=["x", "y"]).to_numpy(dtype=float)


def _nearest(network: Network, located: Flags) -> tuple[Integers, Integers]:
    nodes, points = np.flatnonzero(located), _points(network)[located]
    if len(nodes) < 2:
        return nodes[:0], nodes[:0]
    if geometry.is_geographic(network.crs):
        points = geometry.on_unit_sphere(points)
    second = nodes[KDTree(points).query(points, min(NEAREST_SEARCHED, len(nodes)))[1]]
    first = np.broadcast_to(nodes[:, None], second.shape)
    new = (first != second) & ~are_joined(network, first, second)
    new &= new.cumsum(axis=1) <= PARTNERS
    return first[new], second[new]


def _two_edges_apart(network: Network) -> tuple[Integers, Integers, Floats]:
    """Pairs of nodes with a common neighbour, and the length of the way through it.

    A hub has too many pairs, so its neighbours are sorted by distance, and each is paired only with
    the next few.
    """
    middle = np.append(network.source, network.target)
    end, length = np.append(network.target, network.source), np.tile(network.length, 2)
    order = np.lexsort((length, middle))
    one = np.concatenate([order[:-gap] for gap in range(1, PARTNERS + 1)])
    other = np.concatenate([order[gap:] for gap in range(1, PARTNERS + 1)])
    shared = middle[one] == middle[other]
    one, other = one[shared], other[shared]
    return end[one], end[other], length[one] + length[other]
