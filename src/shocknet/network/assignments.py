"""Refusing an assignment into a table that is a copy, such as `net.edges["length"] = 1`.

The copy cannot be read-only: `table = net.edges` followed by `table["mine"] = 1` is sound. The two
differ only in how they are written, so this looks at the code that asks for the table.
"""

import dis
import sys
from functools import lru_cache
from types import CodeType

from shocknet.errors import InputError

_STORES = ("STORE_SUBSCR", "STORE_SLICE", "STORE_ATTR", "DELETE_SUBSCR")


def refuse_assignment_into(name: str) -> None:
    """For the property `name` to call."""
    user = sys._getframe(2)
    if user.f_lasti in _assigned_into(user.f_code, name):
        raise InputError(
            f"A network's {name} is a copy, so assigning into it would change nothing. "
            "Get a changed network with with_links, with_new_links or without_links."
        )


@lru_cache(maxsize=256)
def _assigned_into(code: CodeType, name: str) -> frozenset[int]:
    """The offsets at which the code gets the attribute as the start of an assignment's target."""
    starts = {
        step: (step.positions.lineno, step.positions.col_offset)
        for step in dis.get_instructions(code)
        if step.positions
        and step.positions.col_offset is not None
        and (step.opname in _STORES or (step.opname == "LOAD_ATTR" and step.argval == name))
    }
    targets = {start for step, start in starts.items() if step.opname in _STORES}
    return frozenset(step.offset for step, start in starts.items() if start in targets)
