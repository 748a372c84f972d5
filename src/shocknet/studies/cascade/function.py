"""Cascades: let the nodes that pass their capacity fail."""

import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Literal, Unpack

from shocknet._checks import whole_number
from shocknet._keywords import checks_keywords
from shocknet.ensemble.execution import Execution, RunOptions
from shocknet.ensemble.forecast import check_before_run
from shocknet.ensemble.margin import Margin, planned_realizations
from shocknet.network.network import Network
from shocknet.solvers.burgers.parameters import Model, Precision
from shocknet.studies.burgers.notes import shape_notes, trap_warnings
from shocknet.studies.burgers.result import record_mesh_run
from shocknet.studies.burgers.resuming import mesh_to_run
from shocknet.studies.cascade import forecast, notes, tables
from shocknet.studies.cascade.job import make_job, realization_number
from shocknet.studies.cascade.record import CascadeRun
from shocknet.studies.cascade.result import Cascade
from shocknet.studies.cascade.standing import Standing

STAGE = "cascade"


@checks_keywords
def cascade(
    network: Network,
    model: Model | None = None,
    realizations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    *,
    capacity: float | None = None,
    tolerance: float | None = None,
    fail: Iterable[object] | str | None = None,
    failed_load: Literal["shed", "lost"] = "shed",
    horizon: int | None = None,
    replay: int | None = None,
    margin: float | None = None,
    precision: Precision = "float32",
    **options: Unpack[RunOptions],
) -> Cascade:
    """After burn-in, let each node fail once its load passes its capacity.

    Without `capacity` or `tolerance` the network's capacity column is used, and without that a
    tolerance of 0.5.

    Args:
        network: Any network.
        model: The parameters, as a `Model`. By default `Model()`.
        realizations: How many random runs: 1000 by default. With a `margin` it is a cap.
        seed: Fixes all random numbers.
        workers: Threads to run on. By default one for each core.
        capacity: One capacity for all nodes, in the units of the amplitude.
        tolerance: Each node's capacity is (1 + this) times the larger of the amplitude and its
            own peak load in that realization's burn-in.
        fail: The id of a node that fails at the start, or several.
        failed_load: Whether a failed node's load is "shed" to its surviving neighbours or "lost".
        horizon: How many intervals are followed. By default the model's window.
        replay: The realization whose events are kept. By default one at the 95th percentile of
            size.
        margin: Stop once every node's 95% interval is this narrow: 0.01 is ±1 percentage point.
        precision: The solver's numbers: "float32", or the slower "float64".
        **options: `progress`, `checkpoint`, `scheduler` and `stage`, as for `assess`.

    Returns:
        A `Cascade`, which describes its tables. `nodes` has each node's `failure_probability`.

    >>> import shocknet as sn
    >>> result = sn.cascade(sn.scale_free(50), sn.Model(dissipation=0.01), 20, fail="7")
    >>> float(result.nodes.failure_probability["7"])
    1.0
    """
    started = time.perf_counter()
    goal = None if margin is None else Margin(margin, "failures")
    realizations = planned_realizations(realizations, goal)
    replay = None if replay is None else realization_number(replay)
    execution = Execution(workers=workers, **options)
    if horizon is not None and isinstance(model, Model | None):
        model = replace(model or Model(), window=whole_number("horizon", horizon, 1, 10**12))
    model = mesh_to_run(network, model, execution, STAGE).model
    job = make_job(network, model, seed, precision, capacity, tolerance, fail, failed_load)
    left = execution.remaining(job, STAGE, realizations)
    check_before_run(
        execution,
        memory=forecast.memory_needed(job, left, workers),
        duration=None if goal else lambda: forecast.time_needed(job, left, workers),
    )
    tally = execution.run(job, realizations, STAGE, margin=goal)

    replay = tables.bad_realization(job, tally) if replay is None else replay
    named = network.ids[list(job.scenario.named)].tolist()
    settings = {
        **job.scenario.settings(named),
        "horizon": job.mesh.model.window,
        "realizations": tally.realizations,
        "seed": job.seed,
        "replay": replay,
        "precision": precision,
    }
    nodes = tables.node_table(network, job, tally)
    warned = (goal.shortfall(tally) if goal else []) + trap_warnings(network, job.mesh)
    warned += Standing.of(nodes, named, tally.realizations).warnings
    return Cascade(
        network=network,
        nodes=nodes,
        edges=tables.edge_table(network, tally),
        sizes=tables.size_table(tally),
        timeline=tables.timeline_table(job, tally),
        **tables.replayed(network, job, replay),
        run=record_mesh_run(
            CascadeRun,
            "cascade",
            network,
            job.mesh,
            settings,
            warned=warned + notes.cascade_warnings(job, tally),
            notes=shape_notes(network, job.mesh) + notes.cascade_notes(job),
            margin=goal and goal.record(tally),
            summary=notes.headline(job, tally),
            diagnostics=notes.diagnostics(job, tally),
            seconds=round(time.perf_counter() - started, 3),
        ),
    )
