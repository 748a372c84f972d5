"""The compiled loop over intervals, with every node tested against its capacity at every step.

After the cells' half of a pass, a node's load plus all it will receive bounds what it can reach.
Only the groups in which that bound passes a capacity, or which receive shed load, are *watched*:
they go one step at a time. The others make the whole pass at once, as in a plain run.
"""

from shocknet._arrays import Floats
from shocknet._compiled import compiled_in_place, inlined_in_place
from shocknet.solvers.burgers.engine.cells import load_steps, move_cells
from shocknet.solvers.burgers.engine.damage import Damage, catch_up, empty, fail
from shocknet.solvers.burgers.engine.drivers import Perturbations, perturb
from shocknet.solvers.burgers.engine.kernels import (
    STEPS_BETWEEN_FLUSHES,
    absorb_at_held_nodes,
    book_held_nodes,
    flush_sums,
    release,
)
from shocknet.solvers.burgers.engine.layout import (
    LOAD,
    PASS_STEPS,
    RECORD,
    Layout,
    State,
    inflow_of,
    record_of,
)
from shocknet.solvers.burgers.engine.wiring import Wiring, far_end, incident_range
from shocknet.solvers.burgers.failure import SHED_FLUX
from shocknet.solvers.vectors import (
    FLUSH_DENORMALS,
    LANES,
    load,
    peek,
    store,
    swap_float_mode,
    transpose,
)


@compiled_in_place
def run_cascade(
    layout: Layout,
    state: State,
    wiring: Wiring,
    damage: Damage,
    perturbations: Perturbations,
    count: int,
) -> bool:
    """Run `count` more intervals. False if a cell broke λρ ≤ 1."""
    mode = swap_float_mode(FLUSH_DENORMALS)
    ledger, stable = state.ledger[0], True
    done = ledger.steps // perturbations.hold_steps
    largest_part = SHED_FLUX * 2 * perturbations.level**2
    for interval in range(done, done + count):
        perturb(layout.slot, state, perturbations, interval)
        for slot in state.held[: ledger.held_count]:
            if damage.failed[slot]:
                ledger.injected -= empty(state, slot)
        stable = _advance(layout, state, wiring, damage, perturbations.hold_steps, largest_part)
        release(state)
        if not stable:
            break
    swap_float_mode(mode)
    return stable


@inlined_in_place
def _advance(
    layout: Layout, state: State, wiring: Wiring, damage: Damage, steps: int, largest_part: float
) -> bool:
    ledger = state.ledger[0]
    while steps > 0:
        first = ledger.steps % PASS_STEPS
        last = min(PASS_STEPS, first + steps)
        if first == 0 and not move_cells(layout, state, layout.regions[0]):
            return False
        _choose_watched(state, damage)
        for step in range(first, last):
            _shed(state, wiring, damage, step, largest_part)
            absorb_at_held_nodes(state, layout.regions[0], step, step + 1)
            book_held_nodes(state, step, step + 1)
            ledger.steps += 1
            for group in damage.watched[: damage.ledger[0].watched_count]:
                catch_up(layout, state, damage, group)
                if _any_above(state.nodes, group * RECORD + LOAD, damage.capacity, group):
                    _fail_above_capacity(layout, state, wiring, damage, group)
        for group in range(len(damage.reached)):
            catch_up(layout, state, damage, group)
        steps -= last - first
        if ledger.steps % STEPS_BETWEEN_FLUSHES == 0:
            flush_sums(state.nodes, state.sums)
    return True


@inlined_in_place
def _choose_watched(state: State, damage: Damage) -> None:
    damage.ledger[0].watched_count = 0
    for group in range(len(damage.reached)):
        a, b, c, d = load_steps(state.inflow, group * PASS_STEPS * LANES)
        a, b, c, d = transpose(a, b, c, d)
        store(state.trace, 0, load(state.nodes, group * RECORD + LOAD) + (a + b) + (c + d))
        damage.is_watched[group] = False
        if _any_above(state.trace, 0, damage.alarm, group):
            _watch(damage, group)


@inlined_in_place
def _any_above(loads: Floats, at: int, limits: Floats, group: int) -> bool:
    above = False
    for lane in range(LANES):
        above |= peek(loads, at + lane) > peek(limits, group * LANES + lane)
    return above


@inlined_in_place
def _watch(damage: Damage, group: int) -> None:
    if not damage.is_watched[group]:
        damage.is_watched[group] = True
        damage.watched[damage.ledger[0].watched_count] = group
        damage.ledger[0].watched_count += 1


@inlined_in_place
def _fail_above_capacity(
    layout: Layout, state: State, wiring: Wiring, damage: Damage, group: int
) -> None:
    for slot in range(group * LANES, (group + 1) * LANES):
        if state.nodes[record_of(slot) + LOAD] > damage.capacity[slot]:
            fail(layout, state, wiring, damage, slot)


@inlined_in_place
def _shed(state: State, wiring: Wiring, damage: Damage, step: int, largest_part: float) -> None:
    """Add this step's shed load to the inflow of those who receive it."""
    ledger, still_shedding = damage.ledger[0], 0
    for position in range(ledger.shedding_count):
        slot, ways = damage.shedding[position], 0
        for index in incident_range(wiring, slot):
            ways += not damage.failed[far_end(wiring, wiring.incident[index], slot)]
        if ways == 0:
            ledger.lost += damage.unshed[slot]
            damage.unshed[slot] = 0
            continue
        part = min(damage.unshed[slot] / ways, largest_part)
        for index in incident_range(wiring, slot):
            neighbour = far_end(wiring, wiring.incident[index], slot)
            if not damage.failed[neighbour]:
                state.inflow[inflow_of(neighbour) + step] += part
                _watch(damage, neighbour // LANES)
        if damage.unshed[slot] > ways * largest_part:
            damage.unshed[slot] -= ways * part
            damage.shedding[still_shedding] = slot
            still_shedding += 1
        else:
            damage.unshed[slot] = 0
    ledger.shedding_count = still_shedding
