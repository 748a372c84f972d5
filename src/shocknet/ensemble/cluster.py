"""Running a job's blocks on Dask distributed, which is imported only when it is asked for."""

import pickle
import time
import uuid
import warnings
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice, takewhile
from threading import Thread
from typing import Any

from shocknet._version import __version__
from shocknet.ensemble import remote
from shocknet.ensemble.job import Job
from shocknet.ensemble.pool import POLL_SECONDS, Pool
from shocknet.ensemble.tally import Tally
from shocknet.errors import InputError, ShocknetError, ShocknetWarning

BLOCKS_PER_THREAD = 3
"""One more than on local threads, to cover the round trip."""
MOST_BLOCKS_COLLECTED = 16
CONNECT_SECONDS = 10
SECONDS_BEFORE_IDLE_WARNING = 10
TRIES_TO_SEND = 3
_GO_ON = "A checkpoint keeps what was done, and --resume continues from it."


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A client for an address, which is closed afterwards, or the user's own, which is not."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs Dask. Install it with: pip install 'shocknet[dask]'"
        ) from None
    if isinstance(scheduler, Client):
        if scheduler.status != "running" or scheduler.asynchronous:
            state = "asynchronous" if scheduler.asynchronous else scheduler.status
            raise InputError(f"The Dask client is {state}. Give a running, synchronous one.")
        yield scheduler
        return
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(
            f"scheduler is {scheduler!r}. Use an address such as tcp://HOST:8786, or a Dask Client."
        )
    # In two steps, to close it even if it cannot connect. Left to the garbage collector, it could
    # be closed while the next client starts, and Dask would then wait for its own lock for ever.
    client = Client.__new__(Client)
    try:
        _connect(client, scheduler)
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=1)


def _connect(client: Any, address: str) -> None:
    try:
        client.__init__(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, AssertionError, ImportError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). "
            "Start one, or correct the address, which looks like tcp://HOST:8786."
        ) from error


class _Cluster:
    def __init__(self, client: Any, plugin_name: str) -> None:
        self.client, self.task = client, remote.block_task(plugin_name)
        self.key = f"{remote.PREFIX}-{uuid.uuid4().hex}"
        self.running: deque[Any] = deque()
        self.threads, self.counted_at = 0, -POLL_SECONDS
        self.staffed_at, self.warned = time.monotonic(), False

    def room(self) -> int:
        if time.monotonic() - self.counted_at >= POLL_SECONDS:
            self._count_threads()
        # With no worker yet, the tasks in the queue make an adaptive cluster start some.
        return BLOCKS_PER_THREAD * max(self.threads, 1) - len(self.running)

    def submit(self, start: int, stop: int) -> None:
        with _explained(self.client):
            # Without the timeout Dask runs blocks in order, and a lost one first.
            future = self.client.submit(
                self.task, start, stop, key=(self.key, start), fifo_timeout=0
            )
        self.running.append(future)

    def collect(self) -> list[Tally]:
        oldest, *later = islice(self.running, MOST_BLOCKS_COLLECTED)
        with _explained(self.client):
            if not oldest.done():
                with suppress(TimeoutError):
                    oldest.exception(POLL_SECONDS)  # waits, and fetches nothing
            if not oldest.done():
                return []
            # A block that failed raises only in its turn, as it does on threads.
            finished = [oldest, *takewhile(lambda future: future.status == "finished", later)]
            tallies: list[Tally] = self.client.gather(finished)
        for _ in finished:
            self.running.popleft().release()
        return tallies

    def _count_threads(self) -> None:
        with _explained(self.client):
            self.threads = sum(self.client.nthreads().values())
        self.counted_at = time.monotonic()
        if self.threads:
            self.staffed_at = self.counted_at
        elif self.counted_at - self.staffed_at > SECONDS_BEFORE_IDLE_WARNING and not self.warned:
            self.warned = True
            message = "The Dask scheduler has no worker. The run waits until one joins."
            warnings.warn(message, ShocknetWarning, stacklevel=2)


@contextmanager
def cluster_pool(job: Job, scheduler: Any) -> Iterator[Pool]:
    with connected(scheduler) as client:
        name = f"{remote.PREFIX}/{client.id}/{uuid.uuid4().hex}"
        pool = _Cluster(client, name)
        try:
            with _explained(client):
                for orphan in client.run_on_scheduler(remote.orphan_finder()):
                    _withdraw(client, orphan)
                _send(client, remote.job_plugin(pickle.dumps(job), __version__), name)
            yield pool
        finally:
            for future in pool.running:
                future.release()
            _withdraw(client, name)


def _send(client: Any, plugin: Any, name: str) -> None:
    for _ in range(TRIES_TO_SEND - 1):
        # A worker that dies just now fails the call for all.
        with suppress(OSError):
            client.register_plugin(plugin, name=name)
            return
    client.register_plugin(plugin, name=name)


def _withdraw(client: Any, name: str) -> None:
    """Stop a job's blocks and free its network, without waiting for a machine that is gone."""

    def unregister() -> None:
        with suppress(Exception):
            client.unregister_worker_plugin(name)

    thread = Thread(target=unregister, daemon=True)
    thread.start()
    thread.join(1)


@contextmanager
def _explained(client: Any) -> Iterator[None]:
    """Turn the cluster's failures into messages. A job's own errors pass as they are."""
    from distributed import KilledWorker

    try:
        yield
    except ImportError as error:
        raise InputError(str(error)) from error
    except KilledWorker as error:
        raise ShocknetError(
            "One Dask worker after another died on the same block, most likely for lack of "
            f"memory. Give them more, or fewer threads. {_GO_ON}"
        ) from error
    except Exception as error:
        if isinstance(error, OSError | CancelledError) or client.status != "running":
            message = f"The Dask cluster was lost, or cancelled the run. {_GO_ON}"
            raise ShocknetError(message) from error
        raise
