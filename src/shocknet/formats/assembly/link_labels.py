"""Each link's own id and name, from the columns that have them.

No result depends on these, so a doubtful column is never an error: the best one is taken.
"""

import ast
import re

import numpy as np
import pandas as pd

from shocknet.formats.assembly.draft import Draft, choose_column
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import names
from shocknet.formats.tables.entries import Texts
from shocknet.formats.tables.table import Table

# Patterns for a column's key, best first.
_IDS = (
    f"{names.EDGE}(id|no|nr|num|number|key|code)",
    "id'*",
    "hyrivid|comid|nhdplusid|(asset|facility)id|[lu]id",
    "osm(way)?id|wayid",
    "objectid|[fg]id",
)
# These are ids only if all differ: a column "line" may also say which bus runs there.
_IDS_IF_DISTINCT = "link|edge|pipe|conduit|branch|line|arc|reach|segment"
_NAMES = ("name", f"({names.EDGE}|st|gnis|osm|full)name|nom", "street|road|river", "label")
_NO_NAME = ("nan", "None", "NULL", "null", "''")


def add_labels(draft: Draft, options: ReadOptions) -> None:
    """A flag wins over what a reader has set, and that over a column with a fitting name."""
    for label, find in (("id", id_column), ("name", _name_column)):
        role = f"link_{label}"
        if options.column(role) is not None:
            draft.link_data.pop(label, None)
        elif label in draft.link_data:
            continue
        elif role not in draft.roles:
            taken = [draft.roles.get("source"), draft.roles.get("target")]
            taken += [draft.columns.get(other) for other in ("length", "one_way", "link_id")]
            draft.roles[role] = find(draft.edges, taken)
        if column := choose_column(draft.edges, role, options, draft.roles):
            texts = draft.edges.texts(column)
            if any(texts):
                draft.columns[role] = column
                draft.link_data[label] = _plain_names(texts) if label == "name" else texts


def id_column(table: Table, taken: list[str | None]) -> str | None:
    """The best of the columns whose values all differ, or else the best whose values repeat."""
    surely = _matching(table, _IDS, taken)
    perhaps = _matching(table, (_IDS_IF_DISTINCT,), taken)
    if len(surely) == 1 and not perhaps:
        return surely[0]
    for column in surely + perhaps:
        if len(set(table.texts(column)) - {""}) == len(table):
            return column
    return next(iter(surely), None)


def _name_column(table: Table, taken: list[str | None]) -> str | None:
    found = _matching(table, _NAMES, taken)
    if len(found) == 1:
        return found[0]
    return next((name for name in found if any(table.texts(name))), None)


def _matching(table: Table, patterns: tuple[str, ...], taken: list[str | None]) -> list[str]:
    keys = {column: names.key(column) for column in table.columns if column not in taken}
    return [
        column for pattern in patterns for column in keys if re.fullmatch(pattern, keys[column])
    ]


def _plain_names(texts: Texts) -> Texts:
    codes, words = pd.factorize(texts)
    return np.array([_plain_name(word) for word in words], dtype=object)[codes]


def _plain_name(text: str) -> str:
    """OSMnx writes a street of several names as a Python list, and databases write NULL."""
    if text[:2] in ("['", '["') and len(text) < 1000:
        try:
            return " / ".join(ast.literal_eval(text))
        except (ValueError, SyntaxError, TypeError, RecursionError):
            return text
    return "" if text in _NO_NAME else text
