"""Ids such as 0 that stand for no node, and would join all the links that end nowhere."""

import numpy as np
import pandas as pd

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries
from shocknet.formats.tables.table import listed

NO_NODE_NUMBERS: tuple[str, ...] = (
    "0",
    "-1",
    "-9",
    "-99",
    "-999",
    "-9999",
    "-9998",
    "-99999",
    "-999999",
)
NO_NODE_NUMBERS += tuple(str(-(2**bits) + more) for bits in (15, 31) for more in (0, 1))


def named_as_no_node(options: ReadOptions) -> list[str]:
    given = options.no_node or "none"
    return [] if given == "none" else [node.strip() for node in given.split(",")]


def part_loose_ends(draft: Draft, options: ReadOptions, *, of_rivers: bool = False) -> None:
    """Give each end at no node a node of its own. In rivers, 0 and -1 are taken for none."""
    absent = named_as_no_node(options)
    if "loose_ends_parted" in draft.changes or not (absent or (of_rivers and not options.no_node)):
        return
    edges = draft.edges
    columns = [edges.named(draft.roles.get(end) or end) for end in ("source", "target")]
    ids = [edges.texts(column) for column in columns]
    spelling = entries.whole_float_ids(ids)
    source, target = (entries.respell(column, spelling) for column in ids)
    every = pd.Index(np.concatenate([source, target]), dtype=object)
    if not absent:
        counts = every[every.isin([*NO_NODE_NUMBERS, "1"])].value_counts()
        # Where there is a node 1, the count may well start at 0.
        from_zero = "1" in counts and not draft.follows_flow
        absent = [node for node in NO_NODE_NUMBERS[from_zero:] if counts.get(node, 0) > 1]
        if not absent:
            return
        draft.notes.append(
            f"{listed(absent)} was taken to stand for no node, so the rivers that end there stay "
            "apart. If it is a node, use --no-node none."
        )
    no_source, no_target = every.isin(absent).reshape(2, -1)
    if not (no_source | no_target).any():
        raise InputError(f"{edges.label}: no edge ends at {listed(absent)}. Check --no-node.")
    first, last = (" head", " mouth") if draft.drains else (" start", " end")
    parted = (
        np.where(no_source & ~no_target, target + first, source),
        np.where(no_target & ~no_source, source + last, target),
    )
    edges.frame = edges.frame.assign(
        **{c: pd.Series(p, edges.frame.index, object) for c, p in zip(columns, parted, strict=True)}
    )
    draft.not_in_network = draft.not_in_network | (no_source & no_target)
    draft.changes["loose_ends_parted"] = int((no_source ^ no_target).sum())
