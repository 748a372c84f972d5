"""What a user can set about a surge, apart from its sources. The command builds flags from it."""

from dataclasses import dataclass
from typing import Literal, get_args

from shocknet._checks import check_choice, number
from shocknet.errors import InputError

TimeUnit = Literal["s", "min", "h", "d"]
Directions = Literal["harmonic", "distance"]
SECONDS_IN = dict(zip(get_args(TimeUnit), (1, 60, 3600, 86400), strict=True))


@dataclass(frozen=True, kw_only=True)
class SurgeOptions:
    """How a surge is followed. None means automatic.

    Attributes:
        flux: Heights and capacities are fluxes, such as a river's discharge, and not loads.
        wave_speed: Of the highest source's front on an empty edge, in the network's lengths.
        time_unit: What the wave speed is per, and so the unit of all times.
        threshold: The height at which the surge has arrived. By default 1% of the highest source.
        capacity: The capacity of every node that has none of its own.
        until: The time at which to stop. By default when the surge has passed.
        cell_length: Length of one cell. By default short enough to keep distances within 1%.
        outlets: Whether sinks discharge or store.
        dissipation: Share of a node's load lost per interval.
        directions: Two-way edges point as a current would flow from the sources to the network's
            ends (harmonic), or away from the nearest source (distance), which leaves inner sinks.
    """

    flux: bool = False
    wave_speed: float | None = None
    time_unit: TimeUnit | None = None
    threshold: float | None = None
    capacity: float | None = None
    until: float | None = None
    cell_length: float | None = None
    outlets: Literal["open", "closed"] = "open"
    dissipation: float = 0.0
    directions: Directions = "harmonic"

    def __post_init__(self) -> None:
        for name in ("wave_speed", "threshold", "capacity", "cell_length"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, number(name, value, lambda x: x > 0, "above 0"))
        if self.until is not None:
            until = number("until", self.until, lambda _: True, "for the time at which to stop")
            object.__setattr__(self, "until", until)
        wanted = "of at least 0 and below 1"
        dissipation = number("dissipation", self.dissipation, lambda x: 0 <= x < 1, wanted)
        object.__setattr__(self, "dissipation", dissipation)
        check_choice("outlets", self.outlets, ("open", "closed"))
        check_choice("directions", self.directions, get_args(Directions))
        if not isinstance(self.flux, bool):
            raise InputError(f"flux is {self.flux!r}. Use True or False.")
        if self.flux and self.outlets == "closed":
            raise InputError(
                "Nothing flows through a closed outlet, so it has no flux. "
                "Leave the outlets open, or give the heights as loads."
            )
        if self.time_unit is not None:
            check_choice("time_unit", self.time_unit, tuple(SECONDS_IN))
            if self.wave_speed is None:
                raise InputError(
                    f"Times can be in {self.time_unit} only with a wave speed. Give wave_speed "
                    f"(--wave-speed), in the network's unit of length per {self.time_unit}."
                )

    @property
    def speed(self) -> float:
        return self.wave_speed or 1.0
