"""The same budget, spent by a simple rule on the same candidates and kinds of action."""

from dataclasses import dataclass

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet.ensemble.execution import Execution
from shocknet.network.network import Network
from shocknet.predictors.centrality import betweenness
from shocknet.solvers.streams import seed_key
from shocknet.studies.burgers.job import BasinJob, mean_basin_size
from shocknet.studies.reinforce.actions import ACTIONS, REMOVE_EDGE
from shocknet.studies.reinforce.estimates import SEARCH_FAMILY
from shocknet.studies.reinforce.problem import ROUNDING, Plan, Problem

RANDOM_FAMILY, TIES_FAMILY = 3, 4


@dataclass(frozen=True, eq=False)
class _SearchBasinJob(BasinJob):
    """On the orientations that the search sees, and not on those of the verification."""

    @property
    def key(self) -> np.uint64:
        return seed_key(self.seed, SEARCH_FAMILY)


def shares_of(problem: Problem, plan: Plan) -> Floats:
    """By action, its share of what the plan spends. Without a plan the actions share evenly."""
    rows = list(plan)
    spent = np.bincount(problem.action[rows], problem.cost[rows] + 1e-300, len(ACTIONS))
    if not plan:
        spent = np.isin(np.arange(len(ACTIONS)), problem.action).astype(float)
    return spent / (spent.sum() or 1)


def ranked_plans(
    network: Network, problem: Problem, shares: Floats, execution: Execution
) -> dict[str, list[Plan]]:
    """By the best score for its cost. An edge scores the sum of its ends. Ties fall at random.

    That heaps edges on a few nodes, so each rule has a second form, which spreads them.
    """
    job = _SearchBasinJob(problem.mesh, problem.fingerprint, problem.seed)
    basins = execution.run(job, problem.search_realizations, "basin size")
    scores = {"degree": network.degree, "betweenness": betweenness(network)}
    if basins.sums["basin_count"]:
        scores["basin size"] = mean_basin_size(basins)
    ties = np.random.default_rng(seed_key(problem.seed, TIES_FAMILY)).random(len(problem.cost))
    price = np.maximum(problem.cost / problem.budget, ROUNDING)
    plans = {}
    for name, score in scores.items():
        merit = (score[problem.first] + score[problem.second]) / price
        order = np.lexsort((ties, -merit))
        plans[name] = [spend(problem, form, shares) for form in (order, _spread(problem, order))]
    return plans


def random_plan(problem: Problem, shares: Floats, realization: int) -> Plan:
    """A new one for each realization, so that no lucky or unlucky draw sets the baseline."""
    random = np.random.default_rng([int(seed_key(problem.seed, RANDOM_FAMILY)), realization])
    return spend(problem, random.permutation(len(problem.cost)), shares)


def spend(problem: Problem, order: Integers, shares: Floats) -> Plan:
    """Take candidates in this order: first within each action's share, then with what is left."""
    order, plan = order[shares[problem.action[order]] > 0], list[int]()
    untried = np.ones(len(order), dtype=bool)
    action, cost, removable = problem.action[order], problem.cost[order], problem.removable
    for limits in (shares * problem.budget * (1 + ROUNDING), np.full(len(shares), np.inf)):
        while True:
            fits = untried & (cost <= np.minimum(limits, problem.left(plan))[action])
            if not removable:
                fits &= action != REMOVE_EDGE
            if not fits.any():
                break
            place = int(fits.argmax())
            untried[place] = False
            if problem.allows(plan, order[place]):
                plan.append(int(order[place]))
                limits[action[place]] -= cost[place]
                removable -= int(action[place] == REMOVE_EDGE)
    return tuple(plan)


def _spread(problem: Problem, order: Integers) -> Integers:
    """Put off each candidate that shares a node with an earlier one of its action."""
    taken, put_off = set[tuple[int, int]](), []
    columns = (column[order].tolist() for column in (problem.action, problem.first, problem.second))
    for action, first, second in zip(*columns, strict=True):
        ends = {(action, first), (action, second)}
        put_off.append(not ends.isdisjoint(taken))
        if not put_off[-1]:
            taken |= ends
    return order[np.argsort(put_off, kind="stable")]
