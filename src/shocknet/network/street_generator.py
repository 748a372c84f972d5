"""An invented town with its own trips, on which `traffic` can be tried without any file."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from shocknet._arrays import Floats, Integers
from shocknet._checks import whole_number
from shocknet._memory import require_network_memory
from shocknet.network.network import Network
from shocknet.network.origin import Origin

BLOCK_M = 220.0
MOST_NODES, MOST_ZONES = 250_000, 300
FULLEST_ROAD = 0.9
"""Trips are scaled until the fullest road is this full, with all on their fastest route."""


class _Class(NamedTuple):
    name: str
    suffix: str
    speed_kmh: float
    lanes: int
    lane_capacity_vph: float


_CLASSES = (
    _Class("primary", "Avenue", 60, 2, 1000),
    _Class("secondary", "Road", 50, 1, 900),
    _Class("residential", "Street", 30, 1, 600),
)
_PRIMARY, _SECONDARY, _RESIDENTIAL = range(3)
_EAST_WEST = (
    "Alder Birch Cedar Elm Fir Hazel Holly Juniper Larch Laurel Linden Maple Oak Olive Pine Poplar "
    "Rowan Spruce Walnut Willow"
)
_NORTH_SOUTH = (
    "Abbey Barracks Brewery Canal Castle Chapel College Foundry Garden Harbour Hospital Library "
    "Market Mill Museum Orchard Quarry School Station Tannery"
)


def streets(nodes: int = 400, *, seed: int = 0) -> Network:
    """A town of `nodes` junctions on a bent grid, with a morning's trips towards its centre.

    Every sixth street is an avenue, and every third a main road. Only these cross the river.
    The zones are some of the junctions along them.
    """
    whole_number("nodes", nodes, 9, MOST_NODES)
    whole_number("seed", seed, 0, 2**64)
    require_network_memory(nodes, 8 * nodes)
    random = np.random.default_rng(seed)
    width = int(np.ceil(np.sqrt(nodes)))
    row, column = np.divmod(np.arange(nodes), width)
    # The river runs just north of this row. The last row may be short, so it is never that one.
    bank = (row.max() - 1) // 3
    points = _bent_grid(row, column, bank, random)

    row_class, column_class = (_line_classes(lines.max() + 1) for lines in (row, column))
    row_names = _line_names(_EAST_WEST.split(), row_class, random)
    column_names = _line_names(_NORTH_SOUTH.split(), column_class, random)
    east = np.flatnonzero((column < width - 1) & (np.arange(nodes) + 1 < nodes))
    north = np.arange(nodes - width)
    side_street = column_class[column[north]] == _RESIDENTIAL
    # Every east-west street is whole, so gaps in the others cut nothing off.
    gap = (row[north] == bank) | ((random.random(len(north)) < 0.15) & (column[north] > 0))
    north = north[~(side_street & gap)]
    source, target = np.concatenate([east, north]), np.concatenate([east + 1, north + width])
    kind = np.concatenate([row_class[row[east]], column_class[column[north]]])
    name = np.concatenate([row_names[row[east]], column_names[column[north]]])
    bridge = len(east) + np.flatnonzero(row[north] == bank)
    name[bridge] += " Bridge"

    roads = pd.DataFrame(_CLASSES).iloc[kind]
    length = np.hypot(*(points[target] - points[source]).T).round(1)
    capacity = (roads["lanes"] * roads["lane_capacity_vph"]).to_numpy(dtype=float)
    speed = roads["speed_kmh"].to_numpy(dtype=float)
    on_main_road = (row_class[row] != _RESIDENTIAL) | (column_class[column] != _RESIDENTIAL)
    zone_count = min(max(nodes // 3, 4), MOST_ZONES)
    zones = np.sort(random.choice(np.flatnonzero(on_main_road), zone_count, replace=False))
    trips = _gravity(points[zones], points, random)
    load = _fastest_route_volumes(source, target, length / speed, zones, trips) / capacity
    trips *= FULLEST_ROAD / load.max()

    ids = np.arange(nodes).astype(str).astype(object)
    origin, destination = np.nonzero(trips)
    return Network.from_edges(
        ids[source],
        ids[target],
        length,
        nodes=pd.DataFrame(
            {"name": row_names[row] + " & " + column_names[column]}, index=ids
        ).assign(x=points[:, 0], y=points[:, 1]),
        name="streets",
        origin=Origin(source=f"streets:nodes={nodes},seed={seed}", format="streets"),
        link_data={
            "name": name,
            "road_class": roads["name"].to_numpy(dtype=object),
            "lanes": roads["lanes"].to_numpy(dtype=float),
            "lane_capacity": roads["lane_capacity_vph"].to_numpy(dtype=float),
            "free_speed": speed,
        },
        tables={
            "road_units": pd.DataFrame({"quantity": ["length", "speed"], "size": [1, 1000 / 3600]}),
            "trips": pd.DataFrame(
                {
                    "origin": ids[zones[origin]],
                    "destination": ids[zones[destination]],
                    # Rounded, so that the last bits of exp() on another machine change nothing.
                    "trips_vph": trips[origin, destination].round(4),
                }
            ),
        },
    )


def _bent_grid(row: Integers, column: Integers, bank: int, random: np.random.Generator) -> Floats:
    x, y = (
        np.cumsum(random.uniform(0.75, 1.25, lines.max() + 1))[lines] for lines in (column, row)
    )
    y = y + (row > bank)
    phases = random.uniform(0, 2 * np.pi, 2)
    bent = [x + 0.7 * np.sin(y / 4 + phases[0]), y + 0.7 * np.sin(x / 4 + phases[1])]
    return (BLOCK_M * (np.column_stack(bent) + random.normal(0, 0.04, (len(row), 2)))).round(1)


def _line_classes(count: int) -> Integers:
    from_middle = np.arange(count) - count // 2
    return np.select(
        [from_middle % 6 == 0, from_middle % 3 == 0], [_PRIMARY, _SECONDARY], _RESIDENTIAL
    )


def _line_names(words: list[str], classes: Integers, random: np.random.Generator) -> np.ndarray:
    """A large town runs out of words, and goes on with "Oak Street 2"."""
    names = []
    for line, place in enumerate(random.permutation(len(classes))):
        repeat, word = divmod(place, len(words))
        name = f"{words[word]} {_CLASSES[classes[line]].suffix}"
        names.append(f"{name} {repeat + 1}" if repeat else name)
    return np.array(names, dtype=object)


def _gravity(zones: Floats, town: Floats, random: np.random.Generator) -> Floats:
    """People live everywhere and work mostly near the centre, by preference not far from home."""
    radius = np.ptp(town, axis=0).max() / 2
    homes = random.uniform(0.5, 1.5, len(zones))
    from_centre = np.hypot(*(zones - town.mean(axis=0)).T)
    jobs = random.uniform(0.5, 1.5, len(zones)) * np.exp(-from_centre / radius)
    apart = np.linalg.norm(zones[:, None] - zones, axis=2)
    pull = jobs * np.exp(-apart / (2 * radius)) * (apart > 0)
    return homes[:, None] * pull / pull.sum(axis=1, keepdims=True)


def _fastest_route_volumes(
    source: Integers, target: Integers, time: Floats, zones: Integers, trips: Floats
) -> Floats:
    """A row for each of the two directions, and a column for each street."""
    nodes = int(target.max()) + 1
    ends = np.concatenate([source, target]), np.concatenate([target, source])
    graph = csr_array((np.tile(time, 2), ends), shape=(nodes, nodes))
    links = pd.Index(ends[0] * nodes + ends[1])
    volumes = np.zeros(len(links))
    for origin, rates in zip(zones, trips, strict=True):
        before = dijkstra(graph, indices=origin, return_predecessors=True)[1].astype(np.int64)
        at = zones
        while (under_way := at != origin).any():
            at, rates = at[under_way], rates[under_way]
            np.add.at(volumes, links.get_indexer(before[at] * nodes + at), rates)
            at = before[at]
    return volumes.reshape(2, -1)
