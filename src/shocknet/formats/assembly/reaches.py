"""Rivers in which each reach names the next one downstream, as in HydroRIVERS."""

import re
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from shocknet._arrays import Flags
from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft, choose_column
from shocknet.formats.assembly.loose_ends import NO_NODE_NUMBERS, named_as_no_node
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.entries import Texts
from shocknet.formats.tables.table import Table, listed
from shocknet.network.origin import Doubt

_NO_REACH = entries.UNKNOWN | {end + point for end in NO_NODE_NUMBERS for point in ("", ".0")}
_NO_REACH |= {"<null>", "ocean", "closed basin"}  # of ArcGIS, and the Watershed Boundary Dataset
# Names that mean a reach and the next one only where the values agree.
_PERHAPS_REACH = re.compile(
    rf"{names.EDGE}?(id|no|nr|code)?|(com|feature|flowpath|riv|nhdplus)id|huc\d+"
)
_PERHAPS_NEXT = re.compile(r"to|(to|down|ds|dn|next)\w+|(flows?|drains?)(in)?to|receiver")
_MOST_TRIBUTARIES = 3
# Some builds of the NextGen hydrofabric end all their rivers at this one id.
_ANY_TERMINAL_NEXUS = "tnx-0"


def reach_columns(table: Table, *, by_name: bool) -> tuple[str, str] | None:
    """Two columns whose values are those of a reach and of the next, with some that end.

    With `by_name`, only among columns whose names allow it.
    """

    def fitting(pattern: re.Pattern[str]) -> list[str]:
        named = [column for column in table.columns if pattern.fullmatch(names.key(column))]
        return named if by_name else list(dict.fromkeys(named + table.columns[:20]))

    values = cache(lambda column: set(map(entries.plain_word, set(table.texts(column)))))
    for downstream, reach in product(fitting(_PERHAPS_NEXT), fitting(_PERHAPS_REACH)):
        if reach != downstream and len(tops := values(reach)) == len(table):
            ending = (values(downstream) & _NO_REACH) - tops
            onward = values(downstream) - ending
            if ending and 2 * len(onward & tops) > len(onward):
                return reach, downstream
    return None


def names_a_reach(column: str) -> bool:
    return bool(_PERHAPS_REACH.fullmatch(names.key(column)))


def reach_between(table: Table, above: str, below: str) -> str | None:
    """The column of reaches, if these two name the reach above and the one below, not nodes."""
    if _NO_REACH.isdisjoint(entries.texts(table.frame[above].head(200))):
        return None
    found = reach_columns(replace(table, frame=table.frame.drop(columns=above)), by_name=True)
    if found is None or found[1] != below:
        return None
    tops, uppers, lowers = (
        list(map(entries.plain_word, table.texts(column))) for column in (found[0], above, below)
    )
    onward = dict(zip(tops, lowers, strict=True))
    agree = all(
        up in _NO_REACH or onward.get(up) == at for at, up in zip(tops, uppers, strict=True)
    )
    return found[0] if agree else None


def from_reaches(table: Table, options: ReadOptions) -> Draft | None:
    """A reach is an edge from the node at its top, which has its id, to the top of the next."""
    downstream = choose_column(table, "downstream", options, {})
    reach = downstream and choose_column(table, "reach", options, {}, (downstream,))
    if not reach and not (options.reach_column or options.downstream_column):
        reach, downstream = reach_columns(table, by_name=True) or (None, None)
    if not downstream or not reach:
        if options.reach_column or options.downstream_column:
            raise InputError(
                f"{table.label}: name both --reach-column and --downstream-column, "
                f"from {listed(table.columns)}."
            )
        return None
    tops, bottoms = table.ids(reach), table.texts(downstream)
    spelling = entries.whole_float_ids([tops, bottoms])
    tops, bottoms = entries.respell(tops, spelling), entries.respell(bottoms, spelling)
    known = set(tops)
    if any(bottom.startswith("nex-") for bottom in bottoms[:1000]):
        # In the NextGen hydrofabric, the nexus nex-7 is the top of the reach wb-7.
        below = {f"nex-{top.partition('-')[2]}": top for top in tops}
        bottoms = entries.respell(
            bottoms, {at: top for at, top in below.items() if at not in known}
        )
    nowhere = _NO_REACH | {_ANY_TERMINAL_NEXUS} | set(map(str.lower, named_as_no_node(options)))
    outside = np.array([bottom not in known for bottom in bottoms], dtype=bool)
    no_reach = np.array([bottom.lower() in nowhere for bottom in bottoms], dtype=bool)
    # Each river gets a mouth of its own: one node "0" would join them all.
    last = (outside & no_reach) | (tops == bottoms)
    bottoms = np.where(last, tops + " mouth", bottoms)

    ends = {"top of reach": tops, "bottom of reach": bottoms}
    table.frame = table.frame.assign(
        **{name: pd.Series(ids, table.frame.index, object) for name, ids in ends.items()}
    )
    draft = Draft(
        table,
        roles=dict(zip(("source", "target"), ends, strict=True)),
        one_way=True,
        drains=True,
        follows_flow=True,
        columns={"source": reach, "target": downstream},
        changes={"mouths_added": int(last.sum()), "loose_ends_parted": 0},
    )
    draft.roles["link_id"] = reach
    if missing := Counter(bottoms[outside & ~last].tolist()):
        draft.changes["downstream_ids_not_in_file"] = len(missing)
        draft.notes.append(_on_missing(missing, tops, ~outside, options))
    return draft


def _on_missing(missing: Counter[str], tops: Texts, found: Flags, options: ReadOptions) -> str:
    """A cut from a larger river has a few next reaches that it lacks."""
    note = f"Rivers end where the next reach is not in the file: {listed(sorted(missing), 3)}."
    end, count = missing.most_common(1)[0]
    if not found.any() and len(missing) > 1:
        return Doubt(
            f"{note} No reach flows into another. Check --reach-column and --downstream-column, "
            "or join lines at their ends with --snap 0."
        )
    unlike = end.isalpha() and not any(map(str.isalpha, tops))
    unlike |= not end.isdigit() and all(map(str.isdigit, tops))
    unlike |= bool(re.fullmatch(r"0+|9{4,}|\W+", end))
    if options.no_node is None and count > (1 if unlike else _MOST_TRIBUTARIES):
        return Doubt(
            f"{note} {count:,} of them join at {end!r}. If that stands for no reach, use "
            f"--no-node={names.typed(end)}. If they do meet, use --no-node none."
        )
    return note
