"""The time and memory that an ensemble of cascades will take."""

from shocknet.ensemble.forecast import Duration, Memory
from shocknet.studies.burgers.forecast import expected_bytes, expected_seconds
from shocknet.studies.cascade.job import CascadeJob

# Against a plain ensemble. Memory also holds the wiring, the damage and a copy of the state.
TIME_RATIO, MEMORY_RATIO = 1.4, 2


def memory_needed(job: CascadeJob, realizations: int, workers: int | None) -> Memory:
    return Memory(
        MEMORY_RATIO * expected_bytes(job.mesh, realizations, "simulate", job.precision, workers),
        f"To follow cascades on {job.mesh.node_count:,} nodes",
        "Use fewer --workers, a shorter --horizon, a larger --cell-length, or a machine with "
        "more memory.",
    )


def time_needed(job: CascadeJob, realizations: int, workers: int | None) -> Duration:
    plain = expected_seconds(job.mesh, realizations, "simulate", job.precision, workers)
    return Duration(TIME_RATIO * plain)
