"""Build a plan step by step, each time taking the candidate with the best estimated gain.

A step narrows the candidates in three rounds, each dearer and closer to the flow estimate:
all are screened at first order, a shortlist is followed downstream, and the finalists are tried
with whole passes on realizations that had no part in choosing them.
"""

import math
from itertools import islice
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet.ensemble.execution import Execution
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.orientation import orient
from shocknet.studies.reinforce.aims import Aim
from shocknet.studies.reinforce.downstream import list_downstream
from shocknet.studies.reinforce.estimates import ScoreJob, TrialJob, UnchangedJob
from shocknet.studies.reinforce.problem import ROUNDING, Plan, Problem

SCREENING_PARTS = 4
"""A screening takes one part of the realizations, and the next step the next part."""
SHORTLIST, REACH = 64, 24
FINALIST_WORK, MOST_FINALISTS = 2500, 12
"""A step tries FINALIST_WORK / (nodes + edges) finalists, up to MOST_FINALISTS. A small network
gets more, since its scores are rough and its estimates cheap."""
FAILED_TRIALS = 3
REALIZATIONS, REALIZATIONS_WITH_LOOPS = 4000, 1000
LOOP_WORK = 20
"""About how many times dearer the flow estimate is where one-way edges form loops."""


class Trial(NamedTuple):
    """A plan, and its estimated harm in each realization of the trials."""

    plan: Plan
    harm: Floats
    soft_harm: Floats


Path = list[Trial]
"""The unchanged network, and then a plan after each of its steps."""


def default_realizations(mesh: Mesh) -> int:
    return REALIZATIONS_WITH_LOOPS if _has_loops(mesh) else REALIZATIONS


def _has_loops(mesh: Mesh) -> bool:
    samples = (orient(mesh, key) for key in np.arange(4, dtype=np.uint64))
    return any(list_downstream(mesh.node_count, *sample).has_loop for sample in samples)


class Search:
    def __init__(self, problem: Problem, aim: Aim, execution: Execution) -> None:
        self.problem, self.aim, self.execution = problem, aim, execution
        self.realizations = problem.search_realizations
        self.trial_realizations = max(self.realizations // 2, 2)
        mesh = problem.mesh
        work = (mesh.node_count + len(mesh.source)) * (LOOP_WORK if _has_loops(mesh) else 1)
        self.finalists = min(max(FINALIST_WORK // work, 1), MOST_FINALISTS)
        total = self.realizations + self.trial_realizations
        tally = execution.run(UnchangedJob(problem, 0, total), total, "search: thresholds")
        self.unchanged_mean = tally.sums["unchanged_mean"]
        self.unchanged = self._try([()], "search: unchanged")[0]

    def best_path(self) -> Path:
        cost = self.problem.cost
        price = np.maximum(cost / self.problem.budget, ROUNDING)
        path = self._climb(self.unchanged, price, "search")
        if len(np.unique(cost)) > 1:
            # By gain per cost alone, one cheap step can shut out a dear one that is worth more.
            other = self._climb(self.unchanged, np.ones(len(cost)), "search by gain")
            path = min(path, other, key=lambda path: path[-1].soft_harm.mean())
        if self.finalists > 1 and len(path) > 2:
            path = self._exchange(path, price)
        return _without_idle_end(path)

    def best_of(self, plans: list[Plan], name: str) -> Trial:
        return min(self._try(plans, f"search: {name}"), key=lambda trial: trial.soft_harm.mean())

    def or_better(self, path: Path, rivals: list[Trial]) -> Path:
        """Steps that help only together can escape the search, and be found by a simple rule."""
        gain = _sure_gain(path[-1], rivals, 2)
        if not gain.any():
            return path
        plan = rivals[int(gain.argmax())].plan
        other = _without_idle_end(self.path_of(plan, "search: best baseline"))
        return other if other[-1].harm.mean() < path[-1].harm.mean() else path

    def _exchange(self, path: Path, price: Floats) -> Path:
        """Reconsider each step in view of the later ones. On a small network they interact."""
        best = path[-1]
        for number, row in enumerate(path[-1].plan, 1):
            name = f"exchange {number}"
            rest = self._try([tuple(step for step in best.plan if step != row)], name)[0]
            other = self._climb(rest, price, name)[-1]
            if _sure_gain(best, [other], 1).any():
                best = other
        return path if best is path[-1] else self.path_of(best.plan, "exchange: steps")

    def path_of(self, plan: Plan, stage: str) -> Path:
        return self._try([plan[:count] for count in range(len(plan) + 1)], stage)

    def _climb(self, start: Trial, price: Floats, name: str) -> list[Trial]:
        """Take the best gain for its price, as long as one helps and the budget allows."""
        problem, path = self.problem, [start]
        available = np.ones(len(price), dtype=bool)
        shortlist: Integers = np.empty(0, dtype=np.int64)
        while True:
            plan, stage = path[-1].plan, f"{name}, step {len(path)}"
            available[list(plan)] = False
            available &= problem.cost <= problem.left(plan)
            shortlist = self._shortlist(plan, available, price, shortlist, stage)
            step = self._next_step(path[-1], shortlist, available, price, stage)
            if step is None:
                return path
            path.append(step)

    def _shortlist(
        self, plan: Plan, available: Flags, price: Floats, earlier: Integers, stage: str
    ) -> Integers:
        """The most promising candidates that the plan allows, best first."""

        def ranked(rows: Integers, reach: int, offset: int, count: int, name: str) -> Integers:
            job = ScoreJob(self.problem, offset, self.aim, self.unchanged_mean, plan, rows, reach)
            gain = self.execution.run(job, count, f"{stage}: {name}").sums["gain"]
            return rows[np.argsort(-gain / price[rows], kind="stable")]

        def allowed(row: int) -> bool:
            available[row] = self.problem.allows(plan, row)
            return bool(available[row])

        rows = np.flatnonzero(available)
        if len(rows) > SHORTLIST:
            count = max(self.realizations // SCREENING_PARTS, 1)
            offset = len(plan) % SCREENING_PARTS * count % self.realizations
            # Screening is noisy, so the best of the step before stay in any case.
            kept = earlier[available[earlier]][: SHORTLIST // 3]
            rows = np.append(kept, ranked(rows, 0, offset, count, "screen"))
        distinct = dict.fromkeys(map(int, rows))
        rows = np.fromiter(islice(filter(allowed, distinct), SHORTLIST), np.int64)
        return ranked(rows, REACH, 0, self.realizations, "shortlist") if len(rows) > 1 else rows

    def _next_step(
        self, now: Trial, shortlist: Integers, available: Flags, price: Floats, stage: str
    ) -> Trial | None:
        size = self.finalists
        for number, start in enumerate(range(0, len(shortlist), size)[:FAILED_TRIALS], 1):
            finalists = shortlist[start : start + size]
            plans = [(*now.plan, int(row)) for row in finalists]
            trials = self._try(plans, f"{stage}: trial {number}")
            if (gain := _sure_gain(now, trials, 1)).any():
                return trials[int(np.argmax(gain / price[finalists]))]
            available[finalists] = False
        return None

    def _try(self, plans: list[Plan], stage: str) -> list[Trial]:
        count, means = self.trial_realizations, self.unchanged_mean
        job = TrialJob(self.problem, self.realizations, self.aim, means, tuple(plans), count)
        sums = self.execution.run(job, count, stage).sums
        return list(map(Trial, plans, sums["harm"], sums["soft_harm"]))


def _sure_gain(now: Trial, trials: list[Trial], standard_errors: float) -> Floats:
    """Each trial's gain, or 0 where that is within so many standard errors of none."""
    gains = now.soft_harm - np.array([trial.soft_harm for trial in trials])
    gain, error = gains.mean(axis=1), gains.std(axis=1, ddof=1) / math.sqrt(gains.shape[1])
    return gain * (gain > standard_errors * error + ROUNDING * now.soft_harm.mean())


def _without_idle_end(path: Path) -> Path:
    """The last steps may only have eased loads that were no overloads, or that still are."""
    harm = np.array([trial.harm.mean() for trial in path])
    if not harm[0]:  # the estimate misses the overloads that simulation found, and cannot judge
        return path
    return path[: np.flatnonzero(np.diff(harm, prepend=np.inf))[-1] + 1]
