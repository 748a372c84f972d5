"""SUMO's .net.xml. sumolib would expand XML entities, and gives no lines for messages."""

from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.formats import geometry
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.assembly.shapes import course_in
from shocknet.formats.files.documents import line_of, parse_xml
from shocknet.formats.files.file import File
from shocknet.formats.options import ReadOptions
from shocknet.formats.roads.other_uses import set_apart_other_uses
from shocknet.formats.roads.road_classes import is_closed_class
from shocknet.formats.roads.road_columns import add_link_columns, state_units
from shocknet.formats.tables.table import Table

# These edges are the ways across a junction, which is one node here.
_WITHIN_JUNCTIONS = ("internal", "crossing", "walkingarea")
_CARS = {"passenger", "all"}


def read(file: File, options: ReadOptions) -> Draft:
    root = parse_xml(file)
    roads = [edge for edge in root.findall("edge") if edge.get("function") not in _WITHIN_JUNCTIONS]
    junctions = [node for node in root.findall("junction") if node.get("type") != "internal"]
    edges = Table.from_records(list(map(_road, roads)), list(map(line_of, roads)), file.label)
    nodes = Table.from_records(
        [[node.get(name) for name in ("id", "name", "x", "y")] for node in junctions],
        list(map(line_of, junctions)),
        file.label,
        ["id", "name", "x", "y"],
    )
    if not any(nodes.texts("name")):
        del nodes.frame["name"]
    draft = Draft(edges, nodes, roles={"source": "from", "target": "to"}, one_way=True)
    draft.name = file.name.removesuffix(".net")
    if not roads:
        return draft

    offset, draft.crs = _projection(root)
    nodes.frame[["x", "y"]] = np.column_stack([nodes.numbers("x"), nodes.numbers("y")]) - offset
    # An edge without a shape runs straight between its junctions.
    shapes = ([point.split(",") for point in edge.get("shape", "").split()] for edge in roads)
    courses = [None if (line := course_in(shape)) is None else line - offset for shape in shapes]
    draft.link_data["course"] = courses
    state_units(draft, length=1.0, speed=1.0)
    add_link_columns(draft)
    set_apart_other_uses(draft, np.ones(len(edges), dtype=np.int8), options)
    return draft


def _road(edge: Element) -> dict[str, Any]:
    """Pavements and bus lanes are not counted among the lanes."""
    lanes = list(edge.iter("lane"))
    for_cars = list(filter(_allows_cars, lanes))
    # The leftmost lane is the last, and the one least likely to have a limit of its own.
    lane = (for_cars or lanes or [edge])[-1]
    # A type from OpenStreetMap reads "highway.primary", or "highway.primary|railway.tram".
    kind = edge.get("type", "").partition("|")[0].rpartition(".")[2]
    if for_cars and is_closed_class(kind):
        kind = ""  # what the lanes allow decides
    return {name: edge.get(name) for name in ("id", "name", "from", "to")} | {
        "length": lane.get("length"),
        "lanes": len(for_cars or lanes) or None,
        "speed": lane.get("speed"),
        "road_class": "connector" if edge.get("function") == "connector" else kind,
        "allowed_uses": "car" if for_cars or not lanes else "other",
    }


def _allows_cars(lane: Element) -> bool:
    if allowed := lane.get("allow", "").split():
        return not _CARS.isdisjoint(allowed)
    return _CARS.isdisjoint(lane.get("disallow", "").split())


def _projection(root: Element) -> tuple[Floats, str | None]:
    """SUMO shifts projected coordinates towards 0. Shifted back, they fit other maps."""
    location = next(iter(root.findall("location")), root)
    system = location.get("projParameter", "")
    offset = pd.to_numeric(location.get("netOffset", "0,0").split(",")[:2], errors="coerce")
    if "+proj" not in system or len(offset) < 2 or not np.isfinite(offset).all():
        return np.zeros(2), None
    return offset, geometry.standard_crs(system)
