"""A user's table, with the means to take typed columns from it and to name a place in it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Floats
from shocknet.errors import InputError
from shocknet.formats.files import limits
from shocknet.formats.options import column_flag
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.entries import Texts

END_POINT = "end point"
"""The unit of a table of nodes that was made from the ends of lines."""
_FEW_WORDS = 40


@dataclass
class Table:
    """Cells as they were given: text from a text file, typed values from anything else."""

    frame: pd.DataFrame
    """Indexed by what a message calls each row, such as its line number."""
    label: str
    unit: str = "line"
    has_header: bool = True
    """Without a header, the columns are called "1", "2" and so on."""
    separator: str | None = None
    decimal: str | None = None
    comments: list[str] = field(default_factory=list)
    """The lines above the header."""
    notes: list[str] = field(default_factory=list)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, label: str, unit: str = "row") -> Table:
        """A named index becomes a column."""
        frame = pd.DataFrame(frame)
        levels = [name for name in frame.index.names if name is not None and name not in frame]
        frame = frame.reset_index(levels) if levels else frame
        frame = frame.set_axis(distinct(frame.columns), axis="columns")
        return cls(frame.set_axis(pd.RangeIndex(1, len(frame) + 1)), label, unit)

    @classmethod
    def from_records(
        cls, records: Sequence[Any], places: Any, label: str, columns: Any = None
    ) -> Table:
        """From rows or dictionaries. `places` are line numbers, or descriptions."""
        if columns is None:
            columns = list({name: None for record in records for name in record})
            limits.check_count(label, len(columns), limits.MOST_COLUMNS, "attributes")
        limits.check_count(label, len(columns) * len(records), limits.MOST_CELLS, "cells")
        frame = pd.DataFrame(list(records), index=places, columns=columns, dtype=object)
        unit = "line" if pd.api.types.is_integer_dtype(frame.index) else ""
        return cls(frame.set_axis(distinct(columns), axis="columns"), label, unit)

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def columns(self) -> list[str]:
        return list(self.frame.columns)

    @property
    def is_of_end_points(self) -> bool:
        return self.unit == END_POINT

    def rows(self, keep: Flags) -> Table:
        return self if keep.all() else replace(self, frame=self.frame[keep])

    def row_name(self, row: int) -> str:
        return f"{self.unit} {self.frame.index[row]}".strip()

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.label}, {self.row_name(row)}: {problem}")

    def named(self, name: str, flag: str | None = None) -> str:
        """The column of this name, whatever its case and spaces, or at this position from 1."""
        if column := self.spelled(name):
            return column
        if name.isdecimal() and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        asked = f" (from {flag})" if flag else ""
        raise InputError(
            f"{self.label} has no column {name!r}{asked}. Its columns are {listed(self.columns)}."
        )

    def spelled(self, name: str) -> str | None:
        """The column that a format calls `name`, as this table spells it, if it has one."""
        if name in self.frame:
            return name
        alike = [column for column in self.columns if names.key(column) == names.key(name)]
        return alike[0] if len(alike) == 1 else None

    def find(self, role: str, ignore: Iterable[str | None] = ()) -> str | None:
        """The column whose name shows that it has this role, if there is one."""
        found = names.candidates([name for name in self.columns if name not in ignore], role)
        if len(found) > 1:
            flag = column_flag({"longitude": "x", "latitude": "y"}.get(role, role))
            raise InputError(
                f"{self.label} has several columns that could hold the {role.replace('_', ' ')}: "
                f"{listed(found)}. Choose one with {flag}."
            )
        return found[0] if found else None

    def texts(self, column: str) -> Texts:
        """Trimmed text, with "" for a blank."""
        return entries.texts(self.frame[self.named(column)])

    def few_words(self, column: str) -> set[str] | None:
        """The plain words in a column of codes or classes. None for a column of many values."""
        given = self.frame[column]
        for part in (given.iloc[: 5 * _FEW_WORDS], given):
            try:
                values = part.unique()
            except TypeError:  # lists, as OSMnx has them
                values = pd.unique(entries.texts(part))
            if len(values) > _FEW_WORDS:
                return None
        return {entries.plain_word(text) for text in entries.texts(values) if len(text) < 100}

    def holds(self, column: str, values: Iterable[str]) -> Flags:
        """Which rows have one of these values, in any case."""
        codes, words = pd.factorize(self.texts(column))
        wanted = {entries.plain_word(value.strip()) for value in values}
        return np.array([entries.plain_word(word) in wanted for word in words], dtype=bool)[codes]

    def ids(self, column: str) -> Texts:
        """Text with no blanks."""
        ids = self.texts(column)
        if (blank := ids == "").any():
            raise self.error(
                int(blank.argmax()), f"{column!r} is blank. Give it an id, or remove the row."
            )
        return ids

    def numbers(self, column: str, *, signed: bool = True, infinite: bool = False) -> Floats:
        """Numbers, with NaN for a blank. Decimal commas and thousands marks are understood."""
        given = self.frame[self.named(column)]
        if pd.api.types.is_numeric_dtype(given):
            values = given.to_numpy(dtype=float, na_value=np.nan, copy=True)
        else:
            values = self._parse(column)
        bad = np.isinf(values) if not infinite else np.zeros(len(values), dtype=bool)
        for wrong, problem in ((bad, "not finite"), ((values < 0) & (not signed), "negative")):
            if wrong.any():
                row = int(wrong.argmax())
                raise self.error(
                    row,
                    f"{column!r} is {problem} ({values[row]:g}). Correct it, or leave it blank.",
                )
        return values

    def choices(self, column: str, meanings: dict[str, int], expected: str) -> np.ndarray:
        """What each cell means. The keys of `meanings` are in lower case."""
        codes, words = pd.factorize(self.texts(column))
        found = []
        for code, word in enumerate(words):
            plain = entries.plain_word(word)
            if plain not in meanings:
                raise self.error(
                    int((codes == code).argmax()), f"{column!r} is {word[:80]!r}. Use {expected}."
                )
            found.append(meanings[plain])
        return np.array(found, dtype=np.int8)[codes]

    def flags(self, column: str, *, blank: bool = False) -> Flags:
        meanings = dict.fromkeys(entries.UNKNOWN, int(blank))
        meanings |= dict.fromkeys(entries.YES, 1) | dict.fromkeys(entries.NO, 0)
        return self.choices(column, meanings, "true or false, yes or no, or 1 or 0") == 1

    def _parse(self, column: str) -> Floats:
        text = self.texts(column)
        stored = np.zeros(len(text), dtype=bool)
        if self.separator is None:
            given = self.frame[self.named(column)].tolist()
            stored[:] = [isinstance(cell, float | entries.StoredNumber) for cell in given]
            stored &= text != ""
        values = self._parse_texts(column, np.where(stored, "", text))
        values[stored] = text[stored].astype(float)
        return values

    def _parse_texts(self, column: str, text: Texts) -> Floats:
        joined = "".join(text)
        if "," not in joined and "_" not in joined and not self._may_group_with_points(text):
            try:
                return np.where(text == "", "nan", text).astype(float)
            except ValueError:
                pass
        codes, words = pd.factorize(text)
        decimal = self.decimal or self._decimal_mark(column, codes, words)
        values = [entries.number(word, decimal) for word in words]
        if None in values:
            code = values.index(None)
            mark = f" with a decimal {decimal}" if entries.is_number(words[code]) else ""
            raise self.error(
                int((codes == code).argmax()),
                f"{column!r} is {words[code][:80]!r}, which is not a number{mark}. "
                "Correct it, or leave it blank.",
            )
        return np.array(values, dtype=float)[codes]

    def _may_group_with_points(self, text: Texts) -> bool:
        if self.decimal or self.separator in (None, ","):
            return self.decimal == "comma"
        return not entries.decimal_marks(text[:200]) and self._marks_elsewhere() == {"comma"}

    def _marks_elsewhere(self) -> set[str]:
        top = self.frame.head(200).to_numpy().ravel()
        return entries.decimal_marks(cell.strip() for cell in top if type(cell) is str)

    def _decimal_mark(self, column: str, codes: np.ndarray, words: Texts) -> str:
        for word in words:
            if proved := entries.decimal_marks([word]):
                return proved.pop()
        if len(proved := self._marks_elsewhere()) == 1:
            return proved.pop()
        doubtful = [
            code for code, word in enumerate(words) if "," in word and entries.is_number(word)
        ]
        if not doubtful:
            return "point"
        if self.separator == ";":
            self.notes.append(
                f"{words[doubtful[0]]} in {column!r} was read with a decimal comma. "
                "If the comma marks thousands, use --decimal point."
            )
            return "comma"
        raise self.error(
            int((codes == doubtful[0]).argmax()),
            f"the comma of {words[doubtful[0]]!r} in {column!r} could mark decimals or thousands. "
            "Use --decimal comma or --decimal point.",
        )


def distinct(columns: Iterable[object]) -> list[str]:
    """Trimmed names. A blank one is its position, and a repeated one still has the same key."""
    found: dict[str, None] = {}
    for position, column in enumerate(columns, 1):
        name = str(column).strip() or str(position)
        while name in found:
            name += "'"
        found[name] = None
    return list(found)


def listed(items: Iterable[object], most: int = 30) -> str:
    shown = [repr(str(item)[:60]) for item in items]
    rest = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest or "none"
