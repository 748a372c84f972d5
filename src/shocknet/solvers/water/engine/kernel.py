"""The loop over steps and iterations, in which every lane keeps its own time."""

from typing import Any

from shocknet._compiled import compiled_in_place, inlined_in_place
from shocknet.solvers.vectors import (
    FLUSH_DENORMALS,
    any_lane,
    lane_bits,
    maximum,
    minimum,
    select,
    swap_float_mode,
)
from shocknet.solvers.water.engine.conduits import begin_conduits, end_conduits, enter_conduits
from shocknet.solvers.water.engine.elimination import eliminate
from shocknet.solvers.water.engine.nodes import begin_nodes, end_nodes, enter_nodes, propose_depths
from shocknet.solvers.water.engine.records import Lanes, Plan, Vector, get, put, put_where
from shocknet.solvers.water.engine.rules import follow_rules
from shocknet.solvers.water.engine.structures import (
    end_structures,
    enter_pumps,
    enter_regulators,
    stop_at_switches,
)

ITERATIONS = 12
"""A step that has not converged after this many is taken again, half as long."""
UNDAMPED_ITERATIONS = 2
SHORTEST_STEP_S = 0.9
LONGEST_STEP_S = 240.0
"""After the rain, steps double up to this while no node passes its peak by `SLOW_RISE_M`."""
SLOW_RISE_M = 2e-3
STILL_M_S = 0.02 / 3600
"""A node that passes its peak more slowly than 2 cm an hour is not rising."""
CALM_S = 600.0
"""A storm has passed when, for this long after the rain, no node has been rising or flooding."""
DRAINING_S = 7200.0
"""It is followed this long instead while a manhole is above its crown, to time the surcharge."""


@compiled_in_place
def advance(plan: Plan, lanes: Lanes, rounds: int) -> None:
    """Iterate and end steps, for some rounds or until a lane has finished its storm."""
    mode = swap_float_mode(FLUSH_DENORMALS)
    clock = lanes.clock[0]
    running = get(clock.running) > 0.0
    for _ in range(rounds):
        time, iterations = get(clock.time), get(clock.iterations)
        step = maximum(minimum(get(clock.step), get(clock.until) - time), 1e-3)
        per_step = 1.0 / step
        begin_nodes(plan, lanes, iterations == 0.0, time, step)
        begin_conduits(plan, lanes, per_step)

        # Ending a step costs as much as an iteration, so it waits for most of the lanes.
        moving = running
        while True:
            iterations = select(moving, iterations + 1.0, iterations)
            damped = iterations > UNDAMPED_ITERATIONS
            enter_nodes(plan, lanes, moving, per_step)
            enter_conduits(plan, lanes)
            enter_regulators(plan, lanes, damped)
            enter_pumps(plan, lanes)
            eliminate(plan.elimination, lanes.trials, lanes.entries)
            near = propose_depths(plan, lanes, damped)
            stop_at_switches(plan, lanes, damped)
            moving = running & ~near & (iterations < ITERATIONS)
            if 3 * _count(moving) < _count(running):
                break

        ended = running & ~moving
        again = ended & ~near & (step >= 2 * SHORTEST_STEP_S)
        done = ended & ~again
        end_conduits(plan, lanes, done, step)
        end_structures(plan, lanes, done)
        rise, high, spilling = end_nodes(plan, lanes, done, step)
        follow_rules(plan, lanes, done, step)

        put(clock.iterations, select(ended, 0.0, iterations))
        put_where(again, clock.step, 0.5 * step)
        put_where(again, clock.shortened, get(clock.shortened) + 1.0)
        put_where(done & ~near, clock.unconverged, get(clock.unconverged) + 1.0)
        finished = _tick(clock, done, step, iterations, rise, high, spilling)
        if any_lane(finished):
            put(clock.running, select(finished, 0.0, get(clock.running)))
            break
    swap_float_mode(mode)


@inlined_in_place
def _count(mask: Vector) -> int:
    bits, count = lane_bits(mask), 0
    while bits:
        bits, count = bits & (bits - 1), count + 1
    return count


@inlined_in_place
def _tick(
    clock: Any,
    done: Vector,
    step: Vector,
    iterations: Vector,
    rise: Vector,
    high: Vector,
    spilling: Vector,
) -> Vector:
    """Move on the clocks of lanes that have done a step. Returns which have finished."""
    time, until, usual = get(clock.time), get(clock.until), get(clock.usual_step)
    dry = time >= get(clock.rain_end)
    time = select(step >= until - time, until, time + step)
    calm = select(dry & ~spilling & (rise < STILL_M_S * step), get(clock.calm_s) + step, 0.0)

    length = get(clock.step)
    longest = select(
        rise < SLOW_RISE_M, LONGEST_STEP_S, select(rise < 2 * SLOW_RISE_M, length, 0.5 * length)
    )
    longest = maximum(select(dry, longest, 0.0), usual)
    length = minimum(select(iterations <= ITERATIONS // 2, 2.0 * length, length), longest)

    put_where(done, clock.time, time)
    put_where(done, clock.step, length)
    put_where(done, clock.calm_s, calm)
    put_where(done, clock.steps, get(clock.steps) + 1.0)
    over = ((calm >= CALM_S) & ~high) | (calm >= DRAINING_S)
    return done & ((time >= until) | (over & (get(clock.stops_when_passed) > 0.0)))
