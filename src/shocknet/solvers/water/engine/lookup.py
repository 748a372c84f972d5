"""Lines in blocks of sixteen pieces, and their values in every lane at once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from shocknet._compiled import inlined_in_place
from shocknet.solvers.vectors import (
    LANES,
    add_product,
    any_lane,
    convert,
    permute,
    select,
    zeros,
)
from shocknet.solvers.water.engine.records import BLOCK, Records, Vector, blank, get
from shocknet.solvers.water.hydraulics import Positions
from shocknet.solvers.water.lines import Lines, ranges

NEVER = 1e30
"""Stands for infinity, which would make NaN when multiplied by 0."""


def in_blocks(*groups: Lines) -> tuple[Records, NDArray[np.uint32], list[Positions]]:
    """The blocks, each block's last of the same line, and each group's lines' first blocks."""
    pieces = np.concatenate([np.diff(group.first) for group in groups])
    sizes = -(-pieces // LANES)
    first = np.cumsum(sizes) - sizes
    blocks = blank(sizes.sum(), BLOCK)
    blocks["x"] = blocks["y"] = NEVER
    places = divmod(ranges(first * LANES, pieces), LANES)
    for name in "x", "y", "slope":
        blocks[name][places] = np.concatenate([getattr(group, name) for group in groups])
    borders = np.cumsum([len(group.first) - 1 for group in groups])[:-1]
    return blocks, np.repeat(first + sizes - 1, sizes).astype(np.uint32), np.split(first, borders)


@inlined_in_place
def _search(block: Any, sought: Vector, by_y: bool) -> tuple[Vector, Vector, Vector]:
    """The last of a block's pieces that starts at or before each value, or else the first."""
    starts = block.y if by_y else block.x
    table, none = get(starts), convert(zeros(sought), np.int32)
    # Three comparisons at once find the quarter sooner than two in a row.
    piece = select(sought >= starts[4], none + 4, none)
    piece = select(sought >= starts[8], select(sought >= starts[12], none + 12, none + 8), piece)
    piece = select(sought >= permute(table, piece + 2), piece + 2, piece)
    piece = select(sought >= permute(table, piece + 1), piece + 1, piece)
    return (
        permute(get(block.x), piece),
        permute(get(block.y), piece),
        permute(get(block.slope), piece),
    )


@inlined_in_place
def _piece(blocks: Records, last_block: Any, line: int, sought: Vector, by_y: bool) -> Any:
    """The start and the slope of the piece that holds an x, or a y of a rising line."""
    x, y, slope = _search(blocks[line], sought, by_y)
    for index in range(line, last_block[line]):
        block = blocks[np.uint64(index + 1)]
        inside = sought >= (block.y[0] if by_y else block.x[0])
        if not any_lane(inside):
            break
        found = _search(block, sought, by_y)
        x, y = select(inside, found[0], x), select(inside, found[1], y)
        slope = select(inside, found[2], slope)
    return x, y, slope


@inlined_in_place
def look_up(blocks: Records, last_block: Any, line: int, x: Vector) -> tuple[Vector, Vector]:
    """A line's value and slope."""
    start, y, slope = _piece(blocks, last_block, line, x, False)
    return add_product(y, slope, x - start), slope


@inlined_in_place
def look_back(blocks: Records, last_block: Any, line: int, y: Vector) -> Vector:
    """Where a rising line has a value."""
    x, start, slope = _piece(blocks, last_block, line, y, True)
    return x + (y - start) / slope
