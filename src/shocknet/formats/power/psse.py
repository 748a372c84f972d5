"""The topology in a PSS/E .raw file, versions 29 to 35."""

import re
from collections.abc import Iterator
from itertools import chain, combinations, islice, takewhile
from typing import Any

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files.file import File
from shocknet.formats.options import ReadOptions
from shocknet.formats.power.records import Grid, Record
from shocknet.formats.tables import entries
from shocknet.network.origin import Doubt

_FIELD = re.compile(r"""'[^']*'|"[^"]*"|/.*|,|[^\s,/]+""")
_BUS_COLUMNS = ("I", "NAME", "BASKV", "IDE", "AREA", "ZONE", "OWNER", "VM", "VA")
# Before version 31 a bus holds its fixed shunt.
_OLD_BUS_COLUMNS = ("I", "NAME", "BASKV", "IDE", "GL", "BL", "AREA", "ZONE", "VM", "VA", "OWNER")
_ISOLATED = 4
_CONVERT = (
    "Versions 29 to 35 are read. Convert it with MATPOWER, which runs in GNU Octave: "
    "psse2mpc('FILE', 'case.m')"
)
# In the order of the file, each with the words by which a comment announces it.
_SECTIONS = {
    "bus": "BUS",
    "load": "LOAD",
    "fixed shunt": "FIXED",
    "generator": "GENERATOR",
    "branch": "BRANCH|NON.?TRANSFORMER",
    "switch": "(SYSTEM )?SWITCHING DEVICE( DATA|$)",
    "transformer": "TRANSFORMER( DATA|$)",
    "area": "AREA",
    "two-terminal": "TWO.TERM",
    "vsc": "VSC|VOLTAGE SOURCE",
    "impedance": "(TRANSFORMER )?IMPEDANCE",
    "multi-terminal": "MULTI.TERM",
    "multi-section": "MULTI.SEC",
    "zone": "ZONE",
    "transfer": "INTER.?AREA",
    "owner": "OWNER",
    "facts": "FACTS",
    "switched shunt": "SWITCHED SHUNT",
    "gne": "GNE",
    "induction": "INDUCTION",
    "substation": "SUBSTATION DATA",
}
_SINCE = {"fixed shunt": 31, "switch": 34, "substation": 34}
# The winding that each status of a three-winding transformer takes out.
_WINDING_OUT = {2: 1, 3: 2, 4: 0}


def read(file: File, options: ReadOptions) -> Draft:
    version, records = _records(file)
    grid = Grid(file)
    order = list(_SECTIONS)
    if version < 31:
        order.insert(order.index("impedance"), order.pop(order.index("switched shunt")))
    places: dict[int, dict[str, str]] = {}
    section: str | None = "bus"
    for record in records:
        if record.fields[0].upper() == "Q" or section is None:
            break
        if record.fields == ["0"]:
            section = _next_section(section, order, version, record)
        elif section == "bus" and record.fields[0][:1].isalpha() and not grid.buses:
            continue  # the system-wide data of version 34 and later
        elif section == "bus":
            if not grid.buses and version >= 31 and _is_old_bus(record):
                raise record.error(
                    f"this bus is in the form of version 30, but the first line says {version}. "
                    "Correct the third field of that line."
                )
            columns = _OLD_BUS_COLUMNS if version < 31 else _BUS_COLUMNS
            bus = {name: record.text(position) for position, name in enumerate(columns)}
            live = record.integer(3, "the bus type", 1) != _ISOLATED
            grid.add_bus(record, record.bus(0), live, bus)
        elif section == "substation":
            places |= _read_substation(record, records)
        else:
            _read_element(section, version, record, records, grid)
        if not grid.buses:
            section = "bus"
    else:
        if section in order[: order.index("area")]:
            raise InputError(f"{file.label} ends in its {section} data. Check that it is complete.")
    for _, _, attributes in grid.buses:
        attributes |= places.get(attributes["id"], {})
    return grid.draft(
        {"id": "I", "source": "I", "target": "J", "in_service": "STAT", "length": "LEN"}
    )


def _read_substation(head: Record, rest: Iterator[Record]) -> dict[int, dict[str, str]]:
    """The position of each of its buses. Three lists follow: nodes, switches and terminals."""
    nodes, _, _ = [list(takewhile(lambda more: more.fields != ["0"], rest)) for _ in range(3)]
    place = {"latitude": head.text(2), "longitude": head.text(3)}
    if not any(entries.number(text, "point") for text in place.values()):
        return {}
    return {node.integer(2, "a bus number", 0): place for node in nodes}


def _records(file: File) -> tuple[int, Iterator[Record]]:
    lines = enumerate(file.text.split("\n"), 1)
    data = [(line, text) for line, text in lines if not text.lstrip().startswith("@!")]
    start = next((index for index, (_, text) in enumerate(data) if text.strip()), None)
    if start is None:
        raise InputError(f"{file.label} holds only comments. Export it again.")
    head = _record(file, *data[start])
    stated = re.search(r"PSS.{0,6}E\D{0,2}(\d\d)", head.comment)
    version = head.integer(2, "the version", int(stated[1]) if stated else 0)
    if version and not 29 <= version <= 35:
        raise file.error(head.line, f"this is PSS/E version {version}. {_CONVERT}")
    if head.text(0) == "1":
        file.notes.append(
            Doubt(f"{file.label} says that it only adds to another case (IC is 1). Give the whole.")
        )
    # Two lines of titles follow, unless an editor has removed them for being blank.
    for _ in range(2):
        following = data[start + 1][1] if start + 1 < len(data) else ""
        start += not re.match(r"\s*(\d+[\s,]+'[^']*'[\s,]+\d|0\s*/\s*END OF)", following)
    parsed = (_record(file, line, text) for line, text in data[start + 1 :])
    records = (record for record in parsed if record.fields)
    first = list(islice(records, 1))
    if not version and first:
        # Up to version 23 the name of a bus stands near the end of its line.
        if any(field[:1] == "'" for field in first[0].fields[2:]):
            raise first[0].error(f"this bus is in a form before version 24. {_CONVERT}")
        version = 30 if _is_old_bus(first[0]) else 33
    return version, chain(first, records)


def _is_old_bus(record: Record) -> bool:
    """It has a shunt where later versions have the whole numbers of the area and the zone."""
    has_shunt = "." in record.text(4) and "." in record.text(5)
    return has_shunt or (
        len(record) == 11
        and record.text(7).isdigit()
        and "." in record.text(8)
        and record.text(10).isdigit()
    )


def _record(file: File, line: int, text: str) -> Record:
    """Fields stand between commas or spaces. Nothing between two commas means the default."""
    fields, comment, previous = [], "", ","
    for token in _FIELD.findall(text):
        if token[0] == "/":
            comment = token
        elif token != ",":
            fields.append(token)
        elif previous == ",":
            fields.append("")
        previous = token
    return Record(file, line, fields, comment)


def _next_section(section: str, order: list[str], version: int, end: Record) -> str | None:
    """A comment is optional, but shows where a writer has left a section out."""
    announced = end.comment.upper().partition("BEGIN")[2].strip()
    if announced.startswith("TRANSFORMER ADJ"):
        raise end.error(f"this section belongs to a version before 28. {_CONVERT}")
    for name, pattern in _SECTIONS.items():
        if re.match(pattern, announced):
            return name
    later = order[order.index(section) + 1 :]
    return next((name for name in later if version >= _SINCE.get(name, 0)), None)


def _read_element(
    section: str, version: int, record: Record, rest: Iterator[Record], grid: Grid
) -> None:
    def following(count: int) -> list[Record]:
        found = [more for _, more in zip(range(count), rest, strict=False)]
        if len(found) < count:
            raise record.error(
                f"the file ends in this {section} record. Check that it is complete."
            )
        return found

    def join(first: Any, second: Any, status: int, length: str = "", **labels: str) -> None:
        grid.add_branch(record, first, second, status != 0, length, **labels)

    if section == "branch":
        # From version 34 on, a name and nine more ratings stand before the status.
        old = version < 34 or (entries.is_number("".join(record.fields[6:7])) and len(record) <= 24)
        status = 13 if old else 23
        labels = {"circuit": record.text(2) or "1", "name": "" if old else record.text(6)}
        # From version 31 on, the metered end stands between the status and the length.
        length = record.text(status + (1 if version < 31 else 2))
        join(record.bus(0), record.bus(1), record.status(status), length, **labels)
    elif section == "switch":
        labels = {"circuit": record.text(2) or "1", "name": record.text(20)}
        join(record.bus(0), record.bus(1), record.status(16), **labels)
    elif section == "transformer":
        buses = [record.bus(0), record.bus(1), abs(record.integer(2, "a bus number", 0))]
        status = record.status(11)
        labels = {"circuit": record.text(3) or "1", "name": record.text(10)}
        following(4 if buses[2] else 3)
        for pair in combinations(range(3 if buses[2] else 2), 2):
            out = buses[2] and _WINDING_OUT.get(status) in pair
            join(buses[pair[0]], buses[pair[1]], 0 if out else status, **labels)
    elif section in ("two-terminal", "vsc"):
        one, other = following(2)
        converters = one.status(1) and other.status(1) if section == "vsc" else 1
        status = record.status(1, int(section == "vsc")) and converters
        join(one.bus(0), other.bus(0), status, name=record.text(0))
    elif section == "multi-terminal":
        counts = [record.integer(position, "a count") for position in (1, 2, 3)]
        _, buses_of_line, links = (following(count) for count in counts)
        at = {bus.bus(0): bus.integer(1, "a bus number", 0) for bus in buses_of_line}
        for link in links:
            ends = (
                at.get(link.bus(end)) or f"{record.text(0)} dc {link.bus(end)}" for end in (0, 1)
            )
            join(
                next(ends),
                next(ends),
                record.status(4, 0),
                circuit=link.text(2),
                name=record.text(0),
            )
    elif section == "facts" and record.integer(2, "a bus number", 0):
        join(record.bus(1), record.bus(2), record.status(3), name=record.text(0))
