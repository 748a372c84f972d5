"""A user's assignments into a network's tables: checked if they take effect, and else refused."""

import dis
import sys
from functools import lru_cache
from types import CodeType
from typing import TYPE_CHECKING

from shocknet.errors import InputError
from shocknet.network import columns

if TYPE_CHECKING:
    from shocknet.network.network import Network

_STORES = ("STORE_SUBSCR", "STORE_SLICE", "STORE_ATTR", "DELETE_SUBSCR")


def check_node_order(network: "Network") -> None:
    """Edges know their nodes by position. Giving the nodes new ids in place does no harm."""
    ids, first_ids = network.ids, network.node_data.index
    if not ids.equals(first_ids) and (len(ids) < len(first_ids) or ids.isin(first_ids).all()):
        raise InputError(
            "The network's nodes were sorted or dropped in place, so its edges now join other "
            "nodes. Read it again. Sort a copy of the table, and leave out nodes with part."
        )


def check_assignments(network: "Network") -> None:
    """Check again what a user can have assigned into `nodes` and `length` since it was made."""
    check_node_order(network)
    modelled = [name for name in (*columns.MODEL_COLUMNS, "cost") if name in network.nodes]
    if modelled:
        columns.node_table(network.nodes[modelled])
    columns.numbers(network.length, "length", lambda row: f"edge {row + 1}")


def refuse_assignment_into(name: str) -> None:
    """For a property that returns a copy, to refuse the likes of `net.edges["length"] = 1`.

    The copy cannot be read-only: `table = net.edges` followed by `table["mine"] = 1` is sound. The
    two differ only in how they are written, so this looks at the code that asks for the table.
    """
    user = sys._getframe(2)
    if user.f_lasti in _targets_of_assignments(user.f_code):
        raise InputError(
            f"A network's {name} is a copy, so assigning into it would change nothing. "
            "Get a changed network with with_links, with_new_links or without_links."
        )


@lru_cache(maxsize=256)
def _targets_of_assignments(code: CodeType) -> frozenset[int]:
    """The offsets of the bytecode for expressions with which an assignment's target starts."""
    # Bytecode has two bytes a unit. A running call may stand at any unit of its instruction.
    starts = {2 * unit: (at[0], at[2]) for unit, at in enumerate(code.co_positions())}
    targets = {starts[step.offset] for step in dis.get_instructions(code) if step.opname in _STORES}
    return frozenset(at for at, start in starts.items() if start in targets and None not in start)
