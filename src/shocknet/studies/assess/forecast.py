"""What the control variate adds to the time and memory of an assessment."""

import math

from shocknet.ensemble.forecast import Memory
from shocknet.predictors.stand_in.outline import stand_ins_per_simulation
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.studies.assess.stand_ins import MOST_PROMISE, obstacle

BYTES_PER_NODE, BYTES_PER_EDGE = 800, 140


def with_stand_ins(memory: Memory, mesh: Mesh, threads: int) -> Memory:
    if obstacle(mesh):
        return memory
    added = threads * (BYTES_PER_NODE * mesh.node_count + BYTES_PER_EDGE * len(mesh.cells))
    remedy = memory.remedy.replace("Use ", "Use --no-control-variate, ", 1)
    return memory._replace(bytes=memory.bytes + added, remedy=remedy)


def slowdown(mesh: Mesh) -> float:
    """How many times longer a realization takes at most, which it does if its stand-ins follow."""
    return 1 if obstacle(mesh) else 1 + math.sqrt(MOST_PROMISE / stand_ins_per_simulation(mesh))
