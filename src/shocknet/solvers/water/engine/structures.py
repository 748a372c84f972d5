"""The flow through weirs, orifices, outlets and pumps. `ratings.py` describes their laws."""

from typing import Any

from shocknet._compiled import inlined_in_place
from shocknet.solvers.vectors import any_lane, full, maximum, minimum, select, zeros
from shocknet.solvers.water.engine.links import deliver, enter
from shocknet.solvers.water.engine.lookup import NEVER, look_up
from shocknet.solvers.water.engine.records import Lanes, Plan, Vector, clip, get, put, put_where
from shocknet.solvers.water.ratings import RAMP_M

_PAST_M = 1e-4


@inlined_in_place
def enter_regulators(plan: Plan, lanes: Lanes, damped: Vector) -> None:
    blocks, last, trials = plan.blocks, plan.last_block, lanes.trials
    for index in range(len(plan.regulators)):
        link, place = plan.regulators[index], len(plan.pipes) + index
        source = get(trials[link.source].depth) - link.source_crest
        target = get(trials[link.target].depth) - link.target_crest
        forward = source >= target
        head, tail = maximum(maximum(source, target), 0.0), maximum(minimum(source, target), 0.0)
        drowned, fall = tail > 0.0, head - tail
        before = maximum(
            get(lanes.nodes[link.source].depth) - link.source_crest,
            get(lanes.nodes[link.target].depth) - link.target_crest,
        )
        covered = before > link.full
        # As for conduits, a turning flow takes the chord. So does one that is slow to converge.
        turning = damped | ((source - target) * get(lanes.links[place].flow) <= 0.0)

        rated = head - link.by_fall * tail
        free, by_rated = look_up(blocks, last, link.rating, rated)
        chord = select(turning & (link.by_fall > 0), free / (rated + 1e-9), 0.0)
        by_rated = maximum(by_rated, chord)
        over_middle = maximum(head - 0.5 * link.full, 0.25 * link.full)
        per_span = 1.0 / select(covered, over_middle, head + 1e-9)
        share = minimum(fall * per_span, 1.0)
        as_weir, weir_slope = look_up(blocks, last, link.drowning, share)
        as_orifice, orifice_slope = look_up(blocks, last, link.drowned_orifice, share)
        passing = select(covered, as_orifice, as_weir)
        slope = select(covered, orifice_slope, weir_slope)
        slope = select(turning & (slope > 0.0), maximum(slope, passing / (share + 1e-9)), slope)

        by_fall = free * slope * per_span
        by_head = select(head > 0.0, by_rated * passing + by_fall * (1.0 - share), 0.0)
        by_tail = select(drowned, by_fall + link.by_fall * by_rated * passing, 0.0)
        gate = select(forward, full(head, link.most_flow > 0), link.least_flow < 0)
        gate *= get(lanes.switches[index].setting)
        flow = gate * select(forward, free, -free) * passing
        by_source = gate * select(forward, by_head, by_tail)
        by_target = gate * select(forward, by_tail, by_head)
        enter(link, lanes.tangents[place], trials, lanes.entries, flow, by_source, by_target)


@inlined_in_place
def _threshold(pump: Any, switch: Any) -> Vector:
    """The depth below which a pump passes nothing in this step."""
    setting, ruled = get(switch.setting), get(switch.ruled) > 0.0
    to_start = select(ruled, NEVER, full(setting, pump.on))
    return select(setting > 0.0, select(ruled, 0.0, full(setting, pump.off)), to_start)


@inlined_in_place
def enter_pumps(plan: Plan, lanes: Lanes) -> None:
    trials = lanes.trials
    for index in range(len(plan.pumps)):
        pump, place = plan.pumps[index], len(plan.pipes) + len(plan.regulators) + index
        depth = get(trials[pump.source].depth)
        lift = pump.rise + get(trials[pump.target].depth) - depth
        rated = maximum(lift if pump.by_lift else depth, 0.0)
        most, slope = look_up(plan.blocks, plan.last_block, pump.rating, rated)
        slope = maximum(select(rated > 0.0, -slope if pump.by_lift else slope, 0.0), 0.0)

        switch = lanes.switches[len(plan.regulators) + index]
        speed = select(get(switch.setting) > 0.0, get(switch.setting), 1.0)
        most, slope = most * speed, slope * speed
        ramp = (depth - _threshold(pump, switch)) * (1 / RAMP_M)
        share = clip(ramp, 0.0, 1.0)
        by_source = share * slope + select(ramp == share, most * (1 / RAMP_M), 0.0)
        by_target = share * slope * pump.by_lift
        enter(
            pump, lanes.tangents[place], trials, lanes.entries, share * most, by_source, by_target
        )


@inlined_in_place
def _stopped(depth: Vector, proposed: Vector, corner: Any) -> Vector:
    """The proposed depth, or the one just past a corner that lies on the way."""
    lowest = select(depth >= corner, corner - _PAST_M + zeros(depth), proposed)
    highest = select(depth < corner, corner + _PAST_M + zeros(depth), proposed)
    return clip(proposed, lowest, highest)


@inlined_in_place
def stop_at_switches(plan: Plan, lanes: Lanes, damped: Vector) -> None:
    """Keep Newton's method from leaping to and fro over the ramps of a pump's law."""
    for index in range(len(plan.pumps)):
        pump, switch = plan.pumps[index], lanes.switches[len(plan.regulators) + index]
        well, foot = lanes.trials[pump.source], _threshold(pump, switch)
        depth = get(well.depth)
        proposed = stopped = _stopped(depth, get(well.next_depth), foot + 0.5 * RAMP_M)
        if not pump.by_lift and any_lane(damped):
            for block in range(pump.rating, plan.last_block[pump.rating] + 1):
                for corner in plan.blocks[block].x:
                    stopped = _stopped(depth, stopped, corner)
        put(well.next_depth, select(damped, stopped, proposed))


@inlined_in_place
def end_structures(plan: Plan, lanes: Lanes, done: Vector) -> None:
    """Deliver their water, and order the pumps on or off by their depths."""
    trials, place = lanes.trials, len(plan.pipes)
    for switch in lanes.switches:
        put(switch.ordered, get(switch.setting))
        put_where(done, switch.ruled, zeros(get(switch.ruled)))
    for link in plan.regulators:
        deliver(link, lanes.tangents[place], lanes.links[place], trials, lanes.nodes, done)
        place += 1
    for pump in plan.pumps:
        deliver(pump, lanes.tangents[place], lanes.links[place], trials, lanes.nodes, done)
        depth, switch = get(trials[pump.source].next_depth), lanes.switches[place - len(plan.pipes)]
        setting = get(switch.ordered)
        starts = (depth > pump.on) & (setting == 0.0)
        stops = (depth < pump.off + RAMP_M) & (depth <= pump.on) & (pump.off > 0)
        put(switch.ordered, select(starts, 1.0, select(stops, 0.0, setting)))
        place += 1
