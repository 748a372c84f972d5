"""A model, laid out for the engine."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from shocknet.solvers.water.engine.elimination import plan_elimination
from shocknet.solvers.water.engine.lookup import NEVER, in_blocks
from shocknet.solvers.water.engine.records import NODE, PIPE, PUMP, REGULATOR, Plan, Records
from shocknet.solvers.water.engine.rules import clauses_of
from shocknet.solvers.water.hydraulics import Floats, Positions
from shocknet.solvers.water.lines import Line, Lines
from shocknet.solvers.water.model import AT_CROWN_M, Model
from shocknet.solvers.water.pipes import GRAVITY
from shocknet.solvers.water.ratings import DROWNED_ORIFICE, RAMP_M, Lifter, Regulator


@dataclass(frozen=True, eq=False)
class Layout:
    """A plan, and where the model's nodes and links are in it."""

    plan: Plan
    node_place: Positions
    link_place: Positions
    link_sign: Floats  # -1 where the engine's forward is against the way that the link is drawn


def lay_out(model: Model, tolerance_m: float) -> Layout:
    pipes = model.pipes
    others: list[Regulator | Lifter] = [*model.regulators, *model.lifters]
    source = np.array([*pipes.high, *(each.source for each in others)], dtype=np.intp)
    target = np.array([*pipes.low, *(each.target for each in others)], dtype=np.intp)
    order, elimination, entries = plan_elimination(model.outfall, source, target)
    place = np.argsort(order)
    wiring = np.array([place[source], place[target], *entries])
    by_pipe, by_regulator, by_pump = np.split(
        wiring, [len(pipes.link), len(pipes.link) + len(model.regulators)], axis=1
    )

    lines: list[list[Line]] = [
        [shape.conveyance for shape in pipes.shapes],
        [shape.area for shape in pipes.shapes],
        [shape.critical_depth for shape in pipes.shapes],
        [each.rating for each in model.regulators],
        [each.drowning for each in model.regulators],
        [DROWNED_ORIFICE],
        [each.rating for each in model.lifters],
        list(model.stages.values()),
    ]
    blocks, last_block, firsts = in_blocks(model.storage.taken(order), *map(Lines.of, lines))
    storage, *by_shape, rating, drowning, drowned_orifice, pump_rating, stage = firsts

    nodes = _nodes(model, tolerance_m)[order]
    nodes["storage"] = storage
    nodes["stage"][place[list(model.stages)]] = stage
    pipe_order = np.lexsort((by_pipe[:2].max(axis=0), by_pipe[:2].min(axis=0)))
    piping = _pipes(model, [*by_pipe, *(first[pipes.shape] for first in by_shape)])[pipe_order]
    regulators = _records(
        REGULATOR, [*by_regulator, rating, drowning, drowned_orifice], model.regulators
    )
    pumps = _records(PUMP, [*by_pump, pump_rating], model.lifters)

    links = np.array([*pipes.link[pipe_order], *(each.link for each in others)], dtype=np.intp)
    sign = np.ones(model.link_count)
    sign[pipes.link[pipes.turned]] = -1
    clauses = clauses_of(model.rules, place, np.argsort(links), sign)
    plan = Plan(nodes, piping, regulators, pumps, clauses, blocks, last_block, elimination)
    return Layout(plan, place, np.argsort(links), sign)


def _records(kind: np.dtype[Any], indices: list[Positions], items: tuple[Any, ...]) -> Records:
    """Records that start with these indices, and go on with the items' like-named numbers."""
    names = kind.names or ()
    numbers = {name: [getattr(item, name) for item in items] for name in names[len(indices) :]}
    return _filled(kind, len(items), indices, **numbers)


def _filled(kind: np.dtype[Any], count: int, indices: list[Positions], **numbers: Any) -> Records:
    records = np.zeros(count, kind)
    for name, values in zip(kind.names or (), indices, strict=False):
        records[name] = values
    for name, values in numbers.items():
        records[name] = np.clip(np.asarray(values, dtype=float), -NEVER, NEVER)
    return records


def _nodes(model: Model, tolerance_m: float) -> Records:
    tolerance = tolerance_m * np.clip(model.crown / 0.25, 0.1, 1.0)  # finer in tiny pipes
    wells = [pump.source for pump in model.lifters]
    tolerance[wells] = np.minimum(tolerance[wells], RAMP_M / 20)
    return _filled(
        NODE,
        len(model.top),
        [],
        top=model.top,
        top_volume=model.storage.y[model.storage.first[1:] - 1],
        lost=~model.ponds,
        crown=model.crown - AT_CROWN_M,
        calm=np.inf,
        tolerance=tolerance,
        base_inflow=model.base_inflow,
    )


def _pipes(model: Model, indices: list[Positions]) -> Records:
    pipes = model.pipes
    conductance = pipes.conveyance / np.sqrt(pipes.length)
    velocity_head = (conductance / pipes.area) ** 2 / (2 * GRAVITY)  # over the loss to friction
    return _filled(
        PIPE,
        len(pipes.link),
        indices,
        high_offset=pipes.high_offset,
        low_offset=pipes.low_offset,
        drop=pipes.drop,
        height=pipes.height,
        per_height=1 / pipes.height,
        best_depth=np.array([shape.best_depth for shape in pipes.shapes])[pipes.shape],
        best_conveyance=np.array([shape.conveyance.y.max() for shape in pipes.shapes])[pipes.shape],
        least_flow=pipes.least_flow,
        most_flow=pipes.most_flow,
        high_brink=pipes.high_brink,
        low_brink=pipes.low_brink,
        per_drop=np.divide(1, pipes.drop, out=np.zeros_like(pipes.drop), where=pipes.drop > 0),
        per_critical=1 / (pipes.area * np.sqrt(GRAVITY * pipes.height)),
        conductance=conductance,
        losses=pipes.losses,
        velocity_head=velocity_head,
        inertia=pipes.length / (GRAVITY * pipes.area),
    )
