"""A network as its junctions and the chains of edges between them.

A node in the middle of an edge only makes its chain one edge longer. So whatever is decided on
chains stays the same when an edge is split.
"""

from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers


class Chains(NamedTuple):
    """A one-way chain runs from its `start` to its `end`. A loop starts and ends at one node."""

    start: Integers
    end: Integers
    length: Floats
    two_way: Flags
    of_edge: Integers
    """By edge, like the next two: its chain."""
    along: Flags
    """Whether the edge's first end is the one nearer to the chain's start."""
    offset: Floats
    """How far that nearer end is from the chain's start."""


def find_chains(
    first: Integers, second: Integers, two_way: Flags, length: Floats, junction: Flags
) -> Chains:
    """Chains end at the nodes marked as a `junction`, and at all that are not simply passed."""
    edges, nodes = len(first), len(junction)
    # An arc is an edge taken one way: forwards in the first half, and backwards in the second.
    tail, head = np.append(first, second), np.append(second, first)
    arcs = np.arange(2 * edges)
    two_ways = np.bincount(tail, np.tile(two_way, 2), nodes)
    in_and_out = (two_ways == 0) & (np.bincount(first, minlength=nodes) == 1)
    passed = (np.bincount(tail, minlength=nodes) == 2) & ((two_ways == 2) | in_and_out) & ~junction

    # Of the two arcs that leave a passed node, the next is the one that does not lead back.
    both = np.bincount(tail, arcs, nodes).astype(np.int64)
    last = np.where(passed[head], both[head] - np.roll(arcs, edges), arcs)
    beyond = np.where(passed[head], np.tile(length, 2)[last], 0.0)
    # Each round looks twice as far ahead.
    while (last[last] != last).any():
        beyond, last = beyond + beyond[last], last[last]

    forwards, backwards = last[:edges], last[edges:]
    along = forwards < backwards
    closing, example, of_edge = np.unique(
        np.minimum(forwards, backwards), return_index=True, return_inverse=True
    )
    return Chains(
        start=head[np.maximum(forwards, backwards)[example]],
        end=head[closing],
        length=np.bincount(of_edge, length).astype(float),
        two_way=two_way[example],
        of_edge=of_edge,
        along=along,
        offset=np.where(along, beyond[edges:], beyond[:edges]),
    )
