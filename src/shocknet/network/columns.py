"""The node columns that the model knows, and the checks on them and on lengths."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Floats
from shocknet.errors import InputError
from shocknet.network.ids import id_array, id_text

NUMBER_COLUMNS = ("x", "y", "capacity", "potential", "source_weight", "cost")
NODE_COLUMNS = ("name", *NUMBER_COLUMNS, "outlet")
MODEL_COLUMNS = ("capacity", "potential", "source_weight", "outlet")

Place = Callable[[int], str]


def numbers(values: Any, what: str, place: Place, *, signed: bool = False) -> Floats:
    """Finite numbers, with NaN for a blank. `place` describes a row for the message."""
    given = pd.Series(values).reset_index(drop=True)
    parsed = pd.to_numeric(given, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    unusable = given.notna().to_numpy() & ~np.isfinite(parsed)
    if what == "capacity":
        unusable &= parsed != np.inf
    if unusable.any():
        row = int(unusable.argmax())
        raise InputError(
            f"The {what} of {place(row)} is '{given[row]}', which is not a finite number. "
            "Correct it, or leave it blank."
        )
    if not signed and (parsed < 0).any():
        row = int((parsed < 0).argmax())
        raise InputError(
            f"The {what} of {place(row)} is negative ({parsed[row]:g}). "
            "Correct it, or leave it blank."
        )
    return parsed


def flags(values: Any, what: str, place: Place) -> Flags:
    """Booleans, with False for a blank. Text is refused, since `bool("no")` is True."""
    given = pd.Series(values).reset_index(drop=True)
    if given.dtype == bool:
        return given.to_numpy()
    given = given.astype(object).where(given.notna(), False)
    true, false = (given == 1).to_numpy(), (given == 0).to_numpy()
    if not (true | false).all():
        row = int((true | false).argmin())
        raise InputError(f"{what} of {place(row)} is {given[row]!r}. Use True or False.")
    return true


def node_table(nodes: Any) -> pd.DataFrame:
    """A checked table by node id, from a DataFrame indexed by id or from a sequence of ids."""
    is_table = isinstance(nodes, pd.DataFrame)
    index = pd.Index(id_array(nodes.index if is_table else nodes, "The node id"), dtype=object)
    if index.has_duplicates:
        twice = index[index.duplicated()][0]
        raise InputError(f"Node {twice!r} is listed twice. Keep one row for each node.")
    table = pd.DataFrame(index=index)
    if not is_table:
        return table
    unknown = [column for column in nodes.columns if column not in NODE_COLUMNS]
    if unknown:
        raise InputError(
            f"Unknown node column {unknown[0]!r}. Index the table by node id, and drop the column "
            f"or rename it to one of: {', '.join(NODE_COLUMNS)}."
        )
    if ("x" in nodes) != ("y" in nodes):
        raise InputError("The node table has only one of the columns x and y. Give both or none.")

    def place(row: int) -> str:
        return f"node {index[row]!r}"

    if "name" in nodes:
        names = ["" if pd.isna(name) else id_text(name) for name in nodes["name"]]
        table["name"] = pd.Series(names, index=index, dtype=object)
    for column in NUMBER_COLUMNS:
        if column in nodes:
            signed = column in ("x", "y", "potential")
            table[column] = numbers(nodes[column], column, place, signed=signed)
    if "outlet" in nodes:
        table["outlet"] = flags(nodes["outlet"], "outlet", place)
    return table


def with_every_node(table: pd.DataFrame, ids: pd.Index) -> pd.DataFrame:
    """The table with blank rows for the nodes that only the edges name."""
    full = table.drop(columns=["name", "outlet"], errors="ignore").reindex(ids)
    for column, blank in (("name", ""), ("outlet", False)):
        if column in table:
            full[column] = table[column].reindex(ids, fill_value=blank)
    return full[[column for column in NODE_COLUMNS if column in full]]
