"""What `sweep` adds to run.json."""

from shocknet.results.provenance import RunRecord
from shocknet.solvers.burgers.parameters import Method


class SweepRun(RunRecord):
    method: Method
    realizations: int
    seed: int
    control_variate: bool
    pulse_lengths: list[float]
    dissipations: list[float]
