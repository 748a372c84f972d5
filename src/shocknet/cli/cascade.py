"""shocknet cascade"""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from cyclopts import Parameter

import shocknet as sn
from shocknet.cli import options, terminal
from shocknet.report.wording import counted, node_text, number, percent
from shocknet.solvers.burgers.parameters import Precision

if TYPE_CHECKING:
    from shocknet.studies.cascade.result import Cascade

TOP_NODES = 10


def cascade(
    network: options.NetworkArgument,
    /,
    *,
    out: options.OutFlag = Path("out"),
    overwrite: options.OverwriteFlag = False,
    capacity: float | None = None,
    tolerance: float | None = None,
    fail: Annotated[list[str] | None, Parameter(negative="", json_list=False)] = None,
    failed_load: Literal["shed", "lost"] = "shed",
    horizon: int | None = None,
    replay: int | None = None,
    realizations: int | None = None,
    margin: options.MarginFlag = None,
    seed: options.SeedFlag = 0,
    precision: Precision = "float32",
    running: options.RunningFlags = options.DEFAULT_RUNNING,
    model: options.ModelFlags = options.DEFAULT_MODEL,
    reading: options.ReadFlags = options.DEFAULT_READING,
) -> None:
    """Let nodes fail when they pass their capacity, and follow the cascade.

    Capacities come from --capacity, --tolerance or the capacity column, or else tolerance 0.5.

    Args:
        capacity: One capacity for all nodes, in the units of the amplitude.
        tolerance: Set capacities this far above peak load in burn-in, or the amplitude: 0.2 is 20%.
        fail: The id of a node that fails at the start. Repeat the flag for more.
        failed_load: Whether a failed node's load is shed to its neighbours, or lost.
        horizon: Intervals to follow after burn-in. By default the window.
        replay: The realization to list and play, from 0. By default one of the larger cascades.
        realizations: How many to run. By default 1000, or as many as --margin takes.
        precision: The engine's floating-point type.
    """
    net = sn.read(network, **reading.given())
    with terminal.run_options(running, out, sn.Cascade, net, overwrite=overwrite) as run_options:
        result = sn.cascade(
            net,
            model,
            realizations,
            seed,
            capacity=capacity,
            tolerance=tolerance,
            fail=fail,
            failed_load=failed_load,
            horizon=horizon,
            replay=replay,
            margin=margin,
            precision=precision,
            **run_options,
        )
        result.save(out, overwrite=True)
    _show_answer(result)
    _show_top_nodes(result)
    terminal.finish(result, out)


def _show_answer(result: "Cascade") -> None:
    from shocknet.studies.cascade.wording import answer

    run = result.run
    done = f"{counted(run['realizations'], 'realization')} in {run['seconds']:.1f} s"
    for line in (f"{result.network.name}: {done}", *answer(result.network, run)):
        terminal.out.print(terminal.printable(line), soft_wrap=True)


def _show_top_nodes(result: "Cascade") -> None:
    from shocknet.studies.cascade.standing import Standing
    from shocknet.studies.cascade.wording import likeliest

    standing = Standing.of(result.nodes, result.run["fail"], result.run["realizations"])
    if standing.without_a_leader:
        terminal.say(standing.without_a_leader)
    if standing.is_noise:
        terminal.say("Top so far, largely by chance:")
    rows = []
    for node, row in likeliest(result.nodes, result.run, TOP_NODES).to_dict("index").items():
        times = row["failure_time_low"], row["failure_time_high"]
        rows.append(
            (
                node_text(node, row.get("name")),
                percent(row["failure_probability"]),
                "–".join(percent(row[f"failure_probability_{end}"]) for end in ("low", "high")),
                number(row["failure_time"]),
                "n/a" if math.isnan(times[0]) else "–".join(map(number, times)),
            )
        )
    if rows:
        headers = ("node", "fails in", "95% interval", "mean time", "95% interval")
        terminal.show_table(headers, rows, left=["node"])
