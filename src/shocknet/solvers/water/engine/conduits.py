"""The conduits' law of flow. `reference.py` has the same in plain Python."""

from shocknet._compiled import inlined_in_place
from shocknet.solvers.vectors import full, maximum, minimum, select, sqrt
from shocknet.solvers.water.engine.links import deliver, enter
from shocknet.solvers.water.engine.lookup import look_up
from shocknet.solvers.water.engine.records import Lanes, Plan, Vector, add, clip, get, put
from shocknet.solvers.water.model import (
    AT_CROWN_M,
    DAMP,
    LEAST_INERTIA,
    LEAST_MOVING_AREA,
    LEAST_SLOPE_SHARE,
)


@inlined_in_place
def begin_conduits(plan: Plan, lanes: Lanes, per_step: Vector) -> None:
    """Work out each conduit's coefficients from the state at the start of the step."""
    blocks, last = plan.blocks, plan.last_block
    for index in range(len(plan.pipes)):
        pipe, law, flow = plan.pipes[index], lanes.laws[index], get(lanes.links[index].flow)
        high = get(lanes.nodes[pipe.source].depth) - pipe.high_offset
        low = get(lanes.nodes[pipe.target].depth) - pipe.low_offset
        forward = flow >= 0.0

        # The depths at both ends and the one that friction goes by, as shares of the height.
        scaled = abs(flow) * pipe.per_critical
        critical, deepening = look_up(blocks, last, pipe.critical_line, scaled)
        inlet = clip(select(forward, high, low) * pipe.per_height, DAMP, 1.0)
        tail = clip(select(forward, low, high) * pipe.per_height, 0.0, 1.0)
        brink = critical * select(forward, full(flow, pipe.low_brink), pipe.high_brink)
        brink = minimum(brink, 1.0)
        outlet = maximum(tail, minimum(brink, inlet))
        middle = 0.5 * (inlet + outlet)
        shallow = critical / middle
        slow = clip(2.0 - 2.0 * shallow * shallow, 0.0, 1.0)
        typical = inlet + select(forward & (pipe.drop > 0), slow, 1.0) * (middle - inlet)
        conveyance, _ = look_up(blocks, last, pipe.conveyance_line, typical)
        area, width = look_up(blocks, last, pipe.area_line, typical)
        at_inlet, _ = look_up(blocks, last, pipe.conveyance_line, minimum(inlet, pipe.best_depth))

        # Minor losses and the gain in speed count as further length.
        per_area = 1.0 / area
        speed, widening = scaled * per_area, width * per_area
        speeding = 2.0 * widening * (inlet - outlet) / maximum(speed * speed * widening, 1.0)
        velocity_head = pipe.velocity_head * (conveyance * per_area) * (conveyance * per_area)
        per_length = 1.0 / maximum(1.0 + (pipe.losses + speeding) * velocity_head, 0.5)
        # Into a pool, a conduit carries no more than the normal flow at its inlet's depth.
        fall = pipe.drop + maximum(high, 0.0) - maximum(low, 0.0)
        pooled = clip(fall * pipe.per_drop, LEAST_SLOPE_SHARE, 1.0)
        ratio = conveyance / at_inlet
        factor = pipe.conductance * sqrt(minimum(ratio * ratio * per_length, 1.0 / pooled))
        plain = pipe.conductance * sqrt(per_length)

        inertia = pipe.inertia * per_step * minimum(per_area, 1 / LEAST_MOVING_AREA)
        inertia = maximum(inertia, LEAST_INERTIA)
        falls_freely = (tail < brink) & (brink < inlet)
        inertia += select(falls_freely, deepening * (pipe.per_critical * pipe.height), 0.0)
        put(law.forward, select(forward, factor, plain))
        put(law.backward, select(forward, plain, factor))
        put(law.most, plain * pipe.best_conveyance)
        put(law.inertia, inertia)
        put(law.push, inertia * flow)
        put(law.brink, select(forward, brink, -brink) * pipe.height)


@inlined_in_place
def enter_conduits(plan: Plan, lanes: Lanes) -> None:
    """Each conduit's flow at the trial depths, and its derivatives."""
    blocks, last, trials = plan.blocks, plan.last_block, lanes.trials
    for index in range(len(plan.pipes)):
        pipe, law = plan.pipes[index], lanes.laws[index]
        high = get(trials[pipe.source].depth) - pipe.high_offset
        low = get(trials[pipe.target].depth) - pipe.low_offset
        brink, push, inertia = get(law.brink), get(law.push), get(law.inertia)
        high_least = maximum(minimum(-brink, low), 0.0)
        low_least = maximum(minimum(brink, high), 0.0)
        drive = (pipe.drop + maximum(high, high_least) - maximum(low, low_least)) + push

        forward = drive >= 0.0
        inlet = select(forward, high, low) * pipe.per_height
        share = clip(inlet, 0.0, pipe.best_depth)
        conveyance, widening = look_up(blocks, last, pipe.conveyance_line, share)
        factor, most = select(forward, get(law.forward), get(law.backward)), get(law.most)
        conductance = factor * conveyance
        rising = (inlet >= 0.0) & (inlet < pipe.best_depth) & (conductance < most)
        conductance = minimum(conductance, most)

        # The root of Q |Q| / conductance² + inertia · Q = drive, in a form that is safe when dry.
        lag = inertia * conductance
        root = sqrt(lag * lag + 4.0 * abs(drive) + 1e-12)
        inverse = 1.0 / (root * (lag + root))
        per_root, per_sum = inverse * (lag + root), inverse * root
        pace = 2.0 * drive * per_sum
        flow = pace * conductance
        # Tangents to a square root leap to and fro across 0, so a turning flow takes the chord.
        by_drive = conductance * select(drive * push < 0.0, 2.0 * per_sum, per_root)
        by_inlet = select(
            rising, 2.0 * pace * pace * per_root * factor * widening * pipe.per_height, 0.0
        )
        # A brink that the inlet's depth limits rises with it, and leaves the drive as it is.
        high_counts = (high >= high_least) & ~((low < high) & (high < brink))
        low_counts = (low >= low_least) & ~((high < low) & (low < -brink))
        by_high = select(high_counts, by_drive, 0.0) + select(forward, by_inlet, 0.0)
        by_low = select(low_counts, by_drive, 0.0) + select(forward, 0.0, by_inlet)

        allowed = clip(flow, pipe.least_flow, pipe.most_flow)
        free = allowed == flow
        by_high, by_low = select(free, by_high, 0.0), select(free, by_low, 0.0)
        enter(pipe, lanes.tangents[index], trials, lanes.entries, allowed, by_high, by_low)


@inlined_in_place
def end_conduits(plan: Plan, lanes: Lanes, done: Vector, step: Vector) -> None:
    """Deliver each conduit's water, and note whether it is full, and why."""
    trials, elapsed = lanes.trials, select(done, step, 0.0)
    for index in range(len(plan.pipes)):
        pipe, state = plan.pipes[index], lanes.links[index]
        deliver(pipe, lanes.tangents[index], state, trials, lanes.nodes, done)
        high = get(trials[pipe.source].next_depth) - pipe.high_offset
        low = get(trials[pipe.target].next_depth) - pipe.low_offset
        filled = maximum(high, low) >= pipe.height - AT_CROWN_M
        # Uphill, the water must fall by more than the conduit would if it were laid the other way.
        steeper = (
            select(get(state.flow) >= 0.0, high - low, low - high - 2 * pipe.drop) > AT_CROWN_M
        )
        add(state.too_small_s, select(filled & steeper, elapsed, 0.0))
        add(state.backed_up_s, select(filled & ~steeper, elapsed, 0.0))
