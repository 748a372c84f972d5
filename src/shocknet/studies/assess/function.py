"""The main job: rank a network's nodes by vulnerability."""

import time
from typing import Unpack

from shocknet._checks import check_choice, whole_number
from shocknet._keywords import checks_keywords
from shocknet.ensemble.execution import Execution, RunOptions
from shocknet.ensemble.forecast import check_before_run
from shocknet.ensemble.job import Job
from shocknet.ensemble.margin import planned_realizations
from shocknet.network.network import Network
from shocknet.predictors import centrality
from shocknet.predictors.flow.validity import can_estimate, check_range
from shocknet.solvers.burgers.parameters import METHODS, PRECISIONS, Method, Model, Precision
from shocknet.solvers.burgers.steady import plan_burn_in
from shocknet.studies.assess import tables
from shocknet.studies.assess.forecast import slowdown, with_stand_ins
from shocknet.studies.assess.job import EstimateJob, SimulationJob
from shocknet.studies.assess.notes import IS_AN_ESTIMATE, assessment_notes, assessment_warnings
from shocknet.studies.assess.record import AssessmentRun
from shocknet.studies.assess.result import Assessment
from shocknet.studies.assess.vulnerability import VulnerabilityMargin, correction, correction_note
from shocknet.studies.burgers.control_variate import uses_control_variate
from shocknet.studies.burgers.forecast import memory_needed, time_needed
from shocknet.studies.burgers.notes import shape_notes, trap_warnings
from shocknet.studies.burgers.result import record_mesh_run
from shocknet.studies.burgers.resuming import mesh_to_run

STAGE = "assess"


@checks_keywords
def assess(
    network: Network,
    model: Model | None = None,
    realizations: int | None = None,
    seed: int = 0,
    method: Method = "simulate",
    workers: int | None = None,
    *,
    margin: float | None = None,
    precision: Precision = "float32",
    betweenness: bool = False,
    control_variate: bool | None = None,
    **options: Unpack[RunOptions],
) -> Assessment:
    """Rank the nodes by vulnerability: the share of realizations in which each is overloaded.

    This is the paper's model, which knows a network's shape and nothing of its capacities to carry
    flow. For a real sewer use `flood`, and for real roads `traffic`.

    Args:
        network: From `read`, a generator or `Network.from_edges`.
        model: The parameters, such as `Model(dissipation=0.01)`. By default `Model()`.
        realizations: How many random runs: 1000 by default. With a `margin` it is a cap.
        seed: Fixes all random numbers. On one kind of CPU, the same seed gives the same result.
        method: "simulate" steps through time. "estimate" takes the far quicker flow estimate.
        workers: Threads to run on. By default one for each core.
        margin: Stop once every node's 95% interval is this narrow: 0.01 is ±1 percentage point.
        precision: The solver's numbers: "float32", or the slower "float64".
        betweenness: Add that centrality to the table and to the predictors compared.
        control_variate: Sharpen a simulation's shares, without bias. Where it does not help they
            stay plain counts, and a note says why. False only counts. None means True, unless a
            checkpoint began without it.
        **options: These do not change the result. `checkpoint` is a folder in which the run is
            kept as it goes, and from which the same call continues. `scheduler` is a Dask Client
            or a scheduler's address. `progress` is called with a stage's name, the realizations
            done and their total. `stage` names each of several calls that share a checkpoint.

    Returns:
        An `Assessment`, which describes its tables. `nodes` has each node's `rank` and
        `vulnerability`.

    >>> import shocknet as sn
    >>> result = sn.assess(sn.scale_free(100), sn.Model(dissipation=0.01), realizations=20)
    >>> result.nodes["rank"].head(3).tolist()
    [1, 2, 3]
    """
    started = time.perf_counter()
    goal = None if margin is None else VulnerabilityMargin(margin)
    realizations, seed = planned_realizations(realizations, goal), whole_number("seed", seed, 0)
    check_choice("method", method, METHODS)
    check_choice("precision", precision, PRECISIONS)
    execution = Execution(workers=workers, **options)
    mesh = mesh_to_run(network, model, execution, STAGE)
    plan_burn_in(mesh.model)  # refuses a burn-in without end before anything is compiled

    control_variate = uses_control_variate(control_variate, method, execution, STAGE)

    job: Job
    notes = shape_notes(network, mesh) + assessment_notes(mesh)
    if method == "estimate":
        job = EstimateJob(mesh, network.shape_fingerprint, seed)
        notes.insert(0, IS_AN_ESTIMATE)
    else:
        job = SimulationJob(
            mesh, network.shape_fingerprint, seed, precision, can_estimate(mesh), control_variate
        )
    left = execution.remaining(job, STAGE, realizations)
    memory = memory_needed(mesh, realizations, method, precision, workers)
    if control_variate:
        memory = with_stand_ins(memory, mesh, execution.busy_threads(job.block_size, realizations))
        left = round(left * slowdown(mesh))
    warned = check_before_run(
        execution,
        memory=memory,
        model_range=lambda: check_range(mesh) if method == "estimate" else [],
        duration=None if goal else lambda: time_needed(mesh, left, method, precision, workers),
    )
    tally = execution.run(job, realizations, STAGE, margin=goal)
    warned += goal.shortfall(tally) if goal else []

    extra = {"betweenness": centrality.betweenness(network)} if betweenness else {}
    correlations = tables.correlations(network, mesh, tally, **extra)
    if control_variate:
        extra["overloaded_share"] = tally.sums["overloads"].sum(axis=0) / tally.realizations
        notes.append(correction_note(mesh, tally))
    settings = {
        "method": method,
        "realizations": tally.realizations,
        "seed": seed,
        "precision": precision,
        "betweenness": betweenness,
        "control_variate": control_variate,
    }
    return Assessment(
        network=network,
        nodes=tables.node_table(network, mesh, tally, **extra),
        edges=tables.edge_table(network, mesh, tally),
        histogram=tables.histogram_table(mesh, tally),
        approach=tables.approach_table(mesh, tally),
        run=record_mesh_run(
            AssessmentRun,
            "assess",
            network,
            mesh,
            settings,
            warned=warned
            + trap_warnings(network, mesh)
            + assessment_warnings(mesh, tally, correlations["split_half"]),
            notes=notes,
            # Beside the settings, not among them: it is the count that repeats the run exactly.
            margin=goal and goal.record(tally),
            correction=correction(mesh, tally),
            ranked_by=tables.ranked_by(mesh, tally),
            correlations=correlations,
            diagnostics=tables.diagnostics(mesh, tally),
            seconds=round(time.perf_counter() - started, 3),
        ),
    )
