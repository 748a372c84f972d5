"""What `cascade` adds to run.json."""

from typing import Literal, TypedDict

from shocknet.ensemble.margin import MarginRecord
from shocknet.ensemble.statistics import IntervalRecord
from shocknet.results.provenance import RunRecord
from shocknet.solvers.burgers.parameters import Precision
from shocknet.studies.burgers.diagnostics import BurnIn, MassBudgetRecord, StepGuard


class Summary(TypedDict):
    """The headline figures. A size is a number of failed nodes."""

    any_failure: IntervalRecord
    mean_size: IntervalRecord
    added_size: IntervalRecord | None
    median_size: int
    size_95th_percentile: int
    largest_size: int
    surviving: IntervalRecord
    largest_component: IntervalRecord
    share_of_failures: dict[str, float | None]


class Diagnostics(TypedDict):
    mass_budget: MassBudgetRecord
    burn_in: BurnIn
    step_guard: StepGuard


class CascadeRun(RunRecord):
    capacity: float | None
    tolerance: float | None
    fail: list[str]
    failed_load: Literal["shed", "lost"]
    horizon: int
    realizations: int
    seed: int
    replay: int
    precision: Precision

    margin: MarginRecord | None
    summary: Summary
    diagnostics: Diagnostics
