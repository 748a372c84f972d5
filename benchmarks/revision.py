"""This engine against that of another revision: its speed, and whether any bit differs.

    python benchmarks/revision.py OTHER NETWORKS [paper] [large]

OTHER is the folder of another checkout, or a git revision. NETWORKS is the folder that holds
ucte/edges.csv. Each engine has a process of its own on the same core, and they take turns.
"""

import argparse
import hashlib
import importlib
import io
import multiprocessing
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import astuple
from functools import cache
from pathlib import Path

import near_planar
import numpy as np

HERE = Path(__file__).resolve().parents[1]


def use_checkout(folder):
    sys.path.insert(0, str(folder / "src"))
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def module(path, path_in_first_release):
    package = Path(importlib.import_module("shocknet").__file__).parent
    found = path if (package / "solvers").is_dir() else path_in_first_release
    return importlib.import_module(f"shocknet.{found}")


@cache
def network(name):
    """A file, a generator's recipe, or a near-planar kind and its number of nodes."""
    import shocknet as sn

    if isinstance(name, tuple):
        return sn.Network.from_edges(*near_planar.edge_list(*name))
    return sn.read(name)


def realization(name, settings, precision, key):
    """The CPU seconds of one realization, and a hash of every number in it."""
    import shocknet as sn

    mesh = module("solvers.burgers.mesh", "model.mesh").build_mesh(
        network(name), sn.Model(**settings)
    )
    realize = module("solvers.burgers.engine.realization", "engine.realization").realize
    started = time.process_time()
    found = realize(mesh, np.uint64(key), precision)
    seconds = time.process_time() - started
    *arrays, budget = astuple(found.outcome)
    numbers = np.concatenate([*arrays, budget, found.approach, [found.burn_in, found.halvings]])
    return seconds, hashlib.sha256(numbers.tobytes()).hexdigest()


def compare(engines, label, name, settings, precision, rounds):
    seconds, same = np.empty((rounds, 2)), True
    for key in range(rounds):
        hashes = set()
        for side in (key % 2, 1 - key % 2):
            turn = engines[side].submit(realization, name, settings, precision, key)
            seconds[key, side], digest = turn.result()
            hashes.add(digest)
        same &= len(hashes) == 1
    ours, theirs = np.median(seconds, axis=0)
    low, ratio, high = np.percentile(seconds[:, 1] / seconds[:, 0], [25, 50, 75])
    print(
        f"{label}, {precision}: {ours:.4f} s against {theirs:.4f} s, {ratio:.2f}× as fast "
        f"({low:.2f} to {high:.2f}); {'the same to the bit' if same else 'THE NUMBERS DIFFER'}",
        flush=True,
    )
    return same


def cases(parts, networks):
    """A label, the network, the model's settings, the precision and the number of rounds."""
    if "paper" in parts:
        for precision in ("float32", "float64"):
            yield "The paper's grid", str(networks / "ucte/edges.csv"), {}, precision, 60
    if "large" in parts:
        for nodes, intervals in ((10**5, 600), (10**6, 300)):
            short = {"burn_in": intervals * 5 // 6, "window": intervals // 6}
            for name in (("streets", nodes), f"scale-free:nodes={nodes}"):
                label = f"{'Streets' if isinstance(name, tuple) else 'Scale-free'}, {nodes:,} nodes"
                yield f"{label}, {intervals} intervals and set-up", name, short, "float32", 1


def checkout(other, scratch):
    if Path(other).is_dir():
        return Path(other).resolve()
    archive = subprocess.run(
        ["git", "archive", other, "src"], cwd=HERE, check=True, stdout=subprocess.PIPE
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(scratch, filter="data")
    return Path(scratch)


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("other")
    parser.add_argument("networks", type=Path)
    parser.add_argument("parts", nargs="*", default=["paper", "large"])
    given = parser.parse_args()
    context = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(1, context, use_checkout, (HERE,)) as ours,
        ProcessPoolExecutor(1, context, use_checkout, (checkout(given.other, scratch),)) as theirs,
    ):
        for engine in (ours, theirs):
            for precision in ("float32", "float64"):  # to compile
                engine.submit(realization, "scale-free:nodes=50", {}, precision, 0).result()
            if "large" in given.parts:
                brief = {"burn_in": 0, "window": 1}
                engine.submit(realization, ("streets", 10**5), brief, "float32", 0).result()
        same = [compare((ours, theirs), *case) for case in cases(given.parts, given.networks)]
    sys.exit(not all(same))


if __name__ == "__main__":
    main()
