"""The same assessment at several pulse lengths and dissipations."""

import time
from collections.abc import Iterable
from typing import Unpack

from shocknet._checks import check_choice, whole_number
from shocknet.ensemble.execution import Execution, RunOptions, substage
from shocknet.ensemble.forecast import Duration, check_before_run
from shocknet.errors import InputError
from shocknet.network.network import Network
from shocknet.predictors.flow.validity import check_range
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.parameters import METHODS, Method, Model
from shocknet.solvers.burgers.steady import plan_burn_in
from shocknet.studies.assess.function import assess
from shocknet.studies.burgers.forecast import expected_seconds
from shocknet.studies.burgers.repeated import WHOLE_RUN, one_connection, without_repeated_warnings
from shocknet.studies.burgers.result import record_mesh_run
from shocknet.studies.sweep import tables as study
from shocknet.studies.sweep.record import SweepRun
from shocknet.studies.sweep.result import Sweep
from shocknet.studies.sweep.setting import Setting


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
    **options: Unpack[RunOptions],
) -> Sweep:
    """Assess at every pair of pulse length and dissipation, and compare with the model's own.

    The defaults are 1/4, 1 and 4 times the model's pulse length, and 1/2, 1 and 4 times its
    dissipation. All settings share the seed, and so the directions of the edges.
    """
    started = time.perf_counter()
    realizations = whole_number("realizations", realizations, 1)
    check_choice("method", method, METHODS)
    mesh = build_mesh(network, model)
    pulse_lengths, dissipations = study.sweep_values(mesh.model, pulse_lengths, dissipations)
    models = study.sweep_models(mesh.model, pulse_lengths, dissipations)
    seconds = sum(
        _checked_seconds(network, setting, its_model, realizations, method, workers)
        for setting, its_model in models.items()
    )
    advice = "Long pulses and low dissipation cost the most."
    execution = Execution(workers=workers, **options)
    check_before_run(execution, duration=lambda: Duration(seconds, advice, WHOLE_RUN))

    rankings, runs = {}, {}
    with one_connection(options) as shared, without_repeated_warnings():
        for setting, its_model in models.items():
            own = substage(shared, "pulse length {!r}, dissipation {!r}".format(*setting))
            result = assess(network, its_model, realizations, seed, method, workers, **own)
            rankings[setting], runs[setting] = result.nodes[study.RANKING_COLUMNS], result.run

    reference = runs[Setting.of(mesh.model)]
    settings = {name: reference[name] for name in ("method", "realizations", "seed")}
    run = record_mesh_run(
        SweepRun,
        "sweep",
        network,
        mesh,
        settings | {"pulse_lengths": pulse_lengths, "dissipations": dissipations},
        warned=study.sweep_warnings(runs),
        seconds=round(time.perf_counter() - started, 3),
    )
    return Sweep(
        network=network,
        nodes=study.node_table(network, rankings),
        settings=study.settings_table(network, rankings, runs),
        rankings=study.rankings_table(rankings),
        # The reference's notes are those on the network, and those on reading any ranking.
        run=run | {"notes": reference["notes"]},
    )


def _checked_seconds(
    network: Network,
    setting: Setting,
    model: Model,
    realizations: int,
    method: Method,
    workers: int | None,
) -> float:
    """The time that a setting will take. One that cannot run is refused before any has run."""
    try:
        plan_burn_in(model)
        mesh = build_mesh(network, model)
        if method == "estimate":
            check_range(mesh)
    except InputError as error:
        raise InputError(f"At {setting}: {error}") from error
    return expected_seconds(mesh, realizations, method, workers=workers)
