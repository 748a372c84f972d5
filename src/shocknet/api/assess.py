"""The main job: rank a network's nodes by vulnerability."""

import time
from typing import Unpack

from shocknet.api.assessment import Assessment
from shocknet.api.provenance import record_run
from shocknet.ensemble import summary
from shocknet.ensemble.assessment import EstimateJob, SimulationJob
from shocknet.ensemble.execution import Execution, RunOptions
from shocknet.ensemble.job import Job
from shocknet.errors import InputError
from shocknet.model.mesh import Mesh, build_mesh
from shocknet.model.parameters import (
    METHODS,
    PRECISIONS,
    Method,
    Model,
    Precision,
    check_choice,
    whole_number,
)
from shocknet.model.steady import plan_burn_in
from shocknet.network.network import Network
from shocknet.predictors import centrality
from shocknet.predictors.flow_range import check_range

IS_AN_ESTIMATE = "This is the flow estimate, not a simulation. Simulate before you act on it."


def assess(
    network: Network,
    model: Model | None = None,
    realizations: int = 1000,
    seed: int = 0,
    method: Method = "simulate",
    workers: int | None = None,
    *,
    precision: Precision = "float32",
    betweenness: bool = False,
    **options: Unpack[RunOptions],
) -> Assessment:
    """Rank the nodes by vulnerability: the share of realizations in which each is overloaded.

    `method="estimate"` takes the flow estimate in place of time stepping. `workers` is the
    number of threads, by default one a core, and does not change the result. `betweenness`
    adds that centrality to the table and to the predictors compared.
    """
    started = time.perf_counter()
    realizations, seed = (
        whole_number("realizations", realizations, 1),
        whole_number("seed", seed, 0),
    )
    check_choice("method", method, METHODS)
    check_choice("precision", precision, PRECISIONS)
    execution = Execution(workers=workers, **options)
    mesh = build_mesh(network, model)
    plan_burn_in(mesh.model)  # refuses a burn-in without end before anything is compiled

    job: Job
    warned, notes = [], summary.assessment_notes(mesh)
    if method == "estimate":
        warned, job = check_range(mesh), EstimateJob(mesh, network.fingerprint, seed)
        notes.insert(0, IS_AN_ESTIMATE)
    else:
        job = SimulationJob(mesh, network.fingerprint, seed, precision, _can_estimate(mesh))
    tally = execution.run(job, realizations, method)

    extra = {"betweenness": centrality.betweenness(network)} if betweenness else {}
    correlations = summary.correlations(network, tally, **extra)
    settings = {
        "method": method,
        "realizations": tally.realizations,
        "seed": seed,
        "precision": precision,
        "betweenness": betweenness,
    }
    return Assessment(
        network=network,
        nodes=summary.node_table(network, mesh, tally, **extra),
        edges=summary.edge_table(network, mesh, tally),
        histogram=summary.histogram_table(mesh, tally),
        approach=summary.approach_table(mesh, tally),
        run=record_run(
            "assess",
            network,
            mesh,
            settings,
            warned=warned + summary.assessment_warnings(mesh, tally, correlations["split_half"]),
            notes=notes,
            ranked_by=summary.ranked_by(tally),
            correlations=correlations,
            diagnostics=summary.diagnostics(mesh, tally),
            seconds=round(time.perf_counter() - started, 3),
        ),
    )


def _can_estimate(mesh: Mesh) -> bool:
    try:
        check_range(mesh)
    except InputError:
        return False
    return True
