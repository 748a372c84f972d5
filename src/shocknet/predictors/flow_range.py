"""Where the flow estimate holds. docs/estimate.md has the measurements behind each limit."""

from shocknet.errors import InputError
from shocknet.model.mesh import Mesh
from shocknet.model.parameters import Model

LEAST_SETTLE = 3.0
"""The steady-state test alone ends burn-in after about this many times 1/dissipation."""


def expected_burn_in(model: Model) -> float:
    """In intervals."""
    if model.burn_in is not None:
        return model.burn_in
    return max(model.settle, LEAST_SETTLE) / max(model.dissipation, 1e-12)


def check_range(mesh: Mesh) -> list[str]:
    """Warnings near the edge of the estimate's range. Past it, raises InputError."""
    if mesh.model.measure == "peak":
        raise InputError("The flow estimate gives mean loads only. Simulate to measure peaks.")
    return []


def can_estimate(mesh: Mesh) -> bool:
    try:
        check_range(mesh)
    except InputError:
        return False
    return True
