"""The names of the actions. The command builds its flags from this file, so it imports little."""

from typing import Literal, get_args

Action = Literal["capacity", "outlet", "add-edge", "remove-edge"]
ACTIONS: tuple[str, ...] = get_args(Action)
CAPACITY, OUTLET, ADD_EDGE, REMOVE_EDGE = range(4)
