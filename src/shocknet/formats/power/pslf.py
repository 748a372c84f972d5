"""The topology in a PSLF .epc file."""

import re
from collections.abc import Iterator
from itertools import combinations

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files.file import File
from shocknet.formats.options import ReadOptions
from shocknet.formats.power.records import Grid, Record
from shocknet.formats.tables import entries

_FIELD = re.compile(r'"[^"]*"|:|[^\s":]+')
_HEADING = re.compile(r"([a-z][a-z ]*?) data\b\s*(?:\[\s*(\d{1,9})\s*\])?", re.IGNORECASE)
_BUS_COLUMNS = ("ty", "vsched", "volt", "angle", "ar", "zone")
_ISOLATED = -4
_SECTIONS = ("bus", "branch", "transformer", "dc bus", "dc line", "dc converter")


def read(file: File, options: ReadOptions) -> Draft:
    grid = Grid(file)
    sections = _sections(file)
    for keys, values in sections["bus"]:
        bus = {"name": keys.text(1), "kv": keys.text(2)}
        bus |= {name: values.text(position) for position, name in enumerate(_BUS_COLUMNS)}
        place = [entries.number(values.text(position), "point") for position in (14, 15)]
        if "latitude" in values.comment.lower() and any(place):
            bus |= {"latitude": values.text(14), "longitude": values.text(15)}
        grid.add_bus(keys, keys.bus(0), values.integer(0, "the bus type") != _ISOLATED, bus)
    for keys, _ in sections["dc bus"]:
        grid.add_bus(keys, f"dc {keys.bus(0)}", True, {"name": keys.text(1)})
    _add_branches(grid, sections["branch"])
    buses = {bus["id"] for *_, bus in grid.buses}
    for keys, values in sections["transformer"]:
        star, third = (values.integer(position, "a bus number", 0) for position in (6, 9))
        windings = [*_ends(keys), third] if third > 0 else _ends(keys)
        pairs = list(combinations(windings, 2))
        if third > 0 and star in buses:
            pairs = [(winding, star) for winding in windings]
        for one, other in pairs:
            grid.add_branch(keys, one, other, values.status(0) != 0, circuit=_circuit(keys))
    for section, prefix in (("dc line", "dc "), ("dc converter", "")):
        for keys, values in sections[section]:
            one, other = _ends(keys)
            live = values.status(0) != 0
            grid.add_branch(keys, f"{prefix}{one}", f"dc {other}", live, circuit=_circuit(keys))
    return grid.draft(
        {
            "id": "bus",
            "source": "from bus",
            "target": "to bus",
            "in_service": "st",
            "length": "lngth",
        }
    )


def _add_branches(grid: Grid, records: list[tuple[Record, Record]]) -> None:
    """The sections of one circuit lie in series: their lengths add up, and all must be in."""
    circuits: dict[tuple[object, ...], list[tuple[Record, Record]]] = {}
    for keys, values in records:
        circuits.setdefault((*_ends(keys), _circuit(keys)), []).append((keys, values))
    for (one, other, circuit), parts in circuits.items():
        length = 0.0
        for _, values in parts:
            part = entries.number(values.text(9) or "0", "point")
            if part is None:
                raise values.error(f"the length {values.text(9)!r} is no number. Correct it.")
            length += part
        live = all(values.status(0) != 0 for _, values in parts)
        grid.add_branch(parts[0][0], one, other, live, length, circuit=str(circuit))


def _circuit(keys: Record) -> str:
    after_buses = [field for field in keys.fields[6:] if field.strip('" ')]
    return "".join(after_buses[:1]).strip('" ')


def _ends(keys: Record) -> list[int]:
    """Each bus is a number, a quoted name and a voltage. Newer versions add quoted long ids."""
    bare = Record(keys.file, keys.line, [field for field in keys.fields if field[0] != '"'])
    return [bare.bus(0), bare.bus(2)]


def _sections(file: File) -> dict[str, list[tuple[Record, Record]]]:
    """Each record of the sections that matter, split at its colon into keys and values."""
    sections: dict[str, list[tuple[Record, Record]]] = {name: [] for name in _SECTIONS}
    declared, section, heading, in_prose = {}, None, "", False
    for line, text in _joined_lines(file):
        if in_prose or text.lower() in ("title", "comments"):
            in_prose = not text.startswith("!")
        elif text.lower() == "end":
            break
        elif found := _HEADING.match(" ".join(text.split())):
            section, heading = found[1].lower(), text
            declared[section] = int(found[2] or 0)
        elif section in sections and not text.startswith("!"):
            fields = _FIELD.findall(text)
            if ":" not in fields[:-1]:
                raise file.error(
                    line, f"this {section} record has no values after a ':'. Correct it."
                )
            colon = fields.index(":")
            values = Record(file, line, fields[colon + 1 :], heading)
            sections[section].append((Record(file, line, fields[:colon]), values))
    else:
        if section in sections and len(sections[section]) < declared[section]:
            raise InputError(f"{file.label} ends in its {section} data. Check that it is complete.")
    return sections


def _joined_lines(file: File) -> Iterator[tuple[int, str]]:
    """A line that ends in a slash goes on in the next."""
    start, parts = 0, []
    for line, text in file.lines("#"):
        start = start or line
        parts.append(text.removesuffix("/"))
        if not text.endswith("/") or '"' not in parts[0]:
            yield start, " ".join(parts)
            start, parts = 0, []
    if parts:
        yield start, " ".join(parts)
