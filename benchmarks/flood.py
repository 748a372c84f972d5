"""Print the figures of docs/flood-model.md. Needs the `swmm` extra.

    python benchmarks/flood.py NETWORKS [agreement] [surges] [speed] [scale] [--cache FOLDER]

NETWORKS/sewers holds SWMM files. Times are CPU times. Nearly all the work is SWMM's, so `--cache`
keeps its answers, which `speed` does not use.
"""

import argparse
import pickle
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import cache, cached_property
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import shocknet as sn
from shocknet.ensemble.agreement import agreement_of
from shocknet.solvers.water.solver import BATCH, Solver
from shocknet.studies.flood.sewer import prepare_sewer
from shocknet.studies.flood.storms import RandomStorms
from shocknet.studies.flood.swmm_run import Swmm

UNTIL_S = 7200
INTENSITY_MM_H = {"bellinge": 45, "hoboken": 80, "user2": 3000, "user4": 160, "user5": 6000}
"""60 for any other. user2 and user5 are flood channels, whose banks no real rain reaches."""
LARGE = 300
WET_M3S = 1e-3
"""Errors of the peak inflow are taken where SWMM's is above this."""


class Sewer:
    def __init__(self, path, options):
        self.name, self.options = path.stem, options
        self.network = sn.read(path)
        prepared = prepare_sewer(self.network)
        self.model, self.size = prepared.model, len(prepared.node_kind)
        self.intensity = INTENSITY_MM_H.get(self.name, 60)
        self.storms = RandomStorms.over(
            self.network, prepared.impervious_area_m2, self.intensity, options.seed
        )
        self.solver = Solver(self.model)

    @cached_property
    def swmm(self):
        return Swmm(self.network)

    def first(self, count):
        return [self.storms[index] for index in range(count)]

    @cached_property
    def theirs(self):
        """SWMM's outcomes, with a row for each storm."""
        count = self.options.storms
        stem = f"{self.name}-{self.intensity}-{self.options.seed}"
        files = [Path(self.options.cache or ".") / f"{stem}-{k}.pickle" for k in range(count)]
        kept = [bool(self.options.cache) and file.exists() for file in files]
        swmm = None if all(kept) else self.swmm

        def outcome(index):
            if kept[index]:
                return pickle.loads(files[index].read_bytes())
            found = asdict(swmm.run(self.storms[index], UNTIL_S))
            if self.options.cache:
                files[index].write_bytes(pickle.dumps(found))
            return found

        with ThreadPoolExecutor(self.options.workers) as pool:
            rows = list(pool.map(outcome, range(count)))
        return SimpleNamespace(**{key: np.array([row[key] for row in rows]) for key in rows[0]})


def timed(function, *arguments):
    started = time.process_time()
    result = function(*arguments)
    return time.process_time() - started, result


def scores(ours, theirs):
    """Spearman and CSI of surcharge, the same of flooding, and the error of the peak inflow."""
    found = [agreement_of(ours.surcharged, theirs.surcharged)]
    found.append(agreement_of(ours.flooded, theirs.flooded))
    wet = theirs.peak_inflow_m3s > WET_M3S
    error = np.median(np.abs(ours.peak_inflow_m3s[wet] / theirs.peak_inflow_m3s[wet] - 1))
    return np.array([*(x for each in found for x in (each.spearman, each.csi)), error], dtype=float)


def worded(row):
    return "surcharge {:.3f}, CSI {:.2f}; flooding {:.2f}, CSI {:.2f}; peak inflow {:.1%}".format(
        *row
    )


def agreement(sewers):
    rows = []
    for sewer in sewers():
        theirs = sewer.theirs
        ours = sewer.solver.run(sewer.first(len(theirs.cpu_s)), UNTIL_S)
        rows.append(scores(ours, theirs))
        print(
            f"{sewer.name}, {sewer.size} nodes, {len(ours.end_s)} storms of {sewer.intensity} mm/h:"
            f" {worded(rows[-1])}\n  SWMM has {theirs.surcharged.sum()} surcharges and "
            f"{theirs.flooded.sum()} floods; flood volume "
            f"{ours.flood_m3.sum() / max(theirs.flood_m3.sum(), 1):.3f} of SWMM's; mass error "
            f"{ours.mass_error.max():.0e} (SWMM {np.abs(theirs.continuity_error).max():.1%}); "
            f"{ours.shortened_steps.mean():.1f} steps shortened a storm, "
            f"{ours.unconverged_steps.sum()} unconverged"
        )
    print("median:", worded(np.nanmedian(rows, axis=0)))


def surges(sewers):
    """Which of SWMM's floods are missed, and how many of them shorter steps find."""
    for sewer in (sewer for sewer in sewers() if sewer.size >= LARGE):
        theirs = sewer.theirs
        for step in 30, 5, 2:
            ours = Solver(sewer.model, step).run(sewer.first(len(theirs.cpu_s)), UNTIL_S)
            missed, big = theirs.flooded & ~ours.flooded, theirs.flood_m3 > 10
            print(
                f"{sewer.name} at {step:.0f} s: {worded(scores(ours, theirs))}\n  {missed.sum()} "
                f"of {theirs.flooded.sum()} floods missed, with a median of "
                f"{np.median(theirs.flood_m3[missed]):.1f} m3 and "
                f"{theirs.flood_m3[missed].sum() / theirs.flood_m3.sum():.1%} of the volume; "
                f"{(missed & big).sum()} of the {big.sum()} above 10 m3"
            )


def speed(sewers):
    """Both follow the same storms for two hours. Neither's reading or settling counts."""
    for sewer in sewers():
        storms, count = sewer.first(256), 2 if sewer.size >= LARGE else 6
        ours = timed(sewer.solver.run, storms, UNTIL_S)[0] / len(storms)
        passing, passed = timed(sewer.solver.run, storms)
        fine, coarse = (
            np.mean([sewer.swmm.run(storm, UNTIL_S, step).cpu_s for storm in storms[:count]])
            for step in (None, 30)
        )
        print(
            f"{sewer.name}, {sewer.size} nodes: {ours * 1e3:.2f} ms a storm; SWMM {fine * 1e3:.0f} "
            f"ms, {fine / ours:.0f}x; at 30 s {coarse * 1e3:.0f} ms, {coarse / ours:.0f}x; until "
            f"it has passed (median {np.median(passed.end_s) / 3600:.1f} h) "
            f"{passing / len(storms) * 1e3:.2f} ms"
        )


def scale(_):
    Solver(prepare_sewer(sn.read("sewer:nodes=50")).model)  # loads the compiled code
    for size in 1_000, 10_000, 100_000:
        network = sn.read(f"sewer:nodes={size}")
        prepared = prepare_sewer(network)
        random = RandomStorms.over(network, prepared.impervious_area_m2, 60, seed=0)
        storms = [random[index] for index in range(BATCH)]
        planning, solver = timed(Solver, prepared.model)
        running = min(timed(solver.run, storms, UNTIL_S)[0] for _ in range(3))
        tracemalloc.start()  # which slows the run
        found = solver.run(storms, UNTIL_S)
        memory = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"{size:,} nodes: {planning:.2f} s to plan and settle; {running / BATCH * 1e3:.1f} ms "
            f"a storm, {running / BATCH / size * 1e6:.1f} us a node; {memory / 1e6:.1f} MB, "
            f"{memory / size / 1e3:.1f} kB a node; {found.steps.mean():.0f} steps, "
            f"{found.shortened_steps.mean():.1f} shortened, {found.unconverged_steps.sum()} "
            f"unconverged; {found.surcharged.mean():.0%} surcharged"
        )


def main():
    parts = {part.__name__: part for part in (agreement, surges, speed, scale)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", type=Path)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--cache", type=Path, help="a folder of your own for SWMM's answers")
    parser.add_argument("--only", nargs="+", help="the sewers' names")
    parser.add_argument("--storms", type=int, default=40)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--workers", type=int, default=2, help="SWMM runs at once, for agreement")
    options = parser.parse_args()
    if options.cache:
        options.cache.mkdir(parents=True, exist_ok=True)
    paths = sorted((options.networks / "sewers").glob("*.inp"))
    paths = [path for path in paths if path.stem in (options.only or [path.stem])]
    sewers = cache(lambda: [Sewer(path, options) for path in paths])
    for name in options.parts or parts:
        print(f"== {name} ==", flush=True)
        parts[name](sewers)


if __name__ == "__main__":
    main()
