"""The notes and warnings about the model, the mesh and the engine."""

from shocknet.ensemble.tally import Tally
from shocknet.solvers.burgers.mesh import Mesh

DISCLAIMER = "This is a screening model, not power flow or hydraulics."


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
    count, found = tally.realizations, []
    if halved := int(tally.sums.get("halved", 0)):
        found.append(
            f"{halved:,} of {count:,} realizations ran with a smaller time step, down to "
            f"1/{2 ** int(tally.maxima['halvings'])} of it, to keep the cells stable."
        )
    return found + burn_in_warnings(tally)


def burn_in_warnings(tally: Tally) -> list[str]:
    if not_steady := int(tally.sums.get("not_steady", 0)):
        return [
            f"{not_steady:,} of {tally.realizations:,} realizations were not steady when burn-in "
            "reached its limit. They are included. Set burn_in to a longer one."
        ]
    return []
