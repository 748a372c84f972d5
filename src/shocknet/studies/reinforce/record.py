"""What `reinforce` adds to run.json."""

from typing import NotRequired

from shocknet.results.provenance import RunRecord
from shocknet.solvers.burgers.parameters import Precision


class ReinforcementRun(RunRecord):
    budget: float
    capacity_factor: float
    search_realizations: int
    seed: int
    action: list[str]
    candidates: str | None
    plan: str | None
    realizations: int
    precision: Precision
    control_variate: bool

    aim: str
    verdict: str
    summary: str
    candidate_count: int
    candidates_in_python: bool
    plan_given: NotRequired[bool]
    step_realizations: int
    search_seconds: float
