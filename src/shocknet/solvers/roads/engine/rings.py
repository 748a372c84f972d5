"""Rings of slots that give each link's flow back after a time.

Rings of one size form a group, and are stored slot by slot. A step then reads a few runs of
memory from end to end, where a ring for each link would make it wait for a new page each time.
"""

from typing import Any, NamedTuple

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet._compiled import inlined_in_place
from shocknet.solvers.vectors import add_product, load, peek


class Rings(NamedTuple):
    """Where they lie in `State.history`. The first three have an entry for each link."""

    group: Integers
    offset: Integers
    """From the start of any of its group's slots."""
    overhang: Floats
    """The part of a step by which the time exceeds a whole number of them."""
    start: Integers
    """Of each group, and of what follows the last."""
    size: Integers
    stride: Integers


class Cursors(NamedTuple):
    """Each group's two slots between which this step reads. It then writes the older."""

    older: Integers
    newer: Integers


def rings_for(steps: Floats, start: int, width: int) -> Rings:
    """For times of at least one step. A link takes `width` places in a slot."""
    whole = np.floor(steps).astype(np.int64)
    size, group, members = np.unique(whole + 1, return_inverse=True, return_counts=True)
    rank = np.argsort(np.argsort(group, kind="stable")) - (np.cumsum(members) - members)[group]
    return Rings(
        group=group.astype(np.int32),
        offset=(rank * width).astype(np.int32),
        overhang=(steps - whole).astype(np.float32),
        start=start + np.append(0, np.cumsum(size * members * width)),
        size=size,
        stride=members * width,
    )


def cursors_for(rings: Rings) -> Cursors:
    return Cursors(np.zeros_like(rings.size), np.zeros_like(rings.size))


@inlined_in_place
def turn_rings(rings: Rings, cursors: Cursors, step: int) -> None:
    for group in range(len(rings.size)):
        start, stride, size = rings.start[group], rings.stride[group], rings.size[group]
        slot = step % size
        cursors.older[group] = start + slot * stride
        cursors.newer[group] = start + (slot + 1 if slot + 1 < size else 0) * stride


@inlined_in_place
def older(rings: Rings, cursors: Cursors, link: int) -> int:
    return peek(cursors.older, peek(rings.group, link)) + peek(rings.offset, link)


@inlined_in_place
def newer(rings: Rings, cursors: Cursors, link: int) -> int:
    return peek(cursors.newer, peek(rings.group, link)) + peek(rings.offset, link)


@inlined_in_place
def delayed(history: Floats, rings: Rings, cursors: Cursors, link: int, row: int) -> Any:
    """What a link's ring gives back in this step."""
    recent = load(history, newer(rings, cursors, link) + row)
    earlier = load(history, older(rings, cursors, link) + row)
    return add_product(recent, earlier - recent, peek(rings.overhang, link))
