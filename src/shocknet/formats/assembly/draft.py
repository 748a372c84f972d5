"""What a reader hands over: the file's own tables, and what its format says about them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Floats
from shocknet.errors import InputError
from shocknet.formats.options import ReadOptions, column_flag
from shocknet.formats.tables.table import Table

LINE_FORMATS = ("geojson", "geopackage", "shapefile", "geodataframe")
TABLE_FORMATS = ("csv", "edgelist", "xlsx", "parquet", "dataframe", *LINE_FORMATS)


@dataclass
class Draft:
    """The tables keep all of the file's columns, so that a flag can pick any of them."""

    edges: Table
    nodes: Table | None = None
    roles: dict[str, str | None] = field(default_factory=dict)
    """The column that the format gives a role, or None for "has none". Others go by name."""
    one_way: Flags | bool = False
    """Applies unless a column has the role one_way."""
    in_service: Flags | bool = True
    not_in_network: Flags | bool = False
    """Rows that are no links, whatever their status says."""
    nodes_in_service: Flags | bool = True
    measured: Floats | None = None
    """Each edge's length along its line, for a file without lengths."""
    crs: str | None = None
    may_be_degrees: bool = False
    """The format names no coordinate system, and often holds longitude and latitude."""
    drains: bool = False
    """The edges follow the flow of water, so a cycle deserves a note."""
    follows_flow: bool = False
    """The ends are named for the flow, so it does not matter how a line was drawn."""
    name: str | None = None
    cell_length: float | None = None
    columns: dict[str, str] = field(default_factory=dict)
    """What to report for a role whose column the reader made itself."""
    changes: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """For the user. One that is a `Doubt` becomes a warning."""
    unread: dict[str, Sequence[Sequence[str]]] = field(default_factory=dict)
    """The rows of each part of the file that the reader does not know, by a name such as
    "the section [SIPHONS]". If they look like links, the user is warned."""
    link_data: dict[str, Any] = field(default_factory=dict)
    """Columns of `Network.links`, with a value for each row of `edges`: id, name, course, and a
    model's attributes. Here and in the next two, `line` is the place in the file."""
    node_data: pd.DataFrame | None = None
    """A model's attributes of nodes, indexed by node id."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    format: str | None = None
    """Set by assembly, to the name that `--format` takes."""

    @property
    def is_table(self) -> bool:
        """Whether it is a table or a layer whose format leaves the columns to the user."""
        return self.format in TABLE_FORMATS

    def per_edge(self, values: Any) -> np.ndarray:
        return np.broadcast_to(values, len(self.edges))


@contextmanager
def unless_misnamed(role: str, options: ReadOptions) -> Iterator[None]:
    """Add to an error how to ignore the column, unless the user chose it.

    A column that was picked by its name, and cannot be read, may well mean something else.
    """
    try:
        yield
    except InputError as error:
        if options.column(role) is not None:
            raise
        raise InputError(f"{error} To ignore the column, use {column_flag(role)} none.") from None


def choose_column(
    table: Table,
    role: str,
    options: ReadOptions,
    roles: dict[str, str | None],
    ignore: tuple[str | None, ...] = (),
) -> str | None:
    """The user's choice, or else the format's, or else the column with a fitting name."""
    given = options.column(role)
    if given is None:
        if role not in roles:
            return table.find(role, ignore)
        name = roles[role]
        return name and table.spelled(name)
    if given.lower() == "none" and given not in table.columns:
        return None
    return table.named(given, column_flag(role))
