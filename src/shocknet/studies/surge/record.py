"""What `surge` adds to run.json."""

from typing import Literal, TypedDict

from shocknet.results.provenance import RunRecord
from shocknet.studies.surge.options import Directions


class Diagnostics(TypedDict):
    stopped: str
    start_time: float
    end_time: float
    time_resolution: float
    halvings: int
    reachable_nodes: int
    reached_nodes: int
    distance_error: float
    median_distance_error: float
    pulse_cells: float
    mass_budget: dict[str, float | None]


class SurgeRun(RunRecord):
    at: list[str]
    amplitude: list[float] | None
    start: list[float]
    duration: list[float] | None
    waveform: str | None
    watch: list[str]
    flux: bool
    wave_speed: float | None
    time_unit: str | None
    threshold: float
    capacity: float | None
    until: float | None
    cell_length: float
    outlets: Literal["open", "closed"]
    dissipation: float
    directions: Directions

    time_origin: str | None
    diagnostics: Diagnostics
