"""Networks of any size that are as local as streets and rivers, from files in the worst order."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

KINDS = ("streets", "river", "triangles")


def edge_list(kind, nodes, shuffled=True):
    """The two ends and the length of each edge, for `Network.from_edges`.

    Streets are a square lattice less a quarter of its edges, a river is a random spanning tree
    of that lattice, and triangles join random points.
    """
    random, side = np.random.default_rng(0), round(nodes**0.5)
    node = np.arange(side * side).reshape(side, side)
    source = np.append(node[:, :-1], node[:-1])
    target = np.append(node[:, 1:], node[1:])
    if kind == "streets":
        kept = np.flatnonzero(random.random(len(source)) < 0.75)
        kept = kept[np.argsort(source[kept])]
        source, target = source[kept], target[kept]
    elif kind == "river":
        weights = coo_array((1 + random.random(len(source)), (source, target)), (node.size,) * 2)
        source, target = minimum_spanning_tree(weights).nonzero()
    else:
        points = np.column_stack(np.divmod(node.ravel(), side)) + random.random((node.size, 2))
        first, target = Delaunay(points).vertex_neighbor_vertices
        source = np.repeat(node.ravel(), np.diff(first))
        source, target = source[source < target], target[source < target]
    length = random.lognormal(0, 0.6, len(source))
    if not shuffled:
        return source, target, length
    name, order = random.permutation(node.size), random.permutation(len(source))
    return name[source[order]], name[target[order]], length[order]
