"""What run.json holds for `flood`."""

from typing import Any, TypedDict

from shocknet.ensemble.margin import MarginRecord
from shocknet.ensemble.statistics import IntervalRecord
from shocknet.results.provenance import RunRecord


class Summary(TypedDict):
    """Means over the storms, of sums over the sewer."""

    surcharged_nodes: IntervalRecord
    flooded_nodes: IntervalRecord
    flood_volume_m3: IntervalRecord
    storms_that_flood: IntervalRecord
    """The share in which any node does."""


class Diagnostics(TypedDict):
    """How the solver fared. The first four count storms."""

    unconverged: int
    unbalanced: int
    cut_short: int
    shortened: int
    largest_mass_error: float
    longest_storm_min: float
    base_flow_settled: bool


class SwmmRecord(TypedDict):
    """What `verify` found beside the agreements."""

    storms: list[int | str]
    peak_inflow_error: float | None
    """The median, as a share of SWMM's peak."""
    largest_continuity_error: float
    """SWMM's own, as a share."""
    seconds_a_storm: float


class FloodRun(RunRecord):
    intensity: float | None
    """In mm/h, as given or as the pilot found it. None with `scenarios`."""
    realizations: int
    seed: int | None
    scenarios: str | None
    """The table's path, if it has one."""
    until: float | None
    step: float
    verify: int
    replay: int | str
    pilot_share: float | None
    margin: MarginRecord | None
    summary: Summary
    diagnostics: Diagnostics
    not_modelled: dict[str, int]
    replayed: dict[str, Any]
    """The replayed storm's row of `storms`."""
    verification: dict[str, dict[str, Any]] | None
    """The fields of an `Agreement`, for surcharge and for flooding."""
    swmm: SwmmRecord | None
