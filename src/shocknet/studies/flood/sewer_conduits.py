"""The cross-section, length and roughness of each link, as SWMM derives them."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from shocknet.formats.water.swmm_layout import SHAPES
from shocknet.solvers.water.hydraulics import Floats, Positions, Section
from shocknet.solvers.water.pipes import GRAVITY
from shocknet.solvers.water.sections import Shape, custom_section, section_of
from shocknet.solvers.water.sections_natural import Banks, Street, street_section, transect_section
from shocknet.studies.flood.sewer_tables import SewerTables

FORCE_MAIN_SPEED_MS = 1.5
"""The usual design speed, at which a force main's own friction is matched by a Manning's n."""
_VISCOSITY_M2S = 1.0e-6
_SIZES = [size.name for size in fields(Shape)][1:]


@dataclass(frozen=True)
class Channels:
    """A value for every link. Those that are no conduits have the section -1."""

    sections: tuple[Section, ...]
    section: Positions
    length_m: Floats
    roughness: Floats
    height_m: Floats  # also of an orifice or weir; 0 for the rest


def channels_of(sewer: SewerTables) -> Channels:
    links = sewer.links
    length, roughness = (links[name].to_numpy(copy=True) for name in ("length_m", "manning_n"))
    height = np.where(links["kind"].isin(["orifice", "weir"]), links["height_m"], 0.0)
    section = np.full(len(links), -1, dtype=np.intp)
    sections: list[Section] = []
    conduits = np.flatnonzero((links["kind"] == "conduit") & (links["shape"] != "dummy"))
    designs = links.iloc[conduits][["shape", "curve", *_SIZES]].fillna(0.0)
    for (shape, curve, *sizes), members in designs.groupby(
        list(designs), sort=False
    ).indices.items():
        rows = conduits[members]
        if shape == "irregular":
            points = sewer.transects[curve.upper()]
            tabulated, roughness[rows], meander = _natural(points)
            length[rows] /= meander
        elif shape == "street":
            given = sewer.streets[curve.upper()].iloc[-1].dropna()
            street = Street(**{f.name: given[f.name] for f in fields(Street) if f.name in given})
            tabulated, roughness[rows] = street_section(street), street.manning_n
        elif shape == "custom":
            tabulated = custom_section(sizes[0], sewer.curve("shape", curve))
        else:
            used = {
                size: at for size, at in zip(_SIZES, sizes, strict=True) if size in SHAPES[shape]
            }
            tabulated = section_of(Shape(shape, **used))
        if shape == "force_main":
            roughness[rows] = _force_main_n(links.iloc[rows])
        section[rows], height[rows] = len(sections), tabulated.height_m
        sections.append(tabulated)
    return Channels(tuple(sections), section, length, roughness, height)


def _natural(points: pd.DataFrame) -> tuple[Section, float, float]:
    """Also its n and its meander. The flood plain is shorter than the winding channel, so SWMM
    takes the plain's length, and makes the channel rougher to keep its loss."""
    first = points.iloc[0]
    roughness = float(first["channel_n"] * np.sqrt(first["meander"]))
    left, right, left_n, right_n = first[["left_bank_m", "right_bank_m", "left_n", "right_n"]]
    banks = Banks(left, right, left_n, right_n, roughness)
    station, elevation = points[["station_m", "elevation_m"]].to_numpy(dtype=float).T
    return transect_section(station, elevation, banks), roughness, float(first["meander"])


def _force_main_n(mains: pd.DataFrame) -> Floats:
    speed, diameter = FORCE_MAIN_SPEED_MS, mains["height_m"].to_numpy()
    radius, bumps = diameter / 4, mains["roughness_height_mm"].to_numpy() / 1000
    # Swamee and Jain's friction factor, and the formula of Hazen and Williams.
    reynolds = speed * diameter / _VISCOSITY_M2S
    factor = 0.25 / np.log10(bumps / (3.7 * diameter) + 5.74 / reynolds**0.9) ** 2
    smoothness = np.where(bumps > 0, 1.0, mains["hazen_williams_c"])
    slope = np.where(
        bumps > 0,
        factor * speed**2 / (2 * GRAVITY * diameter),
        (speed / (0.849 * smoothness * radius**0.63)) ** (1 / 0.54),
    )
    return radius ** (2 / 3) * np.sqrt(slope) / speed
