"""The two numbers that the paper leaves open. Imports little, as commands take defaults here."""

import math
from dataclasses import replace
from typing import NamedTuple

from shocknet.model.parameters import Model


class Setting(NamedTuple):
    pulse_length: float
    dissipation: float

    @classmethod
    def of(cls, model: Model) -> "Setting":
        return cls(model.pulse_length, model.dissipation)

    def applied_to(self, model: Model) -> Model:
        """The model with this setting, and with a time step no larger than it had."""
        # Rounding must not add a step to a pulse that is a whole number of them.
        steps = max(1, math.ceil(round(self.pulse_length / model.courant, 9)))
        courant = min(self.pulse_length / steps, model.courant)
        return replace(model, courant=courant, hold_steps=steps, dissipation=self.dissipation)

    def __str__(self) -> str:
        return f"pulse length {self.pulse_length:g}, dissipation {self.dissipation:g}"
