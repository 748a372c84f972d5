"""What the verification says of a plan: the verdict, its summary, warnings and notes."""

from typing import Literal

import numpy as np
import pandas as pd

from shocknet.ensemble.tally import Tally
from shocknet.errors import InputError
from shocknet.predictors.flow.validity import check_range
from shocknet.report.wording import listed
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.studies.burgers.notes import burn_in_warnings, smaller_step_in_ensemble
from shocknet.studies.reinforce.aims import Aim
from shocknet.studies.reinforce.problem import Plan, Problem
from shocknet.studies.reinforce.verification import PILOTS
from shocknet.studies.reinforce.wording import strategy_name

Verdict = Literal["helps", "unconfirmed", "none"]

QUANTITY = {"overloads": "the expected overloads", "highest_loads": "the highest loads"}
NOTABLE_INJECTION = 0.001


def judge(plan: pd.Series) -> Verdict:
    """`plan` is the plan's row of the comparison."""
    if plan["gain_low"] > 0:
        return "helps"
    return "unconfirmed" if plan["gain"] > 0 else "none"


def summary(
    verdict: Verdict, aim: Aim, plan: pd.Series, candidates: int, *, given: bool = False
) -> str:
    """`plan` is as it was verified, whether it is recommended or not."""
    count, quantity = int(plan["interventions"]), QUANTITY[aim]
    if not candidates:
        return "No action is recommended: none of those asked for can help on this network."
    if not count:
        return (
            f"No action is recommended: the search found none among {candidates:,} "
            f"candidate{'s' * (candidates > 1)} that lowers {quantity}."
        )
    steps = f"{count:,} intervention{'s' * (count > 1)}"
    change = f"from {plan['before']:.4g} to {plan['after']:.4g}"
    change += " times the mean load" * (aim == "highest_loads")
    interval = f"95% interval {plan['gain_low']:.3g} to {plan['gain_high']:.3g}"
    if verdict == "none":
        which = "the plan given" if given else "the best plan found"
        return (
            f"No action is recommended: {which}, with {steps}, gained nothing in "
            f"simulation. It took {quantity} {change} ({interval} for the gain)."
        )
    gain = f"a gain of {plan['gain']:.3g} ({interval}), or {plan['gain'] / plan['before']:.1%}"
    if verdict == "unconfirmed":
        return (
            f"No action is recommended yet: the plan's {steps} showed {gain}, which may be chance."
        )
    return f"{steps} lower{'s' * (count == 1)} {quantity} {change}: {gain}."


def as_good(verdict: Verdict, comparison: pd.DataFrame) -> str:
    """To follow the summary: the rules over which a plan that helps has no lead beyond chance."""
    rules = comparison.index[comparison["plan_lead_low"] <= 0]
    if verdict != "helps" or not len(rules):
        return ""
    chosen = listed([strategy_name(rule) for rule in rules])
    return f" A simple rule did as well, within chance, or better: choosing {chosen}."


def split_warnings(problem: Problem, given: Plan) -> list[str]:
    """The search never proposes such a removal, but a user may."""
    for step, row in enumerate(given):
        if not problem.allows(given[:step], row):
            return [
                f"Step {step + 1} of the plan splits the network, or takes a node's only way out. "
                "The gain does not count the loss of that connection, which no baseline may cut."
            ]
    return []


def aim_warnings(aim: Aim, seen: int, mesh: Mesh, *, given: bool = False) -> list[str]:
    found = []
    if aim == "highest_loads":
        rare = "Overloads are too rare to verify a fall" if seen else "No node was overloaded"
        found.append(
            f"{rare}: {seen} in {PILOTS[-1]} realizations of the unchanged network. The plan "
            "lowers the highest 5% of the loads instead, which raising a capacity cannot do."
        )
    # The estimate's own messages advise a simulation, which has been run.
    try:
        fault = "is at the edge of its range here" if check_range(mesh) else None
    except InputError:
        fault = f"does not cover {'peak loads' if mesh.model.measure == 'peak' else 'this model'}"
    if fault and not given:
        found.append(
            f"The search uses the flow estimate, which {fault}, so it may miss better plans. "
            "The verification simulates, and holds all the same."
        )
    return found


def verification_warnings(
    verdict: Verdict, comparison: pd.DataFrame, nodes: pd.DataFrame, tally: Tally
) -> list[str]:
    found, count = [], tally.realizations
    if verdict == "unconfirmed":
        found.append(
            f"{count:,} realizations cannot tell the plan's gain from none. "
            "Run more before you act."
        )
    for name in comparison.index[comparison["plan_lead_high"] < 0]:
        found.append(f"In simulation the baseline “{name}” did better than the plan.")
    if worse := nodes.index[nodes["worse"]].tolist():
        examples = ", ".join(worse[:5]) + ", …" * (len(worse) > 5)
        found.append(
            f"The plan makes {len(worse):,} node{'s' * (len(worse) > 1)} worse: {examples}."
        )
    if "basin size" not in comparison.index:
        found.append("The baseline by basin size is left out: it is too dear on this network.")
    return found + burn_in_warnings(tally)


def plan_notes(
    problem: Problem, plan: Plan, verified: pd.Series, tally: Tally, *, given: bool = False
) -> list[str]:
    """`verified` is the plan's row of the comparison."""
    found = []
    unused = [row for row in range(len(problem.cost)) if row not in plan]
    if plan and not given and (problem.cost[unused] <= problem.left(plan)).any():
        found.append(
            f"The plan spends {problem.spent(plan):g} of the budget of {problem.budget:g}: "
            "the search found no further step that helps."
        )
    if verified["injected_change"] < -NOTABLE_INJECTION:
        found.append(
            f"Under the plan the surges inject {-verified['injected_change']:.1%} less. With its "
            "loads scaled up by as much, the gain would be "
            f"{verified['gain_at_equal_injection']:.3g} instead of {verified['gain']:.3g}."
        )
    if problem.variant(plan).structure and np.isnan(problem.mesh.capacity).any():
        found.append(
            "The gain is against the thresholds of the unchanged network. An assessment of the "
            "changed one sets them from its own mean load, which can hide most of a gain. "
            "To check the plan, give it to reinforce --plan with another seed."
        )
    return found + smaller_step_in_ensemble(tally)
