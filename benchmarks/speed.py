"""The engine against the baselines on the paper's grid, on two cores, and its compile time.

    python benchmarks/speed.py NETWORKS [one_core] [avx2] [two_cores] [start_up]

The contenders take turns, and a ratio is the median over the rounds, so that a machine whose
speed wanders does not favour any of them. Each is set against the engine in its own
precision.
"""

import argparse
import contextlib
import os
import platform
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import baselines
import numpy as np

import shocknet as sn
from shocknet.solvers.burgers.engine.realization import realize
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.streams import realization_key, seed_key

PRECISIONS = ("float32", "float64")
ROUNDS = 25
AVX2_ONLY = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}


def seconds(function, *arguments, **options):
    started = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - started


def contenders(mesh, orientation):
    """By name and precision: a function of a schedule, and the intervals of one of its turns."""
    found = {
        (name, precision): (make(mesh, orientation, np.dtype(precision).type), intervals)
        for name, make, intervals in (
            ("plain Numba loop", baselines.plain_loop, 1000),
            ("vectorised NumPy", baselines.vectorised_numpy, 250),
        )
        for precision in PRECISIONS
    }
    os.environ["JAX_PLATFORMS"] = "cpu"
    try:
        found["JAX lax.scan", "float32"] = (baselines.jax_scan(mesh, orientation), 1000)
    except ImportError:
        print("JAX is not installed.")
    try:
        # PyClaw opens a log file in the working folder.
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            found["PyClaw, one line", "float64"] = (baselines.pyclaw_line(mesh), 50)
    except ImportError:
        print("PyClaw is not installed.")
    return found


def measure_one_core(paper_grid):
    """The engine runs whole realizations, with layout, draws, peaks and the mass budget."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    mesh, ensemble = build_mesh(sn.read(paper_grid), None), seed_key(0)
    schedule = np.random.default_rng(0).integers(mesh.node_count, size=1000)
    key, steps = realization_key(ensemble, 0), mesh.model.hold_steps
    others = contenders(mesh, realize(mesh, key, "float32").orientation)

    differences = {}
    for name, (run, intervals) in others.items():
        loads = run(schedule[:intervals])
        if loads is not None:
            engine = realize(mesh, key, "float32", schedule=schedule[:intervals]).outcome.mean_load
            differences[name] = np.abs(loads - engine).max() / engine.max()
            assert differences[name] < 1e-3, f"{name} and the engine disagree"

    times = {name: [] for name in (("engine", "float32"), ("engine", "float64"), *others)}
    realize(mesh, key, "float64")
    for index in range(ROUNDS):
        for precision in ("float64", "float32"):
            started = time.perf_counter()
            intervals = realize(mesh, realization_key(ensemble, index), precision).burn_in
            taken = time.perf_counter() - started
            times["engine", precision].append(taken / (intervals + mesh.model.window) / steps)
        for name, (run, intervals) in others.items():
            times[name].append(seconds(run, schedule[:intervals]) / intervals / steps)

    print(f"{'':28}{'µs a step':>10}{'× engine':>10}{'quartiles':>16}{'difference':>12}")
    for name, taken in times.items():
        low, ratio, high = np.percentile(np.divide(taken, times["engine", name[1]]), [25, 50, 75])
        spread = f"{low:.1f} to {high:.1f}"
        difference = f"{differences[name]:.0e}" if name in differences else ""
        label, micro = ", ".join(name), np.median(taken) * 1e6
        print(f"{label:28}{micro:10.2f}{ratio:10.1f}{spread:>16}{difference:>12}")


def two_cores(paper_grid):
    network, count = sn.read(paper_grid), 144
    warnings.simplefilter("ignore", sn.ShocknetWarning)
    sn.assess(network, realizations=2)
    times = np.array(
        [[seconds(sn.assess, network, None, count, workers=n) for n in (1, 2)] for _ in range(5)]
    )
    print(f"Two workers against one: {np.median(times[:, 0] / times[:, 1]):.2f}×")
    study = seconds(sn.assess, network, None, 5000, workers=2, control_variate=False)
    print(f"5000 realizations on two workers: {study:.0f} s")


def start_up(_):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "shocknet"]
        assess = [*command, "assess", "scale-free", "--realizations", "2", "--overwrite"]
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        options = {"env": environment, "cwd": folder, "check": True, "capture_output": True}
        first, second = (seconds(subprocess.run, assess, **options) for _ in range(2))
        print(f"First run {first:.1f} s, second {second:.1f} s: {first - second:.1f} s to compile")
        for words in (["--help"], ["assess", "--help"]):
            taken = [seconds(subprocess.run, [*command, *words], **options) for _ in range(7)]
            print(f"shocknet {' '.join(words)}: {np.median(taken):.2f} s")


def one_core(paper_grid, target="this CPU", variables=None):
    """In a process of its own, since JAX and Numba fix their threads and target on import."""
    print(f"One core, compiled for {target}", flush=True)
    code = "import speed, sys; speed.measure_one_core(sys.argv[1])"
    subprocess.run(
        [sys.executable, "-c", code, paper_grid],
        cwd=Path(__file__).parent,
        env=os.environ | (variables or {}),
        check=True,
    )


def avx2(paper_grid):
    if platform.machine() == "x86_64":
        one_core(paper_grid, "AVX2 only", AVX2_ONLY)


def main():
    parts = {part.__name__: part for part in (one_core, avx2, two_cores, start_up)}
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("networks", type=Path)
    parser.add_argument("parts", nargs="*", default=list(parts))
    given = parser.parse_args()
    for name in given.parts:
        parts[name](given.networks.resolve() / "ucte/edges.csv")


if __name__ == "__main__":
    main()
