"""The two numbers that the paper leaves open."""

import math
from dataclasses import replace
from typing import NamedTuple

from shocknet.solvers.burgers.parameters import Model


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
        return replace(
            model,
            courant=courant,
            hold_steps=steps,
            dissipation=self.dissipation,
            settle=model.settle * self._slowness(model),
        )

    def _slowness(self, model: Model) -> float:
        """How much longer to settle, for pulses to travel as far in burn-in as the model's do.

        Edges lose nothing, so they fill no sooner under strong dissipation, and later under
        short pulses. Without this, such settings would be measured before their steady state.
        """
        if model.burn_in is not None or not model.dissipation:
            return 1
        return max(1, self.dissipation / model.dissipation * model.pulse_length / self.pulse_length)

    def __str__(self) -> str:
        return f"pulse length {self.pulse_length:g}, dissipation {self.dissipation:g}"
