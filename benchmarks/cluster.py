"""Dask against local threads, and what the scheduler costs: python benchmarks/cluster.py

Needs the dask extra and two idle cores. The scheduler and the workers are processes on 127.0.0.1.
"""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

import psutil

import shocknet as sn
from shocknet.ensemble.execution import Execution
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.studies.assess.job import SimulationJob

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from ensemble.loopback import Loopback
from ensemble.toy import Canned, bits


def timed(job, blocks, **options):
    started = time.perf_counter()
    tally = Execution(**options).run(job, blocks * job.block_size, "benchmark")
    return time.perf_counter() - started, tally


def compare_rates(job, cluster, blocks, repeats):
    """The seconds of each way, in turns. They include sending the network."""
    ways = {"threads": {"workers": 2}, "workers": {"scheduler": cluster.client}}
    seconds, results = {way: [] for way in ways}, {}
    for options in ways.values():
        timed(job, 6, **options)  # compiles, or loads the compiled code
    for _ in range(repeats):
        for way, options in ways.items():
            elapsed, results[way] = timed(job, blocks, **options)
            seconds[way].append(elapsed)
    assert bits(results["threads"]) == bits(results["workers"])
    return [statistics.median(seconds[way]) for way in ways]


def task_costs(job, cluster, tasks):
    """Seconds a task, for tasks that do no work but return a real block's sums."""
    canned = Canned(timed(job, 1, workers=1)[1], job.block_size)
    processes = (psutil.Process(cluster.scheduler.pid), psutil.Process())

    def cpu_seconds():
        return [sum(process.cpu_times()[:2]) for process in processes]

    before = cpu_seconds()
    elapsed, _ = timed(canned, tasks, scheduler=cluster.client)
    scheduler, client = (
        (after - start) / tasks for start, after in zip(before, cpu_seconds(), strict=True)
    )
    return scheduler, client, elapsed / tasks


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", nargs="?", default="scale-free")
    parser.add_argument("--blocks", type=int, default=40)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--tasks", type=int, default=1000)
    given = parser.parse_args()

    network = sn.read(given.network)
    job = SimulationJob(build_mesh(network, None), network.fingerprint, 0, "float32", True)
    with tempfile.TemporaryDirectory() as folder, Loopback(folder) as cluster:
        cluster.add_worker()
        cluster.add_worker()
        cluster.wait_for_workers()
        local, remote = compare_rates(job, cluster, given.blocks, given.repeats)
        scheduler, client, elapsed = task_costs(job, cluster, given.tasks)

    count, block = given.blocks * job.block_size, 2 * local / given.blocks
    print(f"{network.name}: a task is {job.block_size} realizations, {block:.2f} s of one core")
    print(f"two local threads:      {count / local:6.1f} realizations/s")
    print(f"two one-thread workers: {count / remote:6.1f} realizations/s, {local / remote:.1%}")
    print(f"CPU for a task: scheduler {scheduler * 1e3:.1f} ms, client {client * 1e3:.1f} ms")
    print(f"empty tasks through the whole cluster: one every {elapsed * 1e3:.1f} ms")
    # The scheduler and the client are one thread's worth each, so the dearer sets the limit.
    print(
        f"worker threads that one run keeps busy: {block / max(scheduler, client):.0f} "
        f"by those CPU costs, {block / elapsed:.0f} by the rate of empty tasks here"
    )


if __name__ == "__main__":
    main()
