"""What a cell says, as people and programs spell it: numbers, yes and no, ids."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shocknet.formats.tables.spreadsheet import unguard
from shocknet.network.ids import id_text

Texts = NDArray[np.object_]

_NOT_AVAILABLE = ("na", "n/a", "#n/a", "n.a.", "<na>", "nan", "null", "\\n", "none", "unknown")
UNKNOWN = frozenset({"", "-", "–", "—", *_NOT_AVAILABLE})
YES = frozenset({"1", "true", "t", "yes", "y", "on", "x", "wahr", "ja", "vrai", "oui", "verdadero"})
NO = frozenset({"0", "false", "f", "no", "n", "off", "falsch", "nein", "faux", "non", "falso"})

_WITH_POINT = re.compile(r"[+-]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?([eE][+-]?\d+)?")
_WITH_COMMA = re.compile(r"[+-]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?([eE][+-]?\d+)?")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_PLAIN_SIGNS = str.maketrans("−－＋．，０１２３４５６７８９", "--+.,0123456789")
_WHOLE_FLOAT = re.compile(r"-?(0|[1-9]\d*)[.,]0+|\d(\.\d+)?[eE]\+\d\d")
_FRACTION = re.compile(r"-?\d+[.,]0*[1-9]\d*")
# So many entries stay in the processor's cache through the passes over them.
_AT_ONCE = 2048


class Quoted(str):
    """A cell that stood in quote marks, and so starts no comment."""


class StoredNumber(str):
    """A workbook's number as text. Its decimal mark is a point, whatever other cells have."""


def texts(column: Any) -> Texts:
    """Trimmed text, with "" for a blank."""
    if getattr(column, "dtype", None) == np.dtype(object) and len(column) > _AT_ONCE:
        whole = np.asarray(column)
        found = np.empty(len(whole), dtype=object)
        for start in range(0, len(whole), _AT_ONCE):
            found[start : start + _AT_ONCE] = texts(whole[start : start + _AT_ONCE])
        return found
    values = column.tolist() if hasattr(column, "tolist") else list(column)
    try:
        entries = list(map(str.strip, values))
    except TypeError:
        entries = ["" if _is_missing(value) else id_text(value).strip() for value in values]
    joined = "".join(entries)
    if "'" in joined:
        entries = list(map(unguard, entries))
    # macOS stores an accent apart from its letter, also in workbooks and databases.
    if not unicodedata.is_normalized("NFC", joined):
        entries = [unicodedata.normalize("NFC", entry) for entry in entries]
    return np.fromiter(entries, dtype=object, count=len(entries))


def _is_missing(value: object) -> bool:
    return value is None or pd.isna(value) is True


def plain_word(cell: str) -> str:
    """In lower case, and "1" for "1.0"."""
    return re.sub(r"(?<=\d)[.,]0+$", "", cell.lower())


def decimal_marks(entries: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove: "1,5" proves a comma, and "1,500" nothing."""
    proved = set()
    for cell in entries:
        if "," in cell or "." in cell:
            point, comma = number(cell, "point"), number(cell, "comma")
            if (point is None) != (comma is None):
                proved.add("comma" if point is None else "point")
    return proved


def number(cell: str, decimal: str) -> float | None:
    """The number in a cell, NaN for an unknown value, or None if it is no number."""
    if cell.lower() in UNKNOWN:
        return np.nan
    cell = _SPACED_THOUSANDS.sub("", cell.translate(_PLAIN_SIGNS))
    if decimal == "comma" and _WITH_COMMA.fullmatch(cell):
        cell = cell.replace(".", "").replace(",", ".")
    elif decimal == "point" and _WITH_POINT.fullmatch(cell):
        cell = cell.replace(",", "")
    elif not cell.lstrip("+-").isalpha():
        return None
    try:
        return float(cell)
    except ValueError:
        return None


def is_number(cell: str) -> bool:
    return any(character.isdigit() for character in cell) and (
        number(cell, "point") is not None or number(cell, "comma") is not None
    )


def whole_float_ids(columns: Sequence[Texts]) -> dict[str, str]:
    """Which ids are whole numbers that were stored as floats, and their plain spelling.

    None are where "1.0" is a name in its own right: beside "1.1", or beside "1" in one column.
    """
    parts = (ids[at : at + _AT_ONCE] for ids in columns for at in range(0, len(ids), _AT_ONCE))
    if not any("." in text or "," in text or "+" in text for text in map("".join, parts)):
        return {}
    id_sets = [set(column) for column in columns]
    ids = set().union(*id_sets)
    plain = {
        node: str(int(value))
        for node in ids
        if len(node) < 40
        and _WHOLE_FLOAT.fullmatch(node)
        and (value := Decimal(node.replace(",", "."))) == int(value)
    }
    if not plain or any(map(_FRACTION.fullmatch, ids)):
        return {}
    for found in id_sets:
        if len({plain.get(node, node) for node in found}) < len(found):
            return {}
    # With no sign of plain whole numbers anywhere else, "1.0" beside "a" is just a name.
    if ids.isdisjoint(plain.values()) and not all(
        node in plain or node.isdigit() or not node for node in ids
    ):
        return {}
    return plain


def respell(ids: Texts, spelling: dict[str, str]) -> Texts:
    if not spelling:
        return ids
    return np.fromiter((spelling.get(node, node) for node in ids), dtype=object, count=len(ids))
