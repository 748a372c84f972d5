"""What `reproduce` adds to run.json."""

from shocknet.results.provenance import RunRecord


class ReproductionRun(RunRecord):
    scale: str
    grid_realizations: int
    seed: int
