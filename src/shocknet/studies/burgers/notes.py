"""The notes and warnings about the model, the mesh and the engine."""

from shocknet.ensemble.tally import Tally
from shocknet.solvers.burgers.mesh import Mesh

DISCLAIMER = "This is a screening model, not power flow or hydraulics."
_WHY_SMALLER = "to keep the cells stable"


def clipping_notes(mesh: Mesh) -> list[str]:
    short, long, unknown = mesh.clipping
    changes = {
        "lengthened to the least number of cells": short,
        "shortened to the largest number of cells": long,
        "of unknown length, and given 10 cells": unknown,
    }
    parts = [f"{count:,} {change}" for change, count in changes.items() if count]
    return [f"Of {len(mesh.cells):,} edges: {'; '.join(parts)}."] if parts else []


def engine_warnings(tally: Tally) -> list[str]:
    return smaller_step_in_ensemble(tally) + burn_in_warnings(tally)


def smaller_step(halvings: int) -> list[str]:
    """For a single run, if its step was halved."""
    return [f"The time step was divided by {2**halvings} {_WHY_SMALLER}."] if halvings else []


def smaller_step_in_ensemble(tally: Tally) -> list[str]:
    """If any realization's step was halved, and how far, where the tally has kept that."""
    halved, most = int(tally.sums.get("halved", 0)), int(tally.maxima.get("halvings", 0))
    how_far = f"down to 1/{2**most} of it, " if most else ""
    share = f"{halved:,} of {tally.realizations:,} realizations"
    return [f"{share} ran with a smaller time step, {how_far}{_WHY_SMALLER}."] if halved else []


def burn_in_warnings(tally: Tally) -> list[str]:
    if not_steady := int(tally.sums.get("not_steady", 0)):
        return [
            f"{not_steady:,} of {tally.realizations:,} realizations were not steady when burn-in "
            "reached its limit. They are included. Set burn_in to a longer one."
        ]
    return []
