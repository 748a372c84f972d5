"""Tables in the sheets of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from shocknet.errors import InputError
from shocknet.formats.files import limits
from shocknet.formats.files.extras import require
from shocknet.formats.files.file import File
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.rows import Row, table_from_rows
from shocknet.formats.tables.table import Table, listed
from shocknet.network.origin import Doubt

SHEETS = {"edges": ("edges", "links", "lines", "branches"), "nodes": ("nodes", "buses")}
MORE_EDGES = re.compile(
    r"(trafo|transformer|cable|converter|switch|pump|valve|weir|orifice|(hv)?dc.?li(ne|nk))"
    r"(e?s)?(\W?\dw)?",
    re.IGNORECASE,
)
"""The names of sheets and files that hold more edges than those of the lines or pipes."""
_MOST_ROWS, _MOST_CELLS = 2**20, 50_000_000
_FORMULA_WITHOUT_RESULT = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")


def node_sheet(file: File, options: ReadOptions) -> Table | None:
    """A workbook's sheet of nodes, if it has one beside its edges."""
    if "xl/workbook.xml" not in file.members:
        return None
    titles = _workbook(file).sheetnames
    found = [title for title in titles if names.key(title) in SHEETS["nodes"]]
    if len(titles) < 2 or len(found) != 1:
        return None
    return read_sheet(file, ReadOptions(layer=found[0], decimal=options.decimal), "nodes")


def _workbook(file: File, results: bool = True) -> Any:
    openpyxl = require("openpyxl", "tables", "Reading xlsx")
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            return openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=results)
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise _damaged(file, error) from error


def _damaged(file: File, error: Exception) -> InputError:
    return InputError(f"{file.label} is not an intact workbook ({error}). Save it again.")


def read_sheet(file: File, options: ReadOptions, kind: str) -> Table:
    sheets = {sheet.title: sheet for sheet in _workbook(file).worksheets}
    wanted = SHEETS[kind] if options.layer is None else (names.key(options.layer),)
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
    if kind == "edges" and (more := _more_edges(file, sheets, titles[0], options)):
        table.notes.append(
            Doubt(
                f"Not read: the sheets {listed(more)}. If they hold edges too, copy their rows to "
                f"{titles[0]!r}."
            )
        )
    return table


def _more_edges(file: File, sheets: dict[str, Any], chosen: str, options: ReadOptions) -> list[str]:
    """By their names, or by their headers unless the user has chosen among such sheets."""

    def has_ends(title: str) -> bool:
        return _holds("edges", list(_sheet_rows(file, sheets[title], 20).values()))

    others = [title for title in sheets if title != chosen]
    return [t for t in others if MORE_EDGES.match(t) or (options.layer is None and has_ends(t))]


def _holds(kind: str, rows: list[Row]) -> bool:
    headers = [list(row) for row in rows[:20] if names.is_header(list(row))]
    return bool(headers) and any(map(names.end_pairs, headers)) == (kind == "edges")


def _sheet_rows(file: File, sheet: Any, most: int | None = None) -> dict[int, Row]:
    rows, walked = {}, 0
    try:
        with warnings.catch_warnings(action="ignore"):
            for number, values in enumerate(islice(_values(file, sheet), most), 1):
                limits.check_count(file.label, number, _MOST_ROWS, "rows in a sheet")
                walked += len(values)
                limits.check_count(file.label, walked, _MOST_CELLS, "cells in a sheet")
                while values and values[-1] in (None, ""):
                    values.pop()
                row = tuple(
                    entries.StoredNumber(text) if isinstance(value, float) else text
                    for value, text in zip(values, entries.texts(values), strict=True)
                )
                if any(row):
                    rows[number] = row
    except InputError:
        raise
    except Exception as error:  # as above
        raise _damaged(file, error) from error
    return rows


def _values(file: File, sheet: Any) -> Iterator[list[Any]]:
    """A formula gives its stored result. One that a script wrote has none, and stays text."""
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    archive = zipfile.ZipFile(io.BytesIO(file.data))
    parts = (archive.read(name) for name in file.members if name.startswith("xl/worksheets/"))
    if not any(map(_FORMULA_WITHOUT_RESULT.search, parts)):
        yield from map(list, sheet.iter_rows(values_only=True))
        return
    as_typed = _workbook(file, results=False)[sheet.title]
    as_typed.reset_dimensions()
    for results, typed in zip(sheet.iter_rows(), as_typed.values, strict=True):
        yield [
            formula if cell.value is None and cell.data_type == "n" else cell.value
            for cell, formula in zip(results, typed, strict=True)
        ]
