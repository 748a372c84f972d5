"""Takes a sewer's columns from a user's table in SI. What cannot be taken is kept as a problem."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.errors import InputError
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.table import Table, listed
from shocknet.formats.water.sewer_names import INCH_M, Column, columns_for
from shocknet.formats.water.swmm_layout import FOOT_M

UNIT_NAMES = {1.0: "metres", 1e-3: "millimetres", FOOT_M: "feet", INCH_M: "inches"}
_EXAMPLES = {"size": "mm in m ft", "level": "m ft", "area": "m2 ha ac", "flow": "lps m3s cfs"}
_NO_LEVEL = -999.0
"""Surveys write -999 or -9999 for a level that nobody measured."""
# Bounds on the median of a town's pipe sizes, beyond which only one unit is believable.
_LEAST_MM, _MOST_M, _MOST_LENGTHS = 100.0, 0.65, 5.0


@dataclass
class Findings:
    """What the pickers of a sewer's tables have in common."""

    length_unit: float | None = None
    """Metres or feet: the unit of the levels and lengths whose names state none."""
    notes: list[str] = field(default_factory=list)
    problems: list[dict[str, Any]] = field(default_factory=list)
    assumed: dict[float, list[str]] = field(default_factory=dict)
    """The columns whose units were inferred, by unit."""

    def refuse(self, column: str, problem: str) -> None:
        """`column` is the network's. Whoever fills it in later has mended the problem."""
        self.problems.append({"column": column, "problem": problem, "placed": True})


class Picker:
    def __init__(self, table: Table, roles: dict[str, tuple[str, ...]], findings: Findings) -> None:
        self.table, self._roles, self._findings = table, roles, findings
        matches = {role: columns_for(table.columns, *rule) for role, rule in roles.items()}
        self._matches = {role: found for role, found in matches.items() if found}
        self.found = {role: found[0] for role, found in self._matches.items()}

    def stated_units(self, quantity: str) -> set[float]:
        columns = (self.found[role] for role in self.found if self._roles[role][0] == quantity)
        return {column.unit for column in columns if column.unit}

    def refuse(self, into: str, problem: str) -> None:
        self._findings.refuse(into, f"{self.table.label}: {problem}")

    def read(self, role: str, how: Callable[[str], Any], into: str = "") -> Any:
        """The cells of the role's column, or None if there is none or it cannot be read."""
        if role not in self.found:
            return None
        if len(rivals := self._matches[role]) > 1:
            both = listed(column.name for column in rivals)
            self.refuse(into or role, f"{both} seem to hold the same thing. Keep one of them.")
            return None
        return self.attempt(how, self.found[role].name, into or role)

    def attempt(self, how: Callable[[str], Any], column: str, into: str) -> Any:
        try:
            return how(column)
        except InputError as error:
            self._findings.refuse(into, str(error))
            return None

    def numbers(self, role: str, into: str = "") -> Floats | None:
        """In SI. A unit that the name does not state is inferred with a note, or asked for."""
        values = self.read(role, self.table.numbers, into)
        if values is None or np.isnan(values).all():
            return None
        column, quantity = self.found[role], self._roles[role][0]
        if quantity == "level":
            values[values <= _NO_LEVEL] = np.nan
        if quantity == "none" or not np.nan_to_num(values).any():
            return values
        unit = column.unit or self._inferred(quantity, column, values)
        if unit is None:
            renamed = " or ".join(f"{column.name}_{word}" for word in _EXAMPLES[quantity].split())
            problem = f"the unit of {column.name!r} is not known. Rename it, as in {renamed}."
            self.refuse(into or role, problem)
            return None
        return values * unit

    def _inferred(self, quantity: str, column: Column, values: Floats) -> float | None:
        unit = self._findings.length_unit if quantity == "level" else None
        if quantity == "size":
            unit = size_unit(values, self._findings.length_unit)
        if unit is not None:
            self._findings.assumed.setdefault(unit, []).append(column.name)
        return unit

    def words(self, role: str) -> pd.Series | None:
        """The keys of the cells, with "" for a blank."""
        texts = self.read(role, self.table.texts)
        if texts is None:
            return None
        keys = {text: names.key(text) for text in set(texts)}
        keys |= {text: "" for text in keys if text.lower() in entries.UNKNOWN}
        return pd.Series(texts, dtype=object).map(keys)

    def kinds(self, patterns: dict[str, str], default: str) -> np.ndarray:
        """Any other word, such as "gravity main" or "catch basin", is of the default kind."""
        words = self.words("kind")
        if words is None:
            return np.full(len(self.table), default, dtype=object)
        kinds = {
            word: next((kind for kind in patterns if re.fullmatch(patterns[kind], word)), default)
            for word in words.unique()
        }
        return words.map(kinds).to_numpy(dtype=object)

    def lines(self) -> dict[str, Any]:
        places = self.table.frame.index
        return {"line": places.to_numpy()} if pd.api.types.is_integer_dtype(places) else {}


def size_unit(sizes: Floats, length_unit: float | None) -> float | None:
    """The only unit in which these can be the sizes of sewers, if there is just one."""
    sizes = np.abs(sizes[np.abs(sizes) > 0])
    median = float(np.median(sizes)) if len(sizes) else np.nan
    if length_unit == FOOT_M:
        return FOOT_M if median < _MOST_LENGTHS else INCH_M if median < _LEAST_MM else None
    if median >= _LEAST_MM:
        return 1e-3
    return 1.0 if median <= (_MOST_LENGTHS if length_unit else _MOST_M) else None
