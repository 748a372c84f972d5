"""Which nodes are overloaded, and the tally of loads that simulation and estimate share."""

import math

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet._compiled import compiled
from shocknet.ensemble.tally import Tally
from shocknet.solvers.burgers.mesh import Mesh

BINS_PER_DECADE, DECADES_EACH_WAY = 10, 6
_HALF = BINS_PER_DECADE * DECADES_EACH_WAY
HISTOGRAM_EDGES = np.concatenate(
    [[0], 10 ** (np.arange(-_HALF, _HALF + 1) / BINS_PER_DECADE), [np.inf]]
)
"""In units of the amplitude. 1 and 10 are among them."""
# A float's exponent and three leading bits narrow it down to two bins, faster than a logarithm.
_SHIFT, _PREFIXES = 49, 2**14
_LOWER_BIN = np.searchsorted(
    HISTOGRAM_EDGES[1:-1], (np.arange(_PREFIXES) << _SHIFT).view(float), side="right"
).astype(np.uint8)
_UPPER_EDGE = np.append(HISTOGRAM_EDGES[1:-1], np.nan)  # nothing is above the last bin


def tally_loads(mesh: Mesh, start: int, mean_load: Floats, measured: Floats) -> Tally:
    """Tally realizations from `start` on, one a row. `measured` is the load that decides.

    Overloads and relative loads are kept apart for even and odd indices, for the split-half
    correlation.
    """
    overloads = np.zeros((2, mesh.node_count), dtype=np.int64)
    relative_load = np.zeros((2, mesh.node_count))
    histogram = np.zeros(len(HISTOGRAM_EDGES) - 1, dtype=np.int64)
    factor = mesh.model.overload_factor
    _count_overloads(
        measured, start, mesh.connected, mesh.capacity, factor, overloads, relative_load
    )
    loads = np.ascontiguousarray(mean_load, dtype=float)
    _count_bins(loads, mesh.connected, _LOWER_BIN, _UPPER_EDGE, histogram)
    sums = {"overloads": overloads, "relative_load": relative_load, "histogram": histogram}
    return Tally(len(mean_load), sums | {"mean_load": mean_load.sum(axis=0)})


@compiled
def _count_overloads(
    loads: Floats,
    start: int,
    connected: Flags,
    capacity: Floats,
    factor: float,
    overloads: Integers,
    relative_load: Floats,
) -> None:
    for row in range(len(loads)):
        total, count, half = 0.0, 0, (start + row) % 2
        for node in range(len(connected)):
            total += loads[row, node]
            count += connected[node]
        if total == 0:
            continue
        mean = total / count
        for node in range(len(connected)):
            load = loads[row, node]
            relative_load[half, node] += load / mean
            no_capacity = math.isnan(capacity[node])
            overloads[half, node] += load >= factor * mean if no_capacity else load > capacity[node]


@compiled
def _count_bins(
    loads: Floats, connected: Flags, lower_bin: Integers, upper_edge: Floats, histogram: Integers
) -> None:
    bits = loads.view(np.int64)
    for row in range(len(loads)):
        for node in range(len(connected)):
            lower = lower_bin[bits[row, node] >> _SHIFT & _PREFIXES - 1]
            above = loads[row, node] >= upper_edge[lower]
            histogram[lower + above] += connected[node]
