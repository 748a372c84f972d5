"""What the record-by-record grid formats, PSS/E and PSLF, have in common."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files.file import File
from shocknet.formats.tables.table import Table


@dataclass
class Record:
    file: File
    line: int
    fields: list[str]
    """With their quote marks."""
    comment: str = ""

    def __len__(self) -> int:
        return len(self.fields)

    def error(self, problem: str) -> InputError:
        return self.file.error(self.line, problem)

    def text(self, position: int) -> str:
        text = self.fields[position] if position < len(self) else ""
        return text[1:-1].strip() if text[:1] in ("'", '"') else text

    def integer(self, position: int, what: str, default: int | None = None) -> int:
        text = self.text(position)
        if not text and default is not None:
            return default
        return self.file.integer(self.line, text, f"{what} in field {position + 1}")

    def bus(self, position: int) -> int:
        """A minus sign only marks the metered end."""
        if bus := abs(self.integer(position, "a bus number")):
            return bus
        raise self.error(f"field {position + 1} is 0, which is no bus number. Correct the line.")

    def status(self, position: int, default: int = 1) -> int:
        return self.integer(position, "a status", default)


@dataclass
class Grid:
    file: File
    buses: list[tuple[int, bool, dict[str, Any]]] = field(default_factory=list)
    branches: list[tuple[int, Any, Any, bool, Any]] = field(default_factory=list)
    ids: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)

    def add_bus(self, record: Record, bus: Any, live: bool, attributes: dict[str, Any]) -> None:
        self.buses.append((record.line, live, attributes | {"id": bus}))

    def add_branch(
        self,
        record: Record,
        one: Any,
        other: Any,
        live: bool,
        length: Any = "",
        *,
        circuit: str = "",
        name: str = "",
    ) -> None:
        """A branch is known by its buses and its circuit, so its id is such as "101-102-1"."""
        self.branches.append((record.line, one, other, live, length))
        self.ids.append(f"{one}-{other}-{circuit}" if circuit else name or f"{one}-{other}")
        self.names.append(name)

    def draft(self, columns: dict[str, str]) -> Draft:
        """`columns` gives the format's own words for the roles."""
        label = self.file.label
        if not self.buses:
            raise InputError(f"{label} has no bus data. Check the --format.")
        lines, live, buses = zip(*self.buses, strict=True)
        edges = Table.from_records(
            [branch[1:] for branch in self.branches],
            [branch[0] for branch in self.branches],
            label,
            ["source", "target", "in_service", columns["length"]],
        )
        return Draft(
            zero_as_unknown(edges, columns["length"]),
            Table.from_records(buses, list(lines), label),
            roles={"id": "id", "length": columns["length"]},
            nodes_in_service=np.array(live),
            columns={role: name for role, name in columns.items() if role != "length"},
            link_data={"id": self.ids, "name": self.names},
        )


def zero_as_unknown(edges: Table, column: str) -> Table:
    """In these formats a length of 0 is the default, which stands for none."""
    if column in edges.columns:
        length = edges.numbers(column)
        edges.frame[column] = np.where(length == 0, np.nan, length)
    return edges
