"""From the edges as given to the edges of the model: no self-loops, parallel edges merged."""

from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers


class CleanEdges(NamedTuple):
    """The edges that stay, as rows of the input in their first order."""

    rows: Integers
    edge: Integers
    """For each row of the input, the edge that it became part of, or -1 for a self-loop."""
    length: Floats
    one_way: Flags
    self_loops: int
    opposite_arcs: int
    parallel: int


def clean_edges(
    source: Integers, target: Integers, length: Floats, one_way: Flags, keep_parallel: bool
) -> CleanEdges:
    """Drop self-loops, join arcs a→b and b→a into a two-way edge, and merge parallel edges.

    A merged edge has the shortest known length, and is one-way only if all its parts point
    the same way.
    """
    rows = np.flatnonzero(source != target)
    self_loops = len(source) - len(rows)
    edge = np.full(len(source), -1, dtype=np.int32)
    source, target, length, one_way = source[rows], target[rows], length[rows], one_way[rows]
    if not len(rows):
        return CleanEdges(rows, edge, length, one_way, self_loops, 0, 0)

    low, high = np.minimum(source, target), np.maximum(source, target)
    group: Integers = low.astype(np.int64) * (int(high.max()) + 1) + high
    forward, backward = one_way & (source < target), one_way & (source > target)
    if keep_parallel:
        group = _pair_opposite_arcs(group, length, forward, backward)

    order = np.argsort(group, kind="stable")
    starts = np.flatnonzero(np.diff(group[order], prepend=-1))
    forwards = np.add.reduceat(forward[order], starts, dtype=np.int32)
    backwards = np.add.reduceat(backward[order], starts, dtype=np.int32)
    sizes = np.diff(starts, append=len(order))
    stays_one_way = np.maximum(forwards, backwards) == sizes
    shortest = np.fmin.reduceat(length[order], starts)
    opposite_arcs = int(np.minimum(forwards, backwards).sum())

    first = order[starts]
    as_given = np.argsort(first)
    position = np.empty(len(first), dtype=np.int32)
    position[as_given] = np.arange(len(first), dtype=np.int32)
    edge[rows[order]] = np.repeat(position, sizes)
    return CleanEdges(
        rows=rows[first[as_given]],
        edge=edge,
        length=shortest[as_given],
        one_way=stays_one_way[as_given],
        self_loops=self_loops,
        opposite_arcs=opposite_arcs,
        parallel=len(rows) - len(starts) - opposite_arcs,
    )


def _pair_opposite_arcs(
    pair: Integers, length: Floats, forward: Flags, backward: Flags
) -> Integers:
    """Groups for merging, in which parallel edges stay apart and only opposite arcs join.

    Of several arcs each way, the shortest a→b joins the shortest b→a, the second the second, and
    so on.
    """
    kind = np.unique(pair, return_inverse=True)[1] * 3 + forward + 2 * backward
    order = np.lexsort((length, kind))
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order)) - np.searchsorted(kind[order], kind[order])
    return (kind // 3 * 2 + (forward | backward)) * len(order) + rank
