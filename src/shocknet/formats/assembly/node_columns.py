"""From a table of nodes to the node columns of a network."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.assembly.draft import choose_column, unless_misnamed
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.table import Table, listed

NODE_ROLES = ("name", "x", "y", "capacity", "potential", "source_weight", "outlet", "cost")
_POINT = re.compile(r"(?:SRID=\d+;)?POINT ?Z? ?\( *([^\s)]+) +([^\s)]+)", re.IGNORECASE)


@dataclass
class NodeColumns:
    table: Table
    frame: pd.DataFrame
    """Row for row like `table`, with the ids in the column "id"."""
    columns: dict[str, str]
    crs: str | None = None
    notes: list[str] = field(default_factory=list)


def node_columns(table: Table, options: ReadOptions, roles: dict[str, str | None]) -> NodeColumns:
    id_column = choose_column(table, "id", options, roles) or _first_column(table)
    _add_points_from_text(table)
    found = NodeColumns(table, pd.DataFrame({"id": table.ids(id_column)}, dtype=object), {})
    chosen = {"id": id_column, "name": choose_column(table, "name", options, roles, (id_column,))}
    chosen["x"], chosen["y"] = _coordinate_columns(table, options, roles)
    for role in NODE_ROLES[3:]:
        chosen[role] = choose_column(table, role, options, roles, (id_column,))

    for role in NODE_ROLES:
        if (column := chosen[role]) is None:
            continue
        if role == "name":
            found.frame[role] = pd.Series(table.texts(column), dtype=object)
        elif role == "outlet":
            with unless_misnamed(role, options):
                found.frame[role] = table.flags(column)
        else:
            signed = role in ("x", "y", "potential")
            with unless_misnamed(role, options):
                values = table.numbers(column, signed=signed, infinite=role == "capacity")
            if np.isnan(values).all() and role not in ("x", "y"):
                found.notes.append(f"The column {column!r} is blank, and was not used.")
                chosen[role] = None
            else:
                found.frame[role] = values
    found.columns = {role: column for role, column in chosen.items() if column}
    if "x" in found.frame:
        _settle_coordinates(found)
    return found


def without_repeats(nodes: NodeColumns) -> pd.DataFrame:
    """Indexed by id. A node may be listed again only with the same values."""
    frame = nodes.frame
    if frame["id"].duplicated().any():
        frame = frame.drop_duplicates()
        if (again := frame["id"].duplicated()).any():
            node = frame["id"][again.idxmax()]
            first = nodes.table.row_name(int((frame["id"] == node).idxmax()))
            raise nodes.table.error(
                int(again.idxmax()),
                f"node {node!r} is listed twice with different values, first in {first}. "
                "Keep one row for each node.",
            )
    index = pd.Index(frame["id"], dtype=object)
    return frame.drop(columns="id").set_axis(index)


def _first_column(table: Table) -> str:
    """Tables from pandas and R have their ids in a first column with no name."""
    if len(table.columns) == 1 or table.columns[:1] == ["1"]:
        if not table.has_header and len(table.columns) > 1:
            table.notes.append(
                f"{table.label} has no header. Its first column was taken as the ids; "
                "give the positions of others with flags such as --x-column 2 --y-column 3."
            )
        return table.columns[0]
    raise InputError(
        f"{table.label} has no column of node ids among {listed(table.columns)}. "
        "Name it with --id-column."
    )


def _add_points_from_text(table: Table) -> None:
    """A GIS exports points as "POINT (x y)". They serve where no column has coordinates."""
    shapes = names.candidates(table.columns, "geometry")
    if not shapes or any(names.candidates(table.columns, axis) for axis in ("x", "y", "longitude")):
        return
    found = [_POINT.match(text) for text in table.texts(shapes[0])]
    if any(found):
        x, y = ([point[axis] if point else "" for point in found] for axis in (1, 2))
        table.frame = table.frame.assign(x=x, y=y)


def _coordinate_columns(
    table: Table, options: ReadOptions, roles: dict[str, str | None]
) -> tuple[str | None, str | None]:
    if "none" in (options.x_column, options.y_column):
        return None, None
    if "x" not in roles and None in (options.x_column, options.y_column):
        on_globe = table.find("longitude"), table.find("latitude")
        if all(on_globe):
            roles = {"x": on_globe[0], "y": on_globe[1]}
    x, y = (choose_column(table, role, options, roles) for role in ("x", "y"))
    if x and y:
        return x, y
    if options.x_column or options.y_column:
        raise InputError(f"{table.label}: name both coordinates, with --x-column and --y-column.")
    return None, None


def _settle_coordinates(nodes: NodeColumns) -> None:
    points = nodes.frame[["x", "y"]].to_numpy(dtype=float, copy=True)
    points[np.isnan(points).any(axis=1)] = np.nan
    # Some programs put every node that has no position at (0, 0).
    if not (np.abs(points) > 0).any():
        nodes.frame = nodes.frame.drop(columns=["x", "y"])
        del nodes.columns["x"], nodes.columns["y"]
        return
    nodes.frame[["x", "y"]] = points
    x, y = nodes.columns["x"], nodes.columns["y"]
    if names.candidates([x], "longitude") and names.candidates([y], "latitude"):
        nodes.crs = geometry.LONGITUDE_LATITUDE
    elif "crs" in nodes.table.columns:
        stated = set(entries.texts(nodes.table.frame["crs"])) - {""}
        nodes.crs = geometry.standard_crs(stated.pop()) if len(stated) == 1 else None
