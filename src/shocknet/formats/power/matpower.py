"""MATPOWER cases: .mat files, and MATLAB programs, of which only the literal tables are read."""

import io
import re
import struct
import warnings
import zlib
from typing import Any

import numpy as np
import pandas as pd

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files import limits
from shocknet.formats.files.file import File
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables.table import Table
from shocknet.network.origin import Doubt

BINARY_START = b"MATLAB "
_COLUMNS = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS",
    "dcline": "F_BUS T_BUS BR_STATUS",
    # PowerModels adds this table.
    "switch": "F_BUS T_BUS PSW QSW STATE THERMAL_RATING BR_STATUS",
}
# The DC grids of MatACDC and PowerModelsACDC, which disagree on the columns.
_DC_GRID = ("branchdc", "dcbranch", "convdc", "dcconv")
_ISOLATED = 4
_COMPRESSED = 15
_BLOCK_COMMENT = re.compile(r"^[ \t]*%\{[ \t]*\n(?s:.*?)(?:^[ \t]*%\}[ \t]*$|\Z)", re.MULTILINE)
_STRING_OR_COMMENT = re.compile(r"""('[^'\n]*'|"[^"\n]*")|(\.\.\.).*|[%#].*""")
# In a matrix, "1 -2" is two cells, but "1 - 2" and "1 / 2" are one.
_SPACED_OPERATOR = re.compile(r"(?<=\S)\s*+([*/^])\s*+|(?<=\S)\s*+([+-])\s++|\([^()]*\)")
_TOPOLOGY = {"BUS_I", "BUS_TYPE", "F_BUS", "T_BUS", "BR_STATUS", "STATE"}
_ASSIGNMENT = re.compile(
    rf"(?<![\w.])(\w+\.)?({'|'.join(_COLUMNS)})[ \t]*(?:\((.{{0,200}}?)\))?[ \t]*=(?!=)[ \t]*(.*)"
)
# These leave the grid as it is: a literal, a variable that holds one, a sorting, or all rows.
_SAME_ROWS = r"\[(?!\s*[A-Za-z])|{0}\s*(;|$)|sortrows\(|[\w.]+\(\s*:\s*,\s*1\s*:"
_SAVECASE = "Load the case in MATPOWER, which runs in GNU Octave, and write it out with savecase."


def read(file: File, options: ReadOptions) -> Draft:
    if file.data.startswith(BINARY_START):
        return _read_binary(file)
    code = _BLOCK_COMMENT.sub(lambda block: "\n" * block[0].count("\n"), file.text)
    code = _STRING_OR_COMMENT.sub(lambda found: found[1] or found[2] or "", code)
    changes = list(filter(_changes_the_grid, _ASSIGNMENT.finditer(code)))
    if changes:
        line = code.count("\n", 0, changes[0].start()) + 1
        raise file.error(line, f"this code changes the grid, and code is never run. {_SAVECASE}")
    tables = {name: table for name in _COLUMNS if (table := _matrix(file, code, name)) is not None}
    block = re.search(r"\.bus_name\s*=\s*\{((?:'[^'\n]*'|[^'}])*+)\}", code)
    names = re.findall(r"'((?:[^'\n]|'')*)'", block[1]) if block else []
    others = re.findall(r"\.(\w+)\s*=\s*\[\s*\d", code)
    draft = _draft(file, tables, [name.replace("''", "'") for name in names], others)
    if call := re.search(r"^[ \t]*mpc[ \t]*=[ \t]*(\w+)\(\s*mpc\b", code, re.MULTILINE):
        draft.notes.append(
            Doubt(
                f"The case calls {call[1]}, which was not run, and may change the grid. {_SAVECASE}"
            )
        )
    return draft


def _changes_the_grid(assignment: re.Match[str]) -> bool:
    owner, name, index, value = assignment.groups()
    if index is None:
        is_table = owner or re.search(rf"\b{name}\b", value)
        return bool(is_table) and not re.match(_SAME_ROWS.format(name), value)
    columns = re.search(r",\s*(\[[^\]]*\]|[^,()]*)\s*$", index)
    if not columns or value.startswith("[]") or re.search(r"\bend\s*\+", index[: columns.start()]):
        return True
    touched = set(re.findall(r"\w+", columns[1]))
    for first, last in re.findall(r"(\d{1,3})\s*:\s*(\d{1,3}|end)", columns[1]):
        touched |= set(map(str, range(int(first), 99 if last == "end" else int(last))))
    places = {str(at) for at, column in enumerate(_COLUMNS[name].split(), 1) if column in _TOPOLOGY}
    return not touched or not touched.isdisjoint(_TOPOLOGY | places)


def _read_binary(file: File) -> Draft:
    from scipy.io import loadmat

    if file.data.startswith(b"MATLAB 7.3"):
        raise InputError(
            f"{file.label} is a MAT-file of version 7.3, which cannot be read. "
            "In GNU Octave, convert it with: load FILE; save -v7 case.mat"
        )
    try:
        _check_unpacked_size(file)
        with warnings.catch_warnings(action="ignore"):
            stored = loadmat(io.BytesIO(file.data), simplify_cells=True)
    except InputError:
        raise
    except Exception as error:  # SciPy raises errors of many kinds on a damaged file
        raise InputError(f"{file.label} is damaged ({error}). Save it again.") from None
    # A case is a struct under any name, or in version 1 the variables themselves.
    cases: list[Any] = [stored, *stored.values()]
    cases = [case for case in cases if isinstance(case, dict) and {"bus", "branch"} <= case.keys()]
    if len(cases) != 1:
        raise InputError(
            f"{file.label} holds {len(cases)} MATPOWER cases. Save exactly one with savecase. "
            "Make a .mtx file of an adjacency matrix, with scipy.io.loadmat and scipy.io.mmwrite."
        )
    case, tables = cases[0], {}
    for name, header in _COLUMNS.items():
        if np.size(case.get(name, ())):
            rows, columns = np.atleast_2d(case[name]), header.split()
            if rows.ndim > 2 or rows.dtype.kind not in "fiuc" or rows.shape[1] < len(columns):
                raise InputError(
                    f"{file.label}: {name} is no table with {len(columns)} columns of numbers. "
                    f"{_SAVECASE}"
                )
            places = [f"{name} row {row + 1}" for row in range(len(rows))]
            frame = pd.DataFrame(rows[:, : len(columns)].real.astype(float), places, columns)
            tables[name] = Table(frame, file.label, "")
    names = [name if isinstance(name, str) else "" for name in np.ravel(case.get("bus_name", ()))]
    return _draft(file, tables, names, [name for name in case if np.size(case[name])])


def _check_unpacked_size(file: File) -> None:
    """After 128 bytes each variable has its kind and size, also inside a compressed one."""
    data, start, total = file.data, 128, 0
    tag = struct.Struct("<II" if data[126:128] == b"IM" else ">II")
    while start + tag.size <= len(data):
        kind, size = tag.unpack_from(data, start)
        start += tag.size
        if kind == _COMPRESSED:
            total += tag.unpack(zlib.decompressobj().decompress(data[start : start + size], 8))[1]
            limits.check_size(file.label, total, len(data))
        start += size


def _draft(file: File, tables: dict[str, Table], names: list[str], others: list[str]) -> Draft:
    """`others` names all the tables of the case that have rows."""
    if missing := [name for name in ("bus", "branch") if name not in tables]:
        raise InputError(f"{file.label} has no table mpc.{missing[0]} = [...]. {_SAVECASE}")
    buses, branches = tables.pop("bus"), tables.pop("branch")
    if switches := tables.get("switch"):
        closed = switches.numbers("STATE") > 0
        switches.frame["BR_STATUS"] = switches.numbers("BR_STATUS") * closed
    if more := [table.frame[["F_BUS", "T_BUS", "BR_STATUS"]] for table in tables.values() if table]:
        branches.frame = pd.concat([branches.frame.astype(object), *more])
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
    if len(names) == len(buses):
        buses.frame["bus_name"] = names
    elif names:
        draft.notes.append(f"{len(names)} names do not fit {len(buses)} buses, and were left.")
    if unread := [name for name in _DC_GRID if name in others]:
        draft.notes.append(
            Doubt(
                f"The DC grid in mpc.{' and mpc.'.join(unread)} was not read. To join the AC buses "
                "that it connects, add rows for them to mpc.dcline."
            )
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
