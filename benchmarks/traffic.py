"""The figures of docs/traffic-model.md. Needs the extra `uxsim`.

python benchmarks/traffic.py FOLDER [PART ...]

The folder holds tntp/, with the files of Transportation Networks for Research. Without a part,
it runs assignment, speed and surges. The others are platoons, incidents, rerouting and berlin.
"""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

import shocknet as sn
from shocknet.ensemble.agreement import agreement_of
from shocknet.report.wording import two_places
from shocknet.solvers.roads.assignment import Routes, assign
from shocknet.solvers.roads.inputs import Roads, Scenarios, Trips
from shocknet.solvers.roads.solver import BATCH, RoadSolver, horizon
from shocknet.solvers.streams import seed_key
from shocknet.studies.traffic.roads import prepare_roads
from shocknet.studies.traffic.scenarios import draw_incidents, draw_surges
from shocknet.studies.traffic.trips import prepare_trips
from shocknet.studies.traffic.units import Units
from shocknet.studies.traffic.uxsim_run import DEFAULT_PLATOON, run_uxsim

UNITS = {
    "SiouxFalls": Units(500, 36),
    "friedrichshain-center": Units("m", 3.6),
    "Anaheim": Units("ft", "min"),
    "berlin-center": Units("m", 3.6),
}
SMALL = ("SiouxFalls", "friedrichshain-center", "Anaheim")
# Trips are scaled until this quantile of the roads is at 90% of its capacity.
QUANTILE, TARGET_LOAD = {"light": 1.0, "heavy": 0.9}, 0.9
# Light traffic has few queues in a scenario, and costs less.
COUNT = {"light": 48, "heavy": 16}
KEY = seed_key(0)


@dataclass(frozen=True)
class Case:
    roads: Roads
    routes: Routes
    names: list[str]

    @property
    def until(self) -> float:
        return horizon(self.routes.warm_up)

    def surges(self, count: int, first: int = 0) -> Scenarios:
        return draw_surges(KEY, first, count, self.routes, self.names)

    def incidents(self, count: int) -> Scenarios:
        return draw_incidents(KEY, 0, count, self.roads, self.routes, self.names)


def read(folder: Path, name: str) -> tuple[Roads, Trips, list[str]]:
    network = sn.read(folder / "tntp" / f"{name}_net.tntp")
    roads = prepare_roads(network, UNITS[name])
    return roads.model, prepare_trips(roads, network).model, list(roads.node_names)


@cache
def scaled(folder: Path, name: str, traffic: str) -> Case:
    roads, trips, names = read(folder, name)
    for _ in range(20):
        routes = assign(roads, trips)
        load = np.quantile((routes.volume / roads.capacity)[~roads.connector], QUANTILE[traffic])
        if abs(load / TARGET_LOAD - 1) < 0.01:
            break
        trips = replace(trips, rate=trips.rate * TARGET_LOAD / load)
    return Case(roads, routes, names)


def assignment(folder: Path) -> None:
    for name in ("SiouxFalls", "Anaheim"):
        roads, trips, names = read(folder, name)
        started = time.process_time()
        routes = assign(roads, trips)
        seconds = time.process_time() - started
        rows = np.loadtxt(folder / "tntp" / f"{name}_flow.tntp", skiprows=1)
        flow = {(f"{a:.0f}", f"{b:.0f}"): volume for a, b, volume, _ in rows}
        ends = zip(roads.source, roads.target, strict=True)
        published = np.array([flow[names[a], names[b]] for a, b in ends])
        error = np.sqrt(np.mean((routes.volume * 3600 - published) ** 2)) / published.mean()
        print(
            f"{name}: within {error:.2%} of the published flows; gap {routes.gap:.0e} "
            f"after {routes.iterations} iterations, {seconds:.1f} s"
        )


def speed(folder: Path) -> None:
    """Ours includes drawing, the warm-up and the causes. UXsim's is its stepping alone."""
    for traffic, rounds in (("light", 6), ("heavy", 3)):
        case, count = scaled(folder, "Anaheim", traffic), 8 * BATCH
        RoadSolver(case.roads, case.routes, case.until).run(case.surges(1))
        ours = theirs = 0.0
        for turn in range(rounds):
            started = time.process_time()
            RoadSolver(case.roads, case.routes, case.until).run(case.surges(count, turn * count))
            ours += (time.process_time() - started) / count / rounds
            one = case.surges(1, turn * count)
            theirs += run_uxsim(case.roads, case.routes, one, case.until).seconds / rounds
        print(
            f"Anaheim, {traffic}: {1000 * ours:.2f} ms a scenario, UXsim {1000 * theirs:.0f} ms: "
            f"{theirs / ours:.0f} times as fast"
        )


def compare(
    folder: Path,
    draw: Callable[[Case, int], Scenarios],
    names: tuple[str, ...] = SMALL,
    **options: int,
) -> None:
    for name in names:
        for traffic, count in COUNT.items():
            case = scaled(folder, name, traffic)
            scenarios = draw(case, count)
            ours = RoadSolver(case.roads, case.routes, case.until).run(scenarios)
            theirs = run_uxsim(case.roads, case.routes, scenarios, case.until, **options)
            links = agreement_of(ours.queued, theirs.queued)
            junctions = agreement_of(*(at_junctions(case.roads, q.queued) for q in (ours, theirs)))
            print(
                f"{name}, {traffic}, {count} scenarios, platoons of {theirs.platoon}: "
                f"Spearman {two_places(junctions.spearman)}, F1 {two_places(links.f1)}; "
                f"{links.hits} queues in both, {links.misses} in UXsim only, "
                f"{links.false_alarms} here only; "
                f"delay {ours.delay.sum() / theirs.delay.sum():.2f} of UXsim's; "
                f"{ours.gridlock.sum()} gridlocks",
                flush=True,
            )


def at_junctions(roads: Roads, queued: np.ndarray) -> np.ndarray:
    found = np.zeros((len(queued), roads.node_count), bool)
    scenario, link = np.nonzero(queued)
    found[scenario, roads.target[link]] = True
    return found[:, np.unique(roads.target[~roads.connector])]


def berlin(folder: Path, count: int = 1000, threads: int = 2) -> None:
    started = time.perf_counter()
    roads, trips, names = read(folder, "berlin-center")
    case = Case(roads, assign(roads, trips), names)
    solver, assigned = RoadSolver(roads, case.routes, case.until), time.perf_counter()

    def queues(first: int) -> int:
        return solver.run(case.surges(min(BATCH, count - first), first)).queued.sum()

    with ThreadPoolExecutor(threads) as pool:
        found = sum(pool.map(queues, range(0, count, BATCH)))
    print(
        f"Berlin Center: {assigned - started:.0f} s to read and assign (gap {case.routes.gap:.0e}, "
        f"{case.routes.iterations} iterations), {time.perf_counter() - assigned:.0f} s for {count} "
        f"scenarios on {threads} threads with {found / count:.0f} queues each; "
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB at most"
    )


PARTS: dict[str, Callable[[Path], None]] = {
    "assignment": assignment,
    "speed": speed,
    "surges": lambda folder: compare(folder, Case.surges),
    "platoons": lambda folder: compare(folder, Case.surges, SMALL[1:2], platoon=DEFAULT_PLATOON),
    "incidents": lambda folder: compare(folder, Case.incidents),
    "rerouting": lambda folder: compare(folder, Case.surges, reroute=True),
    "berlin": berlin,
}

if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(PARTS):
        sys.exit(__doc__)
    for part in sys.argv[2:] or ("assignment", "speed", "surges"):
        print(f"== {part} ==", flush=True)
        PARTS[part](Path(sys.argv[1]))
