"""Random storms, each a cell of rain that the rational method turns into inflows.

A storm depends on the seed, its number, and the ids, places and areas of the inlets. So a sewer
with a changed or added pipe, or with its nodes in another order, meets the same storms.
"""

import hashlib
import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shocknet._arrays import Floats, Integers
from shocknet._compiled import compiled
from shocknet.errors import InputError
from shocknet.network.network import Network
from shocknet.report.positions import has_map_coordinates, node_positions
from shocknet.solvers.streams import seed_key, subkey, uniform
from shocknet.solvers.water.storms import Storm

SPREAD = 2.0
"""A storm's intensity is log-uniform from the middle one over this to the middle one times this."""
SHORTEST_S, LONGEST_S = 20 * 60.0, 60 * 60.0
CROSSING_S = 15 * 60.0
"""How long a storm takes from the first inlet to the last."""
FAINTEST = 0.02
"""Inlets that get less than this share of the centre's rain stay dry."""
MM_H = 1e-3 / 3600
"""In m/s."""

# The positions in a storm's stream.
_INTENSITY, _DURATION, _BEARING, _CENTRE = range(4)


class Cell(NamedTuple):
    """What is drawn for one storm."""

    centre: int
    """The position in the network of the inlet under it."""
    intensity_mm_h: float
    """At the centre, and at the peak."""
    duration_s: float
    bearing: float
    """The way it travels, in radians anticlockwise from the x axis."""


@dataclass(frozen=True, eq=False)
class RandomStorms:
    """The numbered storms of a seed. `storms[k]` is storm k."""

    inlets: NDArray[np.intp]
    area_m2: Floats
    weights: Floats
    """How likely each inlet is to be the centre. It ends, like `id_hashes`, before new inlets."""
    points: Floats
    id_hashes: NDArray[np.uint64]
    radius: float
    """The cell's standard deviation, in the units of `points`."""
    intensity_mm_h: float
    seed: int
    key: np.uint64

    @classmethod
    def over(
        cls, network: Network, area_m2: Floats, intensity_mm_h: float, seed: int, family: int = 0
    ) -> Self:
        """`area_m2` is the impervious area that drains to each node.

        Without coordinates, every storm falls evenly on the whole sewer.
        """
        inlets = np.flatnonzero(area_m2 > 0)
        if not len(inlets):
            raise InputError(
                f"No impervious area drains to any node of {network.name}, so rain cannot enter. "
                "Give it subcatchments or a column of areas, or give the inflows with --scenarios."
            )
        hashes = np.array([_id_hash(node) for node in network.ids[inlets]], dtype=np.uint64)
        # Sums depend on their order, which must not be the file's.
        order = np.argsort(hashes, kind="stable")
        inlets, area = inlets[order], np.asarray(area_m2, dtype=float)[inlets[order]]
        points: Floats = np.zeros((len(inlets), 2))
        if has_map_coordinates(network):
            points = node_positions(network).points[inlets]
            points = points - np.average(points, axis=0, weights=area)
        radius = math.sqrt(np.average((points**2).sum(axis=1), weights=area)) / 2
        if not np.ptp(points, axis=0).any():
            radius = math.inf
        key = seed_key(seed, family)
        return cls(
            inlets, area, area, points, hashes[order], radius, intensity_mm_h, int(seed), key
        )

    @property
    def even(self) -> bool:
        """Whether the inlets have no places of their own, so that all get the same rain."""
        return math.isinf(self.radius)

    def at(self, intensity_mm_h: float) -> Self:
        """The same storms, around another intensity."""
        return replace(self, intensity_mm_h=intensity_mm_h)

    def falling_on(self, changed: Self) -> Self:
        """These very storms on the inlets of a changed sewer, whose own would fall elsewhere.

        An inlet that is gone takes no rain but can still be the centre, and a new one the reverse.
        """
        now = pd.Index(changed.id_hashes).get_indexer(pd.Index(self.id_hashes))
        kept, new = now >= 0, ~np.isin(changed.id_hashes, self.id_hashes)
        if not kept.any():
            raise InputError(
                "The changed sewer has none of the inlets of this one, so the same storms cannot "
                "fall on both. Keep the nodes' ids."
            )
        shift = (self.points[kept] - changed.points[now[kept]]).mean(axis=0)
        return replace(
            self,
            inlets=np.append(np.where(kept, changed.inlets[now], -1), changed.inlets[new]),
            area_m2=np.append(np.where(kept, changed.area_m2[now], 0), changed.area_m2[new]),
            points=np.concatenate([self.points, (changed.points[new] + shift) * (not self.even)]),
        )

    def cell(self, index: int) -> Cell:
        inlet, *rest = _draw_cell(self.key, index, self.id_hashes, self.weights)
        return Cell(int(self.inlets[inlet]), self.intensity_mm_h * rest[0], *rest[1:])

    def __getitem__(self, index: int) -> Storm:
        centre, factor, duration, bearing = _draw_cell(
            self.key, index, self.id_hashes, self.weights
        )
        wet, start, share = _spread(
            self.points, self.area_m2, len(self.weights), centre, self.radius, bearing
        )
        peak = self.intensity_mm_h * factor * MM_H * self.area_m2[wet] * share
        return Storm(self.inlets[wet], start, np.full(len(wet), duration), peak)


def rain_end_s(storm: Storm) -> float:
    return float((storm.start_s + storm.duration_s).max(initial=0))


def _id_hash(node: str) -> int:
    digest = hashlib.blake2b(node.encode(errors="surrogatepass"), digest_size=8).digest()
    return int.from_bytes(digest, "little")


@compiled
def _draw_cell(
    ensemble_key: np.uint64, index: int, id_hashes: NDArray[np.uint64], area: Floats
) -> tuple[int, float, float, float]:
    key = subkey(ensemble_key, index)
    # Each inlet waits an exponential time at the rate of its area, and the first is the centre.
    # Unlike a draw from the running sum of areas, a new inlet takes only its own share of storms.
    waits, centre, first = subkey(key, _CENTRE), 0, math.inf
    for inlet in range(len(area)):
        chance = uniform(waits ^ id_hashes[inlet], 0)
        # The wait is at least chance / area, which rules out most inlets without a logarithm.
        if chance < first * area[inlet]:
            wait = -math.log1p(-chance) / area[inlet]
            if wait < first:
                centre, first = inlet, wait
    factor = SPREAD ** (2 * uniform(key, _INTENSITY) - 1)
    duration = SHORTEST_S + (LONGEST_S - SHORTEST_S) * uniform(key, _DURATION)
    return centre, factor, duration, 2 * math.pi * uniform(key, _BEARING)


@compiled
def _spread(
    points: Floats, area: Floats, crossed: int, centre: int, radius: float, bearing: float
) -> tuple[Integers, NDArray[np.float64], NDArray[np.float64]]:
    """The inlets that get rain, when it starts there, and its share of the centre's.

    The storm takes its time to cross the first `crossed` of them.
    """
    count, east, north = len(points), math.cos(bearing), math.sin(bearing)
    wet, start, share = np.empty(count, np.int64), np.empty(count), np.empty(count)
    found, first, last = 0, math.inf, -math.inf
    for inlet in range(count):
        x, y = points[inlet, 0], points[inlet, 1]
        along = x * east + y * north
        if inlet < crossed:
            first, last = min(first, along), max(last, along)
        exponent = -((x - points[centre, 0]) ** 2 + (y - points[centre, 1]) ** 2) / (2 * radius**2)
        if area[inlet] > 0 and exponent >= math.log(FAINTEST):
            wet[found], start[found], share[found] = inlet, along, math.exp(exponent)
            found += 1
    for row in range(found):
        ahead = min(max(start[row], first), last) - first
        start[row] = CROSSING_S * ahead / (last - first) if last > first else 0.0
    return wet[:found], start[:found], share[:found]
