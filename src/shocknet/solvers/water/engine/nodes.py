"""The nodes' part in a step: their inflow, their storage, and what is noted of them."""

from shocknet._compiled import inlined_in_place
from shocknet.solvers.vectors import convert, maximum, minimum, select, zeros
from shocknet.solvers.water.engine.lookup import look_back, look_up
from shocknet.solvers.water.engine.records import (
    Lanes,
    Plan,
    Vector,
    add,
    clip,
    get,
    put,
    put_where,
)


@inlined_in_place
def _fallen(elapsed: Vector) -> Vector:
    """The share of a triangle's volume that has come by a share of its duration."""
    elapsed = clip(elapsed, 0.0, 1.0)
    left = 1.0 - elapsed
    return select(elapsed < 1 / 3, 3.0 * elapsed * elapsed, 1.0 - 1.5 * left * left)


@inlined_in_place
def begin_nodes(plan: Plan, lanes: Lanes, starting: Vector, time: Vector, step: Vector) -> None:
    """Find each node's mean inflow over the step, and the outfalls' depths at its end."""
    end, per_step, unknown = time + step, 1.0 / step, len(plan.elimination.first) - 1
    for index in range(len(plan.nodes)):
        node, trial, volume = plan.nodes[index], lanes.trials[index], zeros(time)
        for slot in range(lanes.first_triangle[index], lanes.first_triangle[index + 1]):
            triangle = lanes.triangles[slot]
            start, pace = get(triangle.start), get(triangle.per_duration)
            fallen = _fallen((end - start) * pace) - _fallen((time - start) * pace)
            volume += get(triangle.volume) * fallen
        put(trial.lateral, node.base_inflow + volume * per_step)
        depth = get(lanes.nodes[index].depth)
        if index >= unknown:
            depth = maximum(look_up(plan.blocks, plan.last_block, node.stage, end)[0], 0.0)
        put_where(starting, trial.depth, depth)
        put_where(starting, trial.next_depth, depth)


@inlined_in_place
def enter_nodes(plan: Plan, lanes: Lanes, moving: Vector, per_step: Vector) -> None:
    """Move to the next trial depths, and start the matrix with the storage there.

    A lane that is not `moving` repeats its last iteration exactly, so waiting changes nothing.
    """
    for index in range(len(plan.nodes)):
        trial = lanes.trials[index]
        before = get(trial.depth)
        depth = select(moving, get(trial.next_depth), before)
        put_where(moving, trial.last_move, depth - before)
        volume, area = look_up(plan.blocks, plan.last_block, plan.nodes[index].storage, depth)
        put(trial.depth, depth)
        put(trial.volume, volume)
        put(trial.area, area)
        put(trial.diagonal, area * per_step)
        put(trial.change, (get(trial.held) - volume) * per_step + get(trial.lateral))
    for entry in lanes.entries:
        put(entry.value, zeros(per_step))


@inlined_in_place
def propose_depths(plan: Plan, lanes: Lanes, damped: Vector) -> Vector:
    """Choose the next trial depths, and say in which lanes they are all near enough.

    A node takes the smaller of its step in depth and its step in volume, which keeps Newton's
    method from cycling at a crown. In `damped` lanes, a node that turns back goes at most halfway.
    """
    near, unknown = damped | ~damped, len(plan.elimination.first) - 1
    for index in range(unknown):
        node, trial = plan.nodes[index], lanes.trials[index]
        depth, change, last = get(trial.depth), get(trial.change), get(trial.last_move)
        volume = get(trial.volume) + get(trial.area) * change
        by_volume = look_back(plan.blocks, plan.last_block, node.storage, volume) - depth
        near &= maximum(abs(change), abs(by_volume)) <= node.tolerance * (1.0 + 2.0 * abs(depth))
        move = select(abs(by_volume) < 0.999 * abs(change), by_volume, change)
        turns = damped & (move * last < 0.0) & (abs(move) > 0.5 * abs(last))
        put(trial.next_depth, depth + select(turns, -0.5 * last, move))
    for index in range(unknown, len(plan.nodes)):
        put(lanes.trials[index].change, zeros(get(lanes.trials[index].change)))
    return near


@inlined_in_place
def end_nodes(plan: Plan, lanes: Lanes, done: Vector, step: Vector) -> tuple[Vector, ...]:
    """Take in the water that the links delivered, and spill what is above the rim.

    Returns the most by which a node passed its earlier peak, whether any is still high, and
    whether any of those floods.
    """
    unknown, none = len(plan.elimination.first) - 1, zeros(step)
    rise, outflow, high, spilling = none, none, none > 0.0, none > 0.0
    for index in range(len(plan.nodes)):
        node, state, trial = plan.nodes[index], lanes.nodes[index], lanes.trials[index]
        lateral, arriving = get(trial.lateral), get(state.arriving)
        gain = step * (lateral + (arriving - get(state.leaving)))
        put(state.arriving, none)
        put(state.leaving, none)
        depth, before, peak = get(trial.next_depth), get(state.depth), get(state.peak_depth)
        if index < unknown:
            held = get(trial.held)
            spilt = maximum(held + gain - maximum(held, node.top_volume), 0.0)
            add(state.flood, select(done, spilt, 0.0))
            held += gain
            outflow += 0.0 * held  # NaN after an overflow at any node, so that it is noticed
            if node.lost:
                held, depth = minimum(held, node.top_volume), minimum(depth, node.top)
            put_where(done, trial.held, held)

            upper, lower = maximum(depth, before), minimum(depth, before)
            above = clip((upper - node.crown) / (upper - lower + 1e-9), 0.0, 1.0)
            add(state.above_crown_s, select(done, above * step, 0.0))
            rise, high = maximum(rise, depth - peak), high | (depth > node.calm)
            spilling |= (spilt > 0.0) & (depth > node.calm)
        else:
            outflow += gain
        put_where(done, state.depth, depth)
        put_where(done, state.peak_depth, maximum(peak, depth))
        inflow = maximum(lateral, 0.0) + arriving
        put_where(done, state.peak_inflow, maximum(get(state.peak_inflow), inflow))
    add(lanes.outflow, convert(select(done, outflow, 0.0), lanes.outflow))
    return rise, high, spilling
