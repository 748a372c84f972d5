"""Tanks, outfalls, weirs, orifices, outlets and pumps, as the solvers take them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from shocknet.formats.water.swmm_curves import STAGES_KEPT_H
from shocknet.solvers.water.hydraulics import (
    Curve,
    Floats,
    Orifice,
    Outfall,
    Outlet,
    Pump,
    Tank,
    Weir,
)
from shocknet.studies.flood.sewer_conduits import GRAVITY
from shocknet.studies.flood.sewer_tables import SewerTables

_PUMP_KINDS: dict[str, Any] = {
    "pump1": "volume steps",
    "pump2": "depth steps",
    "pump3": "lift",
    "pump4": "depth",
    "pump5": "lift",
}
# Crowded near the floor, where a power law bends most and most water stands.
_SHARES = np.linspace(0.0, 1.0, 33) ** 2
# An inlet in a sag, as a weir and as an orifice (FHWA's manual HEC-22).
_INLET_WEIR, _INLET_ORIFICE = 1.66, 0.67
# For an inlet that is described only by the share of the flow that it takes.
_USUAL_EDGE_M, _USUAL_OPENING_M2 = 1.8, 0.18
_ROAD_COEFFICIENT = 1.66


def _rows(table: pd.DataFrame, chosen: Any) -> Iterator[tuple[int, Any]]:
    positions = np.flatnonzero(chosen)
    return zip(positions.tolist(), table.iloc[positions].itertuples(), strict=True)


def tanks(sewer: SewerTables) -> tuple[Tank, ...]:
    chosen = _rows(sewer.nodes, sewer.nodes["kind"] == "storage")
    return tuple(Tank(at, _tank_area(sewer, tank)) for at, tank in chosen)


def _tank_area(sewer: SewerTables, tank: Any) -> Curve:
    full = max(tank.rim_m - tank.invert_m, 1e-3)
    if tank.shape == "tabular":
        curve = sewer.curve("storage", tank.curve)
        depth, area = curve.x, curve.y
        if depth[0] > 0:
            depth, area = np.r_[0.0, depth], np.r_[0.0, area]
        if depth[-1] < full:
            # SWMM lets the last piece run on if it widens.
            widening = (area[-1] - area[-2]) / (depth[-1] - depth[-2]) if len(depth) > 1 else 0.0
            top = area[-1] + max(widening, 0.0) * (full - depth[-1])
            depth, area = np.r_[depth, full], np.r_[area, top]
        return Curve(depth, area)
    depth, length, width = _SHARES * full, tank.length_m, tank.width_m
    wider = 2 * tank.side_slope * depth
    if tank.shape == "functional":
        area = tank.area_m2 + tank.area_coefficient * depth**tank.area_exponent
    elif tank.shape == "pyramidal":
        area = (length + wider) * (width + wider)
    elif tank.shape == "parabolic":
        area = np.pi / 4 * length * width * depth / tank.height_m
    else:
        area = np.pi / 4 * width / length * (length + wider * (tank.shape == "conical")) ** 2
    return Curve(depth, np.maximum(area, 0.0))


def outfalls(sewer: SewerTables) -> tuple[Outfall, ...]:
    found = []
    for at, node in _rows(sewer.nodes, sewer.nodes["kind"] == "outfall"):
        stage = stage_of(sewer, node)
        found.append(Outfall(at, "stage" if stage else node.boundary, stage, node.flap_gate))
    return tuple(found)


def stage_of(sewer: SewerTables, outfall: Any) -> Curve | None:
    """By seconds since the storm's time 0, which is the start of the file's own simulation."""
    if outfall.boundary in ("free", "normal"):
        return None
    if outfall.boundary == "fixed":
        return Curve(np.zeros(1), np.array([outfall.stage_m]))
    curve = sewer.curve(outfall.boundary, outfall.curve)
    hours, stage = curve.x, curve.y
    if outfall.boundary == "tidal":
        # SWMM starts each day at the curve's first point, whatever the clock says.
        day = np.r_[hours[hours < hours[0] + 23.999] - hours[0], 23.999]
        stage = np.tile(np.interp(day + hours[0], hours, stage), int(STAGES_KEPT_H // 24))
        hours = (day + np.arange(0, STAGES_KEPT_H, 24)[:, None]).ravel()
    kept = np.r_[0.0, hours[hours > 0]]
    return Curve(kept * 3600, np.asarray(np.interp(kept, hours, stage)))


def weirs(sewer: SewerTables, offset_m: Floats) -> tuple[Weir, ...]:
    found = []
    for at, weir in _rows(sewer.links, sewer.links["kind"] == "weir"):
        coefficient = weir.weir_coefficient
        if weir.curve:
            curve = sewer.curve("weir", weir.curve)
            coefficient = float(np.interp(weir.height_m / 2, curve.x, curve.y))
        if weir.subtype == "roadway" and weir.road_width_m and weir.road_surface:
            coefficient = _ROAD_COEFFICIENT
        found.append(
            Weir(
                at,
                "side" if weir.subtype == "sideflow" else weir.subtype,
                float(offset_m[at]),
                weir.height_m,
                weir.width_m,
                coefficient,
                side_slope=(weir.left_slope + weir.right_slope) / 2,
                end_coefficient=weir.end_coefficient,
                contractions=weir.contractions,
                can_surcharge=weir.can_surcharge,
            )
        )
    return tuple(found)


def orifices(sewer: SewerTables, offset_m: Floats) -> tuple[Orifice, ...]:
    found = []
    for at, hole in _rows(sewer.links, sewer.links["kind"] == "orifice"):
        circular = hole.shape == "circular"
        sizes = float(offset_m[at]), hole.height_m, hole.height_m if circular else hole.width_m
        found.append(Orifice(at, hole.subtype, circular, *sizes, hole.orifice_coefficient))
    return tuple(found)


def outlets(sewer: SewerTables, offset_m: Floats) -> tuple[Outlet, ...]:
    found = []
    for at, link in _rows(sewer.links, sewer.links["kind"].isin(["outlet", "inlet"])):
        offset = float(offset_m[at])
        if link.kind == "inlet":
            found.append(Outlet(at, "head", offset, _inlet_rating(sewer, link)))
        elif link.curve:
            found.append(Outlet(at, link.subtype, offset, sewer.curve("rating", link.curve)))
        else:
            law = link.rating_coefficient, link.exponent
            found.append(Outlet(at, link.subtype, offset, None, *law))
    return tuple(found)


def _inlet_rating(sewer: SewerTables, inlet: Any) -> Curve:
    if ("rating", inlet.curve.upper()) in sewer.curves:
        curve = sewer.curve("rating", inlet.curve)
        depth, flow = curve.x, curve.y
    else:
        depth = 2.0 * _SHARES
        over = _INLET_WEIR * (inlet.edge_m or _USUAL_EDGE_M) * depth**1.5
        opening = _INLET_ORIFICE * (inlet.opening_m2 or _USUAL_OPENING_M2)
        flow = np.minimum(over, opening * np.sqrt(2 * GRAVITY * depth))
    return Curve(depth, np.minimum(flow * inlet.barrels, inlet.max_flow_m3s))


def pumps(sewer: SewerTables) -> tuple[Pump, ...]:
    """A dummy conduit is among them: like an ideal pump, it passes on all that arrives."""
    links, found = sewer.links, []
    dummy = (links["kind"] == "conduit") & (links["shape"] == "dummy")
    for at, pump in _rows(links, (links["kind"] == "pump") | dummy):
        kind: Any = "ideal"
        curve = None
        if pump.kind == "pump" and pump.curve:
            kind = _PUMP_KINDS[sewer.curves["pump", pump.curve.upper()]["kind"].iloc[0]]
            curve = sewer.curve("pump", pump.curve)
        found.append(Pump(at, kind, curve, pump.on_depth_m, pump.off_depth_m, pump.starts_on))
    return tuple(found)
