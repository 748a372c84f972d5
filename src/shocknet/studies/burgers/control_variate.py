"""What the studies that use the control variate share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from shocknet.ensemble.execution import Execution
from shocknet.errors import InputError
from shocknet.solvers.burgers.parameters import Method
from shocknet.solvers.streams import realization_key, seed_key

OLD_VALUES: Mapping[str, Any] = {"control_variate": False}
"""The first release only counted."""
STAND_IN_FAMILY = 5
OWN = 0
MOST_RISK = 0.08
"""What may go to stand-ins that turn out not to help, as a share of the simulations' time."""
FEWEST_REALIZATIONS = 10
"""With fewer, the intervals of a plain count are the narrower."""
LEAST_GAIN = 1.5
"""How many times the variance must fall, or else the plain count stands."""


def uses_control_variate(
    wanted: bool | None, method: Method, execution: Execution, stage: str | None = None
) -> bool:
    """Decide the argument `control_variate`. Left open, it stays as a checkpoint has it."""
    if not isinstance(wanted, bool | np.bool_ | None):
        raise InputError(f"control_variate is {wanted!r}. Use True, False or None.")
    if method == "estimate":
        if wanted:
            raise InputError(
                "The control variate corrects a simulation, and method is 'estimate'. "
                "Leave out one of the two."
            )
        return False
    if wanted is None:
        return execution.saved_settings(OLD_VALUES, stage).get("control_variate", True)
    return bool(wanted)


class StandInKeys:
    """The keys of each realization's stand-ins. Number `OWN` has that of the realization."""

    def __init__(self, seed: int) -> None:
        self._own, self._others = seed_key(seed), seed_key(seed, STAND_IN_FAMILY)

    def of(self, index: int, numbers: range) -> list[np.uint64]:
        own, others = realization_key(self._own, index), realization_key(self._others, index)
        return [own if number == OWN else realization_key(others, number) for number in numbers]
