"""`read_table`: any plain table of a user's, be it CSV, TSV, xlsx, Parquet or a DataFrame."""

import io
import os
from typing import Any

import pandas as pd

from shocknet.errors import InputError
from shocknet.formats.files import limits
from shocknet.formats.files.extras import require
from shocknet.formats.files.file import File
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables.delimited import read_delimited
from shocknet.formats.tables.table import Table
from shocknet.formats.tables.workbook import read_sheet


def read_table(given: Any, options: ReadOptions | None = None) -> Table:
    """Read a table from a path or a DataFrame, with the tolerance that edge tables get.

    Take columns with `table.ids(name)`, `table.numbers(name)` and `table.flags(name)`, whose
    errors name the line. Names match in any case, and "1" is the first column.
    `table.notes` holds what the user should know.
    """
    options = options or ReadOptions()
    if isinstance(given, pd.DataFrame):
        table = Table.from_frame(given, "The table")
        table.decimal = options.decimal
        return table
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"Expected a path or a DataFrame, not a {type(given).__name__}.")
    return table_in(File(os.fspath(given), options.encoding), options)


def table_in(file: File, options: ReadOptions, kind: str = "nodes") -> Table:
    """`kind` says which sheet of a workbook to prefer."""
    if file.data.startswith(b"PAR1"):
        return _read_parquet(file, options)
    if "xl/workbook.xml" in file.members:
        return read_sheet(file, options, kind)
    if file.members or file.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{file.label} is an archive or a kind of workbook that cannot be read. "
            "Unpack it, or save the table as .xlsx or CSV."
        )
    return read_delimited(file, options)


def _read_parquet(file: File, options: ReadOptions) -> Table:
    parquet = require("pyarrow.parquet", "tables", "Reading Parquet")
    arrow = require("pyarrow", "tables", "Reading Parquet")
    try:
        stored = parquet.ParquetFile(io.BytesIO(file.data))
        about = stored.metadata
        groups = [about.row_group(index) for index in range(about.num_row_groups)]
        cell_count = about.num_rows * about.num_columns
        limits.check_count(file.label, cell_count, limits.MOST_CELLS, "cells")
        # A run of equal values takes next to no bytes, even before compression.
        size = max(sum(group.total_byte_size for group in groups), cell_count)
        limits.check_size(file.label, size, len(file.data))
        # Integers beside blanks would otherwise pass through floats, which rounds long ids.
        frame = stored.read().replace_schema_metadata().to_pandas(integer_object_nulls=True)
    except (arrow.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{file.label} is not intact Parquet ({error}). Save it again.") from error
    table = Table.from_frame(frame, file.label)
    table.decimal = options.decimal
    return table
