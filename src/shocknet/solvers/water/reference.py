"""The model of docs/flood-model.md, written to be read. The engine is tested against it.

It runs one storm in float64 at a fixed step, and solves each step to a micrometre by a general
method. That takes seconds for ten nodes.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from shocknet.errors import ShocknetError
from shocknet.solvers.water.hydraulics import Condition, Floats, Hydraulics, Rule
from shocknet.solvers.water.model import (
    DAMP,
    LEAST_INERTIA,
    LEAST_MOVING_AREA,
    LEAST_SLOPE_SHARE,
    STEP_S,
    Model,
    model_of,
)
from shocknet.solvers.water.pipes import GRAVITY, Pipes
from shocknet.solvers.water.ratings import DROWNED_ORIFICE, RAMP_M, Lifter, Regulator
from shocknet.solvers.water.storms import Storm

Law = Callable[[float, float], float]
"""A link's flow during one step, from the depths at its source and its target when it ends."""


class History(NamedTuple):
    """A row for time 0, and one for the end of each step."""

    depth_m: Floats
    flow_m3s: Floats
    flood_m3: Floats  # so far


def simulate(sewer: Hydraulics, storm: Storm, until_s: float, step_s: float = STEP_S) -> History:
    """Follow a storm from the initial depths. The base flow is not settled first."""
    model = model_of(sewer)
    depth = _with_stages(model, model.initial_depth, 0.0)
    flow, flood = np.zeros(model.link_count), np.zeros(len(depth))
    setting, lasted_s = np.ones(model.link_count), np.zeros(model.link_count)
    setting[[pump.link for pump in model.lifters if not pump.initially_on]] = 0
    ordered: dict[int, float] = {}
    rows = [(depth, flow, flood)]
    for time in np.arange(0, until_s, step_s):
        laws: dict[int, Law] = {}
        for pipe, link in enumerate(model.pipes.link):
            laws[link] = conduit_law(model.pipes, pipe, depth, flow[link], step_s)
        for each in model.regulators:
            laws[each.link] = regulator_law(each, depth, setting[each.link])
        for pump in model.lifters:
            laws[pump.link] = pump_law(pump, setting[pump.link], pump.link in ordered)

        rain = storm.volumes_m3(time + step_s) - storm.volumes_m3(time)
        held = model.storage.at(depth)
        supply = held + np.bincount(storm.node, rain, len(depth)) + step_s * model.base_inflow
        depth, flow = _step(
            sewer, model, laws, supply, _with_stages(model, depth, time + step_s), step_s
        )

        spilt = model.storage.at(depth) - np.maximum(held, model.storage.at(model.top))
        flood = flood + np.where(model.outfall, 0.0, np.maximum(spilt, 0.0))
        depth = np.where(model.ponds | model.outfall, depth, np.minimum(depth, model.top))

        before, setting = setting, setting.copy()
        for pump in model.lifters:
            if depth[pump.source] > pump.on:
                setting[pump.link] = setting[pump.link] or 1
            elif pump.off and depth[pump.source] < pump.off + RAMP_M:
                setting[pump.link] = 0
        ordered = orders(model.rules, depth, flow, before, lasted_s + step_s)
        setting[list(ordered)] = list(ordered.values())
        lasted_s = np.where((setting > 0) == (before > 0), lasted_s + step_s, 0.0)
        rows.append((depth, flow, flood))
    return History(*map(np.array, zip(*rows, strict=True)))


def conduit_law(pipes: Pipes, pipe: int, depth: Floats, flow: float, step_s: float) -> Law:
    """Momentum: Q |Q| / k² + a (Q − Q₀) = the fall of the water, with k by the inlet's depth."""
    shape, height, drop = pipes.shapes[pipes.shape[pipe]], pipes.height[pipe], pipes.drop[pipe]
    length, full_area, full_conveyance = (
        pipes.length[pipe],
        pipes.area[pipe],
        pipes.conveyance[pipe],
    )
    offsets = pipes.high_offset[pipe], pipes.low_offset[pipe]
    way = -1 if pipes.turned[pipe] else 1
    flow *= way
    downhill = flow >= 0

    def inlet_conveyance(depth: float) -> float:
        return full_conveyance * shape.conveyance(_clip(depth / height, 0, shape.best_depth))

    # The depths at both ends at the start of the step, and the one that friction goes by.
    high, low = depth[pipes.high[pipe]] - offsets[0], depth[pipes.low[pipe]] - offsets[1]
    inlet = _clip(high if downhill else low, DAMP * height, height)
    tail = _clip(low if downhill else high, 0, height)
    scale = full_area * math.sqrt(GRAVITY * height)
    critical = height * shape.critical_depth(abs(flow) / scale)
    brink = min(critical * (pipes.low_brink if downhill else pipes.high_brink)[pipe], height)
    outlet = max(tail, min(brink, inlet))
    middle = (inlet + outlet) / 2
    froude = (critical / middle) ** 2  # nearly
    slow = _clip(2 * (1 - froude), 0, 1) if downhill and drop > 0 else 1
    typical = (inlet + slow * (middle - inlet)) / height
    area, conveyance = full_area * shape.area(typical), full_conveyance * shape.conveyance(typical)

    # Minor losses and the gain in speed count as further length.
    width = full_area * shape.area.slope_at(typical) / height
    # Beyond a Froude number of 1, the whole gain would make a wave grow as it travels.
    damping = max(flow**2 * width / (GRAVITY * area**3), 1)
    velocity_heads = pipes.losses[pipe] + 2 * width * (inlet - outlet) / area / damping
    resisting = max(length + velocity_heads * (conveyance / area) ** 2 / (2 * GRAVITY), length / 2)
    # Into a pool, a conduit carries no more than the normal flow at its inlet's depth.
    fall = drop + max(high, 0) - max(low, 0)
    pooled = _clip(fall / drop if drop else 0, LEAST_SLOPE_SHARE, 1)
    onward = min(conveyance / inlet_conveyance(inlet) / resisting**0.5, (pooled * length) ** -0.5)

    inertia = length / (GRAVITY * max(area, LEAST_MOVING_AREA * full_area) * step_s)
    inertia = max(inertia, LEAST_INERTIA)
    if tail < brink < inlet:  # more flow also means a deeper brink
        inertia += height * shape.critical_depth.slope_at(abs(flow) / scale) / scale

    def law(at_source: float, at_target: float) -> float:
        high, low = np.subtract((at_source, at_target)[::way], offsets)
        high_level = max(high, 0, 0 if downhill else min(brink, low))
        low_level = max(low, 0, min(brink, high) if downhill else 0)
        drive = drop + high_level - low_level + inertia * flow
        factor = onward if (drive >= 0) == downhill else resisting**-0.5
        k = factor * inlet_conveyance(high if drive >= 0 else low)
        k = min(k, inlet_conveyance(height) * resisting**-0.5)
        root = k / 2 * (math.sqrt((inertia * k) ** 2 + 4 * abs(drive)) - inertia * k)
        return way * _clip(
            math.copysign(root, drive), pipes.least_flow[pipe], pipes.most_flow[pipe]
        )

    return law


def regulator_law(link: Regulator, depth: Floats, setting: float) -> Law:
    crests = link.source_crest, link.target_crest
    covered = max(depth[[link.source, link.target]] - crests) > link.full

    def law(at_source: float, at_target: float) -> float:
        source, target = np.maximum(np.subtract((at_source, at_target), crests), 0)
        head, fall = max(source, target), abs(source - target)
        if not fall or not (link.most_flow if source > target else link.least_flow):
            return 0.0
        passing = link.drowning(fall / head)
        if covered:
            passing = DROWNED_ORIFICE(fall / max(head - link.full / 2, link.full / 4))
        free = setting * link.rating(fall if link.by_fall else head)
        return math.copysign(free * passing, source - target)

    return law


def pump_law(pump: Lifter, setting: float, ruled: bool) -> Law:
    """A pump starts or stops within the step at its depths, unless a rule has just set it."""
    on, off = (math.inf, 0) if ruled else (pump.on, pump.off)

    def law(at_source: float, at_target: float) -> float:
        rated = pump.rise + at_target - at_source if pump.by_lift else at_source
        above = at_source - (off if setting else on)
        share = (setting or 1) * _clip(above / RAMP_M, 0, 1)
        return share * pump.rating(max(rated, 0))

    return law


def orders(
    rules: tuple[Rule, ...], depth: Floats, flow: Floats, setting: Floats, lasted_s: Floats
) -> dict[int, float]:
    """The settings that the control rules give to links."""
    values = {"depth": np.maximum(depth, 0), "flow": flow, "setting": setting}
    values["open_s"] = np.where(setting > 0, lasted_s, np.nan)
    values["closed_s"] = np.where(setting > 0, np.nan, lasted_s)

    def holds(test: Condition) -> bool:
        value = values[test.quantity][test.place]
        return not math.isnan(value) and (test.least <= value <= test.most) != test.outside

    ordered: dict[int, float] = {}
    for rule in sorted(rules, key=lambda rule: -rule.priority):
        met = all(any(map(holds, group)) for group in rule.conditions)
        ordered = (rule.then if met else rule.otherwise) | ordered
    return ordered


def _step(
    sewer: Hydraulics,
    model: Model,
    laws: dict[int, Law],
    supply: Floats,
    depth: Floats,
    step_s: float,
) -> tuple[Floats, Floats]:
    """The depths at which every node holds its supply and what its links bring, and the flows."""
    source, target, inner = sewer.links.source, sewer.links.target, np.flatnonzero(~model.outfall)

    def flows(depth: Floats) -> Floats:
        return np.array([laws[k](depth[source[k]], depth[target[k]]) for k in range(len(laws))])

    def excess(depth: Floats) -> Floats:
        flow, count = flows(depth), len(depth)
        gain = np.bincount(target, flow, count) - np.bincount(source, flow, count)
        return (model.storage.at(depth) - supply - step_s * gain)[inner]

    def moved(nodes: ArrayLike, change: ArrayLike) -> Floats:
        return depth + np.bincount(np.atleast_1d(nodes), np.atleast_1d(change), len(depth))

    for _ in range(500):
        now = excess(depth)
        slopes = np.transpose([(excess(moved(node, 1e-8)) - now) / 1e-8 for node in inner])
        change = -np.linalg.solve(slopes, now)
        if np.abs(change).max() < 1e-6:
            return moved(inner, change), flows(moved(inner, change))
        if np.abs(excess(moved(inner, change))).sum() < 0.9 * np.abs(now).sum():
            depth = moved(inner, change)
            continue
        # Where Newton's method fails, balancing one node at a time cannot.
        for row, node in enumerate(inner):
            rise = brentq(lambda by, row=row, node=node: excess(moved(node, by))[row], -1e3, 1e3)
            depth = moved(node, rise)
    raise ShocknetError("The reference solver did not converge.")


def _with_stages(model: Model, depth: Floats, time: float) -> Floats:
    depth = depth.copy()
    depth[list(model.stages)] = [max(stage(time), 0.0) for stage in model.stages.values()]
    return depth


def _clip(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)
