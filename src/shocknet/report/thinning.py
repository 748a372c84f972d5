"""The part of a very large network that a page can hold: as a map, or in a player."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet.network.network import Network
from shocknet.report.link_lines import LinkLines
from shocknet.report.names import with_node_names
from shocknet.report.network_map import map_data
from shocknet.report.positions import has_map_coordinates
from shocknet.solvers.frames import Frames

MOST_NODES, MOST_EDGES = 120_000, 300_000
FIRST_NODES = 10_000
"""Of a network above MOST_NODES, this many top nodes are kept. So are as many of their neighbours,
and on a map twice as many random nodes, which show its outline."""
MOST_MOVING, MOST_STILL = 10_000, 20_000
"""Of a large network a player has this many edges that carry the wave, and this many others."""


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
            # A junction keeps the name that all its streets give it.
            nodes=with_node_names(network, network.nodes.iloc[nodes]),
            source=np.searchsorted(nodes, network.source[edges]),
            target=np.searchsorted(nodes, network.target[edges]),
            length=network.length[edges],
            one_way=network.one_way[edges],
        )
    return Part(network, nodes, edges, " ".join(notes))


def fits_player(network: Network) -> bool:
    return max(network.node_count, network.edge_count) <= MOST_MOVING + MOST_STILL


def thin_recording(
    network: Network, frames: Frames, marked: Integers, lines: LinkLines | None
) -> tuple[Integers, Any]:
    """The nodes that a player has, in ascending order, and their map.

    Where `thin` keeps the top nodes, this keeps the edges that carry the wave. The nodes stay where
    they lie in the whole network, as they do in its animation.
    """
    if fits_player(network):
        return np.arange(network.node_count), map_data(network, links=lines)
    drawn = map_data(network)
    globe = drawn["globe"]
    count = min(MOST_STILL // 2, network.edge_count)
    backdrop = np.random.default_rng(0).choice(network.edge_count, count, replace=False)
    source = np.append(frames.upstream, network.source[backdrop])
    target = np.append(frames.downstream, network.target[backdrop])
    failed = np.argsort(frames.failure_times)[: np.isfinite(frames.failure_times).sum()]
    nodes = np.unique(np.concatenate([frames.nodes, marked, failed[:MOST_MOVING], source, target]))
    note = (
        f"The map has {len(nodes):,} of the {network.node_count:,} nodes: those with the highest "
        "loads, and a sample of the rest."
    )
    return nodes, drawn | {
        "ids": [drawn["ids"][node] for node in nodes],
        "names": drawn["names"] and [drawn["names"][node] for node in nodes],
        "x": drawn["x"][nodes],
        "y": drawn["y"][nodes],
        "source": np.searchsorted(nodes, source),
        "target": np.searchsorted(nodes, target),
        **dict.fromkeys(("courses", "oneWay", "ways")),
        "globe": globe and globe | {key: globe[key][nodes] for key in ("longitudes", "latitudes")},
        "note": f"{drawn['note']} {note}".strip(),
    }


def _neighbours_first(network: Network, order: Integers, candidates: Flags) -> Integers:
    """The candidates next to a top node, those next to the highest ranked first."""
    place, best = np.argsort(order), np.full(network.node_count, FIRST_NODES)
    np.minimum.at(best, network.source, place[network.target])
    np.minimum.at(best, network.target, place[network.source])
    found = np.flatnonzero(candidates & (best < FIRST_NODES))
    return found[np.argsort(best[found], kind="stable")]
