"""Running a job's blocks and merging them in order."""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice
from threading import Event
from typing import TypedDict

from shocknet.ensemble.job import Job
from shocknet.ensemble.tally import Tally
from shocknet.model.parameters import whole_number

Progress = Callable[[str, int, int], None]
"""Called with the stage's name, the realizations done and their total."""

BLOCKS_PER_WORKER = 2


class RunOptions(TypedDict, total=False):
    """The keyword arguments that every ensemble function passes on to `Execution`."""

    progress: Progress | None


@dataclass(frozen=True, kw_only=True)
class Execution:
    """Where and how ensembles run. None of this changes a result."""

    workers: int | None = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            whole_number("workers", self.workers, 1, 4096)

    @property
    def threads(self) -> int:
        if self.workers is not None:
            return self.workers
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1

    def run(self, job: Job, realizations: int, stage: str) -> Tally:
        """Tally realizations 0 up to `realizations`. A command's stages have distinct names."""
        whole_number("realizations", realizations, 1)
        report = self.progress or (lambda *_: None)
        starts = iter(range(0, realizations, job.block_size))
        total, cancel = Tally(), Event()
        running: deque[Future[Tally]] = deque()
        report(stage, 0, realizations)
        with ThreadPoolExecutor(self.threads) as pool:
            try:
                while total.realizations < realizations:
                    for start in islice(starts, BLOCKS_PER_WORKER * self.threads - len(running)):
                        stop = min(start + job.block_size, realizations)
                        running.append(pool.submit(job.run_block, start, stop, cancel))
                    total.merge(running.popleft().result())
                    report(stage, total.realizations, realizations)
            finally:
                cancel.set()
                pool.shutdown(cancel_futures=True)
        return total
