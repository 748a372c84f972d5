"""Matrix Market: entry (i, j) is an edge from node i to node j.

`scipy.io.mmread` would not do. It adds the mirror image of each entry of a symmetric matrix,
which would double the links, and it gives no line for an entry, which messages about values need.
"""

from itertools import product

from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files.file import File
from shocknet.formats.graphs.attributed import numbered_nodes
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables.table import Table
from shocknet.network.origin import Doubt


def read(file: File, options: ReadOptions) -> Draft:
    banner = file.text.lstrip().partition("\n")[0].lower().split()
    lines = [(line, text.split()) for line, text in file.lines("%")]
    if len(banner) != 5 or banner[2] not in ("coordinate", "array") or not lines:
        raise file.error(
            1, "expected '%%MatrixMarket matrix coordinate real general' or alike, and the sizes."
        )
    dense, symmetry = banner[2] == "array", banner[4]
    if not dense and len(lines[0][1]) == 2:
        highest = max(
            file.integer(line, word, "a row and a column")
            for line, row in lines
            for word in row[:2]
        )
        lines.insert(0, (lines[0][0], [str(highest), str(highest), str(len(lines))]))
        file.notes.append(
            Doubt(f"{file.label} has no size line, so it may be cut short. Check that it is whole.")
        )
    line, sizes = lines.pop(0)
    size, columns, *stated = (
        file.integer(line, word, "the size line") for word in [*sizes, "", ""][: 3 - dense]
    )
    if size != columns or size < 0:
        raise file.error(
            line,
            f"by this size line the matrix is {size} by {columns}. A network needs a square one. "
            "If the line is an entry, put one with the rows, columns and entries above it.",
        )
    nodes = numbered_nodes(size, file)
    below = {"general": None, "skew-symmetric": 1}.get(symmetry, 0)
    if dense:
        stated = [size**2 if below is None else (size - below) * (size - below + 1) // 2]
    if stated[0] != len(lines):
        raise file.error(
            line,
            f"{stated[0]} entries are declared, but {len(lines)} follow. Check this size line.",
        )
    if dense:
        order = product(range(1, size + 1), repeat=2)
        places = ([str(i), str(j)] for j, i in order if below is None or i >= j + below)
        lines = [(line, place + row) for (line, row), place in zip(lines, places, strict=True)]

    records = []
    for line, row in lines:
        ends = [file.integer(line, word, "a row and a column") for word in [*row, ""][:2]]
        if not 1 <= min(ends) <= max(ends) <= size:
            raise file.error(line, f"the entry lies outside the matrix. Use 1 to {size}.")
        records.append([*ends, *[*row[2:], "", ""][:2]])
    header = ["row", "column", "value", "imaginary"]
    edges = Table.from_records(records, [line for line, _ in lines], file.label, header)
    zero = (edges.numbers("value") == 0) & ~(abs(edges.numbers("imaginary")) > 0)
    edges = edges.rows(~zero)
    edges.frame = edges.frame[header[: 2 if banner[3] == "pattern" else 3]]
    return Draft(
        edges,
        nodes,
        roles={"source": "row", "target": "column"},
        one_way=symmetry == "general",
        changes={"zero_entries_dropped": 0 if dense else int(zero.sum())},
    )
