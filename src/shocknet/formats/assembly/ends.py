"""Which columns of a table say how its edges are joined."""

import re
from dataclasses import replace

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.assembly.loose_ends import part_loose_ends
from shocknet.formats.assembly.reaches import (
    from_reaches,
    names_a_reach,
    reach_between,
    reach_columns,
)
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import names
from shocknet.formats.tables.entries import Texts
from shocknet.formats.tables.table import Table

_FLOW_ENDS = (("(upstream|up|us)", "(downstream|down|dn|ds)"), ("inlet", "outlet"))
# Of the American National Hydrography Dataset.
_REACH_ID = "(from|to)?(comid|nhdp(lus)?id)"
_RIVER_COLUMNS = f"{_REACH_ID}|(from|to)?hyd(ro)?seq|reachcode|(from|to)permanentidentifier"
# Of Arc Hydro, and the networks made with it.
_RIVER_COLUMNS += "|nextdownid"


def from_ids(table: Table, options: ReadOptions) -> Draft | None:
    """Edges joined by the ids of their two ends or of the next reach, if the table has either."""
    by_reach = options.reach_column or options.downstream_column
    ends = None if by_reach else _end_columns(table, options)
    if ends is None:
        return from_reaches(table, options)
    if ends[0] == ends[1]:
        raise InputError(f"{table.label}: both ends are the column {ends[0]!r}. Name two columns.")
    named = options.source_column or options.target_column
    if not named and (reach := reach_between(table, *ends)):
        table.notes.append(
            f"Each row was taken as the reach {reach!r}, which flows into {ends[1]!r}. If "
            f"{ends[0]!r} and {ends[1]!r} are nodes, use --source-column {names.typed(ends[0])} "
            f"--target-column {names.typed(ends[1])}."
        )
        return from_reaches(table, replace(options, reach_column=reach, downstream_column=ends[1]))
    draft = Draft(table, roles={"source": ends[0], "target": ends[1]})
    signs = [name for name in table.columns if re.fullmatch(_RIVER_COLUMNS, names.key(name))]
    draft.follows_flow = _name_a_flow(*map(names.key, ends)) or ends[0] in signs
    draft.one_way = draft.drains = bool(signs) or draft.follows_flow
    of_reaches = names_a_reach(ends[0]) and reach_columns(table, by_name=True) == ends
    part_loose_ends(draft, options, of_rivers=bool(signs) or of_reaches)
    if signs and options.one_way is None and not names.candidates(table.columns, "one_way"):
        draft.notes.append(
            f"The edges were taken as one-way, like rivers, for their column {signs[0]!r}. "
            "If they are not, use --no-one-way."
        )
    return draft


def lists_arcs(source: Texts, target: Texts) -> bool:
    """Whether most links have a twin that runs the other way, but not all."""
    arcs = set(zip(source.tolist(), target.tolist(), strict=True))
    return len(arcs) / 2 <= sum(arc[::-1] in arcs for arc in arcs) < len(arcs)


def how_to_name_the_ends(table: Table) -> str:
    """The advice for a table whose ends were not found."""
    advice = "Name the two ends with --source-column and --target-column."
    if len(table.columns) == 1:
        rows = table.texts(table.columns[0])[:200]
        marks = [mark for mark in "#:~^!$&=/+>" if all(mark in row for row in rows)]
        if marks:
            return f"If {marks[0]!r} parts its columns, use --separator {names.typed(marks[0])}."
        return "Name what stands between its columns with --separator."
    if found := reach_columns(table, by_name=False):
        reach, downstream = map(names.typed, found)
        return (
            f"If each row is a reach that names the next, use --reach-column {reach} "
            f"--downstream-column {downstream}. Otherwise n{advice[1:]}"
        )
    return advice


def _name_a_flow(source: str, target: str) -> bool:
    """Whether the two columns say upstream and downstream, as us_node and ds_node do."""
    return any(
        re.search(f"^{upper}|{upper}$", source) and re.search(f"^{lower}|{lower}$", target)
        for upper, lower in _FLOW_ENDS
    )


def _end_columns(table: Table, options: ReadOptions) -> tuple[str, str] | None:
    source = options.source_column and table.named(options.source_column, "--source-column")
    target = options.target_column and table.named(options.target_column, "--target-column")
    if source and target:
        return source, target
    pairs = [
        pair
        for pair in names.end_pairs(table.columns)
        if source in (None, pair[0]) and target in (None, pair[1])
    ]
    # NHDPlus's table of flows names each reach in several ways.
    pairs = [pair for pair in pairs if re.fullmatch(_REACH_ID, names.key(pair[0]))] or pairs
    if len(pairs) > 1:
        raise InputError(
            f"{table.label} has several pairs of columns that could hold the ends of an edge: "
            f"{'; '.join(f'{a!r} and {b!r}' for a, b in pairs[:9])}. "
            "Choose with --source-column and --target-column."
        )
    if not pairs and (source or target):
        raise InputError(
            f"{table.label}: name both ends, with --source-column and --target-column."
        )
    return pairs[0] if pairs else None
