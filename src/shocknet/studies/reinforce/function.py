"""Choose interventions within a budget, and verify them."""

import os
import time
from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
import pandas as pd

from shocknet._checks import check_choice, number, whole_number
from shocknet._keywords import checks_keywords
from shocknet.ensemble.execution import Execution, RunOptions
from shocknet.ensemble.forecast import check_before_run
from shocknet.errors import InputError
from shocknet.network.network import Network
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.parameters import PRECISIONS, Model, Precision
from shocknet.solvers.burgers.steady import plan_burn_in
from shocknet.studies.burgers import forecast
from shocknet.studies.burgers.control_variate import uses_control_variate
from shocknet.studies.burgers.notes import shape_notes, trap_warnings
from shocknet.studies.burgers.result import record_mesh_run
from shocknet.studies.burgers.resuming import mesh_to_run
from shocknet.studies.reinforce import notes, tables
from shocknet.studies.reinforce.actions import ACTIONS, CAPACITY, Action
from shocknet.studies.reinforce.candidate_table import read_candidates
from shocknet.studies.reinforce.candidates import every_candidate, named, possible, with_costs
from shocknet.studies.reinforce.given_plan import read_plan, with_alternatives
from shocknet.studies.reinforce.job import propose, time_needed, verify
from shocknet.studies.reinforce.luck import PLAIN, SHARPENED
from shocknet.studies.reinforce.problem import ROUNDING, Problem
from shocknet.studies.reinforce.record import ReinforcementRun
from shocknet.studies.reinforce.result import Reinforcement
from shocknet.studies.reinforce.search import default_realizations
from shocknet.studies.reinforce.verification import (
    PilotJob,
    choose_aim,
)


@checks_keywords
def reinforce(
    network: Network,
    model: Model | None = None,
    *,
    budget: float | None = None,
    plan: str | os.PathLike[str] | pd.DataFrame | None = None,
    action: Action | Sequence[Action] | None = None,
    candidates: str | os.PathLike[str] | pd.DataFrame | None = None,
    capacity_factor: float = 1.5,
    realizations: int = 500,
    search_realizations: int | None = None,
    seed: int = 0,
    precision: Precision = "float32",
    workers: int | None = None,
    control_variate: bool | None = None,
    **options: Unpack[RunOptions],
) -> Reinforcement:
    """Find the interventions that best lower the expected overloads, and verify them.

    With a `plan` nothing is searched for: that plan is verified, beside the same baselines.
    Thresholds and automatic parameters stay those of the unchanged network. Where nothing is
    overloaded, the plan lowers the highest loads.

    Args:
        network: Any network.
        model: The parameters, as a `Model`. By default `Model()`.
        budget: The number of interventions, or a sum of money if there is a cost column. With a
            `plan` it is what the baselines may spend, by default the plan's cost.
        plan: A table with a row for each step, with the columns of `candidates`, such as the
            `plan` of an earlier result or its plan.csv.
        action: One or several of "capacity", "outlet", "add-edge" and "remove-edge". By default
            all four.
        candidates: A table of the only places to consider: a column node, or source and target,
            and optionally action, cost, length and one_way.
        capacity_factor: By how much the action "capacity" raises a node's threshold.
        realizations: How many are simulated to verify the plan and the baselines.
        search_realizations: How many other ones the search estimates. By default 4000, or 1000
            where one-way edges form loops, which slow the estimate.
        seed: Fixes all random numbers.
        precision: The solver's numbers: "float32", or the slower "float64".
        workers: Threads to run on. By default one for each core.
        control_variate: Narrow the verified gains' intervals, without bias, as in `assess`.
        **options: `progress`, `checkpoint`, `scheduler` and `stage`, as for `assess`.

    Returns:
        A `Reinforcement`, which describes its tables. It has the `plan`, and the `changed` network.

    >>> import shocknet as sn
    >>> net, model = sn.scale_free(50), sn.Model(dissipation=0.01, overload_factor=3)
    >>> result = sn.reinforce(net, model, budget=2, action="outlet", realizations=40)
    >>> result.plan.action.tolist()
    ['outlet', 'outlet']
    """
    started = time.perf_counter()
    execution = Execution(workers=workers, **options)
    actions, mesh = _actions(action), mesh_to_run(network, model, execution)
    steps, on_plan = (None, []) if plan is None else read_plan(plan, network, mesh, actions)
    if steps is not None:
        actions = sorted(set(steps["action"]))
    if search_realizations is None:
        search_realizations = default_realizations(mesh)
    posed: dict[str, Any] = {
        "budget": _budget(budget, steps),
        "capacity_factor": number(
            "capacity_factor", capacity_factor, lambda value: value > 1, "above 1"
        ),
        "search_realizations": whole_number("search_realizations", search_realizations, 1, 10**6),
        "seed": whole_number("seed", seed, 0),
    }
    realizations = whole_number("realizations", realizations, 2)
    check_choice("precision", precision, PRECISIONS)
    control_variate = uses_control_variate(control_variate, "simulate", execution, "verify")
    plan_burn_in(mesh.model)  # refuses a burn-in without end before anything is compiled
    rows, left_out = _candidates(network, mesh, actions, candidates, posed["budget"], steps)
    given = () if steps is None else tuple(range(len(steps)))
    check_before_run(
        execution,
        memory=forecast.memory_needed(mesh, realizations, "simulate", precision, workers),
        duration=lambda: time_needed(mesh, realizations, precision, workers, actions),
    )

    aim, seen = choose_aim(
        PilotJob(mesh, network.shape_fingerprint, posed["seed"], precision), execution
    )
    if aim == "highest_loads":
        rows = rows[(rows["action"] != CAPACITY) | (rows.index < len(given))].reset_index(drop=True)
    problem = Problem.pose(network, mesh, rows, **posed)
    proposal = propose(network, problem, aim, execution, given)
    search_seconds = time.perf_counter() - started
    verdict, chosen, gains, as_proposed, job, tally, corrected = verify(
        problem, aim, proposal, realizations, precision, control_variate, execution
    )

    comparison, nodes = tables.comparison_table(job, tally), tables.node_table(network, job, tally)
    settings = posed | {
        "action": [ACTIONS[code] for code in actions],
        "candidates": os.fspath(candidates) if isinstance(candidates, str | os.PathLike) else None,
        "plan": os.fspath(plan) if isinstance(plan, str | os.PathLike) else None,
        "realizations": realizations,
        "precision": precision,
        "control_variate": control_variate,
    }
    return Reinforcement(
        network=network,
        plan=tables.plan_table(network, rows.iloc[list(chosen)], gains, job, tally),
        comparison=comparison,
        nodes=nodes,
        candidates=named(rows, network),
        changed=problem.changed_network(network, chosen, tables.mean_thresholds(job, tally)),
        run=record_mesh_run(
            ReinforcementRun,
            "reinforce",
            network,
            mesh,
            settings,
            warned=trap_warnings(network, mesh)
            + notes.aim_warnings(aim, seen, mesh, given=bool(given))
            + notes.split_warnings(problem, given)
            + notes.verification_warnings(verdict, comparison, nodes, tally),
            notes=shape_notes(network, mesh)
            + on_plan
            + left_out
            + [SHARPENED if corrected else PLAIN] * control_variate
            + notes.plan_notes(problem, chosen, comparison.loc["plan"], tally, given=bool(given)),
            aim=aim,
            verdict=verdict,
            summary=notes.summary(verdict, aim, as_proposed, len(rows), given=bool(given))
            + notes.as_good(verdict, comparison),
            candidate_count=len(rows),
            candidates_in_python=isinstance(candidates, pd.DataFrame),
            plan_given=bool(given),
            step_realizations=int(tally.sums.get("step_realizations", 0)),
            search_seconds=round(search_seconds, 3),
            seconds=round(time.perf_counter() - started, 3),
        ),
    )


def _actions(action: Any) -> list[int]:
    if action is None:
        action = ACTIONS
    given = list(action) if np.iterable(action) and not isinstance(action, str) else [action]
    for name in given or [given]:
        check_choice("action", name, ACTIONS)
    return sorted({ACTIONS.index(name) for name in given})


def _budget(budget: float | None, steps: pd.DataFrame | None) -> float:
    cost = 0.0 if steps is None else float(steps["cost"].sum())
    if budget is None and steps is None:
        raise InputError("Give a budget (--budget) to search within, or a plan (--plan) to verify.")
    budget = number("budget", (cost or 1) if budget is None else budget, lambda x: x > 0, "above 0")
    if cost > budget * (1 + ROUNDING):
        raise InputError(
            f"The plan costs {cost:g}, and the budget is {budget:g}. Raise it, or leave it out."
        )
    return budget


def _candidates(
    network: Network,
    mesh: Mesh,
    actions: list[int],
    table: Any,
    budget: float,
    steps: pd.DataFrame | None,
) -> tuple[pd.DataFrame, list[str]]:
    """The `steps` of a given plan come first."""
    if table is None:
        rows, on_table = every_candidate(network, actions), list[str]()
    else:
        rows, on_table = read_candidates(table, network, actions)
    priced = "cost" in network.nodes or bool(rows["cost"].notna().any())
    rows, left_out = possible(with_costs(rows, network), network, mesh, from_user=table is not None)
    if steps is not None:
        rows = with_alternatives(steps, rows, priced=priced)
    if rows["cost"].min() > budget * (1 + ROUNDING):
        raise InputError(
            f"A budget of {budget:g} buys nothing: the cheapest intervention costs "
            f"{rows['cost'].min():g}. Raise the budget."
        )
    return rows, on_table + left_out
