"""Time and memory from a thousand nodes to a million. Needs Linux.

    python benchmarks/scale.py [local] [growth] [simulation] [basins] [million]

Each measurement has a process of its own, so that its peak memory is its own. Times are CPU
times unless called wall-clock.
"""

import multiprocessing
import resource
import sys
import time
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor

import near_planar
import numpy as np

import shocknet as sn
from shocknet.predictors.flow.estimate import estimate, probe
from shocknet.solvers.burgers.engine.realization import realize
from shocknet.solvers.burgers.engine.regions import regions_of
from shocknet.solvers.burgers.engine.solver import Solver
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.orientation import orient
from shocknet.solvers.streams import seed_key
from shocknet.studies.burgers import forecast
from shocknet.studies.burgers.job import estimated_block_size

MILLION = 1_000_000


def peak_megabytes():
    """Of the whole process."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def timed(function, *arguments, **options):
    started = time.process_time()
    result = function(*arguments, **options)
    return time.process_time() - started, result


def allocated_megabytes(function, *arguments):
    tracemalloc.start()
    function(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def warm_up(*methods):
    for method in methods:
        sn.assess(sn.read("scale-free:nodes=50"), realizations=1, method=method)


def local(kind, shuffled):
    """What a cell costs on near-planar networks. The sizes take turns, on one core."""
    key, solvers, setups = seed_key(0), [], []
    for power in range(3, 7):
        edges = near_planar.edge_list(kind, 10**power, shuffled)
        mesh = build_mesh(sn.Network.from_edges(*edges), None)
        setup, solver = timed(
            Solver, mesh, orient(mesh, key), key, "float32", regions=regions_of(mesh)
        )
        solver.run(1)
        solvers.append(solver)
        setups.append(setup)
    costs = np.empty((12, len(solvers)))
    for turn, index in np.ndindex(costs.shape):
        solver = solvers[index]
        if turn == len(costs) * 5 // 6:  # the share of a default realization that has no peaks
            solver.start_window()
        nodes = len(solver.layout.slot)
        intervals = 8 * MILLION // nodes
        cell_steps = (solver.cell_counts.sum() + nodes) * intervals * solver.model.hold_steps
        costs[turn, index] = timed(solver.run, intervals)[0] / cell_steps * 1e9
    print(
        f"{kind}, {'shuffled' if shuffled else 'in order'}: ns a cell and step at 10³ to 10⁶ nodes "
        f"{', '.join(f'{cost:.3f}' for cost in costs.mean(axis=0))}; the last is "
        f"{costs[:, -1].sum() / costs[:, 0].sum():.2f}× the first, "
        f"and takes {setups[-1]:.1f} s to set up",
        flush=True,
    )


def growth(nodes):
    """On a scale-free network. A short fixed burn-in stands for the default."""
    warm_up("simulate")
    network, key = sn.read(f"scale-free:nodes={nodes}"), seed_key(0)
    intervals = max(min(60 * MILLION // nodes, 6000), 120)
    mesh, short, shortest = (
        build_mesh(network, sn.Model(burn_in=burn_in, window=window))
        for burn_in, window in ((None, 1000), (intervals * 5 // 6, intervals // 6), (0, 1))
    )
    simulated_memory = allocated_megabytes(realize, shortest, key, "float32")
    setup, seconds = (timed(realize, each, key, "float32")[0] for each in (shortest, short))
    simulated = setup + (seconds - setup) * 6000 / intervals
    probe(mesh)
    estimated_memory = allocated_megabytes(estimate, mesh, key, 0, 1)
    size = estimated_block_size(mesh)
    estimated = min(timed(estimate, mesh, key, 0, size)[0] for _ in range(2)) / size
    cells, elements = mesh.cells.sum() + nodes, nodes + network.edge_count
    print(
        f"{nodes:>9,} nodes: simulation {simulated:7.3f} s, {simulated_memory:5.1f} MB, "
        f"{simulated / 24_000 / cells * 1e9:.3f} ns a cell and step; "
        f"estimate {estimated * 1e3:7.2f} ms, {estimated_memory:5.1f} MB, "
        f"{estimated / elements * 1e9:.0f} ns a node or edge"
    )


def simulation():
    warm_up("simulate")
    network = sn.read("scale-free:nodes=100000")
    seconds, result = timed(sn.assess, network, realizations=1)
    found, mesh = result.run["diagnostics"], build_mesh(network, None)
    print(
        f"One simulation of 100,000 nodes, largest degree {network.degree.max():,}: "
        f"{seconds:.0f} s (forecast {forecast.expected_seconds(mesh, 1):.0f} s), "
        f"{peak_megabytes():.0f} MB in all, {found['step_guard']['most_halvings']} halvings, "
        f"mass imbalance {found['mass_budget']['largest_imbalance']:.0e}"
    )


def basins():
    warm_up("estimate")
    child = np.arange(1, MILLION)
    parent = (np.random.default_rng(0).random(MILLION - 1) * child).astype(int)
    cases = {
        "river in one line": (child - 1, True, 1000),
        "one-way random tree": (parent, True, 1000),
        "two-way random tree": (parent, False, 10),
        "two-way star": (0 * child, False, 10),
    }
    for name, (target, one_way, realizations) in cases.items():
        network = sn.Network.from_edges(child, target, one_way=one_way)
        seconds = timed(sn.basin_size, network, realizations=realizations)[0]
        print(f"Basin size, a million nodes, {name}, {realizations} realizations: {seconds:.1f} s")


def million():
    warm_up("estimate")
    started, cpu_started = time.perf_counter(), time.process_time()
    network = sn.read(f"scale-free:nodes={MILLION}")
    result = sn.assess(network, realizations=1000, method="estimate", workers=2)
    print(
        f"1000 estimates of a million nodes on 2 workers, with generation: "
        f"{time.perf_counter() - started:.0f} s wall-clock, "
        f"{time.process_time() - cpu_started:.0f} s CPU, {peak_megabytes():,.0f} MB in all; "
        f"basin size from {result.run['diagnostics']['basin_realizations']} realizations"
    )


def quietly(function, *arguments):
    warnings.simplefilter("ignore", sn.ShocknetWarning)
    function(*arguments)


def main():
    parts = {
        "local": [*((local, kind, True) for kind in near_planar.KINDS), (local, "streets", False)],
        "growth": [(growth, 10**power) for power in range(3, 7)],
        **{part.__name__: [(part,)] for part in (simulation, basins, million)},
    }
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        for name in sys.argv[1:] or parts:
            for task in parts[name]:
                pool.submit(quietly, *task).result()


if __name__ == "__main__":
    main()
