"""Whether the columns that seem to name the ends of lines agree with where the lines meet."""

import re
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Floats, Integers
from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.assembly.shapes import pieces
from shocknet.formats.tables import entries, names
from shocknet.network.origin import Doubt

_SURELY_A_NODE = re.compile(r"node|bus|junction|vertex|manhole|source|reach|id$|^u$")
MOST_APART, LEAST_JOINED = 0.25, 0.25


def check_ends_meet(draft: Draft, rows: Integers, ends: Floats) -> None:
    """Columns named from and to may also hold house numbers, mileposts or years.

    `ends` has the first and last point of each part, and `rows` its edge. Lines may be drawn
    against their ids, so either end of a line counts.
    """
    source, target = (str(draft.roles[end]) for end in ("source", "target"))
    if _SURELY_A_NODE.search(names.key(source)) or len(np.unique(rows)) < len(rows):
        return
    ids = np.column_stack([draft.edges.ids(source), draft.edges.ids(target)])[rows]
    points = ends[..., 0] + 1j * ends[..., 1]

    one, other = _neighbours(ids)
    gaps = np.abs(points[one, :, None] - points[other, None, :]).min(axis=(1, 2))
    spans = np.abs(points[:, 0] - points[:, 1])
    apart = gaps > np.maximum(spans[one], spans[other])
    one, other = _neighbours(points)
    joined = (ids[one, :, None] == ids[other, None, :]).any(axis=(1, 2))
    if apart.sum() > MOST_APART * len(apart) or joined.sum() < LEAST_JOINED * len(joined):
        raise InputError(
            f"{draft.edges.label}: {source!r} and {target!r} do not agree with where the lines "
            "meet. Join the lines at their ends with --snap 0, or confirm these as the ids of "
            "nodes with --source-column and --target-column."
        )


def pieces_that_touch(draft: Draft, rows: Integers, ends: Floats) -> list[str]:
    """Ids may leave apart a few lines that meet, as at a bridge, but not a third of the pieces."""
    columns = [str(draft.roles[end]) for end in ("source", "target")]
    ids = [draft.edges.ids(column) for column in columns]
    nodes, known = pd.factorize(entries.respell(np.concatenate(ids), entries.whole_float_ids(ids)))
    source, target = nodes.reshape(2, -1)
    piece = pieces(source, target, len(known))[source[rows]]
    if not piece.any():
        return []
    one, other = _neighbours(ends[..., 0] + 1j * ends[..., 1])
    before = len(set(piece))
    after = len(set(pieces(piece[one], piece[other], piece.max() + 1)[piece]))
    if 3 * after > 2 * before:
        return []
    return [
        Doubt(
            f"By their ids the lines fall into {before:,} pieces, but by where they meet into "
            f"{after:,}. To join them at their ends, use --snap 0."
        )
    ]


def _neighbours(ends: Any) -> tuple[Integers, Integers]:
    """Pairs of lines that have an equal end: each line with the next that has it."""
    codes = pd.factorize(ends.ravel())[0]
    order = np.argsort(codes, kind="stable")
    same = np.diff(codes[order]) == 0
    return order[:-1][same] // 2, order[1:][same] // 2
