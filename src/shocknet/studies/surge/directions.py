"""Directions for the two-way edges that take a surge through the network, to where it ends."""

import heapq
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet.studies.surge.chains import Chains, find_chains
from shocknet.studies.surge.harmonic import LEVEL, harmonic_potential


class Directed(NamedTuple):
    """By edge."""

    backward: Flags
    """It points from its second end to its first."""
    meeting: Flags
    """The surge enters it from both ends, and ends within it."""


def harmonic_directions(
    edges: tuple[Integers, Integers, Flags, Floats],
    source: Flags,
    outlet: Flags,
    distance: Floats,
    id_rank: Integers,
) -> Directed:
    """`edges` are the first and second ends, two-way flags and lengths of those within reach.

    The other arguments are by node. `distance` from the sources and then `id_rank` break ties.
    """
    chains, length, count = find_chains(*edges, source | outlet), edges[3], len(source)
    degree = np.bincount(np.append(chains.start, chains.end), minlength=count)
    exits = np.bincount(np.append(chains.start, chains.end[chains.two_way]), minlength=count)
    end = (degree > 0) & ((degree == 1) | (exits == 0)) & ~source
    farthest = np.lexsort((-id_rank, -_digits(distance)))
    potential, end = harmonic_potential(chains, source, end, outlet, distance, farthest)

    junctions = farthest[((degree > 0) & ~source)[farthest]]
    lowest_first = junctions[np.argsort(_digits(potential[junctions]), kind="stable")]
    height = _heights(chains, lowest_first, end | outlet, count)
    turned = chains.two_way & (height[chains.start] < height[chains.end])
    turned = _reaching_all(chains, turned, height, source, outlet)[chains.of_edge]

    # Nothing tells the ends of these chains apart, so the surge comes from both to the middle.
    level = (chains.start == chains.end) | (source[chains.start] & source[chains.end])
    from_both = (chains.two_way & level)[chains.of_edge]
    middle = chains.length[chains.of_edge] / 2
    slack = np.minimum(LEVEL * middle, length / 4)
    first_half = chains.offset + length <= middle + slack
    second_half = chains.offset >= middle - slack
    turned = np.where(from_both, second_half, turned)
    return Directed(turned == chains.along, from_both & ~first_half & ~second_half)


def _digits(values: Floats) -> Floats:
    """In the same order, but without the differences that only rounding made."""
    return np.rint(np.log(np.maximum(values, np.finfo(float).tiny)) / LEVEL)


def _heights(chains: Chains, lowest_first: Integers, drains: Flags, count: int) -> Integers:
    """An order of the junctions in which each that can reach a drain has an exit to a lower one.

    With two-way edges alone that is the order of their potentials. But one-way edges can point
    uphill, and leave hollows. These are filled, as by water that rises from the drains.
    """
    place = dict(zip(lowest_first.tolist(), range(count), strict=False))
    feeders: list[list[int]] = [[] for _ in place]
    tails = np.append(chains.start, chains.end[chains.two_way]).tolist()
    heads = np.append(chains.end, chains.start[chains.two_way]).tolist()
    for tail, head in zip(tails, heads, strict=True):
        if tail in place and head in place:
            feeders[place[head]].append(place[tail])

    seen, flooded = drains[lowest_first].tolist(), list[int]()
    shore = np.flatnonzero(seen).tolist()
    # Where no drain can be reached, the water starts again from the lowest junction.
    dry = (spot for spot in range(len(place)) if not seen[spot])
    while len(flooded) < len(place):
        spot = heapq.heappop(shore) if shore else next(dry)
        seen[spot] = True
        flooded.append(spot)
        for feeder in feeders[spot]:
            if not seen[feeder]:
                seen[feeder] = True
                heapq.heappush(shore, feeder)
    height = np.full(count, count)
    height[lowest_first[flooded]] = np.arange(len(flooded))
    return height


def _reaching_all(
    chains: Chains, turned: Flags, height: Integers, source: Flags, outlet: Flags
) -> Flags:
    """Turn a two-way chain towards each junction that nothing reaches, if it has another exit."""
    tails = np.where(turned, chains.end, chains.start)
    heads = np.where(turned, chains.start, chains.end)
    exits = np.bincount(tails[tails != heads], minlength=len(source)) + outlet
    leaving: list[list[int]] = [[] for _ in source]
    spare: list[list[tuple[int, int, float, int, int]]] = [[] for _ in source]
    can_turn = (chains.two_way & (exits[tails] > 1)).tolist()
    for chain, (tail, head) in enumerate(zip(tails.tolist(), heads.tolist(), strict=True)):
        leaving[tail].append(head)
        if can_turn[chain]:
            spare[head].append((-height[tail], -height[head], chains.length[chain], chain, tail))

    turned, reached, front = turned.copy(), source.tolist(), np.flatnonzero(source).tolist()
    highest_first: list[tuple[int, int, float, int, int]] = []
    while front or highest_first:
        if front:
            node = front.pop()
            found = leaving[node]
            for entry in spare[node]:
                if not reached[entry[-1]]:
                    heapq.heappush(highest_first, entry)
        else:
            *_, chain, node = heapq.heappop(highest_first)
            turned[chain] ^= not reached[node]
            found = [node]
        for other in found:
            if not reached[other]:
                reached[other] = True
                front.append(other)
    return turned
