"""The gain of every candidate from one flow estimate, without a pass for each.

A candidate changes one node's exits, and so the mass that arrives below it. That change is
followed node by node for a few steps. What is still under way then is valued at first order, by
the *worth* of mass at each node, which one pass upstream gives for all of them (the adjoint).
"""

import math
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet._compiled import compiled, inlined_in_place
from shocknet.predictors.flow.terrain import expected_burn_in
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.studies.reinforce.actions import ADD_EDGE, CAPACITY, OUTLET, REMOVE_EDGE
from shocknet.studies.reinforce.downstream import Downstream, list_downstream

# The columns of a node's state. BALANCED_* are what `_balance` gives before any change.
ARRIVING, RATE, EXITS, HEIGHT, THRESHOLD, LOAD, RISK, BALANCED_LOAD = range(8)
BALANCED_OUTFLOW, BALANCED_DRAWABLE, WORTH, PASSED, OWN_WORTH, PENDING, STATUS = range(8, 15)
UNTOUCHED, WAITING, FOLLOWED = range(3)
LOOP_ROUNDS = 30
TINY = 1e-30


class Rules(NamedTuple):
    """Rates are per interval."""

    counts_overloads: bool
    capacity_factor: float
    reach: int
    """How many nodes below a change are followed one by one."""
    open_outlets: bool
    concurrent: float
    pulse_length: float
    decay: float
    sink_gain: float
    """A closed sink's load for a unit inflow."""


def rules_for(mesh: Mesh, counts_overloads: bool, capacity_factor: float, reach: int) -> Rules:
    model = mesh.model
    decay = max(-math.log1p(-model.dissipation), 1e-12)
    sink_gain = -math.expm1(-decay * (expected_burn_in(model) + model.window / 2)) / decay
    of_model = (model.outlets == "open", float(model.concurrent or 1), model.pulse_length)
    return Rules(counts_overloads, capacity_factor, reach, *of_model, decay, sink_gain)


def soft_overload(ratio: Floats) -> Floats:
    """`_risk` for arrays: a step from 0 to 1 at the threshold, blurred by about a tenth."""
    power = np.minimum(ratio, 1e3) ** 2
    for _ in range(3):
        power *= power
    return power / (1 + power)


@compiled
def add_gains(
    rules: Rules,
    nodes: tuple[Floats, Flags, Floats],
    orientation: tuple[Integers, Integers],
    flow: tuple[Floats, Floats, Floats],
    candidates: tuple[Integers, Integers, Integers],
    gains: Floats,
) -> None:
    """Add each candidate's gain in one realization to `gains`.

    `nodes` holds source weight, outlet and threshold; `flow` load, outflow and injected mass; and
    `candidates` the action and the upstream and downstream end, which are one for a node.
    """
    weight, outlet, _ = nodes
    below = list_downstream(len(weight), orientation[0], orientation[1])
    state, touched = np.zeros((len(weight), STATUS + 1)), np.empty(len(weight), np.int64)
    _describe_nodes(rules, nodes, below, flow, state)
    _find_worth(below, state)

    # A full sink is never perturbed, so that all other nodes are perturbed more often.
    at_stake = drawable = 0.0
    for node in range(len(state)):
        at_stake += state[node, WORTH] * flow[2][node]
        drawable += state[node, BALANCED_DRAWABLE] * weight[node]
    dilution = at_stake / drawable if drawable > rules.concurrent else 0.0

    for row in range(len(gains)):
        action, node = candidates[0][row], candidates[1][row]
        if action == CAPACITY:
            ratio = state[node, LOAD] / state[node, THRESHOLD] / rules.capacity_factor
            gains[row] += state[node, RISK] - _risk(rules, ratio)
            continue
        added = int(action == ADD_EDGE) - int(action == REMOVE_EDGE)
        edges = below.first[node + 1] - below.first[node] + added
        exits = _exits(rules, edges, outlet[node] | (action == OUTLET))
        change = (int(node), int(candidates[2][row]), added, exits)
        gains[row] -= _follow(rules, below, weight, dilution, change, state, touched)


@inlined_in_place
def _exits(rules: Rules, edges: int, outlet: bool) -> float:
    return float(edges + (outlet | (rules.open_outlets & (edges == 0))))


@inlined_in_place
def _risk(rules: Rules, ratio: float) -> float:
    """The harm that a node adds, when its load is `ratio` times its threshold.

    For overloads it is a smooth step from 0 to 1. For the highest loads it is the fourth power,
    which those loads dominate.
    """
    power = min(ratio, 1e3) ** 4
    if not rules.counts_overloads:
        return power
    power = power**4
    return power / (1 + power)


@inlined_in_place
def _balance(
    rules: Rules, arriving: float, rate: float, exits: float
) -> tuple[float, float, float]:
    """A node's load, its outflow by exit, and the share of time that it can be perturbed.

    This is the flow estimate's balance for an even stream. Only its changes are used.
    """
    if exits == 0:
        fed, pull = arriving * rules.sink_gain, rate * rules.sink_gain
        return fed + max(1 - fed, 0.0) * pull / (1 + pull), 0.0, 1 / (1 + fed**4)
    drain, supply, loss = exits * rules.pulse_length / 2, arriving + rate, rules.decay + rate
    level = 2 * supply / (loss + math.sqrt(loss * loss + 4 * drain * supply))
    return level + rate, (rate + level * level) * rules.pulse_length / 2, 1.0


@inlined_in_place
def _respond(
    rules: Rules, state: Floats, node: int, extra: float, exits: float
) -> tuple[float, float, float]:
    """What changes at a node if `extra` mass arrives and it has this many `exits`.

    Returns the changes in its risk, its outflow by each exit, and the share of time that it can be
    perturbed.
    """
    arriving = max(state[node, ARRIVING] + extra, 0.0)
    load, outflow, drawable = _balance(rules, arriving, state[node, RATE], exits)
    if (exits == 0) == (state[node, EXITS] == 0):
        load *= (state[node, LOAD] + TINY) / (state[node, BALANCED_LOAD] + TINY)
    return (
        _risk(rules, load / state[node, THRESHOLD]) - state[node, RISK],
        outflow - state[node, BALANCED_OUTFLOW],
        drawable - state[node, BALANCED_DRAWABLE],
    )


@inlined_in_place
def _describe_nodes(
    rules: Rules,
    nodes: tuple[Floats, Flags, Floats],
    below: Downstream,
    flow: tuple[Floats, Floats, Floats],
    state: Floats,
) -> None:
    (weight, outlet, threshold), (loads, outflow, injected), drawable = nodes, flow, TINY
    for node in range(len(state)):
        state[node, EXITS] = _exits(rules, below.first[node + 1] - below.first[node], outlet[node])
        state[below.order[node], HEIGHT] = node
        drawable += weight[node] * ((state[node, EXITS] > 0) | (loads[node] < 1))
        for slot in range(below.first[node], below.first[node + 1]):
            state[below.fed[slot], ARRIVING] += outflow[node]
    for node in range(len(state)):
        load, arriving, exits = loads[node], state[node, ARRIVING], state[node, EXITS]
        rate = min(rules.concurrent * weight[node] / drawable, 0.5)
        if exits > 0 and load < 1:
            # What the node injected tells how often it was drawn in this realization.
            rate = max(injected[node], 0.0) / (1 - load + exits * rules.pulse_length / 2)
        state[node, RATE], state[node, LOAD] = rate, load
        state[node, THRESHOLD] = max(threshold[node], TINY)
        state[node, RISK] = _risk(rules, load / state[node, THRESHOLD])
        balanced = _balance(rules, arriving, rate, exits)
        state[node, BALANCED_LOAD], state[node, BALANCED_OUTFLOW] = balanced[:2]
        state[node, BALANCED_DRAWABLE] = balanced[2]
        nudge = (arriving + rate) / 100 + TINY
        risk, passed, _ = _respond(rules, state, node, nudge, exits)
        state[node, OWN_WORTH], state[node, PASSED] = risk / nudge, passed / nudge


@inlined_in_place
def _find_worth(below: Downstream, state: Floats) -> None:
    """What a unit of mass arriving at each node adds to the harm, there and further down."""
    for _ in range(LOOP_ROUNDS if below.has_loop else 1):
        for height in range(len(state)):
            node, further = below.order[height], 0.0
            for slot in range(below.first[node], below.first[node + 1]):
                further += state[below.fed[slot], WORTH]
            state[node, WORTH] = state[node, OWN_WORTH] + state[node, PASSED] * further


@inlined_in_place
def _follow(
    rules: Rules,
    below: Downstream,
    weight: Floats,
    dilution: float,
    change: tuple[int, int, int, float],
    state: Floats,
    touched: Integers,
) -> float:
    """The harm that comes of giving `node` `added` (−1, 0 or 1) edges to `other`, and `exits`."""
    node, other, added, exits = change
    count, harm = _send(state, touched, 0, node, 0.0), 0.0
    for step in range(rules.reach + 1):
        risk, outflow, drawable = _respond(rules, state, node, state[node, PENDING], exits)
        harm += risk - dilution * drawable * weight[node]
        state[node, PENDING], state[node, STATUS] = 0.0, FOLLOWED
        for slot in range(below.first[node], below.first[node + 1]):
            count = _send(state, touched, count, below.fed[slot], outflow)
        if step == 0 and added:
            sent = added * (state[node, BALANCED_OUTFLOW] + outflow)
            count = _send(state, touched, count, other, sent)
        height = -1.0
        for index in range(count if step < rules.reach else 0):
            fed = touched[index]
            if state[fed, STATUS] == WAITING and state[fed, EXITS] and state[fed, HEIGHT] > height:
                node, height = fed, state[fed, HEIGHT]
        if height < 0:
            break
        exits = state[node, EXITS]
    for index in range(count):
        node = touched[index]
        if state[node, STATUS] == WAITING and state[node, EXITS] == 0:
            risk, _, drawable = _respond(rules, state, node, state[node, PENDING], 0.0)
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
