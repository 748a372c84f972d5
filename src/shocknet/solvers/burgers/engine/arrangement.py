"""From an oriented mesh to its layout.

A sum of floats depends on its order, and a seed must give the same numbers in every version.
So the *plain* layout, which has a single region, defines in what order a node receives from its
edges, and which of them round as ends. A layout in regions keeps both: an edge that would come
out of turn, or round otherwise, is parked and delivers late.
"""

from typing import Any, NamedTuple

import numpy as np

from shocknet._arrays import Flags, Integers
from shocknet.solvers.burgers.engine.layout import (
    PASS_STEPS,
    REGION,
    TAP,
    TAP_CELL,
    TAP_TARGET,
    TAP_TRACE,
    TRACED_STEPS,
    Layout,
    half_trace,
    quad_of,
)
from shocknet.solvers.burgers.orientation import Orientation
from shocknet.solvers.vectors import LANES, QUAD

# A region's nodes lie in this order, each kind in groups of its own.
_WITH_CHAIN, _DISCHARGING, _STORING = range(_KINDS := 3)
_NO_EDGES = np.empty(0, dtype=np.intp)


class Arrangement(NamedTuple):
    layout: Layout
    plain_slot: Integers
    """By node: its slot in the plain layout, by which sums over all nodes are ordered."""
    plain_slot_count: int


class _Seating(NamedTuple):
    slot: Integers
    """By node."""
    first_group: Integers
    """By region and kind of node, and one more for the end."""
    rows: Integers
    """By group, as far as the last with chains."""


class _Ways(NamedTuple):
    """The edges that deliver in each way. Taps and late edges are in the order of delivery."""

    ends: Integers
    taps: Integers
    late: Integers = _NO_EDGES
    late_as_end: Flags = np.empty(0, dtype=bool)


def arrange(
    orientation: Orientation,
    cell_counts: Integers,
    discharges: Flags,
    regions: Integers | None,
    hold_steps: int,
) -> Arrangement:
    """`regions` numbers each node's region from 1 on. Without it the layout is the plain one."""
    upstream, downstream = orientation
    length = np.zeros(len(discharges), dtype=cell_counts.dtype)
    np.maximum.at(length, upstream, cell_counts)
    kind = np.where(length, _WITH_CHAIN, _STORING - discharges.astype(np.int8))
    by_length = _stable_order(length.max() - np.maximum(length, discharges))
    seating = plain = _seat(by_length, kind, 1, length)
    ways = _plain_ways(plain.slot[upstream], cell_counts, plain.rows)
    if regions is not None:
        # Region 0 takes the nodes that send across a border, so no other region waits for another.
        regions = regions.copy()
        regions[upstream[regions[upstream] != regions[downstream]]] = 0
        section = regions * _KINDS + kind
        order = by_length[_stable_order(section[by_length])]
        seating = _seat(order, section, int(regions.max()) + 1, length)
        ways = _ways_in_regions(orientation, cell_counts, plain, ways, seating)
    whole_passes = hold_steps % PASS_STEPS == 0
    layout = _layout(orientation, cell_counts, seating, ways, seating.slot[by_length], whole_passes)
    return Arrangement(layout, plain.slot, int(plain.first_group[-1]) * LANES)


def _seat(order: Integers, section: Integers, region_count: int, length: Integers) -> _Seating:
    """Give slots to the nodes in `order`, with a new group for each region and kind of node."""
    counts = np.bincount(section, minlength=region_count * _KINDS)
    padding = -counts % LANES
    slots = np.arange(len(order)) + np.repeat(np.cumsum(padding) - padding, counts)
    slot = np.empty(len(order), dtype=np.uint32)
    slot[order] = slots
    first_group = np.append(0, np.cumsum(counts + padding) // LANES)
    # A group's first node has its longest chain.
    rows = length[order[slots % LANES == 0]]
    return _Seating(slot, first_group, rows[: first_group[_DISCHARGING - _KINDS - 1]])


def _plain_ways(source: Integers, cell_counts: Integers, rows: Integers) -> _Ways:
    """A chain's end is the first of its edges that reaches the last row of its group."""
    longest = np.flatnonzero(cell_counts == rows[source // LANES])
    ends = longest[np.unique(source[longest], return_index=True)[1]]
    taps = np.delete(np.arange(len(cell_counts)), ends)
    return _Ways(ends, taps[_stable_order(source[taps] // LANES)])


def _ways_in_regions(
    orientation: Orientation, cell_counts: Integers, plain: _Seating, ways: _Ways, seating: _Seating
) -> _Ways:
    """The ways in which every node receives just as it does in the plain layout."""
    upstream, downstream = orientation
    # From here on, edges are in the order of their targets, and then of their plain turns.
    in_turn = _in_turn(plain.slot[upstream], ways.ends, ways.taps)
    target = seating.slot[downstream]
    edges = in_turn[_stable_order(target[in_turn])]
    is_first = np.append(True, np.diff(target[edges]) != 0)
    was_end = np.zeros(len(cell_counts), dtype=bool)
    was_end[ways.ends] = True

    source = seating.slot[upstream]
    is_end = was_end & (cell_counts == seating.rows[source // LANES])
    taps = in_turn[~is_end[in_turn]]
    taps = taps[_stable_order(source[taps] // LANES)]
    turn = np.empty(len(cell_counts), dtype=np.int32)
    turn[_in_turn(source, np.flatnonzero(is_end), taps)] = np.arange(len(cell_counts))

    # The first flux is added to zero, which rounds the same in either way.
    differs = ~is_first & ((was_end & ~is_end)[edges] | (np.diff(turn[edges], prepend=0) < 0))
    # When region 0 moves its cells, the others have nowhere to receive yet.
    border = seating.first_group[_KINDS] * LANES
    differs |= ((source < border) & (target >= border))[edges]
    # What follows a late edge at the same node must be late too.
    position = np.arange(1, len(edges) + 1, dtype=np.int32)
    latest_first = np.maximum.accumulate(position * is_first)
    late = edges[np.maximum.accumulate(position * differs) >= latest_first]
    on_time = np.ones(len(cell_counts), dtype=bool)
    on_time[late] = False
    return _Ways(np.flatnonzero(is_end & on_time), taps[on_time[taps]], late, was_end[late])


def _in_turn(source: Integers, ends: Integers, taps: Integers) -> Integers:
    """The edges as `move_cells` delivers them: a group's ends, by their quads, then its taps."""
    ends = ends[np.argsort(quad_of(source[ends]))]
    edges = np.concatenate([ends, taps])
    return edges[_stable_order(source[edges] // LANES)]


def _layout(
    orientation: Orientation,
    cell_counts: Integers,
    seating: _Seating,
    ways: _Ways,
    summing_order: Integers,
    whole_passes: bool,
) -> Layout:
    slot, first_group, rows = seating
    slot_count, groups = int(first_group[-1]) * LANES, np.arange(len(rows) + 1)
    regions = _regions(first_group, slot[orientation.downstream[ways.late]], whole_passes)
    shifts = np.repeat(regions["inflow_shift"], np.diff(first_group[::_KINDS])).astype(np.uint32)
    source = slot[orientation.upstream]
    target = (quad_of(slot - shifts[slot // LANES]) * QUAD)[orientation.downstream]
    group, first_cell = source // LANES, np.append(0, np.cumsum(rows) * LANES)

    def as_taps(edges: Integers, targets: Integers) -> tuple[Integers, Integers]:
        """Where each group's taps start, and their numbers."""
        of_edge, row, lane = group[edges], cell_counts[edges] - 1, source[edges] % LANES
        taps = np.empty((len(edges), TAP), dtype=np.uint32)
        half = of_edge % 2 * half_trace(first_cell)
        taps[:, TAP_TRACE] = half + (row - 2) * TRACED_STEPS * LANES + lane
        taps[:, TAP_CELL] = first_cell[of_edge] + row * LANES + lane
        taps[:, TAP_TARGET] = targets
        return np.searchsorted(of_edge, groups) * TAP, taps.ravel()

    end_inflow = quad_of(slot_count + np.arange(len(rows) * LANES, dtype=np.uint32) % LANES) * QUAD
    end_inflow[source[ways.ends]] = target[ways.ends]
    places = _stable_order(group[ways.late])
    first_tap, taps = as_taps(ways.taps, target[ways.taps])
    first_parked, parked = as_taps(ways.late[places], places * QUAD)
    return Layout(
        slot=slot,
        slot_count=slot_count,
        regions=regions,
        summing_order=summing_order,
        first_cell=first_cell,
        end_inflow=end_inflow,
        first_tap=first_tap,
        taps=taps,
        first_parked=first_parked,
        parked=parked,
        late=target[ways.late] + ways.late_as_end,
    )


def _regions(first_group: Integers, late_slots: Integers, whole_passes: bool) -> Any:
    bounds = first_group[::_KINDS]
    first_late = np.searchsorted(late_slots, bounds * LANES)
    regions = np.zeros(len(bounds) - 1, dtype=REGION)
    regions["first_group"], regions["end_group"] = bounds[:-1], bounds[1:]
    regions["first_sink_group"] = first_group[_DISCHARGING::_KINDS]
    regions["first_storing_group"] = first_group[_STORING::_KINDS]
    regions["first_late"], regions["end_late"] = first_late[:-1], first_late[1:]
    if whole_passes:
        # A region uses up its inflow before the next one starts, so all can share one place.
        regions["inflow_shift"][1:] = (bounds[1:-1] - bounds[1]) * LANES
    return regions


def _stable_order(keys: Integers) -> Integers:
    """Of keys below 2³². NumPy sorts 16-bit keys in linear time, so larger ones take two rounds."""
    order = np.argsort(keys.astype(np.uint16), kind="stable")
    if keys.max(initial=0) < 2**16:
        return order
    return order[np.argsort((keys >> 16).astype(np.uint16)[order], kind="stable")]
