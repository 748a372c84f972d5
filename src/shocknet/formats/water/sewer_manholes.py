"""A sewer's nodes, from a user's table of manholes."""

from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.formats.tables import names
from shocknet.formats.tables.table import listed
from shocknet.formats.water.sewer_names import NODE_KINDS
from shocknet.formats.water.sewer_picker import Findings, Picker
from shocknet.network.origin import Doubt

_PLAIN_ROLES = (
    *("base_inflow_m3s", "initial_depth_m", "surcharge_depth_m"),
    *("ponded_area_m2", "area_m2", "stage_m"),
)


def manhole_data(
    picker: Picker, ids: pd.Series, pipes_have_inverts: bool, findings: Findings
) -> pd.DataFrame:
    """Columns of `Network.node_data`, by id. There are none if the table has nothing of a sewer."""
    found = _levels(picker, pipes_have_inverts, findings)
    found["impervious_area_m2"] = _impervious_areas(picker, findings)
    found |= {role: picker.numbers(role) for role in _PLAIN_ROLES}
    found["flap_gate"] = picker.read("flap_gate", picker.table.flags)
    if boundary := picker.table.spelled("boundary"):
        found["boundary"] = picker.table.texts(boundary)
    if "kind" in picker.found or "outfall" in picker.found:
        found = {"kind": _kinds(picker, ids, found["area_m2"], findings)} | found
    data = pd.DataFrame({name: values for name, values in found.items() if values is not None})
    if not len(data.columns):
        return data
    data = data.assign(id=ids.to_numpy()).drop_duplicates()
    if (again := data["id"].duplicated()).any():
        row = int(again.idxmax())
        twice = f"node {ids[row]!r} is listed twice with different values. Keep one row for it."
        findings.refuse("", str(picker.table.error(row, twice)))
    data = data[~again]
    lines = {name: places[data.index] for name, places in picker.lines().items()}
    return data.assign(**lines).set_index("id")


def _levels(picker: Picker, pipes_have_inverts: bool, findings: Findings) -> dict[str, Any]:
    invert, rim, depth = map(picker.numbers, ("invert_m", "rim_m", "depth_m"))
    has = picker.found
    if "elevation" in has and len(has.keys() & {"invert_m", "rim_m"}) < 2:
        name = has["elevation"].name
        # SWMM's own tables call the invert "Elevation", beside a "MaxDepth".
        as_in_swmm = "depth_m" in has and "max" in names.key(has["depth_m"].name)
        meaning = ""
        if "invert_m" in has or (pipes_have_inverts and not has.keys() & {"rim_m", "depth_m"}):
            if "depth_m" not in has:
                rim, meaning = picker.numbers("elevation", "rim_m"), "rim"
        elif "rim_m" in has or as_in_swmm:
            if as_in_swmm or "depth_m" not in has:
                invert, meaning = picker.numbers("elevation", "invert_m"), "invert"
        elif "depth_m" in has:
            problem = f"{name!r} could be the rim or the invert. Rename it rim_m or invert_m."
            picker.refuse("invert_m", problem)
        if meaning:
            findings.notes.append(f"{name!r} was taken as the level of each manhole's {meaning}.")
    if depth is not None and (invert is not None or rim is not None):
        blank = np.full(len(depth), np.nan)
        invert, rim = (blank if level is None else level for level in (invert, rim))
        invert = np.where(np.isnan(invert), rim - depth, invert)
        rim, depth = np.where(np.isnan(rim) & (depth != 0), invert + depth, rim), None
    return {"invert_m": invert, "rim_m": rim, "depth_m": depth}


def _impervious_areas(picker: Picker, findings: Findings) -> Floats | None:
    into, paved = "impervious_area_m2", picker.found.get("paved")
    if into in picker.found:
        return picker.numbers(into)
    if paved and paved.unit:
        return picker.numbers("paved", into)
    catchment = picker.found.get("catchment_area")
    # A column "catchment" without a unit holds names.
    if not catchment or (not catchment.unit and "area" not in names.key(catchment.name)):
        return None
    area = picker.numbers("catchment_area", into)
    role = next((r for r in ("paved_percent", "paved_share", "paved") if r in picker.found), None)
    if area is None or role is None:
        if area is not None:
            findings.notes.append(
                f"All of {catchment.name!r} was taken as impervious. "
                "If only a part is, add a column impervious_percent."
            )
        return area
    share, name = picker.read(role, picker.table.numbers, into), picker.found[role].name
    if share is None:
        return None
    percent = role == "paved_percent" or "%" in name
    if role == "paved" and not percent:
        percent = bool((share > 1).any())
        findings.notes.append(f"{name!r} was taken as a {'percentage' if percent else 'fraction'}.")
    if percent and 0 < np.nanmax(share, initial=0) <= 1:
        findings.notes.append(
            Doubt(
                f"No value of {name!r} is above 1%. If they are fractions, "
                "rename it impervious_fraction."
            )
        )
    if (blank := np.isnan(share) & (area > 0)).any():
        findings.notes.append(
            f"{name!r} is blank for {blank.sum():,} of the areas, which therefore get no rain."
        )
    if (over := share > (100 if percent else 1)).any():
        problem = f"{name!r} is more than the whole area. Correct it."
        findings.refuse(into, str(picker.table.error(int(over.argmax()), problem)))
        return None
    return area * share / (100 if percent else 1)


def _kinds(picker: Picker, ids: pd.Series, area: Floats | None, findings: Findings) -> np.ndarray:
    kind = picker.kinds(NODE_KINDS, "junction")
    if (marked := picker.read("outfall", picker.table.flags, "")) is not None:
        kind[marked] = "outfall"
    if (bare := (kind == "storage") & (True if area is None else np.isnan(area))).any():
        findings.notes.append(
            f"Tanks without an area hold no more than a manhole: {listed(ids[bare], 3)}. "
            "Give it in a column storage_area_m2."
        )
    return kind
