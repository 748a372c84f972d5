"""The hydraulics of a sewer, from the columns of a plain table, a GIS layer or a graph."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.assembly.node_columns import NodeColumns
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import names
from shocknet.formats.tables.table import listed
from shocknet.formats.water import sewer_names
from shocknet.formats.water.sewer_manholes import manhole_data
from shocknet.formats.water.sewer_picker import UNIT_NAMES, Findings, Picker, size_unit
from shocknet.formats.water.swmm_layout import FOOT_M, TEXTS
from shocknet.network.sewer_attributes import LINK_DEFAULTS

_PLAIN_ROLES = (
    *("source_invert_m", "target_invert_m", "source_offset_m", "target_offset_m", "barrels"),
    *("entry_loss", "exit_loss", "average_loss", "max_flow_m3s", "on_depth_m", "off_depth_m"),
)
_MOST_MANNING_N = 0.2
_ANY_DEPTH_M = 100.0


def add_sewer_data(draft: Draft, node_tables: list[NodeColumns], options: ReadOptions) -> None:
    """Add to the draft's `link_data` and `node_data`. The user's node table comes last."""
    findings = Findings()
    pipes = Picker(draft.edges, sewer_names.LINK_ROLES, findings)
    manholes = [Picker(nodes.table, sewer_names.NODE_ROLES, findings) for nodes in node_tables]
    has_sizes = "diameter" in pipes.found or "nominal_diameter" in pipes.found
    named = [pipes.found.get("source_invert_m"), *(each.found.get("invert_m") for each in manholes)]
    has_inverts = any(column and "inv" in column.name.lower() for column in named)
    # A height alone could be anything's, but SWMM's own tables call it Geom1.
    height = pipes.found.get("height_m")
    has_sizes |= bool(height and (any(named) or names.key(height.name).startswith("geom")))
    if not (has_sizes or has_inverts):
        return
    findings.length_unit = _length_unit(draft, pipes, manholes)
    pipe_data = _pipe_data(draft, pipes, findings)
    draft.link_data |= pipe_data | _lengths(draft, pipes, node_tables, findings) | pipes.lines()
    for nodes, picker in zip(node_tables, manholes, strict=True):
        data = manhole_data(picker, nodes.frame["id"], "source_invert_m" in pipe_data, findings)
        if len(data.columns):
            earlier = draft.node_data
            draft.node_data = data if earlier is None else data.combine_first(earlier)
    if draft.changes.get("one_way_edges_reversed"):
        pipes.refuse("", "some conduits are marked as reversed. Use --one-way-column none.")
    if findings.problems:
        draft.tables["sewer_problems"] = pd.DataFrame(findings.problems)
    if any(named) or draft.node_data is not None:  # or else it may be a table of water mains
        draft.notes += findings.notes + [
            f"No unit is named for {listed(columns)}, so {UNIT_NAMES[unit]} were taken, which fit "
            "the other columns. To state another, end a column's name with it: _m, _mm, _ft or _in."
            for unit, columns in findings.assumed.items()
        ]


def _stated_length_unit(draft: Draft) -> float | None:
    key = names.key(draft.columns.get("length", ""))
    end = re.sub(".*(length|len|distance|dist|länge|laenge|longueur)", "", key)
    return sewer_names.stated_unit(end, "length")


def _length_unit(draft: Draft, pipes: Picker, manholes: list[Picker]) -> float | None:
    """Metres or feet, from the levels and lengths that state a unit, or else from the sizes."""
    levels = {unit for each in (pipes, *manholes) for unit in each.stated_units("level")}
    sizes = pipes.stated_units("size") | ({1e-3} if "nominal_diameter" in pipes.found else set())
    for stated in (levels, {_stated_length_unit(draft) or 0.0} - {0.0}, sizes):
        systems = {1.0 if unit in (1e-3, 1e-2, 1.0, 1e3) else FOOT_M for unit in stated}
        if systems:
            return systems.pop() if len(systems) == 1 else None
    if column := pipes.found.get("diameter") or pipes.found.get("height_m"):
        with suppress(InputError):
            return 1.0 if size_unit(pipes.table.numbers(column.name), None) else None
    return None


def _lengths(
    draft: Draft, pipes: Picker, node_tables: list[NodeColumns], findings: Findings
) -> dict[str, Any]:
    """Lengths that are yet to be measured between the nodes leave only their unit behind."""
    column = draft.columns.get("length")
    if not column and draft.measured is None and not any("x" in t.frame for t in node_tables):
        return {}
    unit = _stated_length_unit(draft)
    if not column and geometry.is_geographic(draft.crs):
        unit = 1e3
    elif unit is None and (not column or names.key(column).startswith(("shape", "stlength"))):
        unit = _map_unit(draft.crs)
    if unit is None and (unit := findings.length_unit):
        findings.assumed.setdefault(unit, []).append(column or "the coordinates")
    if unit is None:
        remedy = f"Rename it {column}_m or {column}_ft." if column else "Give their --crs."
        what = repr(column) if column else "the coordinates"
        pipes.refuse("length_m", f"the unit of {what} is not known. {remedy}")
        return {}
    lengths = pipes.attempt(pipes.table.numbers, column, "length_m") if column else draft.measured
    if lengths is None:
        draft.tables["settings"] = pd.DataFrame({"length_unit_m": [unit]})
        return {}
    return {"length_m": lengths * unit}


def _map_unit(crs: str | None) -> float | None:
    with suppress(ImportError, RuntimeError):
        import pyproj

        if crs and (system := pyproj.CRS(crs)).is_projected:
            return float(system.axis_info[0].unit_conversion_factor)
    return None


def _pipe_data(draft: Draft, pipes: Picker, findings: Findings) -> dict[str, Any]:
    kind = pipes.kinds(sewer_names.LINK_KINDS, "conduit")
    nominal = pipes.numbers("nominal_diameter", "height_m")
    sizes = [pipes.numbers(role, "height_m") for role in ("height_m", "diameter")]
    height = _first_given(*sizes, None if nominal is None else nominal / 1000)
    width = pipes.numbers("width_m")
    found: dict[str, Any] = {"kind": kind, "shape": _shapes(pipes, kind, height, width, findings)}
    found |= {"height_m": height, "width_m": width, "manning_n": _manning_n(pipes, findings)}
    found |= {role: pipes.numbers(role) for role in _PLAIN_ROLES}
    found["flap_gate"] = pipes.read("flap_gate", pipes.table.flags)
    # The rarer columns have no other names than the network's own.
    for name, default in LINK_DEFAULTS.items():
        column = pipes.table.spelled(name)
        if column and name not in (*found, "length_m", "turned"):
            how: Any = pipes.table.texts if name in TEXTS else pipes.table.numbers
            if isinstance(default, bool):
                how = lambda column, blank=default: pipes.table.flags(column, blank=blank)  # noqa: E731
            found[name] = pipes.attempt(how, column, name)
    if (flow := pipes.numbers("pump_flow", "curve")) is not None:
        # A pump of one rate is a curve of one step.
        rows = np.flatnonzero((kind == "pump") & ~np.isnan(flow))
        found["curve"] = np.full(len(kind), "", dtype=object)
        found["curve"][rows] = curves = [f"pump{row + 1}" for row in rows]
        steps = {"name": curves, "kind": "pump2", "depth_m": _ANY_DEPTH_M, "flow_m3s": flow[rows]}
        draft.tables["curves"] = pd.DataFrame(steps)
    return {name: values for name, values in found.items() if values is not None}


def _first_given(*choices: Floats | None) -> Floats | None:
    """Row by row. Tables write 0 for the height of a pipe that has a diameter."""
    found = None
    for values in choices:
        if values is not None:
            found = values if found is None else np.where(np.nan_to_num(found) == 0, values, found)
    return found


def _shapes(
    pipes: Picker, kind: np.ndarray, height: Floats | None, width: Floats | None, findings: Findings
) -> np.ndarray | None:
    """Without a word for it, a conduit is round, or a box if its width is not its height."""
    if height is None:
        return None
    boxed = np.zeros(len(kind), dtype=bool) if width is None else (width > 0) & (width != height)
    shapes = np.where(kind == "conduit", np.where(boxed, "rect_closed", "circular"), "")
    words = pipes.words("shape")
    # In a GIS, "Shape" may be the geometry.
    if words is None or words.str.match("(multi|poly)?line|$").all():
        words = pd.Series("", index=range(len(kind)))
    if (boxed & (words == "") & (kind == "conduit")).any():
        findings.notes.append(
            "Conduits with a width unlike their height were taken as closed boxes. "
            "For another shape, add a column 'shape'."
        )
    return np.where(words == "", shapes, words.map(sewer_names.SHAPE_WORDS).fillna(words))


def _manning_n(pipes: Picker, findings: Findings) -> Floats | None:
    plain = pipes.found.get("roughness")
    if "manning_n" in pipes.found:
        role = "manning_n"
    elif "strickler" in pipes.found:
        smoothness = pipes.numbers("strickler", "manning_n")
        return None if smoothness is None else 1 / np.where(smoothness == 0, np.nan, smoothness)
    elif "sand_roughness" in pipes.found or (plain and plain.unit):
        role = "sand_roughness" if "sand_roughness" in pipes.found else "roughness"
        if not pipes.found[role].unit:
            name = pipes.found[role].name
            pipes.refuse("manning_n", f"the unit of {name!r} is not known. Rename it {name}_mm.")
            return None
        bumps = pipes.numbers(role, "manning_n")
        findings.notes.append(
            f"{pipes.found[role].name!r} was turned into Manning's n by Strickler's rule, "
            "n = k^(1/6) / 26 with k in metres."
        )
        return None if bumps is None else np.sign(bumps) * np.abs(bumps) ** (1 / 6) / 26
    else:
        role = "roughness"
    values = pipes.read(role, pipes.table.numbers, "manning_n")
    if values is not None and (values > _MOST_MANNING_N).sum() > (values > 0).sum() / 2:
        pipes.refuse(
            "manning_n",
            f"{pipes.found[role].name!r} is too large to be Manning's n. If it is Strickler's "
            "coefficient, rename it strickler; if it is a sand roughness, ks_mm.",
        )
        return None
    return values
