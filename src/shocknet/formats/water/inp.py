"""The .inp files of EPANET, for water mains, and of SWMM, for sewers."""

import re
from collections import defaultdict
from typing import Any

from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files.file import File
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries
from shocknet.formats.tables.delimited import words
from shocknet.formats.tables.table import Table

Rows = dict[int, list[str]]
"""The words of each line of a section, by line number."""
SWMM_SECTIONS = re.compile(
    r"^[ \t]*\[(CONDUIT|OUTFALL|ORIFICE|WEIR|STORAGE|SUBCATCH)", re.IGNORECASE | re.MULTILINE
)
_ONE_WAY_VALVES = ("PRV", "PSV")


def read_epanet(file: File, options: ReadOptions) -> Draft:
    sections = _sections(file)
    status = {row[0]: row[-1].upper() for row in sections["STAT"].values()}
    links = {}
    for kind in ("PIPE", "PUMP", "VALV"):
        for line, row in sections[kind].items():
            link = links[line] = _link(file, line, row, has_length=kind == "PIPE")
            settings = [word.upper() for word in row[3:]]
            state = "CLOSED" if kind == "PIPE" and "CLOSED" in settings[3:] else "OPEN"
            if kind == "PUMP" and "SPEED" in settings[:-1]:
                state = settings[settings.index("SPEED") + 1]
            state = status.get(row[0], state)
            stopped = kind == "PUMP" and entries.number(state, "point") == 0
            link["in_service"] = state != "CLOSED" and not stopped
            link["one_way"] = (
                kind == "PUMP"
                or (kind == "PIPE" and "CV" in settings[3:])
                or (kind == "VALV" and "".join(settings[1:2]) in _ONE_WAY_VALVES)
            )
    draft = _draft(file, sections, ("JUNC", "RESE", "TANK"), links, str)
    draft.columns = {"source": "Node1", "target": "Node2", "in_service": "Status"}
    draft.columns["one_way"] = "pumps, check valves, PRV and PSV"
    return draft


def read_swmm(file: File, options: ReadOptions) -> Draft:
    sections = _sections(file)
    links = {
        line: _link(file, line, row, has_length=kind == "COND")
        for kind in ("COND", "PUMP", "ORIF", "WEIR", "OUTL")
        for line, row in sections[kind].items()
    }
    # SWMM matches names whatever their case.
    draft = _draft(file, sections, ("JUNC", "OUTF", "DIVI", "STOR"), links, str.upper)
    draft.columns = {"source": "From Node", "target": "To Node"}
    draft.one_way = draft.drains = True
    return draft


def _sections(file: File) -> dict[str, Rows]:
    """By their first four letters, as both programs accept shortened names."""
    sections: dict[str, Rows] = defaultdict(dict)
    name = ""
    for line, text in file.lines(";"):
        if text.startswith("["):
            name = text.strip("[] \t")[:4].upper()
            if name == "END":
                break
        elif row := list(words(text.partition(";")[0])):
            sections[name][line] = row
    return sections


def _link(file: File, line: int, row: list[str], has_length: bool) -> dict[str, Any]:
    if len(row) < 3 + has_length:
        wanted = "an id, two nodes and a length" if has_length else "an id and two nodes"
        raise file.error(line, f"a link needs {wanted}. Complete the line.")
    return {"source": row[1], "target": row[2], "Length": row[3] if has_length else ""}


def _draft(
    file: File,
    sections: dict[str, Rows],
    node_kinds: tuple[str, ...],
    links: dict[int, dict[str, Any]],
    matching: Any,
) -> Draft:
    points = {matching(row[0]): row[1:] for row in sections["COOR"].values()}
    nodes = {
        line: [row[0], "".join(row[1:2]), *[*points.get(matching(row[0]), []), "", ""][:2]]
        for kind in node_kinds
        for line, row in sections[kind].items()
    }
    if not nodes:
        raise InputError(f"{file.label} has no section such as [JUNCTIONS]. Check the --format.")
    spelling = {matching(node[0]): node[0] for node in nodes.values()}
    for link in links.values():
        for end in ("source", "target"):
            link[end] = spelling.get(matching(link[end]), link[end])
    settings = [*sections["MAP"].values(), *sections["BACK"].values()]
    degrees = ["UNITS", "DEGREES"] in [[word.upper() for word in row] for row in settings]
    columns = ("ID", "elevation", "X-Coord", "Y-Coord")
    return Draft(
        Table.from_records(list(links.values()), list(links), file.label),
        Table.from_records(list(nodes.values()), list(nodes), file.label, columns),
        crs=geometry.LONGITUDE_LATITUDE if degrees else None,
    )
