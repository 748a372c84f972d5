"""The potential of a current that enters at a surge's sources, and leaves where the network ends.

Each chain resists in proportion to its length. Such a potential is harmonic: that of a junction is
a weighted mean of its neighbours', so none is lower than all of them.
"""

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import cg, splu

from shocknet._arrays import Flags, Floats, Integers
from shocknet.studies.surge.chains import Chains

LEVEL = 1e-9
"""Potentials that differ by less than this share are equal."""
LEAST_RESISTANCE = 1e-6
"""As a share of the largest. A chain of length 0 would leave no digits for the others."""
WIDEST_FACTORED, MOST_ITERATIONS = 2000, 2000
MOST_ROUNDS = 8
"""Each round reaches the parts without an end that hang on those of the round before."""


def harmonic_potential(
    chains: Chains, source: Flags, end: Flags, outlet: Flags, distance: Floats, farthest: Integers
) -> tuple[Floats, Flags]:
    """Each junction's potential, from 1 at a `source` to 0 at an `end`, and the ends in full.

    No current would enter a part that has no end, such as a ring of rings, so its farthest
    junction becomes one: `farthest` lists the nodes in that order. A relief `outlet` is a way to
    potential 0 that is as long as the node's `distance` from the sources.
    """
    count, between = len(source), chains.start != chains.end
    least = LEAST_RESISTANCE * chains.length.max()
    ends = (chains.start[between], chains.end[between])
    one_way = coo_array((1 / np.maximum(chains.length[between], least), ends), (count, count))
    conductance = csr_array(one_way + one_way.T)
    total = conductance.sum(axis=1)
    matrix = csr_array(diags_array(total + outlet / np.maximum(distance, least)) - conductance)
    iterate = _width(conductance, source) > WIDEST_FACTORED

    end, potential = end.copy(), source.astype(float)
    for _ in range(MOST_ROUNDS):
        inner = (total > 0) & ~source & ~end
        potential[end] = 0
        if inner.any():
            fed = conductance[inner] @ source.astype(float)
            potential[inner] = _solve(matrix[inner][:, inner], fed, iterate)
        found = _ends_of_still_parts(conductance, potential, inner & ~outlet, source, farthest)
        if not len(found):
            break
        end[found] = True
    return potential, end


def _width(conductance: csr_array, source: Flags) -> int:
    """The most junctions that are equally many chains from the sources."""
    steps = dijkstra(conductance, indices=np.flatnonzero(source), unweighted=True, min_only=True)
    return int(np.bincount(steps[np.isfinite(steps)].astype(np.int64)).max())


def _solve(matrix: csr_array, fed: Floats, iterate: bool) -> Floats:
    """Factors keep the digits of the tiny potentials far along a narrow network.

    Those of a wide one, such as a scale-free network, would fill the memory. But there iteration
    is quick, and no node is far.
    """
    if iterate:
        scale = diags_array(1 / matrix.diagonal())
        potential, unfinished = cg(matrix, fed, rtol=1e-14, maxiter=MOST_ITERATIONS, M=scale)
        if not unfinished:
            return np.maximum(potential, 0)
    symmetric = {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", **symmetric).solve(fed)


def _ends_of_still_parts(
    conductance: csr_array, potential: Floats, inner: Flags, source: Flags, farthest: Integers
) -> Integers:
    """The farthest junction of each part that has no current because it hangs on one node."""
    near, far = conductance.nonzero()
    still = inner & (potential > 0)
    still[near[np.abs(potential[near] - potential[far]) > LEVEL * potential[near]]] = False
    within, leaving = still[near] & still[far], still[near] & ~still[far]
    joined = coo_array((np.ones(within.sum()), (near[within], far[within])), conductance.shape)
    part = connected_components(joined, directed=False)[1]
    # The sources have one potential, and so count as one node.
    hangs_on = np.unique([part[near[leaving]], np.where(source[far], -1, far)[leaving]], axis=1)
    hanging = still & (np.bincount(hangs_on[0], minlength=len(part))[part] == 1)
    candidates = farthest[hanging[farthest]]
    return candidates[np.unique(part[candidates], return_index=True)[1]]
