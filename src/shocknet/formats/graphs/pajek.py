"""Pajek's .net. NetworkX's reader loses directions in a file with both arcs and edges."""

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files.file import File
from shocknet.formats.graphs.attributed import Graph
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries
from shocknet.formats.tables.delimited import words

_EDGE_SECTIONS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
# What a project file holds beside its networks.
_OTHER_PARTS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read(file: File, options: ReadOptions) -> Draft:
    graph, section, count, matrix_row = Graph(file.label), "", None, 0
    listed: dict[int, tuple[int, dict[str, str]]] = {}
    first_mode, in_other_part = 0, False
    for line, text in file.lines("%"):
        row = list(words(text))
        if count is None and row[0].lower() in ("*network", *_OTHER_PARTS):
            in_other_part = row[0].lower() != "*network"
        if in_other_part:
            continue
        if text.startswith("*"):
            section, matrix_row = row[0].lower(), 0
            if count is not None and section in ("*network", "*vertices", *_OTHER_PARTS):
                file.notes.append(f"Only the first network was read, up to line {line}.")
                break
            if section == "*vertices":
                count = file.integer(line, "".join(row[1:2]), "the number of vertices")
                file.check_declared_nodes(count)
                if row[2:] and row[2].isdecimal():
                    first_mode = file.integer(line, row[2], "the size of the first mode")
            continue
        if count is None or section not in ("*vertices", *_EDGE_SECTIONS):
            raise file.error(line, "expected *Vertices, *Edges or *Arcs above. Check the --format.")
        if section == "*vertices":
            listed[_vertex(file, line, row[0], count)] = line, _node_attributes(row)
            continue
        if section == "*matrix":
            matrix_row += 1
            # In a two-mode network the rows are of one mode, and the columns of the other.
            height, width = first_mode or count, count - first_mode
            if len(row) != width or matrix_row > height or not all(map(entries.is_number, row)):
                raise file.error(
                    line, f"*Matrix needs {height} rows of {width} numbers. Correct it."
                )
            source = matrix_row
            targets = {
                column: {"weight": weight}
                for column, weight in enumerate(row, first_mode + 1)
                if entries.number(weight, "point")
            }
        elif section.endswith("list"):
            source = _vertex(file, line, row[0], count)
            targets = {_vertex(file, line, word, count): {"weight": "1"} for word in row[1:]}
        else:
            # A link of a network with several relations starts with "2:".
            row = row[1:] if row[0].endswith(":") else row
            source, target = (_vertex(file, line, word, count) for word in [*row, "", ""][:2])
            # A link without a value has the value 1, and its options may follow at once.
            valued = len(row) > 2 and not row[2].isalpha()
            targets = {target: {"weight": row[2] if valued else "1"}}
            if "l" in row[2:-1]:
                targets[target]["label"] = row[row.index("l", 2) + 1]
        for target, attributes in targets.items():
            graph.add_edge(line, (source, target), not section.startswith("*edges"), attributes)
    if count is None:
        raise InputError(f"{file.label} has no *Vertices line. Check the --format.")
    for vertex in range(1, count + 1):
        line, attributes = listed.get(vertex, (1, {}))
        graph.add_node(line, vertex, attributes)
    graph.use_labels_as_ids()
    return graph.draft()


def _vertex(file: File, line: int, word: str, count: int) -> int:
    vertex = abs(file.integer(line, word, "a vertex number"))
    if not 1 <= vertex <= count:
        raise file.error(line, f"there is no vertex {vertex}. Use the numbers from 1 to {count}.")
    return vertex


def _node_attributes(row: list[str]) -> dict[str, str]:
    placed = len(row) >= 4 and all(map(entries.is_number, row[2:4]))
    return dict(zip(("label", "x", "y"), row[1 : 4 if placed else 2], strict=False))
