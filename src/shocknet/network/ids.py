"""Node ids are text everywhere."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shocknet.errors import InputError


def id_text(value: object) -> str:
    """The id that a value stands for. Text is kept as it is, and the float 12.0 is "12"."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)


def id_array(values: Any, what: str) -> NDArray[np.object_]:
    """Ids as text, refusing blanks. `what` names the column in the message."""
    if isinstance(values, str) or not np.iterable(values):
        raise InputError(f"{what} must be a sequence of node ids, such as ['a', 'b'].")
    # An object array keeps large integers exact beside floats, and tuples whole.
    items = values.tolist() if hasattr(values, "tolist") else list(values)
    ids = np.fromiter(items, dtype=object, count=len(items))
    blank = pd.isna(ids)
    if pd.api.types.infer_dtype(ids, skipna=False) != "string":
        ids = np.fromiter(map(id_text, items), dtype=object, count=len(items))
    blank |= ids == ""
    if blank.any():
        raise InputError(
            f"{what} is blank in row {blank.argmax() + 1}. Give it a node id, or remove the row."
        )
    return ids
