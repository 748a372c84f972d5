"""`read_table`: any plain table of a user's, be it CSV, TSV, xlsx, Parquet or a DataFrame."""

import io
import os
import warnings
from typing import Any

import pandas as pd

from shocknet.errors import InputError
from shocknet.formats import cells, limits, names
from shocknet.formats.delimited import read_delimited
from shocknet.formats.extras import require
from shocknet.formats.file import File
from shocknet.formats.grid import table_from_rows
from shocknet.formats.options import ReadOptions
from shocknet.formats.table import Table, listed

_SHEETS = {"edges": ("edges", "links", "lines", "branches"), "nodes": ("nodes", "buses")}


def read_table(source: Any, options: ReadOptions | None = None) -> Table:
    """Read a table from a path or a DataFrame, with the tolerance that edge tables get.

    Take columns with `table.ids(name)`, `table.numbers(name)` and `table.flags(name)`, whose
    errors name the line. Names match in any case, and "1" is the first column.
    `table.notes` holds what the user should know.
    """
    options = options or ReadOptions()
    if isinstance(source, pd.DataFrame):
        table = Table.from_frame(source, "The table")
        table.decimal = options.decimal
        return table
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected a path or a DataFrame, not a {type(source).__name__}.")
    return table_in(File(os.fspath(source), options.encoding), options)


def table_in(file: File, options: ReadOptions, kind: str = "nodes") -> Table:
    """`kind` says which sheet of a workbook to prefer."""
    if file.data.startswith(b"PAR1"):
        return _read_parquet(file, options)
    if "xl/workbook.xml" in file.members:
        return _read_sheet(file, options, kind)
    if file.members or file.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{file.label} is an archive or a kind of workbook that cannot be read. "
            "Unpack it, or save the table as .xlsx or CSV."
        )
    return read_delimited(file, options)


def node_sheet(file: File, options: ReadOptions) -> Table | None:
    """A workbook's sheet of nodes, if it has one beside its edges."""
    if "xl/workbook.xml" not in file.members:
        return None
    titles = _workbook(file).sheetnames
    found = [title for title in titles if names.key(title) in _SHEETS["nodes"]]
    if len(titles) < 2 or len(found) != 1:
        return None
    return _read_sheet(file, ReadOptions(layer=found[0], decimal=options.decimal), "nodes")


def _read_parquet(file: File, options: ReadOptions) -> Table:
    parquet = require("pyarrow.parquet", "tables", "Reading Parquet")
    arrow = require("pyarrow", "tables", "Reading Parquet")
    try:
        stored = parquet.ParquetFile(io.BytesIO(file.data))
        about = stored.metadata
        groups = [about.row_group(index) for index in range(about.num_row_groups)]
        limits.check_size(file.label, sum(group.total_byte_size for group in groups))
        limits.check_count(
            file.label, about.num_rows * about.num_columns, limits.MOST_CELLS, "cells"
        )
        # Integers beside blanks would otherwise pass through floats, which rounds long ids.
        frame = stored.read().to_pandas(integer_object_nulls=True, ignore_metadata=True)
    except (arrow.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{file.label} is not intact Parquet ({error}). Save it again.") from error
    table = Table.from_frame(frame, file.label)
    table.decimal = options.decimal
    return table


def _workbook(file: File) -> Any:
    openpyxl = require("openpyxl", "tables", "Reading xlsx")
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            return openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise _damaged(file, error) from error


def _damaged(file: File, error: Exception) -> InputError:
    return InputError(f"{file.label} is not an intact workbook ({error}). Save it again.")


def _read_sheet(file: File, options: ReadOptions, kind: str) -> Table:
    sheets = {sheet.title: sheet for sheet in _workbook(file).worksheets}
    wanted = _SHEETS[kind] if options.layer is None else (names.key(options.layer),)
    titles = [title for title in sheets if names.key(title) in wanted]
    if not titles and options.layer is not None:
        raise InputError(
            f"{file.label} has no sheet {options.layer!r}. Its sheets are {listed(sheets)}."
        )
    grids = {title: _sheet_rows(file, sheets[title]) for title in titles or sheets}
    titles = [title for title, rows in grids.items() if rows] or list(grids)[:1]
    if len(titles) > 1:
        fit = [title for title in titles if _holds(kind, list(grids[title].values()))]
        titles = fit or titles
    if len(titles) != 1:
        remedy = "Choose one with --layer" if kind == "edges" else "Name the right one 'nodes'"
        raise InputError(f"{file.label} has the sheets {listed(titles)}. {remedy}.")
    rows = grids[titles[0]]
    label = f"{file.label}, sheet {titles[0]!r}"
    table = table_from_rows(list(rows.values()), list(rows), label, options.header, "row")
    table.decimal = options.decimal
    if len(sheets) > 1:
        table.notes.append(f"The {kind} are from the sheet {titles[0]!r}.")
    return table


def _holds(kind: str, rows: list[tuple[str, ...]]) -> bool:
    headers = [list(row) for row in rows[:20] if names.is_header(list(row))]
    return bool(headers) and any(map(names.end_pairs, headers)) == (kind == "edges")


def _sheet_rows(file: File, sheet: Any) -> dict[int, tuple[str, ...]]:
    # The size that a sheet declares is often wrong.
    sheet.reset_dimensions()
    rows = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
                if number > 2**20:
                    raise ValueError("it has more rows than a sheet can")
                if any(row := tuple(cells.texts(values))):
                    rows[number] = row[: max(i for i, cell in enumerate(row) if cell) + 1]
    except Exception as error:  # as above
        raise _damaged(file, error) from error
    return rows
