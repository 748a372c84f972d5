"""The work of `reinforce`: search for a plan, then verify it beside the baselines."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.ensemble.execution import Execution
from shocknet.ensemble.forecast import Duration
from shocknet.ensemble.tally import Tally
from shocknet.network.network import Network
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.parameters import Precision
from shocknet.studies.burgers.forecast import expected_seconds
from shocknet.studies.reinforce import baselines, tables
from shocknet.studies.reinforce.actions import CAPACITY
from shocknet.studies.reinforce.aims import Aim
from shocknet.studies.reinforce.luck import sharpened
from shocknet.studies.reinforce.notes import Verdict, judge
from shocknet.studies.reinforce.problem import Plan, Problem
from shocknet.studies.reinforce.search import Search
from shocknet.studies.reinforce.verification import SIMULATIONS_PER_REALIZATION, VerificationJob


class Proposal(NamedTuple):
    """What the search hands to the verification."""

    plan: Plan
    estimated_gains: Floats
    """After each step, by the flow estimate."""
    shares: Floats
    """Of the budget, by action. The baselines spend it in the same way."""
    baselines: dict[str, Plan]
    given: bool = False
    """The user gave the plan, so it stays in the result even if it gains nothing."""


class Verified(NamedTuple):
    """A proposal after simulation. One that gains nothing is withdrawn, and its `plan` is empty."""

    verdict: Verdict
    plan: Plan
    estimated_gains: Floats
    as_proposed: pd.Series
    """The plan's row of the comparison, from before any withdrawal."""
    job: VerificationJob
    tally: Tally
    corrected: bool
    """Whether the gains in the tally are those of the control variate."""


def propose(
    network: Network, problem: Problem, aim: Aim, execution: Execution, given: Plan = ()
) -> Proposal:
    """The `given` plan or else the best by the flow estimate, and each baseline's best form."""
    search = Search(problem, aim, execution)
    path = search.path_of(given, "given plan") if given else search.best_path()
    shares = baselines.shares_of(problem, path[-1].plan)
    forms = baselines.ranked_plans(network, problem, shares, execution)
    rivals = {name: search.best_of(plans, name) for name, plans in forms.items()}
    if not given:
        path = search.or_better(path, list(rivals.values()))
    harm = np.array([trial.harm.mean() for trial in path])
    ranked = {name: trial.plan for name, trial in rivals.items()}
    return Proposal(path[-1].plan, harm[0] - harm[1:], shares, ranked, bool(given))


def verify(
    problem: Problem,
    aim: Aim,
    proposal: Proposal,
    realizations: int,
    precision: Precision,
    control_variate: bool,
    execution: Execution,
) -> Verified:
    """Simulate the plan and the baselines, in realizations that the search has not seen."""
    plan, gains = proposal.plan, proposal.estimated_gains
    job = VerificationJob(
        problem, aim, precision, plan, proposal.shares, proposal.baselines, control_variate
    )
    counted = execution.run(job, realizations, "verify")
    corrected = sharpened(counted)
    tally = corrected or counted
    as_proposed = tables.comparison_table(job, tally).loc["plan"]
    verdict = judge(as_proposed)
    if verdict == "none" and not proposal.given:
        plan, gains, tally = (), gains[:0], tables.without_plan(tally)
    return Verified(verdict, plan, gains, as_proposed, job, tally, corrected is not None)


def time_needed(
    mesh: Mesh, realizations: int, precision: Precision, workers: int | None, actions: list[int]
) -> Duration:
    seconds = expected_seconds(mesh, realizations, "simulate", precision, workers)
    # A capacity changes no load, so then one simulation serves for every plan.
    seconds *= 1 if actions == [CAPACITY] else SIMULATIONS_PER_REALIZATION
    return Duration(seconds, opening="Verifying the plan will take")
