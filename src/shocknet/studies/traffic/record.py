"""What run.json holds for `traffic`."""

from typing import Any, TypedDict

from shocknet.ensemble.margin import MarginRecord
from shocknet.ensemble.statistics import IntervalRecord
from shocknet.results.provenance import RunRecord


class Summary(TypedDict):
    """Means over the scenarios, of what each adds to a normal day."""

    added_queues: IntervalRecord
    extra_delay_vehicle_hours: IntervalRecord
    scenarios_with_new_queue: int
    everyday_delay_vehicle_hours: float


class DemandRecord(TypedDict):
    """After scaling, and without the trips that stay within their zone."""

    trips_vph: float
    unrouted_vph: float
    zones: int


class Diagnostics(TypedDict):
    """How the search for routes and the solver fared."""

    relative_gap: float
    iterations: int
    warm_up_min: float
    followed_min: float
    gridlock: int
    """Scenarios that ended in one. The next counts scenarios too."""
    uncleared: int
    everyday_gridlock: bool
    largest_imbalance: float
    """Of the vehicles that set out, the share that neither arrived nor was under way."""


class TrafficRun(RunRecord):
    trips: str | None
    """The path that was given, if one was. The same goes for `scenarios`."""
    routes: str
    demand_scale: float
    length_unit: str | float | None
    time_unit: str | float | None
    speed_unit: str | float | None
    incidents: bool
    realizations: int
    seed: int | None
    """None with a table of scenarios."""
    scenarios: str | None
    until: float | None
    verify: int
    replay: int | str
    repeatable: bool
    """False if trips or scenarios came as a DataFrame, which no command can give."""
    units: dict[str, float]
    """Those that were used, in metres and seconds."""
    defaults: dict[str, int]
    """How many of the file's roads got their lanes, capacity or speed from their class."""
    trips_between_nodes: bool
    """The columns of the trips said that their ids are those of nodes, and not of zones."""
    demand: DemandRecord
    margin: MarginRecord | None
    summary: Summary
    diagnostics: Diagnostics
    verification: dict[str, dict[str, Any]] | None
    uxsim_platoon: int | None
    """The vehicles that moved as one there."""
