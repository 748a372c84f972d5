"""The gain of every candidate from one flow estimate, without a sweep for each.

A candidate changes one node's exits, and so the mass that arrives below it. That change is
followed node by node for a few steps. What is still under way then is valued at first order, by
the *worth* of mass at each node, which one sweep upstream gives for all of them (the adjoint).
"""

import math
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet._compiled import compiled_in_place, inlined_in_place
from shocknet.predictors.routes import Routes
from shocknet.predictors.sweep import Flow, Terrain
from shocknet.studies.reinforce.actions import ADD_EDGE, CAPACITY, OUTLET, REMOVE_EDGE

# The columns of a node's state. BALANCED_* are what `_balance` gives before any change.
ARRIVING, RATE, EXITS, PLACE, THRESHOLD, LOAD, RISK, BALANCED_LOAD = range(8)
BALANCED_OUTFLOW, BALANCED_DRAWABLE, WORTH, PASSED, OWN_WORTH, PENDING, STATUS = range(8, 15)
UNTOUCHED, WAITING, FOLLOWED = range(3)
LOOP_ROUNDS = 30
TINY = 1e-30


class Constants(NamedTuple):
    pulse_length: float
    decay: float
    sink_gain: float
    counts_overloads: bool


class Changes(NamedTuple):
    """Candidates in one realization. A node's own change has that node at both ends."""

    action: Integers
    upstream: Integers
    downstream: Integers
    capacity_factor: float
    reach: int
    """How many nodes below a change are followed one by one."""


def empty_state(node_count: int) -> Floats:
    return np.zeros((node_count, STATUS + 1))


def soft_overload(ratio: Floats) -> Floats:
    """`_risk` for arrays: a step from 0 to 1 at the threshold, blurred by about a tenth."""
    power = np.minimum(ratio, 1e3) ** 2
    for _ in range(3):
        power *= power
    return power / (1 + power)


@compiled_in_place
def add_gains(
    terrain: Terrain,
    routes: Routes,
    flow: Flow,
    threshold: Floats,
    counts_overloads: bool,
    changes: Changes,
    state: Floats,
    touched: Integers,
    gains: Floats,
) -> None:
    """Add each candidate's gain in this realization to `gains`."""
    constants = Constants(terrain.pulse_length, terrain.decay, terrain.sink_gain, counts_overloads)
    weight, outlet, first = terrain.source_weight, terrain.outlet, routes.first
    _describe_nodes(terrain, routes, flow, constants, threshold, state)
    _find_worth(routes, state)

    # A full sink is never perturbed, so that all other nodes are perturbed more often.
    at_stake = drawable = 0.0
    for node in range(len(state)):
        at_stake += state[node, WORTH] * flow.injected[node]
        drawable += state[node, BALANCED_DRAWABLE] * weight[node]
    dilution = at_stake / drawable if drawable > terrain.concurrent else 0.0

    for row in range(len(gains)):
        action, node = changes.action[row], changes.upstream[row]
        if action == CAPACITY:
            ratio = state[node, LOAD] / state[node, THRESHOLD] / changes.capacity_factor
            gains[row] += state[node, RISK] - _risk(ratio, counts_overloads)
            continue
        added = np.int64(action == ADD_EDGE) - np.int64(action == REMOVE_EDGE)
        edges = np.int64(first[node + 1] - first[node]) + added
        exits = edges + _leaves(outlet, terrain.open_outlets, node, edges, action == OUTLET)
        ends = (np.int64(node), np.int64(changes.downstream[row]))
        change = (added, float(exits), changes.reach)
        gains[row] -= _follow(routes, constants, weight, dilution, ends, change, state, touched)


@inlined_in_place
def _leaves(outlet: Flags, open_outlets: bool, node: int, edges: int, relieved: bool) -> int:
    return int(outlet[node] | relieved | (open_outlets & (edges == 0)))


@inlined_in_place
def _risk(ratio: float, counts_overloads: bool) -> float:
    """A node's share of the harm. The fourth power stands in for the highest loads."""
    power = min(ratio, 1e3) ** 4
    if not counts_overloads:
        return power
    power = power**4
    return power / (1 + power)


@inlined_in_place
def _balance(
    constants: Constants, arriving: float, rate: float, exits: float
) -> tuple[float, float, float]:
    """A node's load, its outflow by exit, and the share of time that it can be perturbed.

    This is the flow estimate's balance for an even stream. Only its changes are used.
    """
    if exits == 0:
        fed, pull = arriving * constants.sink_gain, rate * constants.sink_gain
        return fed + max(1 - fed, 0.0) * pull / (1 + pull), 0.0, 1 / (1 + fed**4)
    drain, supply, loss = exits * constants.pulse_length / 2, arriving + rate, constants.decay
    loss += rate
    level = 2 * supply / (loss + math.sqrt(loss * loss + 4 * drain * supply) + TINY)
    return level + rate, (rate + level * level) * constants.pulse_length / 2, 1.0


@inlined_in_place
def _respond(
    constants: Constants, state: Floats, node: int, extra: float, exits: float
) -> tuple[float, float, float]:
    """How `extra` mass and these exits change a node's risk, outflow by exit and drawable share."""
    arriving = max(state[node, ARRIVING] + extra, 0.0)
    load, outflow, drawable = _balance(constants, arriving, state[node, RATE], exits)
    if (exits == 0) == (state[node, EXITS] == 0):
        load *= (state[node, LOAD] + TINY) / (state[node, BALANCED_LOAD] + TINY)
    return (
        _risk(load / state[node, THRESHOLD], constants.counts_overloads) - state[node, RISK],
        outflow - state[node, BALANCED_OUTFLOW],
        drawable - state[node, BALANCED_DRAWABLE],
    )


@inlined_in_place
def _describe_nodes(
    terrain: Terrain,
    routes: Routes,
    flow: Flow,
    constants: Constants,
    threshold: Floats,
    state: Floats,
) -> None:
    first, weight, passing = routes.first, terrain.source_weight, 0.0
    for node in range(len(state)):
        edges = np.int64(first[node + 1] - first[node])
        exits = edges + _leaves(terrain.outlet, terrain.open_outlets, node, edges, False)
        state[node, EXITS], state[node, ARRIVING], state[node, WORTH] = exits, 0.0, 0.0
        state[routes.order[node], PLACE] = node
        passing += weight[node] * ((exits > 0) | (flow.load[node] < 1))
    for node in range(len(state)):
        for slot in range(first[node], first[node + 1]):
            state[routes.downstream[slot], ARRIVING] += flow.outflow[node]
    for node in range(len(state)):
        load, arriving, exits = flow.load[node], state[node, ARRIVING], state[node, EXITS]
        rate = min(terrain.concurrent * weight[node] / (passing + TINY), 0.5)
        if exits > 0 and load < 1:
            # What the node injected tells how often it was drawn in this realization.
            rate = max(flow.injected[node], 0.0) / (1 - load + exits * constants.pulse_length / 2)
        state[node, RATE], state[node, LOAD] = rate, load
        state[node, THRESHOLD] = max(threshold[node], TINY)
        state[node, RISK] = _risk(load / state[node, THRESHOLD], constants.counts_overloads)
        balanced = _balance(constants, arriving, rate, exits)
        state[node, BALANCED_LOAD], state[node, BALANCED_OUTFLOW] = balanced[:2]
        state[node, BALANCED_DRAWABLE] = balanced[2]
        nudge = (arriving + rate) / 100 + TINY
        risk, outflow, _ = _respond(constants, state, node, nudge, exits)
        state[node, OWN_WORTH], state[node, PASSED] = risk / nudge, outflow / nudge


@inlined_in_place
def _find_worth(routes: Routes, state: Floats) -> None:
    """What a unit of mass arriving at each node adds to the harm, there and below."""
    stop = len(state)
    while stop:
        start = stop - 1
        while start and routes.end[start - 1] == stop:
            start -= 1
        for _ in range(LOOP_ROUNDS if stop - start > 1 else 1):
            for place in range(stop - 1, start - 1, -1):
                node, below = routes.order[place], 0.0
                for slot in range(routes.first[node], routes.first[node + 1]):
                    below += state[routes.downstream[slot], WORTH]
                state[node, WORTH] = state[node, OWN_WORTH] + state[node, PASSED] * below
        stop = start


@inlined_in_place
def _follow(
    routes: Routes,
    constants: Constants,
    weight: Floats,
    dilution: float,
    ends: tuple[int, int],
    change: tuple[int, float, int],
    state: Floats,
    touched: Integers,
) -> float:
    """The harm added by giving a node `exits`, and `added` (−1, 0 or 1) edges to another."""
    (node, other), (added, exits, reach) = ends, change
    count, harm = _send(state, touched, 0, node, 0.0), 0.0
    for step in range(reach + 1):
        risk, outflow, drawable = _respond(constants, state, node, state[node, PENDING], exits)
        harm += risk - dilution * drawable * weight[node]
        state[node, PENDING], state[node, STATUS] = 0.0, FOLLOWED
        for slot in range(routes.first[node], routes.first[node + 1]):
            count = _send(state, touched, count, np.int64(routes.downstream[slot]), outflow)
        if step == 0 and added:
            sent = added * (state[node, BALANCED_OUTFLOW] + outflow)
            count = _send(state, touched, count, other, sent)
        place = math.inf
        for index in range(count if step < reach else 0):
            fed = touched[index]
            if state[fed, STATUS] == WAITING and state[fed, EXITS] and state[fed, PLACE] < place:
                node, place = fed, state[fed, PLACE]
        if place == math.inf:
            break
        exits = state[node, EXITS]
    for index in range(count):
        node = touched[index]
        if state[node, STATUS] == WAITING and state[node, EXITS] == 0:
            risk, _, drawable = _respond(constants, state, node, state[node, PENDING], 0.0)
            harm += risk - dilution * drawable * weight[node]
        else:
            harm += state[node, WORTH] * state[node, PENDING]
        state[node, PENDING], state[node, STATUS] = 0.0, UNTOUCHED
    return harm


@inlined_in_place
def _send(state: Floats, touched: Integers, count: int, node: int, mass: float) -> int:
    state[node, PENDING] += mass
    if state[node, STATUS] != UNTOUCHED:
        return count
    touched[count], state[node, STATUS] = node, WAITING
    return count + 1
