"""The search's jobs. All use the flow estimate, on the same realizations for every candidate."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from threading import Event
from typing import Any

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet._compiled import compiled
from shocknet.ensemble.assessment import estimated_block_size
from shocknet.ensemble.tally import Tally
from shocknet.model.mesh import Mesh
from shocknet.model.orientation import orient_edges
from shocknet.model.streams import ESTIMATE_NOISE, seed_key, subkey
from shocknet.predictors.flow import estimate, terrain_of
from shocknet.predictors.routes import Routes, empty_routes, fill_routes
from shocknet.predictors.sweep import Flow, Terrain, empty_flow, settle
from shocknet.studies.reinforce import aims
from shocknet.studies.reinforce.problem import Plan, Problem, Variant
from shocknet.studies.reinforce.sensitivity import Changes, add_gains, empty_state, soft_overload

SEARCH_FAMILY = 2
"""The verification draws from family 0, as `assess` does, so the search has never seen it."""
PAIRED_RATE_TOLERANCE = 3e-4
"""One intervention changes the rate of perturbations by less than the usual tolerance."""

Edges = tuple[Integers, Integers, Flags, Floats, float]


@dataclass(frozen=True, eq=False)
class SearchJob:
    """Its realization 0 is number `offset` of the search."""

    problem: Problem
    offset: int

    @property
    def block_size(self) -> int:
        return estimated_block_size(self.problem.mesh)

    @property
    def key(self) -> np.uint64:
        return seed_key(self.problem.seed, SEARCH_FAMILY)

    @property
    def identity(self) -> dict[str, Any]:
        own = repr([_plain(getattr(self, name)) for name in self.__match_args__[1:]])
        return self.problem.identity | {"search": hashlib.sha256(own.encode()).hexdigest()}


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
        problem, mesh, rows = self.problem, self.variant.mesh, self.rows
        start, stop, gains = self.offset + start, self.offset + stop, np.zeros(len(rows))
        first, second = problem.first[rows], problem.second[rows]
        _score_range(
            *_sweep_arguments(mesh, terrain_of(mesh)),
            self.key,
            start,
            aims.thresholds(self.variant, self.unchanged_mean[start:stop]),
            self.unchanged_mean[start:stop].copy(),
            self.aim == "overloads",
            Changes(problem.action[rows], first, second, problem.capacity_factor, self.reach),
            problem.one_way[rows],
            empty_state(mesh.node_count),
            gains,
        )
        return Tally(stop - start, {"gain": gains})


@dataclass(frozen=True, eq=False)
class TrialJob(SearchJob):
    """The harm under each of `plans` in each of `count` realizations, from whole sweeps.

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
        mean = self.unchanged_mean[self.offset + start : self.offset + stop]
        loads, structure = np.empty((stop - start, self.problem.mesh.node_count)), None
        for row, variant in enumerate(self.variants):
            if variant.structure != structure:
                terrain = terrain_of(variant.mesh)._replace(tolerance=PAIRED_RATE_TOLERANCE)
                arguments = _sweep_arguments(variant.mesh, terrain)
                _load_range(*arguments, self.key, self.offset + start, loads)
                structure = variant.structure
            harm[row, start:stop] = soft = aims.harm(self.aim, variant, loads, mean)
            if self.aim == "overloads":
                threshold = np.maximum(aims.thresholds(variant, mean), 1e-30)
                soft = soft_overload(loads / threshold).sum(axis=1)
            soft_harm[row, start:stop] = soft
        return Tally(stop - start, {"harm": harm, "soft_harm": soft_harm})


def _plain(value: Any) -> Any:
    return value.tobytes() if isinstance(value, np.ndarray) else value


def _sweep_arguments(mesh: Mesh, terrain: Terrain) -> tuple[Edges, Terrain, Routes, Flow]:
    edges = (mesh.source, mesh.target, mesh.one_way, mesh.potential, mesh.model.jitter)
    routes = empty_routes(mesh.node_count, len(mesh.source))
    return edges, terrain, routes, empty_flow(mesh.node_count)


@compiled
def _sweep(edges: Edges, terrain: Terrain, routes: Routes, flow: Flow, key: np.uint64) -> None:
    source, target, one_way, potential, jitter = edges
    upstream, downstream = orient_edges(source, target, one_way, potential, jitter, key)
    fill_routes(upstream, downstream, routes)
    settle(terrain, routes, subkey(key, ESTIMATE_NOISE), flow)


@compiled
def _load_range(
    edges: Edges,
    terrain: Terrain,
    routes: Routes,
    flow: Flow,
    ensemble_key: np.uint64,
    start: int,
    loads: Floats,
) -> None:
    for row in range(len(loads)):
        _sweep(edges, terrain, routes, flow, subkey(ensemble_key, start + row))
        for node in range(len(flow.load)):
            loads[row, node] = flow.load[node]


@compiled
def _score_range(
    edges: Edges,
    terrain: Terrain,
    routes: Routes,
    flow: Flow,
    ensemble_key: np.uint64,
    start: int,
    thresholds: Floats,
    unchanged_mean: Floats,
    counts_overloads: bool,
    changes: Changes,
    one_way: Flags,
    state: Floats,
    gains: Floats,
) -> None:
    action, first, second, factor, reach = changes
    touched = np.empty(len(state), dtype=np.int64)
    for row in range(len(thresholds)):
        key, threshold = subkey(ensemble_key, start + row), thresholds[row]
        _sweep(edges, terrain, routes, flow, key)
        if not counts_overloads:
            # On this scale the sum of fourth powers changes as the loads' 4-norm does.
            total = 0.0
            for load in flow.load:
                total += load**4
            threshold[:] = (4 * total**0.75 * unchanged_mean[row]) ** 0.25
        upstream, downstream = orient_edges(first, second, one_way, edges[3], edges[4], key)
        oriented = Changes(action, upstream, downstream, factor, reach)
        add_gains(
            terrain, routes, flow, threshold, counts_overloads, oriented, state, touched, gains
        )
