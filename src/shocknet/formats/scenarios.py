"""A user's table of scenarios: rows that each say what happens, grouped by their scenario."""

import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Floats, Integers
from shocknet.errors import InputError
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.reading import read_table
from shocknet.formats.tables.table import Table, listed
from shocknet.network.network import Network

SCENARIO = "scenario"
LONGEST_MIN = 30 * 24 * 60
"""A later time is taken for a mistake, such as a date in a column of minutes."""


@dataclass(frozen=True, eq=False)
class ScenarioTable:
    """Columns are taken by name, in any case. Every error names the file and the line."""

    table: Table
    names: list[str]
    """Of the scenarios, in the order in which they first appear."""
    scenario: Integers
    """For each row, its scenario's place in `names`."""

    @property
    def label(self) -> str:
        return self.table.label

    @property
    def notes(self) -> list[str]:
        """Ask after taking the columns, which may add some."""
        return list(dict.fromkeys(self.table.notes))

    def error(self, row: int, problem: str) -> InputError:
        return self.table.error(row, problem)

    def has(self, column: str) -> bool:
        return self.table.spelled(column) is not None

    def filled(self, column: str) -> Flags:
        """Which rows have something in a column. None have, if there is no such column."""
        if not self.has(column):
            return np.zeros(len(self.table), dtype=bool)
        return self.table.texts(column) != ""

    def rows(self, keep: Flags) -> Self:
        """Some rows, which keep their lines and the numbers of their scenarios."""
        return replace(self, table=self.table.rows(keep), scenario=self.scenario[keep])

    def amounts(self, column: str, *, positive: bool = False, most: float = np.inf) -> Floats:
        """Numbers with no blanks, from 0 (or above it, if `positive`) up to `most`."""
        values = self.table.numbers(column)
        wanted = "above 0" if positive else "of 0 or more"
        wanted += f" and at most {most:,.10g}" if most < np.inf else ""
        wrong = ~((values > 0 if positive else values >= 0) & (values <= most))
        if wrong.any():
            row = int(wrong.argmax())
            found = "blank" if np.isnan(values[row]) else f"{values[row]:g}"
            raise self.error(row, f"{column!r} is {found}. Use a number {wanted}.")
        return values

    def times_s(self) -> tuple[Floats, Floats]:
        """The columns start_min and duration_min, in seconds."""
        start = self.amounts("start_min", most=LONGEST_MIN)
        return 60 * start, 60 * self.amounts("duration_min", positive=True, most=LONGEST_MIN)

    def positions(self, column: str, ids: pd.Index, what: str) -> Integers:
        """Where each cell stands in `ids`. `what` is, say, "a node of Springfield"."""
        given = self.table.ids(column)
        found = ids.get_indexer(given)
        if (found < 0).any():
            # A spreadsheet or a DataFrame with blanks writes the id 12 as 12.0.
            plain = ids.get_indexer(entries.respell(given, entries.whole_float_ids([given])))
            found = np.where(found < 0, plain, found)
        if (unknown := found < 0).any():
            row, others = int(unknown.argmax()), len(set(given[unknown])) - 1
            more = f", nor are {others:,} more in {column!r}" if others else ""
            raise self.error(
                row,
                f"{given[row][:80]!r} is not {what}{more}. Correct the id. "
                f"Those that exist look like {listed(ids[:3])}.",
            )
        return found


def path_of(source: Any) -> str | None:
    """For run.json: None for a DataFrame, or for no table at all."""
    return os.fspath(source) if isinstance(source, str | os.PathLike) else None


def table_options(network: Network) -> ReadOptions:
    """The tables that go with a network are likely to be written as it is."""
    given = network.origin.options
    return ReadOptions(encoding=given.get("encoding"), decimal=given.get("decimal"))


def read_scenarios(
    source: Any, *layouts: Sequence[str], options: ReadOptions | None = None
) -> ScenarioTable:
    """Read a path or a DataFrame that has the column `scenario` and all those of some layout.

    A row with nothing but its scenario is a scenario in which nothing happens.
    """
    table = read_table(source, options)
    if isinstance(source, pd.DataFrame):
        table.label = "The table of scenarios"
    wanted = [(SCENARIO, *layout) for layout in layouts]
    known = {names.key(column) for layout in wanted for column in layout}
    if not table.has_header and not isinstance(source, pd.DataFrame):
        table = read_table(source, replace(options or ReadOptions(), header=True))
    _check_columns(table, wanted, known)
    if not len(table):
        raise InputError(f"{table.label} has no rows. Give at least one scenario.")
    if unused := [column for column in table.columns if names.key(column) not in known]:
        table.notes.append(f"Columns of {table.label} that were not used: {listed(unused)}.")
    given = table.ids(SCENARIO)
    scenario, found = pd.factorize(entries.respell(given, entries.whole_float_ids([given])))
    table.notes += _alike_names(table, found.tolist())
    whole = ScenarioTable(table, found.tolist(), scenario)
    return whole.rows(np.any([whole.filled(name) for layout in layouts for name in layout], axis=0))


def _check_columns(table: Table, layouts: list[tuple[str, ...]], known: set[str]) -> None:
    keys = [names.key(column) for column in table.columns]
    for column, key in zip(table.columns, keys, strict=True):
        if key in known and keys.count(key) > 1:
            raise InputError(f"{table.label} has the column {column!r} twice. Remove one.")
    lacking = ([name for name in layout if not table.spelled(name)] for layout in layouts)
    if missing := min(lacking, key=len):
        needed = "; or ".join(", ".join(layout) for layout in layouts)
        raise InputError(
            f"{table.label} has no column {listed(missing)}. Its columns are "
            f"{listed(table.columns)}. Its first row must name these: {needed}."
        )


def _alike_names(table: Table, found: list[str]) -> list[str]:
    """A slip in a name splits a scenario in two, which nothing else would show."""
    first: dict[str, str] = {}
    for name in found:
        plain = re.sub(r"\s+|\.$", "", unicodedata.normalize("NFKC", name).casefold())
        if first.setdefault(plain, name) != name:
            return [
                f"{table.label} has the scenarios {listed([first[plain], name])}, which were run "
                "apart. If they are one, spell them alike."
            ]
    return []
