"""TNTP, the format of the Transportation Networks for Research collection."""

import re
from typing import Any

from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files.file import File, files_in
from shocknet.formats.graphs.attributed import numbered_nodes
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables.table import Table

_COLUMNS = (
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
)


def read(file: File, options: ReadOptions) -> Draft:
    rows: dict[int, list[Any]] = {}
    declared: dict[str, int] = {}
    for line, text in file.lines("~"):
        if found := re.match(r"<([^>]*)>\s*(\d{1,12}\b)?", text):
            declared[found[1].upper()] = int(found[2] or 0)
        elif row := text.partition(";")[0].split():
            if not rows and row[0][0].isalpha() and len(row) > 3:
                continue  # a header without its "~"
            if len(row) < 4:
                raise file.error(
                    line, "expected two nodes, a capacity and a length. Give the _net.tntp file."
                )
            ends = [file.integer(line, word, "a node number") for word in row[:2]]
            rows[line] = [*ends, *row[2:], *[""] * len(_COLUMNS)][: len(_COLUMNS)]
    draft = Draft(
        Table.from_records(list(rows.values()), list(rows), file.label, _COLUMNS),
        roles={"source": "init_node", "target": "term_node"},
        one_way=True,
        name=re.sub("(?i)_net$", "", file.stem),
        may_be_degrees=True,
    )
    if (links := declared.get("NUMBER OF LINKS") or len(rows)) != len(rows):
        draft.notes.append(f"The header declares {links} links, but the file has {len(rows)}.")
    beside = files_in(file.folder)
    for name in (f"{draft.name}_{word}{file.suffix}".lower() for word in ("node", "nodes")):
        if name in beside and options.nodes is None:
            draft.nodes = node_table(File(beside[name], options.encoding))
            draft.notes.append(f"The nodes are from {beside[name].name}.")
    count = declared.get("NUMBER OF NODES", 0)
    if draft.nodes is None and all(0 < end <= count for row in rows.values() for end in row[:2]):
        draft.nodes = numbered_nodes(count, file)
    return draft


def node_table(file: File) -> Table:
    rows: dict[int, list[Any]] = {}
    for line, text in file.lines("~"):
        row = text.partition(";")[0].split()
        if row and not text.startswith("<") and (rows or not row[0][0].isalpha()):
            rows[line] = [file.integer(line, row[0], "a node number"), *[*row[1:], "", ""][:2]]
    return Table.from_records(list(rows.values()), list(rows), file.label, ("node", "X", "Y"))
