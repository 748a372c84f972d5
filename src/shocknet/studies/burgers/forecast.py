"""The time and memory that an ensemble on a mesh will take.

The rates are from `benchmarks/scale.py`. They decide only what is said, never a result.
"""

import numpy as np

from shocknet.ensemble.execution import Execution
from shocknet.ensemble.forecast import FEWER_REALIZATIONS, LONG_SECONDS, Duration, Memory, in_words
from shocknet.predictors.flow.estimate import probe
from shocknet.predictors.flow.terrain import expected_burn_in
from shocknet.predictors.flow.validity import can_estimate
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.parameters import Method, Precision
from shocknet.solvers.burgers.steady import plan_burn_in
from shocknet.studies.burgers.job import (
    estimated_block_size,
    predicted_halvings,
    simulated_block_size,
)

# One core's rates. The engine's falls as its state outgrows each cache.
CELLS, CELL_STEPS_PER_SECOND = (3e4, 3e5, 3e6, 3e7), (14e9, 12e9, 4e9, 2e9)
NODES_AND_EDGES_PER_SECOND, LOOP_VISITS_PER_SECOND = 16e6, 9e6

# Bytes for each node and for each edge.
RESULT_BYTES = (250, 60)
WORKER_BYTES = {"simulate": (300, 70), "estimate": (330, 80)}


def memory_needed(
    mesh: Mesh, realizations: int, method: Method, precision: Precision, workers: int | None
) -> Memory:
    """With the remedies that would help this run."""
    threads = _busy_threads(mesh, realizations, method, workers)
    remedies = ["fewer --workers"] * (threads > 1)
    if method == "simulate":
        remedies += ["--precision float32"] * (precision == "float64")
        remedies += ["a shorter --window"] * (_sample_bytes(mesh) > int(mesh.cells.sum()))
        remedies += ["a larger --cell-length", "--method estimate"]
    return Memory(
        expected_bytes(mesh, realizations, method, precision, workers),
        f"To {method} {mesh.node_count:,} nodes on {threads} worker{'s' * (threads > 1)}",
        f"Use {', '.join(remedies)}{', or ' * bool(remedies)}a machine with more memory.",
    )


def time_needed(
    mesh: Mesh, realizations: int, method: Method, precision: Precision, workers: int | None
) -> Duration:
    """With the quicker way, if a simulation will take long."""
    seconds = expected_seconds(mesh, realizations, method, precision, workers)
    if seconds < LONG_SECONDS or method == "estimate":
        return Duration(seconds)
    if not can_estimate(mesh):
        advice = f"--method estimate does not cover this model. {FEWER_REALIZATIONS}"
    else:
        estimating = expected_seconds(mesh, realizations, "estimate", precision, workers)
        advice = f"The flow estimate (--method estimate) would take {in_words(estimating)}."
    return Duration(seconds, advice)


def expected_seconds(
    mesh: Mesh,
    realizations: int,
    method: Method = "simulate",
    precision: Precision = "float32",
    workers: int | None = None,
) -> float:
    """Good to a factor of two or so, on cores that do nothing else. Compiling is left out."""
    if method == "estimate":
        each = (mesh.node_count + len(mesh.cells)) / NODES_AND_EDGES_PER_SECOND
        if mesh.one_way.any():
            each += probe(mesh).loop_visits / LOOP_VISITS_PER_SECOND
    else:
        model = mesh.model
        steps = (expected_burn_in(model) + model.window) * model.hold_steps
        steps *= 2 ** predicted_halvings(mesh, np.uint64(0))
        cells = (int(mesh.cells.sum()) + mesh.node_count) * (2 if precision == "float64" else 1)
        each = steps * cells / float(np.interp(np.log(cells), np.log(CELLS), CELL_STEPS_PER_SECOND))
    return Execution(workers=workers).wall_seconds(each, _block_size(mesh, method), realizations)


def expected_bytes(
    mesh: Mesh,
    realizations: int,
    method: Method = "simulate",
    precision: Precision = "float32",
    workers: int | None = None,
) -> int:
    """The peak, beyond the network and the mesh. More realizations do not raise it."""
    counts = (mesh.node_count, len(mesh.cells))
    each = int(np.dot(counts, WORKER_BYTES[method]))
    if method == "simulate":
        each += int(mesh.cells.sum()) * np.dtype(precision).itemsize + _sample_bytes(mesh)
    threads = _busy_threads(mesh, realizations, method, workers)
    return int(np.dot(counts, RESULT_BYTES)) + each * threads


def _busy_threads(mesh: Mesh, realizations: int, method: Method, workers: int | None) -> int:
    return Execution(workers=workers).busy_threads(_block_size(mesh, method), realizations)


def _block_size(mesh: Mesh, method: Method) -> int:
    return simulated_block_size(mesh) if method == "simulate" else estimated_block_size(mesh)


def _sample_bytes(mesh: Mesh) -> int:
    """The mean load over time, which an absurd window makes larger than all else."""
    plan = plan_burn_in(mesh.model)
    return 48 * ((plan.least + mesh.model.window) // plan.spacing)
