"""What runs a job's blocks: threads here, or a Dask cluster in `cluster.py`."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from threading import Event
from typing import Protocol

from shocknet.ensemble.job import Job
from shocknet.ensemble.tally import Tally

BLOCKS_PER_THREAD = 2
POLL_SECONDS = 0.5


class Pool(Protocol):
    def room(self) -> int:
        """How many more blocks may be in flight."""
        ...

    def submit(self, start: int, stop: int) -> None: ...

    def collect(self) -> list[Tally]:
        """The oldest blocks, in order. Returns none rather than wait past POLL_SECONDS."""
        ...


class _Threads:
    def __init__(self, job: Job, threads: int) -> None:
        self.job, self.threads, self.cancel = job, threads, Event()
        self.executor = ThreadPoolExecutor(threads, "shocknet")
        self.running: deque[Future[Tally]] = deque()

    def room(self) -> int:
        return BLOCKS_PER_THREAD * self.threads - len(self.running)

    def submit(self, start: int, stop: int) -> None:
        self.running.append(self.executor.submit(self.job.run_block, start, stop, self.cancel))

    def collect(self) -> list[Tally]:
        finished = wait([self.running[0]], POLL_SECONDS).done
        return [self.running.popleft().result()] if finished else []


@contextmanager
def thread_pool(job: Job, threads: int) -> Iterator[Pool]:
    pool, interrupted = _Threads(job, threads), False
    try:
        yield pool
    except KeyboardInterrupt:
        interrupted = True
        raise
    finally:
        pool.cancel.set()
        # A thread that is compiling cannot be stopped, and Ctrl-C must not wait for it.
        pool.executor.shutdown(wait=not interrupted, cancel_futures=True)
