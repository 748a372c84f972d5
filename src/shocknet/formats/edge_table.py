"""Edge tables of any field: CSV, TSV, xlsx, Parquet, DataFrames and plain edge lists."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from shocknet.errors import InputError
from shocknet.formats.assembly.doubts.rows import check_first_row, ragged_rows
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.assembly.end_coordinates import nodes_from_edges
from shocknet.formats.assembly.ends import from_ids, how_to_name_the_ends
from shocknet.formats.assembly.osm_columns import unpack_tags
from shocknet.formats.files.file import File, files_in
from shocknet.formats.gis.features import from_column
from shocknet.formats.gis.lines import from_features
from shocknet.formats.graphs.adjacency_matrix import matrix_in
from shocknet.formats.graphs.text_rows import TUPLE
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.reading import read_table, table_in
from shocknet.formats.tables.table import Table, listed
from shocknet.formats.tables.workbook import MORE_EDGES, SHEETS, node_sheet
from shocknet.network.origin import Doubt

_GEPHI_TYPES = {"directed", "undirected"}
_ARROWS = {"->": True, "-->": True, "→": True, "-": False, "--": False, "<->": False}
# NetworkX's edge lists, whose commas separate no columns: (0, 0) (0, 1) {'a': 1, 'b': 2}
_TUPLES = re.compile(f"(?:#.*\n|\n)*+(?:[^\\s,;]+ )?{TUPLE}(?:[ ,;\t]|$)", re.MULTILINE)
_ROW_IN_ONE_CELL = re.compile(f'^"({TUPLE} {TUPLE}[^"\n]*)"[,;]*$', re.MULTILINE)
_TITLED_TUPLES = re.compile(
    f"((?:(?!.*{TUPLE}).*\n){{0,9}}+)(?:{TUPLE}[ ,]+{TUPLE}|{_ROW_IN_ONE_CELL.pattern})",
    re.MULTILINE,
)
_DICTIONARIES = re.compile(r"(?:#.*\n|\n)*+[^\s,;]+ [^\s,;]+ \{['}]")
_PAIR = re.compile(r"\('?([^,']+)'?, ?'?([^,']+)'?\)")
_ATTRIBUTE = re.compile(r"'(\w{1,40})': (?:np\.\w+\()?([-+.\w]+)")


def read(file: File, options: ReadOptions) -> Draft:
    if file.path.is_dir():
        return _read_folder(file, options)
    if not file.data.startswith((b"PK\x03\x04", b"PAR1", b"\xd0\xcf")):
        if _DICTIONARIES.match(file.text):
            options = replace(options, separator=options.separator or "space")
        if _TUPLES.match(file.text):
            options = _quote_tuples(file, options)
        elif top := _TITLED_TUPLES.match(file.text[:2000]):
            options = _tuples_below(top[1], file, options)
    draft = from_table(table_in(file, options, "edges"), options)
    if options.nodes is None and (sheet := node_sheet(file, options)):
        draft.nodes = sheet
    if names.key(file.stem) in SHEETS["edges"]:
        draft.notes += _more_edges_beside(file)
    return draft


def _quote_tuples(file: File, options: ReadOptions) -> ReadOptions:
    """Put quote marks around ids such as (0, 1), as a table would have them."""
    file.text = re.sub(
        f'\\{{.*|"[^"\n]*"|({TUPLE})',
        lambda found: f'"{found[1]}"' if found[1] else found[0],
        file.text,
    )
    spaced = re.search(r'^("[^"]*"|\S+) "\(|\)" [^\s,;]', file.text[:10_000], re.MULTILINE)
    return replace(
        options,
        separator=options.separator or ("space" if spaced else None),
        header=bool(options.header),
    )


def _tuples_below(top: str, file: File, options: ReadOptions) -> ReadOptions:
    """A list of tuples under a title or a header, or saved with each row as one cell."""
    rest = _ROW_IN_ONE_CELL.sub(r"\1", file.text[len(top) :])
    titles = [line for line in top.split("\n") if line.strip(" ,;") and line[0] not in "#%"]
    words = re.findall(r"[^\s,;]+", titles[-1]) if titles else []
    named = names.is_header(words) or options.source_column in words
    if options.header or (options.header is None and named):
        options = replace(options, header=True)
    elif options.header is None and titles and set(words[:2]).isdisjoint(rest.split()):
        file.notes.append(f"Title rows above the table were skipped: {listed(titles, 3)}.")
        top = "\n" * top.count("\n")
    file.text = top + rest
    return _quote_tuples(file, options)


def may_guess(options: ReadOptions) -> bool:
    """Whether the user has left it open that the table is an adjacency matrix or list."""
    ends = ("source", "target", "reach", "downstream")
    return options.snap is None and not any(map(options.column, ends))


def _more_edges_beside(file: File) -> list[str]:
    """A grid's export has a file for each kind of branch."""
    try:
        paths = files_in(file.folder).values()
    except InputError:
        return []
    more = [path.name for path in paths if MORE_EDGES.fullmatch(path.name.partition(".")[0])]
    advice = "If they hold edges too, copy their rows to the table of edges."
    return [Doubt(f"Not read: the files {listed(sorted(more))}. {advice}")] if more else []


def read_list(file: File, options: ReadOptions) -> Draft:
    return read(file, replace(options, separator=options.separator or "space"))


def _read_folder(folder: File, options: ReadOptions) -> Draft:
    paths = files_in(folder.path)
    if "edges.csv" not in paths:
        raise InputError(f"{folder.label} is a folder with no edges.csv. Give the file of edges.")
    draft = from_table(read_table(paths["edges.csv"], options), options)
    if "nodes.csv" in paths:
        draft.nodes = read_table(paths["nodes.csv"], options)
    draft.notes += _more_edges_beside(folder)
    return draft


def from_table(table: Table, options: ReadOptions) -> Draft:
    if may_guess(options) and (matrix := matrix_in(table, options)):
        return matrix
    unpack_tags(table)
    draft = from_ids(table, options) if options.snap is None and not options.split_lines else None
    shapes = names.candidates(table.columns, "geometry")
    if draft is None and shapes:
        return from_features(from_column(table, shapes[0], None, options), options)
    if options.snap is not None or options.split_lines:
        flag = "--split-lines" if options.split_lines else "--snap"
        raise InputError(f"{flag} joins lines, but {table.label} has no geometry. Leave it out.")
    heading = "\n".join(table.comments)
    konect = re.match(r"% *(sym|asym|bip)\b", heading)
    snap = re.search(r"^# *(un)?directed|^# *Nodes: ", heading, re.IGNORECASE | re.MULTILINE)
    draft = draft or _by_position(table, options, is_list=bool(konect or snap))
    if (konect and konect[1] == "asym") or (snap and "# directed" in heading.lower()):
        draft.one_way = True
    if konect and konect[1] == "bip":
        # Each side of a bipartite network counts from 1.
        for side, end in (("left", "source"), ("right", "target")):
            column = str(draft.roles[end])
            table.frame[column] = f"{side} " + table.ids(column)
    for column in table.columns:
        if names.key(column) == "type" and set(map(str.lower, table.texts(column))) <= _GEPHI_TYPES:
            draft.roles["one_way"] = column
    if options.nodes is None and "none" not in (options.x_column, options.y_column):
        draft.nodes = nodes_from_edges(draft)
    return draft


def _by_position(table: Table, options: ReadOptions, is_list: bool) -> Draft:
    """The first two columns are the ends, where nothing speaks against that."""
    _unpack_pairs(table)
    columns = table.columns
    if not table.has_header and len(columns) == 3:
        marks = table.texts(columns[1])
        if set(marks) <= _ARROWS.keys():
            arcs = np.array([_ARROWS[mark] for mark in marks])
            del table.frame[columns[1]]  # or it would be doubted as a column of directions
            return Draft(table, roles={"source": columns[0], "target": columns[2]}, one_way=arcs)
    if options.header is None:
        check_first_row(table)
    elif table.has_header and all(map(str.isdigit, columns)):
        table.has_header = False  # as pandas numbers its columns
    columns = table.columns
    plain = len(columns) == 2 or (not table.has_header and len(columns) > 2 and is_list)
    third = not plain and not table.has_header and len(columns) == 3
    # Lists go on with weights and times, where a table could hold anything.
    longer = not plain and not table.has_header and len(columns) > 3 and table.separator == " "
    if not plain and not ((third or longer) and not _starts_with_edge_ids(table)):
        lacking = (
            "no columns for the two ends of an edge among"
            if table.has_header
            else ("no header, and the columns")
        )
        raise InputError(
            f"{table.label} has {lacking} {listed(columns)}. " + how_to_name_the_ends(table)
        )
    draft = Draft(table, roles={"source": columns[0], "target": columns[1]})
    if table.has_header:
        for column in columns:
            if any(names.candidates([column], role) for role in ("length", "id", "name", "x", "y")):
                raise InputError(
                    f"{table.label} has only the columns {listed(columns)}. If they are the two "
                    "ends of an edge, name them with --source-column and --target-column."
                )
    if not table.has_header and not is_list and len(columns) > 2:
        draft.notes += ragged_rows(table)
    if longer and options.length_column is None:
        draft.notes.append(
            "The list has no header, and only its first two columns were used. "
            "If the third holds lengths, use --length-column 3."
        )
    if third:
        _use_third_column(draft, columns[2], options)
    return draft


def _unpack_pairs(table: Table) -> None:
    """Python prints an edge as (a, b)."""
    if len(table.columns) == 1 and not table.has_header:
        pairs = [_PAIR.fullmatch(row) for row in table.texts(table.columns[0])]
        if all(pairs):
            ends = [(pair[1], pair[2]) for pair in pairs if pair]
            table.frame = pd.DataFrame(ends, table.frame.index, ["1", "2"], dtype=object)


def _starts_with_edge_ids(table: Table) -> bool:
    """Whether the second and third columns look more like two ends than the first two."""
    first, second, third = (set(table.texts(column)) for column in table.columns[:3])
    counting = any(first == set(map(str, range(n, len(table) + n))) for n in (0, 1))
    if counting and len(table.columns) > 3 and len(second & third) > len(third) / 4 > 0.5:
        return True
    return (len(first) == len(table) > 2 and len(second & third) > max(len(first & second), 1)) or (
        len(first) == len(table) > 2 and not first & second and bool(second & third)
    )


def _use_third_column(draft: Draft, column: str, options: ReadOptions) -> None:
    table = draft.edges
    values = table.texts(column)
    if all(value.startswith("{") for value in values):  # as NetworkX writes attributes
        found = pd.DataFrame([dict(_ATTRIBUTE.findall(value)) for value in values], dtype=object)
        for name in found.columns.difference(table.columns):
            table.frame[name] = found[name].to_numpy()
    elif options.length_column is None and any(map(entries.is_number, values[:100])):
        draft.roles["length"] = column
        draft.notes.append(
            "The table has no header, and its third column was taken as the length. "
            "If it is none, use --length-column none."
        )
    elif options.length_column is None:
        draft.notes.append("The table has no header, and its third column was not used.")
