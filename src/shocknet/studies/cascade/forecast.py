"""The time and memory that an ensemble of cascades will take, said before it starts."""

from shocknet._memory import require_memory
from shocknet.studies.assess.forecast import expected_bytes, expected_seconds, warn_if_long
from shocknet.studies.cascade.job import CascadeJob

# Against a plain ensemble. Memory also holds the wiring, the damage and a copy of the state.
TIME_RATIO, MEMORY_RATIO = 1.4, 2


def check_memory(job: CascadeJob, realizations: int, workers: int | None) -> None:
    require_memory(
        MEMORY_RATIO * expected_bytes(job.mesh, realizations, "simulate", job.precision, workers),
        f"To follow cascades on {job.mesh.node_count:,} nodes",
        "Use fewer --workers, a shorter --horizon, a larger --cell-length, or a machine with "
        "more memory.",
    )


def check_time(job: CascadeJob, realizations: int, workers: int | None) -> None:
    plain = expected_seconds(job.mesh, realizations, "simulate", job.precision, workers)
    warn_if_long("This run", TIME_RATIO * plain)
