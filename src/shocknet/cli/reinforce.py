"""shocknet reinforce"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

import shocknet as sn
from shocknet.cli import options, terminal
from shocknet.solvers.burgers.parameters import Precision
from shocknet.studies.reinforce.actions import Action

if TYPE_CHECKING:
    from shocknet.studies.reinforce.result import Reinforcement

STEPS_SHOWN = 25


def reinforce(
    network: options.NetworkArgument,
    /,
    *,
    budget: float | None = None,
    plan: Path | None = None,
    out: options.OutFlag = Path("out"),
    overwrite: options.OverwriteFlag = False,
    action: Annotated[list[Action] | None, Parameter(negative="")] = None,
    candidates: Path | None = None,
    capacity_factor: float = 1.5,
    realizations: int = 500,
    search_realizations: int | None = None,
    seed: options.SeedFlag = 0,
    precision: Precision = "float32",
    control_variate: options.ControlVariateFlag = None,
    running: options.RunningFlags = options.DEFAULT_RUNNING,
    model: options.ModelFlags = options.DEFAULT_MODEL,
    reading: options.ReadFlags = options.DEFAULT_READING,
) -> None:
    """Choose the interventions that best lower overloads, and verify them by simulation.

    Args:
        budget: The number of interventions, or a sum of money if there is a cost column.
        plan: Verify this plan and search for none: a plan.csv, or your own table of steps.
        action: What may be done. Repeat the flag to allow several. By default all four.
        candidates: The only places to consider: a table with a column node, or source and target.
        capacity_factor: By how much the action capacity raises a node's threshold.
        realizations: How many to simulate, to verify the plan and the baselines.
        search_realizations: How many others the search estimates: 4000, or 1000 with one-way loops.
        precision: The engine's floating-point type.
    """
    net = sn.read(network, **reading.given())
    with terminal.run_options(
        running, out, sn.Reinforcement, net, overwrite=overwrite, other_inputs=[candidates, plan]
    ) as run_options:
        result = sn.reinforce(
            net,
            model,
            budget=budget,
            plan=plan,
            action=action,
            candidates=candidates,
            capacity_factor=capacity_factor,
            realizations=realizations,
            search_realizations=search_realizations,
            seed=seed,
            precision=precision,
            control_variate=control_variate,
            **run_options,
        )
        result.save(out, overwrite=True)
    _show(result)
    if check := result._check_command(out):
        terminal.say("To verify the plan on other realizations:", f"  {check}")
    terminal.finish(result, out)


def _show(result: "Reinforcement") -> None:
    from shocknet.studies.reinforce.wording import comparison_rows, step_rows

    steps = step_rows(result.plan)
    shown = steps if len(steps) <= STEPS_SHOWN else [*steps[: STEPS_SHOWN - 1], steps[-1]]
    if shown:
        headers = ("step", "action", "where", "gain", "95% interval", "injected")
        keys = ("step", "action", "name", "gain", "interval", "injected")
        terminal.show_table(headers, ([row[key] for key in keys] for row in shown), headers[1:3])
    headers = ("budget spent", "cost", "after", "gain", "95% interval", "injected")
    keys = ("strategy", "cost", "after", "gain", "interval", "injected")
    rows = ([row[key] for key in keys] for row in comparison_rows(result.comparison))
    terminal.show_table(headers, rows, headers[:1])
    terminal.out.print(terminal.printable(result.run["summary"]), soft_wrap=True)
