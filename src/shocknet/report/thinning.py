"""The part of a very large network that a page can hold."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet.network.network import Network
from shocknet.report.positions import has_map_coordinates

MOST_NODES, MOST_EDGES = 120_000, 300_000
FIRST_NODES = 10_000
"""Of a network above MOST_NODES, this many top nodes are kept. So are as many of their neighbours,
and on a map twice as many random nodes, which show its outline."""


class Part(NamedTuple):
    network: Network
    nodes: Integers
    """Their positions in the whole network, ascending."""
    edges: Integers
    note: str
    """What the page must say. Empty if nothing was left out."""


def thin(network: Network, order: Integers, edge_weights: Floats) -> Part:
    """The whole network if it fits. `order` lists all nodes, those that matter most first."""
    kept, notes = np.ones(network.node_count, dtype=bool), []
    if network.node_count > MOST_NODES:
        kept[order[FIRST_NODES:]] = False
        kept[_neighbours_first(network, order, ~kept)[:FIRST_NODES]] = True
        chosen = "those at the top, and neighbours of theirs"
        if has_map_coordinates(network):
            others = np.random.default_rng(0).permutation(np.flatnonzero(~kept))
            kept[others[: 2 * FIRST_NODES]] = True
            chosen = "those at the top, neighbours of theirs, and a random sample"
        notes.append(f"Only {kept.sum():,} of the {len(kept):,} nodes are shown: {chosen}.")
    nodes, edges = np.flatnonzero(kept), np.flatnonzero(kept[network.source] & kept[network.target])
    if len(edges) > MOST_EDGES:
        edges = np.sort(edges[np.argsort(-edge_weights[edges], kind="stable")[:MOST_EDGES]])
        notes.append(f"Only the {MOST_EDGES:,} busiest edges are drawn.")
    if notes:
        network = replace(
            network,
            nodes=network.nodes.iloc[nodes],
            source=np.searchsorted(nodes, network.source[edges]),
            target=np.searchsorted(nodes, network.target[edges]),
            length=network.length[edges],
            one_way=network.one_way[edges],
        )
    return Part(network, nodes, edges, " ".join(notes))


def _neighbours_first(network: Network, order: Integers, candidates: Flags) -> Integers:
    """The candidates next to a top node, those next to the highest ranked first."""
    place, best = np.argsort(order), np.full(network.node_count, FIRST_NODES)
    np.minimum.at(best, network.source, place[network.target])
    np.minimum.at(best, network.target, place[network.source])
    found = np.flatnonzero(candidates & (best < FIRST_NODES))
    return found[np.argsort(best[found], kind="stable")]
