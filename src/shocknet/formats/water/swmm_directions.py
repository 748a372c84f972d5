"""Which way water runs in a conduit that was drawn uphill. SWMM itself does not care."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from shocknet._arrays import Flags, Floats, Integers
from shocknet.formats.tables.table import listed
from shocknet.formats.water.swmm_elements import fall_m
from shocknet.formats.water.swmm_words import Record
from shocknet.network.sewer_attributes import END_COLUMNS


def turn_uphill_conduits(links: list[Record], nodes: dict[str, Record]) -> list[str]:
    """Let each run downhill, unless water must climb it to reach an outfall. Returns notes.

    A level conduit is turned if its end drains through it. A flap gate fixes the direction.
    """
    free = [
        link["kind"] == "conduit" and not link.get("flap_gate") and link.get("shape") != "dummy"
        for link in links
    ]
    fall = np.array([fall_m(link, nodes) for link in links])
    uphill, level = (fall < 0) & free, (fall == 0) & free
    if not (uphill | level).any():
        return []
    position = {name: at for at, name in enumerate(nodes)}
    source, target = (
        np.array([position.setdefault(link[end].upper(), len(position)) for link in links])
        for end in ("source", "target")
    )
    outfalls = [position[name] for name, node in nodes.items() if node["kind"] == "outfall"]
    doubts = _doubts_to_outfalls(source, target, uphill, level, outfalls, len(position))
    here, there = doubts[source], doubts[target]
    turned = (uphill & (here <= there)) | (level & (here < there))
    # Nothing runs out of an outfall, or against a link beside it.
    pair = source * len(position) + target
    turned &= ~np.isin(target, outfalls) & ~np.isin(pair, pair[~turned])
    for at in np.flatnonzero(turned):
        _turn(links[at])
    names = [link["id"] for link in links]
    notes = []
    if turned.any():
        notes.append(
            "Conduits drawn against the flow were turned around, as water runs down them in SWMM: "
            f"{listed(np.compress(turned, names), 5)}. To keep them as drawn, use --one-way."
        )
    if (climbed := uphill & ~turned).any():
        notes.append(
            "Conduits that slope uphill were left as drawn, since water leaves that way: "
            f"{listed(np.compress(climbed, names), 5)}. To let surges run both ways in every "
            "link, use --no-one-way."
        )
    return notes


def _doubts_to_outfalls(
    source: Integers, target: Integers, uphill: Flags, level: Flags, outfalls: list[int], count: int
) -> Floats:
    """For each node, the fewest uphill or reversed conduits on a way to an outfall."""
    if not outfalls:
        return np.zeros(count)
    either = uphill | level
    start, end = np.r_[source, target[either]], np.r_[target, source[either]]
    cost = np.r_[uphill, np.ones(either.sum())]
    # Of parallel links the cheapest counts, where a sparse matrix would add them up.
    order = np.argsort(cost, kind="stable")
    kept = order[np.unique((start * count + end)[order], return_index=True)[1]]
    upstream = coo_array((cost[kept], (end[kept], start[kept])), shape=(count, count))
    return dijkstra(upstream.tocsr(), indices=outfalls, min_only=True)


def _turn(link: Record) -> None:
    for first, second in END_COLUMNS:
        if first in link or second in link:
            link[first], link[second] = link.get(second, 0.0), link.get(first, 0.0)
    if link.get("initial_flow_m3s"):
        link["initial_flow_m3s"] *= -1
    link["turned"] = True
