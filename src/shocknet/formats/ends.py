"""Which columns of a table say how its edges are joined."""

from shocknet.errors import InputError
from shocknet.formats import names
from shocknet.formats.draft import Draft
from shocknet.formats.options import ReadOptions
from shocknet.formats.table import Table
from shocknet.formats.water.reaches import from_reaches


def from_ids(table: Table, options: ReadOptions) -> Draft | None:
    """Edges joined by the ids of their two ends or of the next reach, if the table has either."""
    by_reach = options.reach_column or options.downstream_column
    ends = None if by_reach else _end_columns(table, options)
    if ends is None:
        return from_reaches(table, options)
    if ends[0] == ends[1]:
        raise InputError(f"{table.label}: both ends are the column {ends[0]!r}. Name two columns.")
    drains = names.key(ends[0]).startswith(("up", "us"))
    return Draft(table, roles={"source": ends[0], "target": ends[1]}, one_way=drains, drains=drains)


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
