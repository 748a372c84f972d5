"""The unit of work that an executor runs."""

from threading import Event
from typing import Any, Protocol

from shocknet.ensemble.tally import Tally


class Job(Protocol):
    """An ensemble, run in fixed blocks of indices. It can be pickled, and shared by threads.

    Float sums depend on their order. So a block's size depends on the job alone, and blocks are
    merged in order: then no result depends on the workers or on interruptions.

    A job whose identity has gained a setting since a release also has `old_values`: see
    identity.py.
    """

    @property
    def block_size(self) -> int: ...

    @property
    def identity(self) -> dict[str, Any]:
        """All that the tally depends on, but for the number of realizations, as flat JSON."""
        ...

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        """Tally the realizations from `start` up to `stop`; give up soon once `cancel` is set."""
        ...
