"""Adjacency matrices, and how to tell them from a table of edges."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files import limits
from shocknet.formats.files.file import File
from shocknet.formats.graphs.text_rows import Row, text_rows, trimmed
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.table import Table
from shocknet.network.origin import Doubt

_SAMPLE = 50
_NEEDS = (
    "A matrix needs as many rows as columns, a number or a blank in each cell, and the same names "
    "above and beside it, if any."
)
_OTHERWISE = "If each row is an edge, use --source-column 1 --target-column 2."


class _Matrix(NamedTuple):
    ids: list[str]
    values: Floats
    """With 0 for no edge."""
    places: list[int | str]
    is_certain: bool


def is_matrix(file: File, options: ReadOptions) -> bool:
    """The first rows rule most tables out."""
    top = list(islice(text_rows(file, options), _SAMPLE))
    if len(top) < 3:
        return False
    width = max(len(trimmed(cells)) for _, cells in top)
    if len(top) == _SAMPLE <= width + 1 or abs(len(top) - width) <= 1:
        matrix = _matrix(list(islice(text_rows(file, options), width + 2)), options.decimal)
        if matrix and matrix.is_certain:
            return True
    if _is_sparse(top) or _is_framed(top):
        raise InputError(
            f"{file.label} looks like an incidence matrix, or an adjacency matrix that is not "
            f"intact. {_NEEDS} {_OTHERWISE}"
        )
    return False


def read(file: File, options: ReadOptions) -> Draft:
    rows = list(text_rows(file, options))
    if matrix := _matrix(rows, options.decimal):
        return _from_matrix(matrix, file.label, options)
    raise InputError(f"{file.label} is no adjacency matrix. {_NEEDS}")


def matrix_in(table: Table, options: ReadOptions) -> Draft | None:
    """The network of a sheet or a DataFrame that is an adjacency matrix."""
    if len(table.columns) < 3 or abs(len(table) - len(table.columns)) > 1:
        return None
    rows: list[Row] = [("header", table.columns)] if table.has_header else []
    for row, cells in enumerate(table.frame.to_numpy(dtype=object)):
        rows.append((table.row_name(row), list(entries.texts(cells))))
    if table.has_header and len(table) < len(table.columns):
        rows[0][1][0] = ""  # a blank corner has been given a number
    matrix = _matrix(rows, options.decimal)
    return _from_matrix(matrix, table.label, options) if matrix and matrix.is_certain else None


def _matrix(rows: Sequence[Row], decimal: str | None) -> _Matrix | None:
    """With the nodes' names on both sides, above only, at the left only, or nowhere."""
    if rows and trimmed(rows[0][1]) == [str(len(rows) - 1)]:
        rows = rows[1:]  # the number of nodes
    if len(rows) < 2:
        return None
    top, side = trimmed(rows[0][1]), [cells[0] for _, cells in rows]
    # R puts a letter before the name of a column that is a number.
    if any(top[1 - len(rows) :] == [letter + node for node in side[1:]] for letter in "VX"):
        top = ["", *side[1:]]
    numbered = [str(number) for number in range(1, len(rows) + 1)]
    if _has_names_on_both_sides(top, side[1:]):
        layouts = [(side[1:], top[1 - len(rows) :], 1, 1)]
    else:
        layouts = [(numbered, numbered, 0, 0), (top, top, 1, 0), (side, side, 0, 1)]
    for ids, columns, down, across in layouts:
        body, size = [cells[across:] for _, cells in rows[down:]], len(ids)
        if len(body) != size or len(set(ids) - {""}) < size or any(any(c[size:]) for c in body):
            continue
        # Only a blank or a word in the corner vouches for rows that end early.
        if min(map(len, body)) < size and not (down and across and len(top) > size):
            continue
        values = _numbers([(cells + [""] * size)[:size] for cells in body], decimal)
        if values is not None:
            values = values[:, pd.Index(columns).get_indexer(ids)]
            if down and across:
                is_certain = size > 2 or top[0] == ""
            else:
                # Numbers in a first row or column are more likely the ends of edges.
                named = not (down or across) or not any(map(entries.is_number, ids))
                named = named or ids in (numbered[:size], ["0", *numbered[: size - 1]])
                # "Bus 1" and "Bus 2" may head the ends of edges, or two columns of a matrix.
                hollow = size > 4 and not values.diagonal().any()
                named = named and (hollow or not _names_columns(top))
                # Rows that end in blanks may be lists of neighbours.
                filled = all(all(cells[:size]) for cells in body) or not values.diagonal().any()
                is_certain = named and filled and _looks_adjacent(values)
            return _Matrix(ids, values, [place for place, _ in rows[down:]], is_certain)
    return None


def _has_names_on_both_sides(top: list[str], side: list[str]) -> bool:
    """The first row and column of a symmetric matrix are alike too, but start with a number."""
    corner, above = top[: -len(side)], top[-len(side) :]
    if len(corner) > 1 or sorted(above) != sorted(side) or len(set(side)) < len(side):
        return False
    if not all(map(entries.is_number, side)):
        return True
    has_value = any(cell and entries.number(cell, "point") is not None for cell in corner)
    return not has_value and all(entries.plain_word(node).isdigit() for node in side)


def _is_sparse(rows: Sequence[Row]) -> bool:
    """Wide, and with so many zeros that the first two columns cannot be the ends of edges."""
    body = [cells for _, cells in rows[1:]]
    if min(map(len, body)) < 4 or _names_columns(rows[0][1]):
        return False
    words = [list(map(entries.plain_word, cells[:200])) for cells in body]
    if {word for row in words for word in row} <= {"0", "1", "-1"}:
        return True
    if not entries.is_number(rows[0][1][0]) and rows[0][1][0]:
        return False  # a header, whatever its words
    ends = [row[:2] if entries.is_number(row[0]) else row[1:3] for row in words]
    zeros = sum(row.count("0") for row in words) / sum(map(len, words))
    return zeros > 0.4 and sum(pair == ["0", "0"] for pair in ends) > len(body) / 5


def _is_framed(rows: Sequence[Row]) -> bool:
    """A square of numbers with a blank corner, and words above and beside it."""
    (_, top), *body = rows
    is_square = len(rows) == min(len(top), _SAMPLE) > 3
    if top[0] or not is_square or _names_columns(top):
        return False
    return all(
        not entries.is_number(cells[0]) and all(map(entries.is_number, cells[1:200]))
        for _, cells in body
    )


def _numbers(cells: list[list[str]], decimal: str | None) -> Floats | None:
    """A blank and an infinite distance mean no edge, as 0 does."""
    limits.check_count("The matrix", len(cells) ** 2, limits.MOST_CELLS, "cells")
    codes, words = pd.factorize(np.array(cells, dtype=object).ravel())
    decimal = decimal or ("comma" if entries.decimal_marks(words[:200]) == {"comma"} else "point")
    flags = {"true": 1.0, "false": 0.0}
    values = [flags.get(word.lower(), entries.number(word, decimal)) for word in words]
    if None in values:
        return None
    known = np.nan_to_num(np.array(values, dtype=float), posinf=0, neginf=0)
    return known[codes].reshape(len(cells), -1)


def _names_columns(cells: list[str]) -> bool:
    roles = ("length", "one_way", "in_service")
    return (
        names.is_header(cells)
        or "weight" in map(names.key, cells)
        or any(names.candidates(cells, role) for role in roles)
    )


def _looks_adjacent(values: Floats) -> bool:
    """Three edges with their lengths are a square of numbers too, but seldom one of these."""
    size, zeros, diagonal = len(values), (values == 0).mean(), values.diagonal()
    no_ids = (values[:, :2] % 1 != 0).any() or (values[:, :2] < 0).any()
    return size > 2 and bool(
        not diagonal.any()
        or np.isin(values, (0, 1)).all()
        or (size > 3 and zeros > 0.5 and (values[:, :2] == 0).mean() > 0.2)
        or (size > 5 and zeros > 0 and (diagonal == 1).all())
        or (no_ids and (diagonal == 1).all())
        or ((no_ids or zeros > 0) and np.array_equal(values, values.T))
    )


def _from_matrix(matrix: _Matrix, label: str, options: ReadOptions) -> Draft:
    values, ids, size = matrix.values, np.array(matrix.ids, dtype=object), len(matrix.ids)
    symmetric = np.array_equal(values, values.T)
    rows, columns = np.nonzero(np.triu(values) if symmetric else values)
    entry = {"source": ids[rows], "target": ids[columns], "value": values[rows, columns]}
    places = pd.Index(matrix.places)
    unit = "line" if pd.api.types.is_integer_dtype(places) else ""
    edges = Table(pd.DataFrame(entry, index=places[rows]), label, unit)
    draft = Draft(edges, Table.from_records([[node] for node in ids], places, label, ["id"]))
    draft.one_way = not symmetric
    draft.notes.append(
        f"The table was read as the adjacency matrix of {size:,} nodes. {_OTHERWISE}"
    )
    if not symmetric and options.one_way is None:
        note = (
            "The matrix is not symmetric, so an entry leads from its row to its column. "
            "For two-way edges, use --no-one-way."
        )
        if (rows <= columns).all() or (rows >= columns).all():
            note = Doubt(f"{note} Only one half is filled in. If that is meant, use --one-way.")
        draft.notes.append(note)
    if options.leave_out is None:
        draft.notes += _fillers(values[rows, columns][rows != columns])
    return draft


def _fillers(values: Floats) -> list[str]:
    """Tables of distances have -1 or a huge number for no edge."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) < 2:
        return []
    at = 0 if distinct[0] < 0 < distinct[1] else -1
    filler = f"{distinct[at]:.0f}"
    huge = re.fullmatch("9{3,}|10{3,}|2147483647", filler) and distinct[-1] > 10 * distinct[-2]
    if not (huge or at == 0) or distinct[at] % 1 or counts[at] < len(values) / 4:
        return []
    return [
        Doubt(
            f"{counts[at]:,} entries of {filler} were taken as edges. If they stand for none, use "
            f"--leave-out value={filler}. If they are edges, use --leave-out none."
        )
    ]
