"""How to read a network. The commands build their flags from this file, so it imports little."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal

from shocknet.errors import InputError


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a network. None means automatic: found from the file.

    Attributes:
        nodes: A node table with names, coordinates, capacities and so on.
        format: The file's format, such as csv, graphml or matpower.
        one_way: Make every edge one-way, or none. By default the file decides.
        keep_parallel: Keep parallel edges instead of merging them.
        source_column: Column with the node where an edge starts.
        target_column: Column with the node where an edge ends.
        length_column: Column with the edges' lengths; "none" for no column.
        one_way_column: Column that says which edges are one-way.
        one_way_values: That column's values for along the edge and against it, such as F,T.
        in_service_column: Column that says which edges are in service.
        leave_out: Links to drop, such as status=planned,abandoned; "none" keeps every kind.
        no_node: An id that stands for no node, such as 0; "none" if every id is a node.
        link_id_column: Column with the links' own ids, which results carry along.
        link_name_column: Column with the links' names, such as those of streets.
        reach_column: Column with the id of each reach of a river.
        downstream_column: Column with the id of the next reach downstream.
        id_column: Column with the nodes' ids.
        name_column: Column with the nodes' names.
        x_column: Column with the nodes' x or longitude.
        y_column: Column with the nodes' y or latitude.
        capacity_column: Column with the load that each node can bear.
        potential_column: Column with the nodes' potentials, such as elevation.
        source_weight_column: Column with how often each node is perturbed.
        outlet_column: Column that says which nodes are relief outlets.
        cost_column: Column with the cost of an intervention at each node.
        crs: Coordinate system of x and y. EPSG:4326 is longitude and latitude.
        snap: Join lines at end points this close: metres on the globe, else map units.
        split_lines: Also join lines where one ends on another, or they share a vertex.
        layer: The layer of a GeoPackage, or the sheet of a workbook.
        encoding: Text encoding, such as cp1250.
        separator: What stands between the columns: a character, tab or space.
        decimal: The decimal mark.
        header: Whether the table's first row names the columns.
    """

    nodes: Path | None = None
    format: str | None = None
    one_way: bool | None = None
    keep_parallel: bool = False
    source_column: str | None = None
    target_column: str | None = None
    length_column: str | None = None
    one_way_column: str | None = None
    one_way_values: str | None = None
    in_service_column: str | None = None
    leave_out: str | None = None
    no_node: str | None = None
    link_id_column: str | None = None
    link_name_column: str | None = None
    reach_column: str | None = None
    downstream_column: str | None = None
    id_column: str | None = None
    name_column: str | None = None
    x_column: str | None = None
    y_column: str | None = None
    capacity_column: str | None = None
    potential_column: str | None = None
    source_weight_column: str | None = None
    outlet_column: str | None = None
    cost_column: str | None = None
    crs: str | None = None
    snap: float | None = None
    split_lines: bool | None = None
    layer: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal["point", "comma"] | None = None
    header: bool | None = None

    def __post_init__(self) -> None:
        if type(self.no_node) is int:
            object.__setattr__(self, "no_node", str(self.no_node))
        for name, value in self.given().items():
            number = isinstance(value, int | float) and not isinstance(value, bool)
            if name in ("one_way", "keep_parallel", "split_lines", "header"):
                allowed, wanted = isinstance(value, bool), "True or False"
            elif name == "snap":
                allowed, wanted = number and 0 <= value < float("inf"), "a distance of at least 0"
            elif name == "decimal":
                allowed, wanted = value in ("point", "comma"), "'point' or 'comma'"
            else:
                allowed, wanted = (
                    name == "nodes" or (isinstance(value, str) and value != ""),
                    "text",
                )
            if not allowed:
                raise InputError(f"{name} is {value!r}. Use {wanted}.")

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults, as keyword arguments of `read`."""
        return {
            field.name: getattr(self, field.name)
            for field in fields(self)
            if getattr(self, field.name) is not field.default
        }

    def column(self, role: str) -> str | None:
        """The column that the user named for a role such as "length"."""
        return getattr(self, f"{role}_column")


def column_flag(role: str) -> str:
    return f"--{role.replace('_', '-')}-column"
