"""The search's jobs. All use the flow estimate, on the same realizations for every candidate."""

from dataclasses import dataclass, fields
from functools import cached_property
from threading import Event
from typing import Any

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet.ensemble.tally import Tally
from shocknet.predictors.flow.estimate import estimate, steady_flow
from shocknet.solvers.burgers.orientation import orient, orient_edges
from shocknet.solvers.streams import realization_key, seed_key
from shocknet.studies.burgers.job import estimated_block_size
from shocknet.studies.burgers.old_values import old_model_values
from shocknet.studies.reinforce import aims
from shocknet.studies.reinforce.problem import Plan, Problem, Variant, digest
from shocknet.studies.reinforce.sensitivity import add_gains, rules_for, soft_overload

SEARCH_FAMILY = 2
"""The search's own family of random numbers. The verification uses family 0, as `assess` does, so
it judges the plan on realizations that the search has never seen."""
RATE_TOLERANCE = 3e-4
"""How exactly the estimate finds the rate of perturbations. Its usual tolerance would hide the
small change that one intervention makes."""


@dataclass(frozen=True, eq=False)
class SearchJob:
    """A job of the search, on the search's realizations from number `offset` on."""

    problem: Problem
    offset: int

    @property
    def block_size(self) -> int:
        return estimated_block_size(self.problem.mesh)

    @property
    def old_values(self) -> dict[str, Any]:
        return old_model_values()

    @property
    def key(self) -> np.uint64:
        return seed_key(self.problem.seed, SEARCH_FAMILY)

    @property
    def identity(self) -> dict[str, Any]:
        own = (getattr(self, field.name) for field in fields(self)[1:])
        return self.problem.identity | {"earlier steps of the search": digest(*own)}


@dataclass(frozen=True, eq=False)
class UnchangedJob(SearchJob):
    """The unchanged network's mean load in each of `count` realizations."""

    count: int

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        mesh, means = self.problem.mesh, np.zeros(self.count)
        loads = estimate(mesh, self.key, self.offset + start, self.offset + stop).mean_load
        means[start:stop] = aims.mean_over_nodes(mesh, loads)
        return Tally(stop - start, {"unchanged_mean": means})


@dataclass(frozen=True, eq=False)
class ScoreJob(SearchJob):
    """The approximate gain of each of `rows` as the next step of `plan`."""

    aim: aims.Aim
    unchanged_mean: Floats
    plan: Plan
    rows: Integers
    reach: int

    @cached_property
    def variant(self) -> Variant:
        return self.problem.variant(self.plan)

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        problem, mesh, rows, ensemble_key = self.problem, self.variant.mesh, self.rows, self.key
        rules = rules_for(mesh, self.aim == "overloads", problem.capacity_factor, self.reach)
        action, gains = problem.action[rows], np.zeros(len(rows))
        edges = (problem.first[rows], problem.second[rows], problem.one_way[rows])
        means = self.unchanged_mean[self.offset + start : self.offset + stop]
        for row, threshold in enumerate(aims.thresholds(self.variant, means)):
            key = realization_key(ensemble_key, self.offset + start + row)
            orientation = orient(mesh, key)
            flow = steady_flow(mesh, orientation, key)
            if self.aim == "highest_loads":
                # On this scale the sum of fourth powers changes as the loads' 4-norm does.
                threshold[:] = (4 * ((flow.load**2) ** 2).sum() ** 0.75 * means[row]) ** 0.25
            add_gains(
                rules,
                (mesh.source_weight, mesh.outlet, threshold),
                (orientation.upstream, orientation.downstream),
                (flow.load, flow.outflow, flow.injected),
                (action, *orient_edges(*edges, mesh.potential, mesh.model.jitter, key)),
                gains,
            )
        return Tally(stop - start, {"gain": gains})


@dataclass(frozen=True, eq=False)
class TrialJob(SearchJob):
    """The harm under each of `plans` in each of `count` realizations, from whole passes.

    "soft_harm" also counts loads near their threshold in part, and so is far less noisy.
    """

    aim: aims.Aim
    unchanged_mean: Floats
    plans: tuple[Plan, ...]
    count: int

    @cached_property
    def variants(self) -> list[Variant]:
        return [self.problem.variant(plan) for plan in self.plans]

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        harm, soft_harm = np.zeros((2, len(self.plans), self.count))
        first, end, structure = self.offset + start, self.offset + stop, None
        mean = self.unchanged_mean[first:end]
        for row, variant in enumerate(self.variants):
            if variant.structure != structure:
                structure = variant.structure
                found = estimate(variant.mesh, self.key, first, end, tolerance=RATE_TOLERANCE)
                loads = found.mean_load
            harm[row, start:stop] = soft = aims.harm(self.aim, variant, loads, mean)
            if self.aim == "overloads":
                threshold = np.maximum(aims.thresholds(variant, mean), 1e-30)
                soft = soft_overload(loads / threshold).sum(axis=1)
            soft_harm[row, start:stop] = soft
        return Tally(stop - start, {"harm": harm, "soft_harm": soft_harm})
