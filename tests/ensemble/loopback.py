"""A Dask scheduler and its workers as real processes that listen on 127.0.0.1 only."""

import os
import subprocess
import sys
import time
from pathlib import Path

from distributed import Client

# Dask serves HTTP even without a dashboard, so that port is tied to the loopback too.
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
TESTS = Path(__file__).parents[1]


class Loopback:
    def __init__(self, folder):
        self.folder, self.processes, self.workers = Path(folder), [], []

    def __enter__(self):
        contact = self.folder / "scheduler.json"
        # The scheduler must do without shocknet.
        bare = self.folder / "bare"
        bare.mkdir()
        (bare / "shocknet.py").write_text("raise ImportError")
        try:
            options = ["--port", "0", "--scheduler-file", contact]
            self.scheduler = self._start("scheduler", *options, path=[bare])
            self.client = Client(scheduler_file=contact, timeout=120, set_as_default=False)
        except BaseException:
            self._stop()
            raise
        self.address = self.client.scheduler.address
        return self

    def __exit__(self, *_):
        try:
            self.client.close(timeout=1)
        except OSError:  # a test has killed the scheduler
            pass
        finally:
            self._stop()

    def add_worker(self, first_on_path=()):
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", self.folder]
        self.workers.append(self._start("worker", self.address, *options, path=first_on_path))
        return self.workers[-1]

    def kill(self, worker):
        worker.kill()
        worker.wait()
        self.workers.remove(worker)

    def wait_for_workers(self):
        deadline = time.monotonic() + 120
        while len(self.client.nthreads()) != len(self.workers):
            assert time.monotonic() < deadline, (self.folder / "dask.log").read_text()
            time.sleep(0.1)

    def _start(self, role, *arguments, path=()):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOCAL, *arguments]
        paths = [*path, TESTS, *filter(None, [os.environ.get("PYTHONPATH")])]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths))}
        with (self.folder / "dask.log").open("a") as log:
            process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
        self.processes.append(process)
        return process

    def _stop(self):
        for process in self.processes:
            process.kill()
            process.wait()
