"""Edge tables of any field: CSV, TSV, xlsx, Parquet, DataFrames and plain edge lists."""



from shocknet.errors import InputError
from shocknet.formats import names
from shocknet.formats.draft import Draft
from shocknet.formats.file import File
from shocknet.formats.options import ReadOptions
from shocknet.formats.table import Table, listed
from shocknet.formats.tables import node_sheet, table_in


def read(file: File, options: ReadOptions) -> Draft:
    draft = from_table(table_in(file, options, "edges"), options)
    if options.nodes is None:
        draft.nodes = node_sheet(file, options)
    return draft


def from_table(table: Table, options: ReadOptions) -> Draft:
    draft = Draft(table)
    ends = end_columns(table, options) or _ends_by_position(draft, options)
    draft.roles["source"], draft.roles["target"] = ends
    return draft


def end_columns(table: Table, options: ReadOptions) -> tuple[str, str] | None:
    """The columns of the two ends, as the user or their names say."""
    given = options.source_column, options.target_column
    source = given[0] and table.named(given[0], "--source-column")
    target = given[1] and table.named(given[1], "--target-column")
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


def _ends_by_position(draft: Draft, options: ReadOptions) -> tuple[str, str]:
    table, columns = draft.edges, draft.edges.columns
    if len(columns) == 2 or (len(columns) == 3 and not table.has_header):
        return columns[0], columns[1]
    raise InputError(
        f"{table.label} has no columns for the two ends of an edge among {listed(columns)}. "
        "Name them with --source-column and --target-column."
    )
