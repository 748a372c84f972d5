"""What the jobs on a mesh share, and the job that measures basin sizes."""

import math
from dataclasses import asdict, dataclass
from threading import Event
from typing import Any

import numpy as np

from shocknet._arrays import Floats
from shocknet.ensemble.tally import Tally
from shocknet.predictors.basin import basin_sum
from shocknet.predictors.flow.estimate import steady_cell_load
from shocknet.solvers.burgers.engine.realization import MOST_HALVINGS
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.steady import plan_burn_in
from shocknet.solvers.streams import seed_key
from shocknet.studies.burgers.old_values import old_model_values

CELL_STEPS_PER_BLOCK = 5 * 10**9
"""Half a second or so of simulation."""
LARGEST_SIMULATED_BLOCK = 64
NODES_PER_ESTIMATED_BLOCK, MOST_NODES_PER_ESTIMATED_BLOCK = 2**19, 2**23


@dataclass(frozen=True, eq=False)
class MeshJob:
    """What the jobs on one mesh share."""

    mesh: Mesh
    fingerprint: str
    """The network's `shape_fingerprint`: the data of other models changes nothing here."""
    seed: int

    @property
    def key(self) -> np.uint64:
        return seed_key(self.seed)

    @property
    def identity(self) -> dict[str, Any]:
        return {"network": self.fingerprint, "seed": self.seed, **asdict(self.mesh.model)}

    @property
    def old_values(self) -> dict[str, Any]:
        return old_model_values()

    def add_basins(self, tally: Tally, start: int, stop: int, *, sample: bool) -> None:
        """With `sample`, a network on which they are dear has only some realizations measured."""
        total, count = basin_sum(self.mesh, self.key, start, stop, sample=sample)
        tally.add(basin_size=total, basin_count=count)


@dataclass(frozen=True, eq=False)
class BasinJob(MeshJob):
    @property
    def block_size(self) -> int:
        return estimated_block_size(self.mesh)

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        tally = Tally(stop - start)
        self.add_basins(tally, start, stop, sample=True)
        return tally


def simulated_block_size(mesh: Mesh) -> int:
    model = mesh.model
    steps = (plan_burn_in(model).least + model.window) * model.hold_steps
    size = CELL_STEPS_PER_BLOCK // (steps * (int(mesh.cells.sum()) + mesh.node_count))
    return min(max(size, 1), LARGEST_SIMULATED_BLOCK)


def estimated_block_size(mesh: Mesh) -> int:
    """Small enough to stay in cache, or else large enough to make up for the tally's cost."""
    least = min(max(MOST_NODES_PER_ESTIMATED_BLOCK // mesh.node_count, 1), 8)
    return min(max(NODES_PER_ESTIMATED_BLOCK // mesh.node_count, least), 256)


def predicted_halvings(mesh: Mesh, key: np.uint64) -> int:
    """The halvings that steady throughput is sure to need, which spares the attempts before.

    Only fixed directions, as in a river, gather that much, and only by the steady state.
    """
    if mesh.model.burn_in is not None or not (mesh.one_way.any() or len(mesh.potential)):
        return 0
    courant_number = mesh.model.courant * steady_cell_load(mesh, key)
    return min(math.ceil(math.log2(max(courant_number, 1))), MOST_HALVINGS)


def mean_basin_size(tally: Tally) -> Floats:
    return tally.sums["basin_size"] / (int(tally.sums["basin_count"]) or np.nan)
