"""Build a plan step by step, each time taking the candidate with the best estimated gain.

A step narrows the candidates in three rounds, each dearer and closer to the flow estimate:
all are screened at first order, a shortlist is followed downstream, and the finalists are tried
with whole sweeps on realizations that had no part in choosing them.
"""

import math
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet.ensemble.execution import Execution
from shocknet.studies.reinforce.aims import Aim
from shocknet.studies.reinforce.estimates import ScoreJob, TrialJob, UnchangedJob
from shocknet.studies.reinforce.problem import ROUNDING, Plan, Problem

SCREENING_PARTS = 4
"""A screening takes one part of the realizations, and the next step the next part."""
SHORTLIST, REACH = 64, 24
FINALIST_WORK, MOST_FINALISTS = 2500, 12
"""Finalists times nodes and edges. First order is rough on a small network, but sweeps are cheap."""
FAILED_TRIALS = 3


class Trial(NamedTuple):
    """A plan, and its estimated harm in each realization of the trials."""

    plan: Plan
    harm: Floats
    soft_harm: Floats


class Found(NamedTuple):
    plan: Plan
    harm: Floats
    """Estimated: before the first step, and after each."""


def search(problem: Problem, aim: Aim, realizations: int, execution: Execution) -> Found:
    total = realizations + _trial_count(realizations)
    means = execution.run(UnchangedJob(problem, 0, total), total, "search: thresholds")
    run = _Search(problem, aim, realizations, execution, means.sums["unchanged_mean"])
    unchanged = run.try_plans([()], "search: unchanged")
    paths = [run.climb(unchanged, "search", per_cost=True)]
    if len(np.unique(problem.cost)) > 1:
        # By gain per cost alone, one cheap step can shut out a dear one that is worth far more.
        paths.append(run.climb(unchanged, "search by gain", per_cost=False))
    path = min(paths, key=lambda path: (path[-1].harm.mean(), path[-1].soft_harm.mean()))
    harm = np.array([trial.harm.mean() for trial in path])
    # The last steps may only have eased loads that were no overloads, or that still are.
    steps = int(np.flatnonzero(np.diff(harm, prepend=np.inf))[-1]) if harm[0] else len(path) - 1
    return Found(path[steps].plan, harm[: steps + 1])


def _trial_count(realizations: int) -> int:
    return max(realizations // 2, 2)


@dataclass(frozen=True)
class _Search:
    problem: Problem
    aim: Aim
    realizations: int
    execution: Execution
    unchanged_mean: Floats

    def climb(self, start: list[Trial], name: str, *, per_cost: bool) -> list[Trial]:
        """The trials of `start`, and of each further step that helps."""
        problem, path = self.problem, list(start)
        price = np.ones(len(problem.cost))
        if per_cost:
            price = np.maximum(problem.cost / problem.budget, ROUNDING)
        available, shortlist = np.ones(len(price), dtype=bool), np.empty(0, dtype=np.int64)
        while True:
            plan, stage = path[-1].plan, f"{name}, step {len(path)}"
            available[list(plan)] = False
            available &= problem.cost <= problem.left(plan)
            shortlist = self._shortlist(plan, available, price, shortlist, stage)
            step = self._next_step(path[-1], shortlist, available, price, stage)
            if step is None:
                return path
            path.append(step)

    def try_plans(self, plans: list[Plan], stage: str) -> list[Trial]:
        count, means = _trial_count(self.realizations), self.unchanged_mean
        job = TrialJob(self.problem, self.realizations, self.aim, means, tuple(plans), count)
        sums = self.execution.run(job, count, stage).sums
        return list(map(Trial, plans, sums["harm"], sums["soft_harm"]))

    def _shortlist(
        self, plan: Plan, available: Flags, price: Floats, earlier: Integers, stage: str
    ) -> Integers:
        """The most promising candidates that the plan allows, best first."""
        rows = np.flatnonzero(available)
        if len(rows) > SHORTLIST:
            count = max(self.realizations // SCREENING_PARTS, 1)
            offset = len(plan) % SCREENING_PARTS * count % self.realizations
            rows = self._ranked(plan, rows, price, 0, offset, count, f"{stage}: screen")
            # Screening is noisy, so the best of the step before stay in any case.
            rows = np.append(earlier[available[earlier]][: SHORTLIST // 3], rows)

        def allowed(row: int) -> bool:
            available[row] = self.problem.allows(plan, row)
            return bool(available[row])

        rows = np.fromiter(islice(filter(allowed, dict.fromkeys(rows)), SHORTLIST), np.int64)
        if len(rows) < 2:
            return rows
        return self._ranked(plan, rows, price, REACH, 0, self.realizations, f"{stage}: shortlist")

    def _ranked(
        self,
        plan: Plan,
        rows: Integers,
        price: Floats,
        reach: int,
        offset: int,
        count: int,
        stage: str,
    ) -> Integers:
        job = ScoreJob(self.problem, offset, self.aim, self.unchanged_mean, plan, rows, reach)
        gain = self.execution.run(job, count, stage).sums["gain"]
        return rows[np.argsort(-gain / price[rows], kind="stable")]

    def _next_step(
        self, now: Trial, shortlist: Integers, available: Flags, price: Floats, stage: str
    ) -> Trial | None:
        mesh = self.problem.mesh
        size = FINALIST_WORK // (mesh.node_count + len(mesh.source))
        size = min(max(size, 1), MOST_FINALISTS)
        for number, start in enumerate(range(0, len(shortlist), size)[:FAILED_TRIALS], 1):
            finalists = shortlist[start : start + size]
            plans = [(*now.plan, int(row)) for row in finalists]
            trials = self.try_plans(plans, f"{stage}: trial {number}")
            gains = now.soft_harm - np.array([trial.soft_harm for trial in trials])
            gain, error = gains.mean(axis=1), gains.std(axis=1, ddof=1) / math.sqrt(gains.shape[1])
            helps = gain > error + ROUNDING * now.soft_harm.mean()
            if helps.any():
                return trials[int(np.argmax(helps * gain / price[finalists]))]
            available[finalists] = False
        return None
