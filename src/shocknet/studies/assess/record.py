"""What `assess` adds to run.json."""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

from shocknet.ensemble.margin import MarginRecord
from shocknet.ensemble.statistics import Agreement
from shocknet.results.provenance import RunRecord
from shocknet.solvers.burgers.parameters import Method, Precision
from shocknet.studies.burgers.diagnostics import BurnIn, MassBudgetRecord, StepGuard


class Correlations(TypedDict):
    """How well the two halves of the ensemble, and each predictor, match the ranking."""

    split_half: float | None
    estimate: Agreement | None
    basin_size: Agreement
    degree: Agreement
    betweenness: NotRequired[Agreement]


class Diagnostics(TypedDict):
    mean_load: float
    mean_vulnerability: float
    share_above_amplitude: float
    share_above_ten_amplitudes: float
    basin_realizations: int
    mass_budget: MassBudgetRecord
    burn_in: BurnIn | None
    """None for an estimate, like `step_guard`."""
    step_guard: StepGuard | None


class Correction(TypedDict):
    """What the control variate gained. A gain is None where no variance is left."""

    stand_ins: int
    gain: float | None
    """The variance of plain counting over that with the control variate, each summed over nodes."""
    gain_in_top: float | None
    """The same over the top 5% of the nodes."""


class AssessmentRun(RunRecord):
    method: Method
    realizations: int
    seed: int
    precision: Precision
    betweenness: bool
    control_variate: bool

    correction: NotRequired[Correction | None]
    """None where vulnerabilities are plain shares. The first release did not write it."""
    margin: MarginRecord | None
    ranked_by: str
    correlations: Correlations
    diagnostics: Diagnostics


def predictor_scores(run: AssessmentRun) -> dict[str, Agreement]:
    """By predictor, for those that were compared."""
    scores: Mapping[str, Any] = run["correlations"]
    return {name: score for name, score in scores.items() if score and name != "split_half"}
