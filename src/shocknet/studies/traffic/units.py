"""Which units a network's lengths, times and speeds are in: from the flags, or from the file."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from shocknet._arrays import Floats
from shocknet._checks import number
from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.roads.road_data import UNITS_TABLE
from shocknet.formats.roads.units import (
    FOOT,
    KMH,
    MILE,
    MPH,
    UNITS,
    unit_in_name,
    unit_named,
    unit_text,
)
from shocknet.network.network import Network

Unit = str | float | None
TYPICAL_SPEEDS_KMH = (8, 140)
"""The median road of any network lies between these."""
_SI = {"length": "metres", "time": "seconds", "speed": "metres a second"}
# A road is a little longer than its line on the map. Any two units differ by more than this.
_LEAST_DETOUR, _MOST_DETOUR, _SHARE_THAT_MUST_FIT = 0.95, 1.3, 0.8


@dataclass(frozen=True)
class Units:
    """As the user gave them: a name such as "ft", a size in metres and seconds, or None."""

    length: Unit = None
    time: Unit = None
    speed: Unit = None

    def size(self, quantity: str) -> float | None:
        given = getattr(self, quantity)
        if given is None:
            return None
        if isinstance(given, str):
            if named := unit_named(quantity, given):
                return named
            with suppress(ValueError):
                given = float(given)
        wanted = f"of {_SI[quantity]} above 0, or one of {', '.join(UNITS[quantity])}"
        return number(f"{quantity}_unit", given, lambda size: 1e-9 < size < 1e9, wanted)


def settle_units(
    network: Network, given: Units, values: dict[str, Floats], mapped: Floats, label: str
) -> tuple[dict[str, float], list[str]]:
    """The size of each needed unit, and notes on those that the file did not plainly state.

    `values` are the file's lengths, times and speeds. `mapped` has, for each road, its metres on
    the map over its length in the file, or NaN.
    """
    needed = [quantity for quantity in values if (values[quantity] > 0).any()]
    stated, notes = _stated(network), []
    flagged = {quantity: size for quantity in UNITS if (size := given.size(quantity))}
    for quantity in flagged.keys() & stated.keys():
        if not np.isclose(flagged[quantity], stated[quantity]):
            notes.append(
                f"The {quantity}s are in {unit_text(quantity, stated[quantity])} by the file, but "
                f"--{quantity}-unit says {unit_text(quantity, flagged[quantity])}, which was used."
            )
    sizes, measured = stated | flagged, _unit_on_the_map(mapped)
    if measured and "length" not in sizes:
        sizes["length"] = measured
        notes.append(
            f"The lengths were taken in {unit_text('length', measured)}, as the map shows."
        )
    elif measured and not 0.7 < sizes["length"] / measured < 1.4:
        name = unit_text("length", measured)
        notes.append(f"By the map the lengths are in {name}. If so, use --length-unit {name}.")
    unstated = "speed" in needed and "speed" not in sizes
    if unstated and (speed := _implied_speed(network, sizes, values["speed"])):
        sizes["speed"] = speed
        notes.append(
            f"The speeds were taken in {unit_text('speed', speed)}. If they are not, "
            "use --speed-unit."
        )
    if missing := [quantity for quantity in needed if quantity not in sizes]:
        flags = [f"--{quantity}-unit {'|'.join(UNITS[quantity])}" for quantity in missing]
        raise InputError(
            f"{label} does not say which units its {' and '.join(f'{q}s' for q in missing)} are "
            f"in. Give {' and '.join(flags)}, or a number of "
            f"{' and of '.join(_SI[quantity] for quantity in missing)}."
        )
    return {quantity: sizes[quantity] for quantity in needed}, notes


def _stated(network: Network) -> dict[str, float]:
    table = network.tables.get(UNITS_TABLE)
    stated = {} if table is None else dict(zip(table["quantity"], table["size"], strict=True))
    length = unit_in_name("length", network.origin.columns.get("length", ""))
    if network.origin.changes.get("lengths_measured"):
        stated.pop("length", None)
        length = 1000.0 if geometry.is_geographic(network.crs) else None
    return {name: float(size) for name, size in stated.items()} | (
        {"length": length} if length else {}
    )


def _unit_on_the_map(mapped: Floats) -> float | None:
    known = mapped[np.isfinite(mapped) & (mapped > 0)]
    for size in UNITS["length"].values() if len(known) else ():
        detour = size / known
        if ((detour > _LEAST_DETOUR) & (detour < _MOST_DETOUR)).mean() >= _SHARE_THAT_MUST_FIT:
            return size
    return None


def _implied_speed(network: Network, sizes: dict[str, float], speeds: Floats) -> float | None:
    """Length unit over time unit, or else the one on the road signs, if roads have such speeds."""
    length, time = sizes.get("length", 0.0), sizes.get("time")
    signed = {1000.0: KMH, 1.0: KMH, MILE: MPH, FOOT: MPH}.get(length)

    def fits(size: float) -> bool:
        slow, fast = TYPICAL_SPEEDS_KMH
        return slow <= float(np.nanmedian(speeds)) * size / KMH <= fast

    if length and time and (signed is None or fits(length / time)):
        return length / time
    # Beside metres, 30 may as well be m/s, unless the format has a custom.
    unclear = not time and length in (1.0, FOOT) and fits(length)
    return None if unclear and network.origin.format != "gmns" else signed
