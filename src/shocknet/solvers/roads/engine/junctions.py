"""Who passes a junction when the links beyond it lack room (Tampère et al. 2011)."""

from typing import Any

from shocknet._arrays import Floats
from shocknet._compiled import inlined_in_place
from shocknet.solvers.roads.engine.layout import (
    CLAIM,
    ENTERED,
    FLOWS,
    HELD,
    PASSING,
    QUEUES,
    ROOM,
    SENT,
    SURGE_SENT,
    SURGE_WAITING,
    TURNS,
    UNLIMITED,
    WAITING,
    WANTED,
    Layout,
    State,
)
from shocknet.solvers.roads.engine.rings import older
from shocknet.solvers.roads.links import FULL, NOBODY
from shocknet.solvers.vectors import (
    LANES,
    add_product,
    any_lane,
    full,
    load,
    maximum,
    minimum,
    peek,
    select,
    store,
    zeros,
)


@inlined_in_place
def supply(layout: Layout, state: State, link: int) -> Any:
    """The most vehicles that may enter a link in this step."""
    room = maximum(load(state.flows, link * FLOWS + ROOM), 0.0)
    return minimum(room, peek(layout.entry_limit, link))


@inlined_in_place
def admit(layout: Layout, surge_share: Floats, state: State, link: int) -> Any:
    """Put on a link all that is sent to it, in place of what this step put there before."""
    flows = state.flows
    everyday = surge = zeros(flows)
    for turn in _turns_onto(layout, link):
        at = peek(layout.feeder, turn) * FLOWS
        everyday = add_product(everyday, load(flows, at + SENT), peek(layout.everyday_share, turn))
        surge = add_product(surge, load(flows, at + SURGE_SENT), load(surge_share, turn * LANES))
    slot = older(layout.forward, state.forward, link)
    store(state.history, slot, everyday)
    store(state.history, slot + LANES, surge)
    store(flows, link * FLOWS + ENTERED, everyday + surge)
    return everyday + surge


@inlined_in_place
def share_room(layout: Layout, surge_share: Floats, state: State, junction: int) -> None:
    """Take back what a junction's links sent beyond their share of the room.

    While a link is unsettled, its `CLAIM` is its capacity over what it sent. Once it is settled
    that is 0, and `PASSING` is the part of what it sent that gets through.
    """
    entries = range(layout.junction_bounds[junction], layout.junction_bounds[junction + 1])
    exits = layout.exits[layout.exit_bounds[junction] : layout.exit_bounds[junction + 1]]
    _open_claims(layout, surge_share, state, entries, exits)
    for _ in entries:
        level, tightest = _tightest_exit(layout, state, exits)
        _hold_feeders(layout, state, exits, level, tightest)
        if not _release_light_links(state, entries, level):
            break
    for link in entries:
        _take_back(layout, state, link)
    for link in exits:
        admit(layout, surge_share, state, link)


@inlined_in_place
def _turns_onto(layout: Layout, link: int) -> range:
    return range(peek(layout.feed_bounds, link), peek(layout.feed_bounds, link + 1))


@inlined_in_place
def _open_claims(
    layout: Layout, surge_share: Floats, state: State, entries: Any, exits: Any
) -> None:
    flows = state.flows
    excess = zeros(flows)
    for link in exits:
        excess = maximum(excess, load(flows, link * FLOWS + ENTERED) - supply(layout, state, link))
        for turn in _turns_onto(layout, link):
            at = peek(layout.feeder, turn) * FLOWS
            wanted = load(flows, at + SENT) * peek(layout.everyday_share, turn)
            wanted += load(flows, at + SURGE_SENT) * load(surge_share, turn * LANES)
            store(state.turns, turn * TURNS + WANTED, wanted)
    for link in entries:
        sent = load(flows, link * FLOWS + SENT) + load(flows, link * FLOWS + SURGE_SENT)
        unsettled = (excess > 0) & (sent > NOBODY)
        claim = select(unsettled, peek(layout.priority, link) / sent, 0.0)
        store(state.queues, link * QUEUES + CLAIM, claim)
        store(state.queues, link * QUEUES + PASSING, select(unsettled, zeros(flows), 1.0))


@inlined_in_place
def _tightest_exit(layout: Layout, state: State, exits: Any) -> tuple[Any, Any]:
    """The least room left for each unit of capacity that claims it, and which exit has that."""
    level, tightest = full(state.flows, UNLIMITED), full(state.flows, -1.0)
    for place in range(len(exits)):
        link = peek(exits, place)
        left, claimed = supply(layout, state, link), zeros(state.flows)
        for turn in _turns_onto(layout, link):
            at = peek(layout.feeder, turn) * QUEUES
            wanted = load(state.turns, turn * TURNS + WANTED)
            claimed += wanted * load(state.queues, at + CLAIM)
            left -= wanted * load(state.queues, at + PASSING)
        offered = select(claimed > 0, maximum(left, 0.0) / claimed, UNLIMITED)
        tightest = select(offered < level, place, tightest)
        level = minimum(offered, level)
    return level, tightest


@inlined_in_place
def _hold_feeders(layout: Layout, state: State, exits: Any, level: Any, tightest: Any) -> None:
    """Hold the tightest exit's feeders to their shares, unless one needs less than its share."""
    flows, queues, turns = state.flows, state.queues, state.turns
    for place in range(len(exits)):
        link, tight = peek(exits, place), tightest == place
        if not any_lane(tight):
            continue
        for turn in _turns_onto(layout, link):
            claim = load(queues, peek(layout.feeder, turn) * QUEUES + CLAIM)
            tight &= ~((load(turns, turn * TURNS + WANTED) > 0) & (level * claim >= 1))
        is_full = load(flows, link * FLOWS + ROOM) < FULL * peek(layout.entry_limit, link)
        for turn in _turns_onto(layout, link):
            feeder = peek(layout.feeder, turn)
            at, claim = feeder * QUEUES, load(queues, feeder * QUEUES + CLAIM)
            held = tight & (claim > 0) & (load(turns, turn * TURNS + WANTED) > 0)
            store(queues, at + PASSING, select(held, level * claim, load(queues, at + PASSING)))
            store(queues, at + CLAIM, select(held, 0.0, claim))
            at = feeder * FLOWS
            waiting = load(flows, at + WAITING) + load(flows, at + SURGE_WAITING)
            waiting += (load(flows, at + SENT) + load(flows, at + SURGE_SENT)) * (1 - level * claim)
            at = turn * TURNS + HELD
            store(turns, at, load(turns, at) + select(held & is_full, waiting, 0.0))


@inlined_in_place
def _release_light_links(state: State, entries: Any, level: Any) -> bool:
    """Let through the links that sent no more than their share. Is any link still unsettled?"""
    queues = state.queues
    claims = zeros(queues)
    for link in entries:
        at = link * QUEUES
        light = level * load(queues, at + CLAIM) >= 1
        claim = select(light, 0.0, load(queues, at + CLAIM))
        store(queues, at + PASSING, select(light, 1.0, load(queues, at + PASSING)))
        store(queues, at + CLAIM, claim)
        claims += claim
    return any_lane(claims > 0)


@inlined_in_place
def _take_back(layout: Layout, state: State, link: int) -> None:
    flows, at = state.flows, link * FLOWS
    passing = load(state.queues, link * QUEUES + PASSING)
    if not any_lane(passing < 1):
        return
    state.watched[link] = True
    everyday, surge = load(flows, at + SENT), load(flows, at + SURGE_SENT)
    store(flows, at + WAITING, load(flows, at + WAITING) + (everyday - everyday * passing))
    store(flows, at + SURGE_WAITING, load(flows, at + SURGE_WAITING) + (surge - surge * passing))
    store(flows, at + SENT, everyday * passing)
    store(flows, at + SURGE_SENT, surge * passing)
    store(
        state.history,
        older(layout.backward, state.backward, link),
        everyday * passing + surge * passing,
    )
