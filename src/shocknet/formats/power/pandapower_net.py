"""pandapower: live nets, JSON files and the networks that come with the package."""

import inspect
import json
import logging
import re
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.assembly.shapes import course_in
from shocknet.formats.files import limits
from shocknet.formats.files.documents import parse_json
from shocknet.formats.files.extras import require
from shocknet.formats.files.file import File
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables.table import Table, listed
from shocknet.network.origin import Doubt

_BUNDLED = re.compile(
    r"case\d\w*|case_illinois200|GB(reduced)?network|iceland|mv_oberrhein|lv_schutterwald"
    r"|example_\w+|create_(cigre_network|kerber|dickert|synthetic)_\w+|kb_extrem_\w+"
    r"|(simple|panda|four)_\w+|ieee_european_lv_asymmetric"
)
# A converter joins its AC bus to each of these, but not the two to each other.
_POLES = ("bus_dc_plus", "bus_dc_minus")
# Each element's ends, and the letter by which a switch refers to it.
_BRANCHES: dict[str, tuple[tuple[str, ...], str | None]] = {
    "line": (("from_bus", "to_bus"), "l"),
    "trafo": (("hv_bus", "lv_bus"), "t"),
    "trafo3w": (("hv_bus", "mv_bus", "lv_bus"), "t3"),
    "impedance": (("from_bus", "to_bus"), None),
    "tcsc": (("from_bus", "to_bus"), None),
    "dcline": (("from_bus", "to_bus"), None),
    "vsc": (("bus", "bus_dc"), None),
    "line_dc": (("from_bus_dc", "to_bus_dc"), None),
    **dict.fromkeys(("vsc_stacked", "vsc_bipolar", "b2b_vsc", "bi_vsc"), (("bus", *_POLES), None)),
}
_PORT = re.compile(r"(?!ref_|controlled_)(\w+_)?bus(_dc\w*)?")


def bundled(name: str) -> Draft:
    """One of the networks of `pandapower.networks`."""
    logger = logging.getLogger("pandapower")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            module = require("pandapower.networks", "power", f"pandapower:{name}")
            makers = {key: value for key, value in vars(module).items() if _is_maker(key, value)}
            if name not in makers:
                raise InputError(
                    f"pandapower has no network {name!r}. Choose from {listed(sorted(makers), 99)}."
                )
            try:
                net = makers[name]()
            except (TypeError, ValueError) as error:
                raise InputError(
                    f"pandapower cannot build {name} ({error}), which happens when it is too old "
                    "for the installed pandas. Update it with: pip install -U pandapower"
                ) from error
    finally:
        logger.setLevel(level)
    draft = from_net(net, f"pandapower:{name}")
    draft.name = name
    return draft


def _is_maker(name: str, value: object) -> bool:
    return bool(
        _BUNDLED.fullmatch(name)
        and inspect.isfunction(value)
        and value.__module__.startswith("pandapower.networks.")
        and value.__code__.co_argcount == len(value.__defaults__ or ())
    )


def from_net(net: Mapping[str, Any], label: str) -> Draft:
    """Buses are nodes. Branches and closed switches between two buses are edges."""
    switches = _element(net, "switch", label)
    parts, cut = [], set()
    if switches is not None:
        kind, closed = switches.texts("et"), switches.flags("closed", blank=True)
        bus, element = switches.ids("bus"), switches.ids("element")
        cut = set(zip(kind[~closed], element[~closed], bus[~closed], strict=True))
    for name, (ports, letter) in _BRANCHES.items():
        if (table := _element(net, name, label)) is None:
            continue
        index = table.ids("index")
        for pair in combinations(ports, 2):
            if pair == _POLES:
                continue
            live = _in_service(table)
            for port in pair:
                connections = zip(index, table.ids(port), strict=True)
                live &= np.array([(letter, *connection) not in cut for connection in connections])
            parts.append(_edges(table, pair, live))
    if switches is not None:
        parts.append(_edges(switches, ("bus", "element"), closed)[kind == "b"])
    buses = [table for name in ("bus", "bus_dc") if (table := _element(net, name, label))]
    if not buses or not parts:
        raise InputError(f"{label} has no {'branches' if buses else 'buses'}. Check the net.")

    nodes = Table(pd.concat([_nodes(net, table) for table in buses]), label, "")
    edges = Table(pd.concat(parts), label, "")
    draft = Draft(
        edges,
        nodes,
        roles={"id": "index", "name": "name", "x": "x", "y": "y", "length": "length_km"},
        nodes_in_service=_in_service(nodes),
        name=net["name"] if isinstance(net.get("name"), str) else None,
        columns={"source": "from_bus", "target": "to_bus"},
        link_data={"id": edges.frame.index, "course": _courses(net, edges)},
    )
    draft.notes += [
        Doubt(f"The table {name} joins buses, but is unknown and was not read. Make lines of it.")
        for name, frame in net.items()
        if name not in _BRANCHES
        and isinstance(frame, pd.DataFrame)
        and len(frame)
        and not name.startswith(("res_", "_"))
        and _joins_buses(frame.columns)
    ]
    points = np.column_stack([nodes.numbers("x"), nodes.numbers("y")])
    draft.crs = geometry.LONGITUDE_LATITUDE if _lengths_fit_the_globe(draft, points) else None
    return draft


def _joins_buses(columns: Iterable[object]) -> bool:
    return sum(bool(_PORT.fullmatch(str(column))) for column in columns) > 1


def _element(net: Mapping[str, Any], name: str, label: str) -> Table | None:
    frame = net.get(name)
    if not isinstance(frame, pd.DataFrame) or frame.empty:
        return None
    index = frame.index.tolist()
    frame = pd.DataFrame(frame).astype(object).assign(index=pd.Series(index, frame.index, object))
    table = Table(frame.set_axis([f"{name} {number}" for number in index]), label, "")
    table.comments.append(name)
    return table


def _in_service(table: Table) -> np.ndarray:
    if "in_service" not in table.columns:
        return np.ones(len(table), dtype=bool)
    return table.flags("in_service", blank=True)


def _bus_ids(table: Table, column: str, direct_current: bool) -> pd.Series:
    """DC buses are numbered apart from AC buses."""
    ids = table.ids(column)
    return pd.Series("dc " + ids if direct_current else ids, table.frame.index, dtype=object)


def _edges(table: Table, ports: tuple[str, ...], live: np.ndarray) -> pd.DataFrame:
    source, target = (_bus_ids(table, port, "_dc" in port) for port in ports)
    return table.frame.assign(source=source, target=target, in_service=live).astype(object)


def _nodes(net: Mapping[str, Any], table: Table) -> pd.DataFrame:
    kind = table.comments[0]
    frame = table.frame.assign(index=_bus_ids(table, "index", kind == "bus_dc"))
    points = [_point(cell) for cell in frame.get("geo", [None] * len(frame))]
    frame[["x", "y"]] = np.array(points, dtype=float)
    # Before version 3, coordinates had a table of their own.
    for name, columns in ((f"{kind}_geodata", ("x", "y")), (f"res_{kind}", ("va_degree", "vm_pu"))):
        extra = net.get(name)
        if isinstance(extra, pd.DataFrame) and len(extra) and extra.index.is_unique:
            for column in set(columns) & set(extra.columns):
                frame[column] = extra[column].reindex(net[kind].index).to_numpy()
    return frame


def _courses(net: Mapping[str, Any], edges: Table) -> list[Floats | None]:
    shapes = edges.frame.get("geo", pd.Series(None, edges.frame.index, object)).tolist()
    # Before version 3, the points of the lines had a table of their own.
    older = net.get("line_geodata")
    if isinstance(older, pd.DataFrame) and "coords" in older:
        by_id = {f"line {number}": points for number, points in older["coords"].items()}
        shapes = list(map(by_id.get, edges.frame.index, shapes))
    return list(map(course_in, shapes))


def _point(geo: object) -> tuple[float, float]:
    try:
        shape: Any = json.loads(geo) if isinstance(geo, str) else geo
        return float(shape["coordinates"][0]), float(shape["coordinates"][1])
    except (ValueError, TypeError, LookupError, RecursionError, OverflowError):
        return np.nan, np.nan


def _lengths_fit_the_globe(draft: Draft, points: np.ndarray) -> bool:
    """A net does not say whether its coordinates are a map or a diagram, but its lengths do."""
    if draft.nodes is None or "length_km" not in draft.edges.columns:
        return False
    at = pd.DataFrame(points, index=draft.nodes.ids("index"))
    if not geometry.fits_the_globe(points) or at.index.has_duplicates:
        return False
    starts, ends = (at.reindex(draft.edges.ids(end)).to_numpy() for end in ("source", "target"))
    apart = geometry.distances(starts, ends, geometry.LONGITUDE_LATITUDE)
    length = draft.edges.numbers("length_km")
    both = (apart > 0) & (length > 0)
    return bool(both.any() and 0.3 < np.median(apart[both] / length[both]) < 1.5)


def read(file: File, options: ReadOptions) -> Draft:
    """pandapower's own `from_json` imports the modules that a file names, so it is not used."""
    document = parse_json(file.text, file.label)
    stored = document.get("_object", document) if isinstance(document, dict) else None
    stored = parse_json(stored, file.label) if isinstance(stored, str) else stored
    if not isinstance(stored, dict):
        raise InputError(f"{file.label} holds no pandapower net. Write one with to_json.")
    net = {"name": stored.get("name")}
    for name in (*_BRANCHES, "switch", "bus", "bus_dc", "bus_geodata", "res_bus"):
        if name in stored:
            net[name] = _stored_frame(stored[name], f"{file.label}, table {name}")
    for name, table in stored.items():
        kinds = table.get("dtype") if isinstance(table, dict) else None
        if name not in net and isinstance(kinds, dict) and _joins_buses(kinds):
            net[name] = _stored_frame(table, f"{file.label}, table {name}")
    if "line_geodata" in stored:
        # It only draws the lines, so damage to it is no reason to refuse the net.
        with suppress(InputError):
            net["line_geodata"] = _stored_frame(stored["line_geodata"], file.label)
    return from_net(net, file.label)


def _stored_frame(stored: Any, label: str) -> pd.DataFrame:
    try:
        content = stored["_object"]
        content = parse_json(content, label) if isinstance(content, str) else content
        if stored.get("orient", "split") != "split":
            frame = pd.DataFrame(content, dtype=object)
        else:
            limits.check_count(label, len(content["columns"]), limits.MOST_COLUMNS, "columns")
            frame = pd.DataFrame(content["data"], content["index"], content["columns"], object)
        if frame.columns.is_unique and frame.index.nlevels == 1 and frame.index.is_unique:
            return frame.rename(columns=str)
    except InputError:
        raise
    except (TypeError, ValueError, LookupError, AttributeError):
        pass
    raise InputError(f"{label} is damaged. Write the net again with to_json.")
