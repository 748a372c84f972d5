"""Adjacency matrices and lists, and how to tell them from a table of edges."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files import limits
from shocknet.formats.files.file import File
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.table import Table

Row = tuple[int | str, list[str]]
"""A place in the file, and its cells."""
TUPLE = r"\((?:[^()\n]|\([^()\n]*\))*,(?:[^(),\n]|\([^()\n]*\))*\)"
"""An id such as (0, 1), which NetworkX writes without quote marks."""
_SAMPLE = 50
_OTHERWISE = "If each row is an edge, use --source-column 1 --target-column 2."


class _Matrix(NamedTuple):
    ids: list[str]
    values: Floats
    """With 0 for no edge."""
    places: list[int | str]
    is_certain: bool


def shape_of(file: File, options: ReadOptions) -> str | None:
    """The format, if the text is a matrix or a list. Its first rows rule most tables out."""
    top = list(islice(_rows(file, options), _SAMPLE))
    if len(top) < 3:
        return None
    width = max(len(cells) for _, cells in top)
    if len(top) == _SAMPLE <= width + 1 or abs(len(top) - width) <= 1:
        matrix = _matrix(list(islice(_rows(file, options), width + 2)), options.decimal)
        if matrix and matrix.is_certain:
            return "matrix"
    if min(len(cells) for _, cells in top) > 3 and all(
        entries.plain_word(cell) in ("0", "1", "-1") for _, cells in top for cell in cells
    ):
        raise InputError(
            f"{file.label} looks like a matrix that is not square, such as an incidence matrix. "
            "Give an adjacency matrix with all its rows, or a row for each edge with its two ends."
        )
    if _may_be_list(_lists(top)) or (width > 2 and _has_counts(top)):
        rows = list(_rows(file, options))
        if _metis(rows) or _is_list(_lists(rows)):
            return "adjlist"
    return None


def read_matrix(file: File, options: ReadOptions) -> Draft:
    rows = list(_rows(file, options))
    if matrix := _matrix(rows, options.decimal):
        return _from_matrix(matrix, file.label, options)
    raise InputError(
        f"{file.label} is no square matrix of numbers. It needs as many rows as columns, and the "
        "same names of nodes above and beside them, if any. Correct it, or check the --format."
    )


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


def read_list(file: File, options: ReadOptions) -> Draft:
    rows = list(_rows(file, options))
    return from_lists(_metis(rows) or _lists(rows), file.label, options)


def from_lists(rows: Sequence[Row], label: str, options: ReadOptions) -> Draft:
    """Each row is a node and its neighbours."""
    links = [(place, (cells[0], other)) for place, cells in rows for other in cells[1:]]
    edges = Table.from_records(
        [ends for _, ends in links], [place for place, _ in links], label, ["source", "target"]
    )
    nodes = Table.from_records(
        [cells[:1] for _, cells in rows], [place for place, _ in rows], label, ["id"]
    )
    note = "Each row was read as a node and its neighbours."
    if options.one_way is None:
        note += " If the edges lead from the node to these only, use --one-way."
    return Draft(edges, nodes, notes=[note])


def _rows(file: File, options: ReadOptions) -> Iterator[Row]:
    """Not through the table reader: these rows may be ragged, repeated, or thousands wide."""
    named = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
    separator = named.get(options.separator or "", options.separator)
    line, position = 1, 0
    for found in re.finditer(r"^(?![ \t]*[#%]|sep=.$)[ \t,;]*[^\s,;].*", file.text, re.MULTILINE):
        line, position = line + file.text.count("\n", position, found.start()), found.start()
        text = found[0]
        if separator is None:
            bare = re.sub(f'"[^"]*"|{TUPLE}', "", text).strip()
            separator = next((mark for mark in "\t;|," if mark in bare), None)
        mark = separator or " "
        if '"' in text or "(" in text:
            rest = r"\S+" if mark == " " else f"[^{re.escape(mark)}]*"
            end = "" if mark == " " else f" *(?:{re.escape(mark)}|$)"
            cells = re.findall(f' *(?:"((?:[^"]|"")*)"|({TUPLE}|{rest})){end}', text)
            yield line, _trimmed(quoted.replace('""', '"') or bare for quoted, bare in cells)
        else:
            yield line, _trimmed(text.split(None if mark == " " else mark))


def _trimmed(cells: Iterable[str]) -> list[str]:
    trimmed = [cell.strip() for cell in cells]
    while len(trimmed) > 1 and not trimmed[-1]:
        trimmed.pop()
    return trimmed


def _matrix(rows: Sequence[Row], decimal: str | None) -> _Matrix | None:
    """With the nodes' names on both sides, above only, at the left only, or nowhere."""
    if len(rows) < 2:
        return None
    top, side = rows[0][1], [cells[0] for _, cells in rows]
    size, numbered = len(rows) - 1, [str(number) for number in range(1, len(rows) + 1)]
    above = top[-size:]
    # The first row and column of a symmetric matrix are alike too, but start with a number.
    cornered = len(top) == size or (len(top) == size + 1 and not entries.is_number(top[0]))
    if cornered and sorted(above) == sorted(side[1:]) and len(set(above)) == size:
        layouts = [(side[1:], above, 1, 1)]
    else:
        layouts = [(numbered, numbered, 0, 0), (top, top, 1, 0), (side, side, 0, 1)]
    for ids, columns, down, across in layouts:
        body, size = [cells[across:] for _, cells in rows[down:]], len(ids)
        widths = set(map(len, body))
        if len(body) != size or len(set(ids) - {""}) < size or max(widths) > size:
            continue
        # Blanks at the ends of rows are cut off, so only names on both sides can vouch for them.
        if widths != {size} and not (down and across):
            continue
        values = _numbers([cells + [""] * (size - len(cells)) for cells in body], decimal)
        if values is not None:
            values = values[:, pd.Index(columns).get_indexer(ids)]
            if down and across:
                is_certain = size > 2 or not _names_columns(top)
            else:
                # Numbers in a first row or column are more likely the ends of edges.
                named = not (down or across) or not any(map(entries.is_number, ids))
                named = named or ids in (numbered[:size], ["0", *numbered[: size - 1]])
                # "Bus 1" and "Bus 2" may head the ends of edges, or two columns of a matrix.
                hollow = size > 4 and not values.diagonal().any()
                named = named and (hollow or not _names_columns(top))
                is_certain = named and _looks_adjacent(values)
            return _Matrix(ids, values, [place for place, _ in rows[down:]], is_certain)
    return None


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
        or (size > 3 and zeros > 0.5)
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
        draft.notes.append(
            "The matrix is not symmetric, so an entry leads from its row to its column. "
            "For two-way edges, use --no-one-way."
        )
    if len(set(entry["value"][rows != columns])) > 1 and options.length_column is None:
        draft.notes.append("If the entries are lengths, use --length-column value.")
    return draft


def _lists(rows: Sequence[Row]) -> list[Row]:
    """Without the colon of "a: b c"."""
    if not all(re.match(r"[^:]+:( |$)", " ".join(cells[:2])) for _, cells in rows):
        return [(place, [cell for cell in cells if cell] or [""]) for place, cells in rows]
    split = ((place, "\n".join(cells).partition(":")) for place, cells in rows)
    return [
        (place, [head.strip(), *filter(None, (cell.strip(" ,[]") for cell in rest.split("\n")))])
        for place, (head, _, rest) in split
    ]


def _may_be_list(rows: Sequence[Row]) -> bool:
    """No node has two rows, and the rows are ragged or name each other."""
    lists = {cells[0]: cells[1:] for _, cells in rows}
    if len(lists) < len(rows) or names.is_header(rows[0][1]):
        return False
    # A first row of another length may hold counts.
    return len({len(cells) for _, cells in rows[1:]}) > 1 or _is_mutual(lists)


def _is_mutual(lists: dict[str, list[str]]) -> bool:
    pairs = {(node, other) for node, others in lists.items() for other in others if other in lists}
    wide = max(map(len, lists.values())) > 1
    return wide and bool(pairs) and all(a != b and (b, a) in pairs for a, b in pairs)


def _is_list(rows: Sequence[Row]) -> bool:
    """As against edges of which some lack a length or a name: the later cells are nodes too."""
    if not _may_be_list(rows):
        return False
    lists = {cells[0]: cells[1:] for _, cells in rows}
    widths = set(map(len, lists.values()))
    if all(other in lists for others in lists.values() for other in others):
        return 0 in widths or max(widths) - min(widths) > 1 or _is_mutual(lists)
    # Nodes without neighbours may have no row.
    known = {*lists, *(node for others in lists.values() for node in others[:1])}
    later = [other in known for others in lists.values() for other in others[1:]]
    return len(widths - {0}) > 2 and sum(later) > len(later) / 2


def _has_counts(rows: Sequence[Row]) -> bool:
    return bool(rows and re.fullmatch(r"\d{1,9} \d{1,12}( 0+)?", " ".join(rows[0][1])))


def _metis(rows: Sequence[Row]) -> list[Row]:
    """METIS counts the nodes and edges, and then has the neighbours of node 1, 2 and so on."""
    if not _has_counts(rows):
        return []
    (_, counts), *body = rows
    lists = {str(node): cells for node, (_, cells) in enumerate(body, 1)}
    fits = len(body) == int(counts[0]) > 0 and sum(map(len, lists.values())) == 2 * int(counts[1])
    if not fits or not _is_mutual(lists):
        return []
    return [(place, [str(node), *cells]) for node, (place, cells) in enumerate(body, 1)]
