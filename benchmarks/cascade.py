"""The cost of a cascade's realization against a plain one of the same length, on one core.

    python benchmarks/cascade.py NETWORKS

The two take turns on the same keys, and a ratio is the median over the rounds. A cascade's time
includes its tally, and with a named node the second horizon in which that node is spared.
"""

import argparse
import time
from pathlib import Path
from threading import Event

import numpy as np

import shocknet as sn
from shocknet.solvers.burgers.engine.realization import realize
from shocknet.solvers.streams import realization_key
from shocknet.studies.cascade.job import make_job

DEFAULT = sn.Model()
# Burn-in has no failures, so a run without one is the hardest test.
HORIZON_ONLY = sn.Model(burn_in=0, window=2000)
SHORT_HORIZON_ONLY = sn.Model(burn_in=0, window=1000)


def cases(grid):
    """A name, a network, a model, the cascade's settings and the number of rounds."""
    larger, largest = sn.scale_free(10_000), sn.scale_free(100_000)
    hub = grid.ids[grid.degree.argmax()]
    return [
        ("grid, defaults", grid, DEFAULT, {}, 15),
        ("grid, tolerance 0.1", grid, DEFAULT, {"tolerance": 0.1}, 15),
        ("grid, tolerance 0.1, a named node", grid, DEFAULT, {"tolerance": 0.1, "fail": hub}, 15),
        ("grid, no burn-in, capacity 3", grid, HORIZON_ONLY, {"capacity": 3}, 15),
        ("the same, a named node", grid, HORIZON_ONLY, {"capacity": 3, "fail": hub}, 15),
        ("10⁴ nodes, tolerance 0.1", larger, DEFAULT, {"tolerance": 0.1}, 5),
        ("10⁴ nodes, no burn-in, capacity 3", larger, HORIZON_ONLY, {"capacity": 3}, 5),
        ("10⁵ nodes, no burn-in, capacity 2", largest, SHORT_HORIZON_ONLY, {"capacity": 2}, 3),
    ]


def measure(network, model, rounds, capacity=None, tolerance=None, fail=None):
    """By round: the nodes that failed, and the seconds of CPU for the cascade and the plain run."""
    job, found = make_job(network, model, 0, "float32", capacity, tolerance, fail, "shed"), []
    for index in range(rounds):
        started = time.process_time()
        size = job.run_block(index, index + 1, Event()).sums["size"]
        between = time.process_time()
        realize(job.mesh, realization_key(job.key, index), "float32")
        found.append((size, between - started, time.process_time() - between))
    return np.array(found).T


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("networks", type=Path)
    grid = sn.read(parser.parse_args().networks / "ucte/edges.csv")
    measure(sn.scale_free(100), HORIZON_ONLY, 1)  # compiles
    print(f"{'':36}{'failures':>10}{'cascade, s':>12}{'plain, s':>10}{'ratio':>7}")
    for name, network, model, settings, rounds in cases(grid):
        sizes, cascade, plain = measure(network, model, rounds, **settings)
        times = f"{np.median(cascade):12.3f}{np.median(plain):10.3f}"
        print(f"{name:36}{sizes.mean():10,.0f}{times}{np.median(cascade / plain):7.2f}", flush=True)


if __name__ == "__main__":
    main()
