"""The figures of docs/control-variate.md.

    python benchmarks/control_variate.py NETWORKS [gain] [margin] [cost] [coverage] [--cache FOLDER]

NETWORKS is the folder of real networks. The first three parts are timed, and run by default.
`coverage` is not, and takes seven minutes unless its simulations are in the cache.
"""

import argparse
import time
import warnings
from functools import reduce
from pathlib import Path
from threading import Event

import numpy as np

import shocknet as sn
from shocknet.ensemble.statistics import Z_95, top_size
from shocknet.ensemble.tally import Tally
from shocknet.predictors.stand_in.outline import stand_ins_per_simulation
from shocknet.predictors.stand_in.prediction import StandIn
from shocknet.solvers.burgers.engine.realization import realize
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.streams import realization_key, seed_key
from shocknet.solvers.vectors import LANES
from shocknet.studies.assess.overloads import tally_loads
from shocknet.studies.assess.stand_ins import tally_corrected
from shocknet.studies.assess.vulnerability import vulnerability
from shocknet.studies.burgers.job import simulated_block_size

FILES = {
    "the paper's grid": "ucte/edges.csv",
    "PEGASE 1354": "matpower/case1354pegase.m",
    "western US grid": "graph/power.gml",
    "Friedrichshain streets": "tntp/friedrichshain-center_net.tntp",
}
SHORT, LONG = 100, 1000
RARE = 0.01
COVERED = [
    ("the paper's grid", None, 4000),
    ("with capacities", None, 4000),
    ("scale-free:nodes=100", sn.Model(dissipation=0.004, window=250), 30_000),
]


def read(folder, name):
    if name == "with capacities":
        grid = read(folder, "the paper's grid")
        capacity = np.random.default_rng(0).uniform(5, 25, grid.node_count)
        return grid.with_nodes(capacity=capacity)
    return sn.read(folder / FILES[name] if name in FILES else name)


def timed(function, *arguments, **keywords):
    started = time.process_time()
    return function(*arguments, **keywords), time.process_time() - started


def slowdown(network, model, rounds):
    """A plain realization's CPU time, and that of one with the control variate over it."""
    count = simulated_block_size(build_mesh(network, model)) * 2
    seconds = np.array(
        [
            [
                timed(sn.assess, network, model, count, seed, workers=1, control_variate=on)[1]
                for on in (False, True)
            ]
            for seed in range(rounds + 1)
        ]
    )[1:]
    return np.median(seconds[:, 0]) / count, np.median(seconds[:, 1] / seconds[:, 0])


def gain(folder, _cache):
    print("| network | variance, all nodes | top 5% | stand-ins each | time | net gain, top 5% |")
    counts = dict.fromkeys([*FILES, "scale-free", "with capacities"], 200)
    for name, count in (counts | {"western US grid": 60, "Friedrichshain streets": 640}).items():
        network = read(folder, name)
        found = sn.assess(network, None, count, workers=1).run["correction"]
        dearer = slowdown(network, None, 3)[1]
        cells = f"{found['gain']:.0f}× | {found['gain_in_top']:.0f}×"
        cells += f" | {found['stand_ins'] / count:.0f} | {dearer:.2f}×"
        print(f"| {name} | {cells} | {found['gain_in_top'] / dearer:.0f}× |", flush=True)


def margin(folder, _cache):
    grid = read(folder, "the paper's grid")
    sn.assess(grid, realizations=1)  # loads the compiled code
    run = sn.assess(grid, margin=0.01, workers=2).run
    count, seconds = run["realizations"], run["seconds"]
    print(f"The paper's grid on two workers, margin 0.01: {count} realizations in {seconds:.1f} s")
    enough = 5000 / run["correction"]["gain_in_top"]
    print(f"As exact in the top 5% as 5000 plain: {enough:.0f}, {enough / count * seconds:.1f} s")


def cost(folder, _cache):
    """Where the run falls back, and the constants that bound what that may cost."""
    print("| network | a simulation in stand-ins | assumed | time if no node is overloaded |")
    for name in ("the paper's grid", "scale-free:nodes=100", "scale-free:nodes=20000"):
        network = read(folder, name)
        mesh, keys = build_mesh(network, None), list(np.arange(LANES, dtype=np.uint64))
        stand_in = StandIn(mesh)
        ratios = [
            timed(realize, mesh, key, "float32")[1] / timed(stand_in.overloads, keys)[1] * LANES
            for key in keys[:5]
        ]
        dearer = slowdown(network, sn.Model(overload_factor=10**6), 3)[1]
        cells = f"{np.median(ratios):.0f} | {stand_ins_per_simulation(mesh):.0f} | {dearer:.2f}×"
        print(f"| {name} | {cells} |", flush=True)


def simulated_overloads(mesh, count, path):
    """By realization and node, with seed 0."""
    if not path.exists():
        rows = []
        for index in range(count):
            load = realize(mesh, realization_key(seed_key(0), index), "float32").outcome.mean_load
            rows.append(tally_loads(mesh, 0, load[None], load[None]).sums["overloads"][0] > 0)
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path, rows)
    return np.load(path)[:count]


def short_runs(mesh, overloaded):
    """The tallies that `assess` makes of each SHORT realizations."""
    size = simulated_block_size(mesh)
    for first in range(0, len(overloaded), SHORT):
        tally = Tally(SHORT, {"overloads": overloaded[first : first + SHORT].sum(axis=0)[None]})
        for start in range(first, first + SHORT, size):
            block = overloaded[start : min(start + size, first + SHORT)].astype(float)
            tally.merge(tally_corrected(mesh, 0, start, block, Event()))
        yield tally


def coverage(folder, cache):
    """Disjoint runs against all the other realizations, corrected and as a plain count.

    The plain count is often less exact than the run that it judges, so there the interval is
    widened by the count's own error. The corrected reference is taken as exact.
    """
    print("| network | run | nodes | covered, corrected | plain, widened | plain | bias | cut |")
    for name, model, count in COVERED:
        mesh = build_mesh(read(folder, name), model)
        overloaded = simulated_overloads(mesh, count, cache / f"{name.replace(':', ' ')}.npy")
        # The small network's simulations serve mostly as a reference.
        parts = list(short_runs(mesh, overloaded[:10_000]))
        for size in (SHORT, LONG):
            for group, figures in judge(parts, overloaded, size).items():
                cells = [f"{share:.1%}" for share in figures[:3]]
                cells += [f"{share:+.2%}" for share in figures[3:]]
                print(f"| {name} | {size} | {group} | {' | '.join(cells)} |", flush=True)


def judge(parts, overloaded, size):
    """By group of nodes: three coverages, the relative bias, and the part due to the cut at 0."""
    step, whole = size // SHORT, vulnerability(reduce(Tally.joined, parts)).value
    groups = {
        "top 5%": np.argsort(-whole)[: top_size(len(whole))],
        "below 1%": np.flatnonzero(overloaded.any(axis=0) & (whole < RARE)),
    }
    rows = []
    for at in range(0, len(parts), step):
        run = reduce(Tally.joined, parts[at : at + step])
        share, low, high = vulnerability(run)
        exact = vulnerability(reduce(Tally.joined, parts[:at] + parts[at + step :])).value
        others = len(overloaded) - size
        plain = (overloaded.sum(axis=0) - run.sums["overloads"].sum(axis=0)) / others
        error = Z_95 * np.sqrt(exact * (1 - exact) / others)
        reach = np.where(plain > share, high - share, share - low)
        rows.append(
            [
                (low <= exact) & (exact <= high),
                np.abs(plain - share) <= np.hypot(reach, error),
                (low <= plain) & (plain <= high),
                share - overloaded.mean(axis=0),
                share - run.mean("corrected").sum(axis=0),
            ]
        )
    means = np.mean(rows, axis=0)
    return {
        name: [*means[:3, nodes].mean(axis=1), *means[3:, nodes].sum(axis=1) / whole[nodes].sum()]
        for name, nodes in groups.items()
        if len(nodes)
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", type=Path)
    parser.add_argument("parts", nargs="*", default=["gain", "margin", "cost"])
    parser.add_argument("--cache", type=Path, default=Path("simulations"))
    given = parser.parse_args()
    warnings.simplefilter("ignore", sn.ShocknetWarning)
    for part in given.parts:
        parts = {"gain": gain, "margin": margin, "cost": cost, "coverage": coverage}
        parts[part](given.networks, given.cache)
