"""The .inp files of EPANET, for water mains, and of SWMM, for sewers."""

import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from shocknet._arrays import Floats
from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files.file import File
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries
from shocknet.formats.tables.table import Table, listed
from shocknet.formats.water.inp_sections import Sections, split_sections, unknown_sections
from shocknet.formats.water.swmm_directions import turn_uphill_conduits
from shocknet.formats.water.swmm_hydraulics import read_hydraulics

SWMM_SECTIONS = re.compile(
    r"^[ \t]*\[(CONDUIT|OUTFALL|ORIFICE|WEIR|STORAGE|SUBCATCH)", re.IGNORECASE | re.MULTILINE
)
_ONE_WAY_VALVES = ("PRV", "PSV")
Link = dict[str, Any]


def read_epanet(file: File, options: ReadOptions) -> Draft:
    sections = _sections(file)
    rows = [(kind, *row) for kind in ("PIPE", "PUMP", "VALV") for row in sections[kind].items()]
    status = _statuses(sections, [row[0] for _, _, row in rows])
    links = {}
    for kind, line, row in rows:
        _check_link(file, line, row, has_length=False)
        length = "".join(row[3:4]) if kind == "PIPE" else ""
        link = links[line] = {"source": row[1], "target": row[2], "Length": length}
        link |= _epanet_state(kind, [word.upper() for word in row[3:]], status.get(row[0]))
    draft = _draft(file, sections, ("JUNC", "RESE", "TANK"), links, str)
    draft.columns = {"source": "Node1", "target": "Node2", "in_service": "Status"}
    draft.columns["one_way"] = "pumps, check valves, PRV and PSV"
    ids = [row[0] for _, _, row in rows]
    draft.link_data = {"id": ids, "course": _courses(sections, ids, list(links.values()), str)}
    if short := [row[0] for kind, _, row in rows if kind == "PIPE" and len(row) < 4]:
        draft.notes.append(f"The length of some pipes is not given: {listed(short, 5)}.")
    return draft


def _statuses(sections: Sections, ids: list[str]) -> dict[str, str]:
    """By link. A line of three words sets a range: of numbers if both ends are, else of text."""
    status: dict[str, str] = {}
    for row in sections["STAT"].values():
        chosen = row[:1]
        if len(row) > 2:
            low, high = _leading_number(row[0]), _leading_number(row[1])
            if low > 0 and high > 0:
                chosen = [name for name in ids if low <= _leading_number(name) <= high]
            else:
                chosen = [name for name in ids if row[0] <= name <= row[1]]
        status |= dict.fromkeys(chosen, row[-1].upper())
    return status


def _leading_number(name: str) -> int:
    found = re.match(r"[0-9]{1,18}", name)
    return int(found[0]) if found else 0


def _epanet_state(kind: str, settings: list[str], status: str | None) -> Link:
    if kind == "PIPE":
        state = status or ("CLOSED" if "CLOSED" in settings[3:] else "OPEN")
        return {"in_service": state != "CLOSED", "one_way": "CV" in settings[3:]}
    if kind == "PUMP":
        speed = settings[settings.index("SPEED") + 1] if "SPEED" in settings[:-1] else "OPEN"
        state = status or speed
        stopped = state == "CLOSED" or entries.number(state, "point") == 0
        return {"in_service": not stopped, "one_way": True}
    # A valve that is fixed open no longer regulates, and is a piece of pipe.
    regulates = "".join(settings[1:2]) in _ONE_WAY_VALVES and status != "OPEN"
    return {"in_service": status != "CLOSED", "one_way": regulates}


def read_swmm(file: File, options: ReadOptions) -> Draft:
    sections = _sections(file)
    for kind in ("COND", "PUMP", "ORIF", "WEIR", "OUTL"):
        for line, row in sections[kind].items():
            _check_link(file, line, row, has_length=kind == "COND")
    sewer = read_hydraulics(sections)
    ids = [link["id"] for link in sewer.links]
    courses = _courses(sections, ids, sewer.links, str.upper)
    notes = turn_uphill_conduits(sewer.links, sewer.nodes) if options.one_way is None else []
    links = {
        link["line"]: {
            "source": link["source"],
            "target": link["target"],
            "Length": sections["COND"][link["line"]][3] if link["kind"] == "conduit" else "",
        }
        for link in sewer.links
    }
    # SWMM matches names whatever their case.
    draft = _draft(file, sections, ("JUNC", "OUTF", "DIVI", "STOR"), links, str.upper)
    draft.columns = {"source": "From Node", "target": "To Node"}
    draft.one_way = draft.drains = True
    draft.link_data = {str(name): column for name, column in sewer.link_data().items()}
    draft.link_data["course"] = [
        course[::-1] if course is not None and link.get("turned") else course
        for course, link in zip(courses, sewer.links, strict=True)
    ]
    draft.node_data, draft.tables = sewer.node_data(), sewer.tables
    draft.changes["conduits_turned"] = sum("turned" in link for link in sewer.links)
    if inlets := [link["id"] for link in sewer.links if link["kind"] == "inlet"]:
        notes.append(
            "Each street inlet of [INLET_USAGE] became a link from the lower end of its street to "
            f"the node that takes its water: {listed(inlets, 5)}."
        )
    draft.notes += notes
    return draft


def _sections(file: File) -> Sections:
    return split_sections(file.lines(";", as_in_c=True))


def _check_link(file: File, line: int, row: list[str], has_length: bool) -> None:
    if len(row) < 3 + has_length:
        wanted = "an id, two nodes and a length" if has_length else "an id and two nodes"
        raise file.error(line, f"a link needs {wanted}. Complete the line.")


def _courses(
    sections: Sections, ids: list[str], links: list[Link], matching: Callable[[str], str]
) -> list[Floats | None]:
    """For a link with [VERTICES], its line from node to node. One that is garbled has none."""
    points = {matching(row[0]): row[1:3] for row in sections["COOR"].values()}
    bends = defaultdict(list)
    for row in sections["VERT"].values():
        bends[matching(row[0])].append(row[1:3])
    courses: list[Floats | None] = [None] * len(ids)
    for at, (name, link) in enumerate(zip(ids, links, strict=True)):
        if between := bends.get(matching(name)):
            start, end = (points.get(matching(link[side]), []) for side in ("source", "target"))
            with suppress(ValueError):
                course = np.array([start, *between, end], dtype=float).reshape(len(between) + 2, 2)
                courses[at] = course if np.isfinite(course).all() else None
    return courses


def _draft(
    file: File,
    sections: Sections,
    node_kinds: tuple[str, ...],
    links: dict[int, Link],
    matching: Callable[[str], str],
) -> Draft:
    points = {matching(row[0]): row[1:] for row in sections["COOR"].values()}
    nodes = {
        line: [row[0], "".join(row[1:2]), *[*points.get(matching(row[0]), []), "", ""][:2]]
        for kind in node_kinds
        for line, row in sections[kind].items()
    }
    if not nodes:
        raise InputError(f"{file.label} has no section such as [JUNCTIONS]. Check the --format.")
    settings = [*sections["MAP"].values(), *sections["BACK"].values()]
    degrees = ["UNITS", "DEGREES"] in [[word.upper() for word in row] for row in settings]
    columns = ("ID", "elevation", "X-Coord", "Y-Coord")
    return Draft(
        Table.from_records(list(links.values()), list(links), file.label),
        Table.from_records(list(nodes.values()), list(nodes), file.label, columns),
        crs=geometry.LONGITUDE_LATITUDE if degrees else None,
        unread=unknown_sections(sections),
    )
