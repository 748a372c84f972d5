"""The flow estimate against the plain loop, per realization of the paper's grid, on one core.

python benchmarks/estimate.py NETWORKS
"""

import argparse
import time
from pathlib import Path

import baselines
import numpy as np

import shocknet as sn
from shocknet.predictors.basin import basin_sum
from shocknet.predictors.flow.estimate import estimate
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.orientation import orient
from shocknet.solvers.burgers.steady import plan_burn_in
from shocknet.solvers.streams import seed_key
from shocknet.studies.assess.overloads import tally_loads
from shocknet.studies.burgers.job import estimated_block_size

ROUNDS, BLOCKS = 7, 4


def cpu_seconds(function):
    started = time.process_time()
    function()
    return time.process_time() - started


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("networks", type=Path)
    grid = sn.read(parser.parse_args().networks / "ucte/edges.csv")
    mesh, key = build_mesh(grid, None), seed_key(0)
    intervals = plan_burn_in(mesh.model).least + mesh.model.window
    schedule = np.random.default_rng(0).integers(mesh.node_count, size=intervals)
    plain_loop = baselines.plain_loop(mesh, orient(mesh, key), np.float64)
    size = estimated_block_size(mesh)

    def estimates():
        """With orientation, noise, edge fluxes, overloads and the histogram."""
        for start in range(0, BLOCKS * size, size):
            loads = estimate(mesh, key, start, start + size).mean_load
            tally_loads(mesh, start, loads, loads)

    turns = (lambda: plain_loop(schedule), estimates, lambda: basin_sum(mesh, key, 0, size))
    # They take turns, so that a wandering machine favours none. The first round compiles.
    times = np.array([[cpu_seconds(turn) for turn in turns] for _ in range(ROUNDS + 1)])[1:]
    times /= (1, BLOCKS * size, size)
    plain, estimated, basin = np.median(times, axis=0)
    ratio = np.median(times[:, 0] / times[:, 1])
    print(f"plain loop     {plain:8.3f} s a realization of {intervals:,} intervals")
    print(f"flow estimate  {estimated * 1e6:8.1f} µs, {ratio:,.0f}× the plain loop")
    print(f"basin size     {basin * 1e6:8.1f} µs")


if __name__ == "__main__":
    main()
