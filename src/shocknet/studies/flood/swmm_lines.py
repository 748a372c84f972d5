"""A sewer's nodes, links and curves as lines of a SWMM file, in the units of its own file."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from shocknet.formats.water import swmm_layout as layout
from shocknet.formats.water.swmm_layout import Conventions, Layout
from shocknet.network.sewer_attributes import END_COLUMNS
from shocknet.studies.flood.sewer_tables import SewerTables, setting

Line = tuple[str, str]
"""A section, and the text of a line in it."""
Elements = dict[tuple[str, str], list[Line]]
"""The lines that describe each thing, by what it is and its name in upper case."""

_UNUSED_N = 0.01
"""SWMM wants a roughness even where a transect or a street gives another."""


def element_lines(sewer: SewerTables, conventions: Conventions) -> Elements:
    """An outfall with a moving stage names a time series `stage_NODE`, which is not among them."""
    found: Elements = {}
    inverts = sewer.nodes["invert_m"].to_dict()
    for name, node in zip(sewer.nodes.index, _records(sewer.nodes), strict=True):
        found["node", name.upper()] = [_node_line(name, node, conventions)]
    for link in _records(sewer.links[sewer.links["kind"] != "inlet"]):
        found["link", link["id"].upper()] = list(_link_lines(link, inverts, conventions))
    for (purpose, name), points in sewer.curves.items():
        if purpose not in ("", "timeseries"):
            found["curve", name] = list(_curve_lines(_records(points), conventions))
    # Each transect inherits from the one before, so they can only be rewritten together.
    found["transects", ""] = [
        ("TRANSECTS", text)
        for points in sewer.transects.values()
        for text in _transect_lines(_records(points), conventions)
    ]
    for name, rows in sewer.streets.items():
        street = {"sides": 2.0} | _records(rows.dropna(axis="columns"))[-1]
        words = _words(street, layout.STREET, conventions)
        found["street", name] = [("STREETS", f"{street['name']} {words}")]
    if area := setting(sewer.tables, "least_area_m2"):
        text = f"MIN_SURFAREA {number(area / conventions.factor('area_m2'))}"
        found["option", "MIN_SURFAREA"] = [("OPTIONS", text)]
    return found


def number(value: float) -> str:
    # Rounded first, as a difference of two elevations leaves dust where it should be 0.
    return f"{round(value, 11) + 0.0:.10g}"


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [dict(zip(table.columns, row, strict=True)) for row in table.to_numpy(dtype=object)]


def _words(record: Mapping[str, Any], columns: Layout, conventions: Conventions) -> str:
    words = []
    for column in columns:
        value = record.get(column or "", 0.0)
        if column in layout.FLAGS:
            words.append(layout.FLAGS[column][bool(value)])
        elif isinstance(value, str):
            words.append(value or "*")
        else:
            known = column and math.isfinite(value)
            words.append(number(value / conventions.factor(column or "", record)) if known else "0")
    return " ".join(words)


def _node_line(name: str, node: dict[str, Any], conventions: Conventions) -> Line:
    node["depth_m"] = node["rim_m"] - node["invert_m"]
    kind = "junction" if node["kind"] == "divider" else node["kind"]
    columns = layout.MANHOLE
    if kind == "outfall":
        if node["boundary"] in ("tidal", "timeseries"):
            node |= {"boundary": "timeseries", "curve": f"stage_{name}"}
        columns = ("boundary", *layout.BOUNDARIES[node["boundary"]], "flap_gate")
    elif kind == "storage":
        sizes = layout.TANK_SHAPES[node["shape"]]
        columns = ("depth_m", "initial_depth_m", "shape", *sizes, "surcharge_depth_m")
    node |= {"boundary": node["boundary"].upper(), "shape": node["shape"].upper()}
    return layout.NODE_SECTIONS[kind], f"{name} {_words(node, ('invert_m', *columns), conventions)}"


def _link_lines(
    link: dict[str, Any], inverts: Mapping[Any, float], conventions: Conventions
) -> Iterator[Line]:
    if link["turned"]:
        for first, second in END_COLUMNS:
            link[first], link[second] = link[second], link[first]
        link["initial_flow_m3s"] *= -1
    if conventions.offsets_are_elevations:
        for end in ("source", "target"):
            link[f"{end}_offset_m"] += inverts[link[end]]
    name, kind, curve = link["id"], link["kind"], link["curve"]
    columns = layout.LINKS[kind]
    if kind == "outlet":
        link["subtype"] = f"{'tabular' if curve else 'functional'}/{link['subtype']}"
        columns += layout.RATINGS[bool(curve)]
    if math.isnan(link["manning_n"]):
        link["manning_n"] = _UNUSED_N
    link["subtype"] = link["subtype"].upper()
    ends = f"{name} {link['source']} {link['target']}"
    yield layout.LINK_SECTIONS[kind], f"{ends} {_words(link, columns, conventions)}"
    if kind in ("conduit", "orifice", "weir"):
        if link["size_code"]:
            link |= {"height_m": 1.0, "width_m": 1.0}
        sizes = _words(link, conventions.cross_section(link["shape"]), conventions)
        padding = " 0 0 0" * (link["shape"] == "irregular")
        yield "XSECTIONS", f"{name} {link['shape'].upper()} {sizes}{padding}"
    if kind == "conduit" and any(link[str(column)] for column in layout.LOSSES):
        yield "LOSSES", f"{name} {_words(link, layout.LOSSES, conventions)}"


def _curve_lines(points: list[dict[str, Any]], conventions: Conventions) -> Iterator[Line]:
    name, kind = points[0]["name"], points[0]["kind"]
    for at, point in enumerate(points):
        start = name if at else f"{name} {kind.upper()}"
        yield "CURVES", f"{start} {_words(point, layout.CURVES[kind], conventions)}"


def _transect_lines(points: list[dict[str, Any]], conventions: Conventions) -> Iterator[str]:
    first = points[0]
    yield f"NC {_words(first, ('left_n', 'right_n', 'channel_n'), conventions)}"
    banks = _words(first, ("left_bank_m", "right_bank_m", None, None, "meander"), conventions)
    yield f"X1 {first['name']} {len(points)} {banks} 0 0"
    for point in points:
        yield f"GR {_words(point, ('elevation_m', 'station_m'), conventions)}"
