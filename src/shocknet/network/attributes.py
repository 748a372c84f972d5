"""The data that a model keeps on a network, in tables that can be saved and hashed exactly."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shocknet.errors import InputError
from shocknet.network.ids import id_array


def plain_column(values: Any, what: str) -> pd.Series:
    """Numbers, flags and times keep their type. The rest is held as objects, None for a blank."""
    column = pd.Series(values).reset_index(drop=True)
    if column.dtype.kind in "biuf" or (
        isinstance(column.dtype, np.dtype) and column.dtype.kind in "mM"
    ):
        return column.copy()
    entries = column.astype(object).to_numpy(na_value=None, copy=True)
    if pd.api.types.infer_dtype(entries) not in ("string", "empty"):
        for row, entry in enumerate(entries):
            entries[row] = entry = entry.item() if isinstance(entry, np.generic) else entry
            if not isinstance(entry, str | int | float | None):
                raise InputError(
                    f"{what} holds a {type(entry).__name__} in row {row + 1}. "
                    "Give one number, flag or text for each row."
                )
    return pd.Series(entries, dtype=object)


def plain_table(table: Any, what: str) -> pd.DataFrame:
    """A copy with plain columns. An index of several levels becomes columns."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"{what} is a {type(table).__name__}. Give a DataFrame.")
    table = table.reset_index() if table.index.nlevels > 1 else table
    columns = {str(name): plain_column(table[name], f"{name} of {what}") for name in table}
    return pd.DataFrame(columns, index=pd.RangeIndex(len(table))).set_axis(table.index)


def plain_tables(tables: Mapping[str, Any] | None) -> dict[str, pd.DataFrame]:
    return {
        str(name): plain_table(table, f"the table {name!r}")
        for name, table in (tables or {}).items()
    }


def node_data_table(given: Any, ids: pd.Index) -> pd.DataFrame:
    """A row for each of `ids`. Rows for other ids are left out."""
    if given is None:
        return pd.DataFrame(index=ids)
    table = plain_table(given, "node_data")
    table.index = pd.Index(id_array(table.index, "The node id of node_data"), dtype=object)
    if table.index.has_duplicates:
        twice = table.index[table.index.duplicated()][0]
        raise InputError(f"node_data lists node {twice!r} twice. Keep one row for each node.")
    return rows_or_blanks(table, table.index.get_indexer(ids)).set_axis(ids)


def rows_or_blanks(table: pd.DataFrame, rows: Any) -> pd.DataFrame:
    """The rows at these positions, and blanks for -1. Flags and whole numbers stay such."""
    blank = np.asarray(rows) < 0
    if not blank.any():
        return table.iloc[rows].reset_index(drop=True)
    columns = {}
    for name, column in table.items():
        if column.dtype == object:
            columns[name] = pd.Series(np.append(column, np.array([None]))[rows], dtype=object)
        else:
            nullable = column.convert_dtypes() if column.dtype.kind in "biu" else column
            columns[name] = pd.Series(nullable.array.take(rows, allow_fill=True))
    return pd.DataFrame(columns, index=pd.RangeIndex(len(blank)))
