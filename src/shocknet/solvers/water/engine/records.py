"""The engine's memory: what is fixed for a sewer, and what each lane has of its own.

What every iteration touches is kept apart from what only a step does, to spare the cache.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shocknet._compiled import inlined_in_place
from shocknet.solvers.vectors import LANES, aligned_zeros, load, maximum, minimum, select, store

Records = NDArray[Any]
Vector = Any
"""A number or a flag for each lane."""


def _fixed(indices: str, numbers: str) -> np.dtype[Any]:
    # Unsigned, which spares Numba's check for an index from the end.
    fields = [(name, "u4") for name in indices.split()]
    return np.dtype(fields + [(name, "f4") for name in numbers.split()], align=True)


def _in_lanes(names: str) -> np.dtype[Any]:
    return np.dtype([(name, "f4", (LANES,)) for name in names.split()], align=True)


# A field that names a line is the position of its first block.
NODE = _fixed("storage stage", "top top_volume lost crown calm tolerance base_inflow")
PIPE = _fixed(
    "source target source_entry target_entry conveyance_line area_line critical_line",
    "high_offset low_offset drop height per_height best_depth least_flow most_flow "
    "high_brink low_brink per_drop per_critical conductance best_conveyance losses inertia "
    "velocity_head",
)
REGULATOR = _fixed(
    "source target source_entry target_entry rating drowning drowned_orifice",
    "source_crest target_crest least_flow most_flow full by_fall",
)
PUMP = _fixed(
    "source target source_entry target_entry rating", "least_flow most_flow by_lift rise on off"
)
CLAUSE = _fixed("kind place outside", "least most")

BLOCK = _in_lanes("x y slope")
"""Not lanes, but sixteen pieces of a line."""

TRIAL = _in_lanes("depth next_depth last_move volume area diagonal change held lateral")
"""A node within a step. `change` is the residual, until solving makes it Newton's step."""
NODE_STATE = _in_lanes("depth arriving leaving above_crown_s flood peak_depth peak_inflow")
TANGENT = _in_lanes("flow by_source by_target")
"""A link's flow at the trial depths, how it rises with the source's and falls with the target's."""
LAW = _in_lanes("forward backward most inertia push brink")
"""A conduit's coefficients for one step."""
LINK_STATE = _in_lanes("flow peak_flow too_small_s backed_up_s")
SWITCH = _in_lanes("setting ordered ruled lasted_s")
"""Of a regulator or a pump. It is `ruled` if a rule gave its setting at the last step, and it has
`lasted_s` open or closed."""
ENTRY = _in_lanes("value")
TRIANGLE = _in_lanes("start per_duration volume")
CLOCK = _in_lanes(
    "running iterations time step usual_step until rain_end stops_when_passed calm_s "
    "steps shortened unconverged"
)


class Elimination(NamedTuple):
    """The order of work in solving for the nodes, which are eliminated by rising position.

    Pivot k has the pairs from first[k] to first[k + 1], each with a later node `other`. Pair p
    holds the entry in the pivot's row at 2p and that in its column at 2p + 1.
    """

    first: NDArray[np.uint32]
    other: NDArray[np.uint32]
    fill: NDArray[np.uint32]  # for each two pairs of a pivot in turn, the entry between them


class Plan(NamedTuple):
    """What is fixed. Outfalls are the last nodes; the links are pipes, regulators, then pumps."""

    nodes: Records
    pipes: Records
    regulators: Records
    pumps: Records
    clauses: Records
    blocks: Records
    last_block: NDArray[np.uint32]  # of the line that starts at each block
    elimination: Elimination


class Lanes(NamedTuple):
    """What changes."""

    trials: Records
    nodes: Records
    tangents: Records
    laws: Records
    links: Records
    switches: Records
    entries: Records
    clock: Records
    outflow: NDArray[np.float64]
    triangles: Records
    first_triangle: NDArray[np.uint32]  # of each node


def blank(count: int, kind: np.dtype[Any]) -> Records:
    return aligned_zeros(count * kind.itemsize // 4, np.float32).view(kind)


@inlined_in_place
def get(field: Any) -> Vector:
    return load(field, 0)


@inlined_in_place
def put(field: Any, value: Vector) -> None:
    store(field, 0, value)


@inlined_in_place
def add(field: Any, value: Vector) -> None:
    store(field, 0, load(field, 0) + value)


@inlined_in_place
def put_where(mask: Vector, field: Any, value: Vector) -> None:
    store(field, 0, select(mask, value, load(field, 0)))


@inlined_in_place
def clip(value: Vector, least: Any, most: Any) -> Vector:
    return minimum(maximum(value, least), most)
