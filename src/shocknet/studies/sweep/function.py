"""The same assessment at several pulse lengths and dissipations."""

import time
from collections.abc import Iterable
from typing import Unpack

from shocknet._checks import check_choice, whole_number
from shocknet._keywords import checks_keywords
from shocknet.ensemble.execution import Execution, RunOptions
from shocknet.ensemble.forecast import Duration, check_before_run
from shocknet.network.network import Network
from shocknet.solvers.burgers.parameters import METHODS, Method, Model
from shocknet.studies.burgers.control_variate import uses_control_variate
from shocknet.studies.burgers.repeated import WHOLE_RUN
from shocknet.studies.burgers.result import record_mesh_run
from shocknet.studies.burgers.resuming import mesh_to_run
from shocknet.studies.sweep import job, notes, tables
from shocknet.studies.sweep.record import SweepRun
from shocknet.studies.sweep.result import Sweep
from shocknet.studies.sweep.setting import Setting


@checks_keywords
def sweep(
    network: Network,
    model: Model | None = None,
    realizations: int = 1000,
    seed: int = 0,
    method: Method = "simulate",
    workers: int | None = None,
    *,
    pulse_lengths: Iterable[float] | None = None,
    dissipations: Iterable[float] | None = None,
    control_variate: bool | None = None,
    **options: Unpack[RunOptions],
) -> Sweep:
    """Assess at every pair of pulse length and dissipation, to see how far the ranking holds.

    Args:
        network: Any network.
        model: The reference, with whose ranking the others are compared. By default `Model()`.
        realizations: How many random runs at each setting.
        seed: All settings share it, and so the directions of the edges.
        method: "simulate", or the far quicker "estimate".
        workers: Threads to run on. By default one for each core.
        pulse_lengths: In cells. By default 1/4, 1 and 4 times the model's.
        dissipations: Per interval. By default 1/2, 1 and 4 times the model's.
        control_variate: As in `assess`. Each setting uses it where it helps.
        **options: `progress`, `checkpoint`, `scheduler` and `stage`, as for `assess`.

    Returns:
        A `Sweep`, which describes its tables. `nodes` has each node's best and worst rank.

    >>> import shocknet as sn
    >>> result = sn.sweep(sn.scale_free(100), realizations=200, method="estimate")
    >>> len(result.settings)
    9
    """
    started = time.perf_counter()
    realizations = whole_number("realizations", realizations, 1)
    check_choice("method", method, METHODS)
    execution = Execution(workers=workers, **options)
    mesh = mesh_to_run(network, model, execution)
    pulse_lengths, dissipations = job.sweep_values(mesh.model, pulse_lengths, dissipations)
    models = job.sweep_models(mesh.model, pulse_lengths, dissipations)
    execution = Execution(workers=workers, **options)
    control_variate = uses_control_variate(control_variate, method, execution)
    seconds = sum(
        job.checked_seconds(
            network, setting, its_model, realizations, method, workers, control_variate
        )
        for setting, its_model in models.items()
    )
    advice = "Long pulses and low dissipation cost the most."
    check_before_run(execution, duration=lambda: Duration(seconds, advice, WHOLE_RUN))

    rankings, runs = job.assess_each(
        network, models, realizations, seed, method, workers, control_variate, options
    )
    reference = runs[Setting.of(mesh.model)]
    settings = {"method": method, "realizations": realizations, "seed": reference["seed"]}
    settings["control_variate"] = control_variate
    run = record_mesh_run(
        SweepRun,
        "sweep",
        network,
        mesh,
        settings | {"pulse_lengths": pulse_lengths, "dissipations": dissipations},
        warned=notes.sweep_warnings(runs),
        seconds=round(time.perf_counter() - started, 3),
    )
    return Sweep(
        network=network,
        nodes=tables.node_table(network, rankings),
        settings=tables.settings_table(network, rankings, runs),
        rankings=tables.rankings_table(rankings),
        run=run | {"notes": notes.sweep_notes(reference, runs)},
    )
