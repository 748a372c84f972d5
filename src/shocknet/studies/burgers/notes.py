"""The notes and warnings about the model, the mesh and the engine."""

import numpy as np

from shocknet._arrays import Flags
from shocknet.ensemble.tally import Tally
from shocknet.network.exits import NO_TRAP, dead_ends, traps
from shocknet.network.network import Network
from shocknet.report.wording import counted
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.studies.burgers.better_models import better_model_notes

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


def shape_notes(network: Network, mesh: Mesh) -> list[str]:
    """The command that suits the network better, if there is one, and what dead ends do."""
    found, ends = better_model_notes(network), dead_ends(network)
    if mesh.model.outlets == "dead-ends" and ends.any():
        found.append(
            f"One-way edges leave no exit from {_such_as(network, ends)}, as where a map was cut. "
            "Load that gets there leaves the network. With --outlets closed it would pile up."
        )
    return found


def trap_warnings(network: Network, mesh: Mesh) -> list[str]:
    """Of the places where load piles up only because one-way edges let it in and not out."""
    found, stores = [], dead_ends(network) & ~mesh.outlet
    if mesh.model.outlets == "closed" and stores.any():
        found.append(
            f"One-way edges leave no exit from {_such_as(network, stores)}, and with closed "
            "outlets all load that gets there stays. If the map was only cut there, their rank "
            "means nothing: use --outlets dead-ends."
        )
    trapped = traps(network) != NO_TRAP
    if trapped.any() and mesh.model.outlets != "open":
        found.append(
            f"One-way edges lead into groups with no way out: {_such_as(network, trapped)}. Load "
            "piles up there for that reason alone. If the map was only cut there, mark a node of "
            "each group in an outlet column. `shocknet inspect` lists them."
        )
    return found


def _such_as(network: Network, nodes: Flags) -> str:
    count, first = int(np.count_nonzero(nodes)), network.ids[int(nodes.argmax())]
    return f"{counted(count, 'node')}, such as {first!r}" if count > 1 else f"node {first!r}"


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
