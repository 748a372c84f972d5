"""What the studies that call `assess` many times share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from shocknet.ensemble.checkpoint_folder import NO_LOCKS, SUFFIX
from shocknet.ensemble.cluster import connected
from shocknet.ensemble.execution import RunOptions
from shocknet.errors import ShocknetWarning

WHOLE_RUN = "From start to end this will take"
"""Opens the warning of a long run."""


@contextmanager
def one_connection(options: RunOptions) -> Iterator[RunOptions]:
    """The options with a Dask client in place of an address, for all the calls to share."""
    if options.get("scheduler") is None:
        yield options
        return
    with connected(options["scheduler"]) as client:
        yield {**options, "scheduler": client}


@contextmanager
def without_repeated_warnings() -> Iterator[None]:
    """The study sums up what its assessments warn of, except what concerns a checkpoint."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", f"(?!.*({SUFFIX}|{NO_LOCKS}))", ShocknetWarning)
        yield
