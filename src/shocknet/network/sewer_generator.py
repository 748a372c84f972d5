"""A made-up town's storm sewer, laid and sized as an engineer would, with some mistakes."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from shocknet._arrays import Floats, Integers
from shocknet._checks import whole_number
from shocknet._memory import require_network_memory
from shocknet.network.network import Network
from shocknet.network.origin import Origin

MOST_NODES = 2_000_000
BLOCK_M = 60.0
NODES_AN_OUTFALL = 2000
MAIN_STREET_EVERY = 6
GROUND_SLOPE = 0.007
COVER_M = 1.2
MANNING_N = 0.013
DIAMETERS_M = (
    *(0.3, 0.375, 0.45, 0.525, 0.6, 0.675, 0.75, 0.9, 1.05, 1.2),
    *(1.35, 1.5, 1.8, 2.1, 2.4, 2.7, 3.0, 3.6, 4.2),
)
INLET_MIN = 10.0
"""The time that rain takes to reach a manhole."""
UNDERSIZED_SHARE, RELIEF_SHARE = 0.04, 0.03
RELIEF_OFFSET_M = 0.3
# Manning's full flow is this times the root of the slope.
_CONVEYANCES = [np.pi / 4 * d**2 * (d / 4) ** (2 / 3) / MANNING_N for d in DIAMETERS_M]


def design_intensity_mm_h(minutes: float) -> float:
    """The storm that the pipes are sized for, by its duration: 50 mm/h for a quarter of an hour."""
    return 1250 / (minutes + 10)


def sewer(nodes: int = 600, *, seed: int = 0) -> Network:
    """A town's storm sewer, with an outfall for every 2,000 nodes.

    Pipes follow the streets to trunks and on to an outfall, and are sized by the rational method.
    One in 25 is then made up to two sizes too small, and a few relief pipes close loops.

    Args:
        nodes: The manholes and outfalls together.
        seed: The same seed gives the same town.

    Returns:
        A network with coordinates in metres, and all that `flood` needs in `links` and `node_data`.

    >>> sewer(100).node_data["kind"].value_counts().to_dict()
    {'junction': 99, 'outfall': 1}
    """
    whole_number("nodes", nodes, 5, MOST_NODES)
    whole_number("seed", seed, 0, 2**64)
    require_network_memory(nodes, 2 * nodes)
    random = np.random.default_rng(seed)
    outfalls = -(-nodes // NODES_AN_OUTFALL)
    town = _town(nodes, outfalls, random)
    paved = BLOCK_M**2 * np.clip(random.normal(0.45, 0.15, nodes), 0.1, 0.9)
    paved[:outfalls] = 0.0
    size, invert, end_invert = _lay_pipes(town, paved)
    undersized = random.random(nodes) < UNDERSIZED_SHARE
    size = np.maximum(size - undersized * random.integers(1, 3, nodes), 0)

    drains = np.arange(outfalls, nodes)
    relief = random.permutation(town.spare_streets)[: round(RELIEF_SHARE * nodes)]
    relief = np.where(
        (invert[relief[:, 0]] < invert[relief[:, 1]])[:, None], relief[:, ::-1], relief
    )
    source, target = np.r_[drains, relief[:, 0]], np.r_[town.downstream[drains], relief[:, 1]]
    length = np.hypot(*(town.points[source] - town.points[target]).T).round(1)
    high = np.full(len(relief), RELIEF_OFFSET_M)
    ids = np.array(
        [f"OUT{k + 1}" for k in range(outfalls)] + [f"MH{k + 1}" for k in range(len(drains))]
    )
    index = pd.Index(ids, dtype=object)
    node_data = {
        "kind": np.where(np.arange(nodes) < outfalls, "outfall", "junction"),
        "invert_m": invert.round(3),
        "rim_m": town.ground_m.round(3),
        "impervious_area_m2": paved.round(),
    }
    return Network.from_edges(
        index[source],
        index[target],
        length,
        one_way=True,
        nodes=pd.DataFrame(town.points.round(1), index, ["x", "y"]),
        name="sewer",
        origin=Origin(source=f"sewer:nodes={nodes},seed={seed}", format="sewer"),
        link_data={
            "id": [f"P{k + 1}" for k in range(len(drains))]
            + [f"R{k + 1}" for k in range(len(relief))],
            "kind": "conduit",
            "shape": "circular",
            "height_m": np.array(DIAMETERS_M)[np.r_[size[drains], np.zeros(len(relief), int)]],
            "length_m": length,
            "manning_n": MANNING_N,
            "source_offset_m": np.r_[np.zeros(len(drains)), high],
            "target_offset_m": np.r_[(end_invert - invert[town.downstream])[drains], high].round(3),
        },
        node_data=pd.DataFrame(node_data, index),
    )


@dataclass(frozen=True)
class _Town:
    """The outfalls come first, and every manhole after the node that it drains to."""

    points: Floats
    ground_m: Floats
    downstream: Integers
    """An outfall's is itself."""
    spare_streets: Integers
    """Pairs of neighbouring manholes that no pipe joins."""


def _town(nodes: int, outfalls: int, random: np.random.Generator) -> _Town:
    cells, streets = _streets(nodes - outfalls, random)
    points = BLOCK_M * (cells + random.uniform(-0.22, 0.22, cells.shape))
    points += 0.7 * BLOCK_M * np.column_stack([_hills(points, random), _hills(points, random)])
    # The first outfall is at the town's southern edge. Each further one, on a brook, is at the
    # manhole that lies farthest from those before it.
    roots = [int(np.argmin(cells[:, 1] + 0.3 * np.abs(cells[:, 0])))]
    away = np.hypot(*(points - points[roots[0]]).T)
    for _ in range(outfalls - 1):
        roots.append(int(away.argmax()))
        away = np.minimum(away, np.hypot(*(points - points[roots[-1]]).T))
    ground = 10 + GROUND_SLOPE * away + _hills(points, random) * np.minimum(away / 400, 1)

    first, second = streets.T
    offset = (cells - cells[roots[0]]) % MAIN_STREET_EVERY == 0
    is_main = (offset[first] & offset[second]).any(axis=1)
    cost = random.uniform(0.7, 1.3, len(streets)) * np.where(is_main, 0.45, 1.0)
    graph = coo_array((cost, (first, second)), shape=(len(cells),) * 2).tocsr()
    distance, parent, _ = dijkstra(
        graph, directed=False, indices=roots, min_only=True, return_predecessors=True
    )
    order = np.argsort(distance, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(outfalls, nodes)
    downstream = place[np.maximum(parent, 0)]
    downstream[roots] = np.arange(outfalls)
    spare = streets[(parent[first] != second) & (parent[second] != first)]
    return _Town(
        np.r_[points[roots] - BLOCK_M * np.array([0.3, 0.5]), points[order]],
        np.r_[ground[roots], ground[order]],
        np.r_[np.arange(outfalls), downstream[order]],
        place[spare],
    )


def _streets(count: int, random: np.random.Generator) -> tuple[Integers, Integers]:
    """The crossings of a grid within an uneven outline, and the pairs of neighbours among them."""
    reach = int(np.sqrt(count)) + 2
    grid = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
    bearing = np.arctan2(grid[:, 1], grid[:, 0])
    lobes = sum(0.1 * np.sin(k * bearing + random.uniform(0, 2 * np.pi)) for k in (2, 3))
    cells = grid[np.argsort(np.hypot(*grid.T) * (1 + lobes), kind="stable")[:count]]
    pairs = KDTree(cells).query_pairs(1.01, output_type="ndarray")
    return cells, pairs[np.lexsort(pairs.T)]


def _hills(points: Floats, random: np.random.Generator) -> Floats:
    """A smooth field of about ±1, from a few waves that are 0.7 to 2 km long."""
    bearing, phase = random.uniform(0, 2 * np.pi, (2, 5))
    waves = 2 * np.pi / random.uniform(700, 2000, 5) * np.array([np.cos(bearing), np.sin(bearing)])
    return 0.4 * np.sin(points[:, :1] * waves[0] + points[:, 1:] * waves[1] + phase).sum(axis=1)


def _lay_pipes(town: _Town, paved_m2: Floats) -> tuple[Integers, Floats, Floats]:
    """For each node: its pipe's position in DIAMETERS_M, and that pipe's inverts at both ends."""
    length = np.hypot(*(town.points - town.points[town.downstream]).T).tolist()
    downstream, area = town.downstream.tolist(), paved_m2.tolist()
    # The highest that a crown may lie: under its cover, and no higher than those that arrive.
    crown = (town.ground_m - COVER_M).tolist()
    under_ground = list(crown)
    count = len(area)
    minutes, size = [INLET_MIN] * count, [0] * count
    invert, end_invert = [0.0] * count, [0.0] * count
    for node in range(count - 1, -1, -1):
        below, at = downstream[node], size[node]
        if below != node:
            flow = area[node] * design_intensity_mm_h(minutes[node]) / 3.6e6
            ground_slope = (crown[node] - under_ground[below]) / length[node]
            at = max(at, bisect_left(_CONVEYANCES, flow / max(ground_slope, 0.003) ** 0.5))
            at = size[node] = min(at, len(DIAMETERS_M) - 1)
            # A small pipe must be steep to keep itself clean, and any pipe to carry its flow.
            slope = max(ground_slope, 0.001 / DIAMETERS_M[at], (flow / _CONVEYANCES[at]) ** 2)
            end = crown[node] - slope * length[node]
            speed = _CONVEYANCES[at] * slope**0.5 / (np.pi / 4 * DIAMETERS_M[at] ** 2)
            end_invert[node] = end - DIAMETERS_M[at]
            crown[below], size[below] = min(crown[below], end), max(size[below], at)
            minutes[below] = max(minutes[below], minutes[node] + length[node] / speed / 60)
            area[below] += area[node]
        invert[node] = crown[node] - DIAMETERS_M[at]
    return np.array(size), np.array(invert), np.array(end_invert)
