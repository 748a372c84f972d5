"""shocknet sweep"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

import shocknet as sn
from shocknet.cli import options, terminal
from shocknet.solvers.burgers.parameters import Method

if TYPE_CHECKING:
    from shocknet.studies.sweep.result import Sweep

TOP_NODES = 10

Values = Annotated[list[float] | None, Parameter(consume_multiple=True, negative="")]


def sweep(
    network: options.NetworkArgument,
    /,
    *,
    out: options.OutFlag = Path("out"),
    overwrite: options.OverwriteFlag = False,
    pulse_lengths: Values = None,
    dissipations: Values = None,
    realizations: int = 1000,
    seed: options.SeedFlag = 0,
    method: Method = "simulate",
    control_variate: options.ControlVariateFlag = None,
    running: options.RunningFlags = options.DEFAULT_RUNNING,
    model: options.ModelFlags = options.DEFAULT_MODEL,
    reading: options.ReadFlags = options.DEFAULT_READING,
) -> None:
    """See how far a ranking depends on pulse length and dissipation, which the paper leaves open.

    Args:
        pulse_lengths: In cells. By default 1/4, 1 and 4 times courant × hold-steps.
        dissipations: By default 1/2, 1 and 4 times the model's.
        realizations: How many to run at each setting.
        method: Step through time, or take the much faster flow estimate.
    """
    net = sn.read(network, **reading.given())
    with terminal.run_options(running, out, sn.Sweep, net, overwrite=overwrite) as run_options:
        result = sn.sweep(
            net,
            model,
            realizations,
            seed,
            method,
            pulse_lengths=pulse_lengths,
            dissipations=dissipations,
            control_variate=control_variate,
            **run_options,
        )
        result.save(out, overwrite=True)
    _show(result)
    terminal.finish(result, out)


def _show(result: "Sweep") -> None:
    from shocknet.studies.sweep.notes import answer
    from shocknet.studies.sweep.wording import node_rows, setting_rows

    terminal.show_table(*setting_rows(result.settings), left=[])
    terminal.show_table(*node_rows(result.nodes.head(TOP_NODES)), left=["node"])
    terminal.out.print(answer(result.network, result.nodes, result.settings), soft_wrap=True)
