"""Control rules, which set pumps and gates at the end of each step."""

import numpy as np

from shocknet._compiled import inlined_in_place
from shocknet.solvers.vectors import full, maximum, select
from shocknet.solvers.water.engine.lookup import NEVER
from shocknet.solvers.water.engine.records import (
    CLAUSE,
    Lanes,
    Plan,
    Records,
    Vector,
    get,
    put_where,
)
from shocknet.solvers.water.hydraulics import Floats, Positions, Rule

# What a clause does. Those before AND test something.
DEPTH, FLOW, SETTING, OPEN_S, CLOSED_S, AND, THEN, ELSE, END = range(9)
_TESTS = {"depth": DEPTH, "flow": FLOW, "setting": SETTING, "open_s": OPEN_S, "closed_s": CLOSED_S}


def clauses_of(
    rules: tuple[Rule, ...], node_place: Positions, link_place: Positions, link_sign: Floats
) -> Records:
    """The rules as one list of clauses, in which a later order overrules an earlier one."""
    rows: list[tuple[float, ...]] = []
    for rule in sorted(rules, key=lambda rule: -rule.priority)[::-1]:
        for group in rule.conditions:
            for test in group:
                place = (node_place if test.quantity == "depth" else link_place)[test.place]
                bounds = np.clip([test.least, test.most], -NEVER, NEVER)
                if test.quantity == "flow":
                    bounds = np.sort(bounds * link_sign[test.place])
                rows.append((_TESTS[test.quantity], place, test.outside, *bounds))
            rows.append((AND, 0, 0, 0, 0))
        for kind, orders in (THEN, rule.then), (ELSE, rule.otherwise):
            rows += [(kind, link_place[link], 0, to, 0) for link, to in orders.items()]
        rows.append((END, 0, 0, 0, 0))
    return np.array(rows, dtype=CLAUSE)


@inlined_in_place
def follow_rules(plan: Plan, lanes: Lanes, done: Vector, step: Vector) -> None:
    """Let the rules overrule the pumps' own switches, and then carry out what was ordered."""
    all_hold, one_holds = done, done & ~done
    for clause in plan.clauses:
        if clause.kind == AND:
            all_hold, one_holds = all_hold & one_holds, done & ~done
        elif clause.kind == END:
            all_hold = done
        elif clause.kind > AND:
            switch = lanes.switches[clause.place - len(plan.pipes)]
            chosen = all_hold if clause.kind == THEN else done & ~all_hold
            put_where(chosen, switch.ordered, full(step, clause.least))
            put_where(chosen, switch.ruled, full(step, 1.0))
        else:
            applies = done
            if clause.kind == DEPTH:
                value = maximum(get(lanes.nodes[clause.place].depth), 0.0)
            elif clause.kind == FLOW:
                value = get(lanes.links[clause.place].flow)
            else:
                switch = lanes.switches[clause.place - len(plan.pipes)]
                value = get(switch.setting)
                if clause.kind != SETTING:
                    applies = value > 0.0 if clause.kind == OPEN_S else value == 0.0
                    value = get(switch.lasted_s) + step
            inside = (value >= clause.least) & (value <= clause.most)
            one_holds |= applies & (inside ^ (clause.outside != 0))
    for switch in lanes.switches:
        setting = get(switch.ordered)
        same = ~((setting > 0.0) ^ (get(switch.setting) > 0.0))
        put_where(done, switch.lasted_s, select(same, get(switch.lasted_s) + step, 0.0))
        put_where(done, switch.setting, setting)
