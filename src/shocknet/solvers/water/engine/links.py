"""What every kind of link does with its flow: enter the matrix, and deliver the water."""

from typing import Any

from shocknet._compiled import inlined_in_place
from shocknet.solvers.vectors import maximum
from shocknet.solvers.water.engine.records import Records, Vector, add, clip, get, put, put_where


@inlined_in_place
def enter(
    link: Any,
    tangent: Any,
    trials: Records,
    entries: Records,
    flow: Vector,
    by_source: Vector,
    by_target: Vector,
) -> None:
    """Put a flow into its nodes' residuals, and its derivatives into the matrix."""
    put(tangent.flow, flow)
    put(tangent.by_source, by_source)
    put(tangent.by_target, by_target)
    source, target = trials[link.source], trials[link.target]
    add(source.change, -flow)
    add(source.diagonal, by_source)
    add(target.change, flow)
    add(target.diagonal, by_target)
    add(entries[link.source_entry].value, -by_target)
    add(entries[link.target_entry].value, -by_source)


@inlined_in_place
def deliver(
    link: Any, tangent: Any, state: Any, trials: Records, nodes: Records, done: Vector
) -> None:
    """End a step with the flow that the last linear solve implied.

    Both nodes get the same number, so water is kept however far the iteration got.
    """
    flow = (
        get(tangent.flow)
        + get(tangent.by_source) * get(trials[link.source].change)
        - get(tangent.by_target) * get(trials[link.target].change)
    )
    flow = clip(flow, link.least_flow, link.most_flow)
    forward, backward = maximum(flow, 0.0), maximum(-flow, 0.0)
    source, target = nodes[link.source], nodes[link.target]
    add(source.leaving, forward)
    add(source.arriving, backward)
    add(target.arriving, forward)
    add(target.leaving, backward)
    put_where(done, state.flow, flow)
    put_where(done, state.peak_flow, maximum(get(state.peak_flow), abs(flow)))
