"""MATPOWER case files. They are MATLAB programs, of which only the literal tables are read."""

import re

import numpy as np
import pandas as pd

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files.file import File
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables.table import Table

_COLUMNS = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS",
    "dcline": "F_BUS T_BUS BR_STATUS",
}
_ISOLATED = 4
_BLOCK_COMMENT = re.compile(r"^[ \t]*%\{[ \t]*\n(?s:.*?)(?:^[ \t]*%\}[ \t]*$|\Z)", re.MULTILINE)
_STRING_OR_COMMENT = re.compile(r"""('[^'\n]*'|"[^"\n]*")|(\.\.\.).*|[%#].*""")
# In a matrix, "1 -2" is two cells, but "1 - 2" and "1 / 2" are one.
_SPACED_OPERATOR = re.compile(r"(?<=\S)\s*+([*/^])\s*+|(?<=\S)\s*+([+-])\s++|\([^()]*\)")
_TOPOLOGY = re.compile(r"BR_STATUS|[FT]_BUS|BUS_I\b|BUS_TYPE|,[\s\[]*(1|2|11|:)[\s\]]*$")


def read(file: File, options: ReadOptions) -> Draft:
    code = _BLOCK_COMMENT.sub(lambda block: "\n" * block[0].count("\n"), file.text)
    code = _STRING_OR_COMMENT.sub(lambda found: found[1] or found[2] or "", code)
    buses, branches, links = (_matrix(file, code, name) for name in _COLUMNS)
    if buses is None or branches is None:
        raise InputError(
            f"{file.label} has no table mpc.{'bus' if buses is None else 'branch'} = [...]. "
            "A case that is computed must be written out with MATPOWER's savecase."
        )
    if links is not None and len(links):
        branches.frame = pd.concat([branches.frame, links.frame])
    for table, column in ((buses, "BUS_I"), (branches, "F_BUS"), (branches, "T_BUS")):
        numbers = table.numbers(column, signed=False)
        if (wrong := numbers != np.round(numbers)).any():
            raise table.error(int(wrong.argmax()), f"{column} is not a bus number. Correct it.")
        table.frame[column] = numbers
    draft = Draft(
        branches,
        buses,
        roles={"id": "BUS_I", "source": "F_BUS", "target": "T_BUS", "in_service": None},
        in_service=branches.numbers("BR_STATUS") > 0,
        nodes_in_service=buses.numbers("BUS_TYPE") != _ISOLATED,
        columns={"in_service": "BR_STATUS"},
    )
    if block := re.search(r"\.bus_name\s*=\s*\{((?:'[^'\n]*'|[^'}])*+)\}", code):
        names = [name.replace("''", "'") for name in re.findall(r"'((?:[^'\n]|'')*)'", block[1])]
        if len(names) == len(buses):
            buses.frame["bus_name"] = names
        else:
            draft.notes.append(f"{len(names)} names do not fit {len(buses)} buses, and were left.")
    for change in re.finditer(r"\b(?:bus|branch)\((.{0,200}?)\)\s*=(?!=)", code):
        if _TOPOLOGY.search(change[1]):
            line = code.count("\n", 0, change.start()) + 1
            raise file.error(
                line,
                "this code changes the grid, and code is never run. "
                "Load the case in MATPOWER, and write it out with savecase.",
            )
    return draft


def _matrix(file: File, code: str, name: str) -> Table | None:
    pattern = rf"(?:^|;)[ \t]*+(?:\w++\.)?{name}[ \t]*=[ \t]*\["
    starts = list(re.finditer(pattern, code, re.MULTILINE))
    if not starts:
        return None
    start = starts[-1].end()
    first_line = code.count("\n", 0, start) + 1
    body, closed, _ = code[start:].partition("]")
    if not closed or "=" in body:
        raise file.error(first_line, f"the table {name} has no ']'. Check that it is complete.")
    columns = _COLUMNS[name].split()
    rows: list[list[str]] = []
    lines, carried = [], ""
    for line, text in enumerate(body.split("\n"), first_line):
        text, continued, _ = (carried + text).partition("...")
        carried = text + " " if continued else ""
        for part in [] if continued else text.split(";"):
            joined = _SPACED_OPERATOR.sub(lambda found: re.sub(r"[\s,]", "", found[0]), part)
            if row := joined.replace(",", " ").split():
                rows.append(row)
                lines.append(line)
                if len(row) != (width := max(len(rows[0]), len(columns))):
                    raise file.error(
                        line, f"this row of {name} has {len(row)} cells, not {width}. Correct it."
                    )
    return Table.from_records([row[: len(columns)] for row in rows], lines, file.label, columns)
