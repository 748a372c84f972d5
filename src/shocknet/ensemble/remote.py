"""The code that runs on Dask's workers and scheduler.

All of it is nested in functions and uses none of shocknet's names, so that Dask sends the code
itself rather than a name to import. A worker with another shocknet, or none, can then say so,
and the scheduler needs none.
"""

import pickle
import threading
from collections.abc import Callable
from typing import Any

PREFIX = "shocknet"


def job_plugin(pickled_job: bytes, version: str) -> Any:
    """The scheduler hands a plugin to each worker once, also to those that join or restart."""
    from distributed import WorkerPlugin

    class JobPlugin(WorkerPlugin):
        def __init__(self, pickled_job: bytes) -> None:
            self.pickled_job, self.job = pickled_job, None

        def setup(self, worker: Any) -> None:
            self.address, self.cancel = worker.address, threading.Event()
            self.lock = threading.Lock()
            self.check_version()

        def teardown(self, worker: Any) -> None:
            self.cancel.set()

        def check_version(self) -> None:
            try:
                from shocknet import __version__ as found
            except ImportError:
                found = ""
            if found != version:
                has = f"shocknet {found}" if found else "no shocknet"
                raise ImportError(
                    f"The Dask worker {self.address} has {has}, and this is shocknet {version}. "
                    "Install the same version on every worker, and restart them."
                )

        def run_block(self, start: int, stop: int) -> Any:
            self.check_version()
            # Not in `setup`, where the imports would hold up the worker's heartbeat.
            with self.lock:
                job = self.job = self.job or pickle.loads(self.pickled_job)
                self.pickled_job = b""
            return job.run_block(start, stop, self.cancel)

    return JobPlugin(pickled_job)


def block_task(plugin_name: str) -> Callable[[int, int], Any]:
    def run_block(start: int, stop: int) -> Any:
        from distributed import get_worker

        plugins: Any = get_worker().plugins
        return plugins[plugin_name].run_block(start, stop)

    return run_block


def orphan_finder() -> Callable[[Any], list[str]]:
    """For the scheduler: the plugins, named PREFIX/CLIENT/RUN, of clients that were killed."""

    def orphans(dask_scheduler: Any) -> list[str]:
        ours = [name for name in dask_scheduler.worker_plugins if name.startswith(f"{PREFIX}/")]
        clients = tuple(f"{PREFIX}/{client}/" for client in dask_scheduler.clients)
        return [name for name in ours if not name.startswith(clients)]

    return orphans
