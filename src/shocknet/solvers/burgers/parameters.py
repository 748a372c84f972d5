"""The model's parameters. The command builds its flags from this file, so it imports little."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

from shocknet._checks import check_choice, number, whole_number
from shocknet._keywords import checks_keywords

Precision = Literal["float32", "float64"]
Method = Literal["simulate", "estimate"]
Outlets = Literal["closed", "open", "dead-ends"]
PRECISIONS, METHODS = get_args(Precision), get_args(Method)
LARGEST_AMPLITUDE = 1e150
"""Fluxes go with its square, which must still be a number."""


@checks_keywords
@dataclass(frozen=True, kw_only=True)
class Model:
    """The parameters of the paper's model. None means automatic: chosen from the network.

    Attributes:
        courant: Time step over cell length: the Courant number of a full pulse.
        hold_steps: Time steps in one interval, for which a perturbation lasts.
        dissipation: Share of a node's load lost per interval.
        settle: Least burn-in, in units of 1/dissipation intervals.
        burn_in: A fixed burn-in in intervals, in place of the steady-state test.
        window: Intervals measured after burn-in.
        concurrent: Nodes held at once. By default one for every 1254 nodes.
        overload_factor: A node is overloaded at this many times the mean over nodes.
        cell_length: Length of one cell. By default a tenth of the median edge.
        outlets: Which sinks discharge: none (closed), all (open), or those that one-way edges
            leave no exit (dead-ends). By default open if all edges are one-way, else dead-ends.
        measure: Which load over the window decides an overload.
        amplitude: Height of a perturbation, in the units of capacities and loads.
        jitter: Standard deviation of the noise on the nodes' potentials.

    >>> import shocknet as sn
    >>> sn.Model(hold_steps=8).pulse_length
    2.0
    """

    courant: float = 0.25
    hold_steps: int = 4
    dissipation: float = 0.001
    settle: float = 5.0
    burn_in: int | None = None
    window: int = 1000
    concurrent: int | None = None
    overload_factor: float = 10.0
    cell_length: float | None = None
    outlets: Outlets | None = None
    measure: Literal["mean", "peak"] = "mean"
    amplitude: float = 1.0
    jitter: float = 0.0

    def __post_init__(self) -> None:
        for name, (allowed, wanted) in _NUMBERS.items():
            value = getattr(self, name)
            if value is not None or name not in _AUTOMATIC:
                object.__setattr__(self, name, number(name, value, allowed, wanted))
        for name, least in _WHOLE_NUMBERS.items():
            value = getattr(self, name)
            if value is not None or name not in _AUTOMATIC:
                object.__setattr__(self, name, whole_number(name, value, least, 10**12))
        if self.outlets is not None:
            check_choice("outlets", self.outlets, get_args(Outlets))
        check_choice("measure", self.measure, ("mean", "peak"))

    @property
    def pulse_length(self) -> float:
        """How many cells a full pulse travels in one interval."""
        return self.courant * self.hold_steps

    @property
    def step_loss(self) -> float:
        """The share of a node's load lost in one time step."""
        return -math.expm1(math.log1p(-self.dissipation) / self.hold_steps)


_AUTOMATIC = ("burn_in", "concurrent", "cell_length")
_WHOLE_NUMBERS = {"hold_steps": 1, "burn_in": 0, "window": 1, "concurrent": 1}
_NUMBERS: dict[str, tuple[Callable[[float], bool], str]] = {
    "courant": (lambda value: 1e-6 <= value <= 1, "from 0.000001 to 1"),
    "dissipation": (lambda value: 0 <= value < 1, "of at least 0 and below 1"),
    "settle": (lambda value: value >= 0, "of at least 0"),
    "overload_factor": (lambda value: value > 0, "above 0"),
    "cell_length": (lambda value: value > 0, "above 0"),
    "amplitude": (lambda value: 0 < value <= LARGEST_AMPLITUDE, "above 0 and at most 1e150"),
    "jitter": (lambda value: value >= 0, "of at least 0"),
}
