"""Which columns of a table say how its edges are joined."""

import re

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.assembly.reaches import from_reaches
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import names
from shocknet.formats.tables.table import Table

_FLOW_ENDS = (("(upstream|up|us)", "(downstream|down|dn|ds)"), ("inlet", "outlet"))
# Of the American National Hydrography Dataset.
_RIVER_COLUMNS = "comid|nhdplusid|hydroseq|reachcode"


def from_ids(table: Table, options: ReadOptions) -> Draft | None:
    """Edges joined by the ids of their two ends or of the next reach, if the table has either."""
    by_reach = options.reach_column or options.downstream_column
    ends = None if by_reach else _end_columns(table, options)
    if ends is None:
        return from_reaches(table, options)
    if ends[0] == ends[1]:
        raise InputError(f"{table.label}: both ends are the column {ends[0]!r}. Name two columns.")
    draft = Draft(table, roles={"source": ends[0], "target": ends[1]})
    signs = [name for name in table.columns if re.fullmatch(_RIVER_COLUMNS, names.key(name))]
    draft.one_way = draft.drains = bool(signs) or _name_a_flow(*map(names.key, ends))
    if signs and options.one_way is None and not names.candidates(table.columns, "one_way"):
        draft.notes.append(
            f"The edges were taken as one-way, like rivers, for their column {signs[0]!r}. "
            "If they are not, use --no-one-way."
        )
    return draft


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
