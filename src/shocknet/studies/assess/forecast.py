"""The time and memory that an ensemble will take, said before it starts.

The rates are from `benchmarks/scale.py`. They decide only what is said, never a result.
"""

import warnings

import numpy as np

from shocknet._memory import require_memory
from shocknet.ensemble.execution import Execution
from shocknet.errors import ShocknetWarning
from shocknet.predictors.flow.estimate import trial
from shocknet.predictors.flow.terrain import expected_burn_in
from shocknet.predictors.flow.validity import can_estimate
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.parameters import Method, Precision
from shocknet.solvers.burgers.steady import plan_burn_in
from shocknet.studies.assess.job import (
    estimated_block_size,
    predicted_halvings,
    simulated_block_size,
)

LONG_SECONDS = 300
FEWER_REALIZATIONS = "Fewer realizations would shorten it."

# One core's rates. The engine's falls as its state outgrows each cache.
CELLS, CELL_STEPS_PER_SECOND = (3e4, 3e5, 3e6, 3e7), (14e9, 12e9, 4e9, 2e9)
NODES_AND_EDGES_PER_SECOND, LOOP_VISITS_PER_SECOND = 16e6, 9e6

# Bytes for each node and for each edge.
RESULT_BYTES = (250, 60)
WORKER_BYTES = {"simulate": (300, 70), "estimate": (330, 80)}


def check_time(
    mesh: Mesh, realizations: int, method: Method, precision: Precision, workers: int | None
) -> None:
    """Warn of an assessment that will take long, and name the quicker way."""
    seconds = expected_seconds(mesh, realizations, method, precision, workers)
    if seconds < LONG_SECONDS:
        return
    advice = FEWER_REALIZATIONS
    if method == "simulate" and can_estimate(mesh):
        estimating = expected_seconds(mesh, realizations, "estimate", precision, workers)
        advice = f"The flow estimate (--method estimate) would take {in_words(estimating)}."
    elif method == "simulate":
        advice = f"--method estimate does not cover this model. {advice}"
    warn_if_long("This run", seconds, advice)


def warn_if_long(what: str, seconds: float, advice: str = FEWER_REALIZATIONS) -> None:
    """For a public function's helper to call, so that the warning names the user's line."""
    if seconds >= LONG_SECONDS:
        message = f"{what} will take {in_words(seconds)}. {advice}"
        warnings.warn(message, ShocknetWarning, stacklevel=4)


def check_memory(
    mesh: Mesh, realizations: int, method: Method, precision: Precision, workers: int | None
) -> None:
    """Raise InputError if the run cannot fit."""
    threads = _busy_threads(mesh, realizations, method, workers)
    remedies = ["fewer --workers"] * (threads > 1)
    if method == "simulate":
        remedies += ["--precision float32"] * (precision == "float64")
        remedies += ["a shorter --window"] * (_sample_bytes(mesh) > int(mesh.cells.sum()))
        remedies += ["a larger --cell-length", "--method estimate"]
    require_memory(
        expected_bytes(mesh, realizations, method, precision, workers),
        f"To {method} {mesh.node_count:,} nodes on {threads} worker{'s' * (threads > 1)}",
        f"Use {', '.join(remedies)}{', or ' * bool(remedies)}a machine with more memory.",
    )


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
            each += trial(mesh).loop_visits / LOOP_VISITS_PER_SECOND
    else:
        model = mesh.model
        steps = (expected_burn_in(model) + model.window) * model.hold_steps
        steps *= 2 ** predicted_halvings(mesh, np.uint64(0))
        cells = (int(mesh.cells.sum()) + mesh.node_count) * (2 if precision == "float64" else 1)
        each = steps * cells / float(np.interp(np.log(cells), np.log(CELLS), CELL_STEPS_PER_SECOND))
    threads = min(_busy_threads(mesh, realizations, method, workers), Execution().threads)
    return each * realizations / threads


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


def in_words(seconds: float) -> str:
    """Such as "about 3 hours"."""
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * length:
            return f"about {seconds / length:,.0f} {unit}"
    return "about a minute" if seconds >= 30 else "seconds"


def _busy_threads(mesh: Mesh, realizations: int, method: Method, workers: int | None) -> int:
    size = simulated_block_size(mesh) if method == "simulate" else estimated_block_size(mesh)
    return min(Execution(workers=workers).threads, -(-realizations // size))


def _sample_bytes(mesh: Mesh) -> int:
    """The mean load over time, which an absurd window makes larger than all else."""
    plan = plan_burn_in(mesh.model)
    return 48 * ((plan.least + mesh.model.window) // plan.spacing)
