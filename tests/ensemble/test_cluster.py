import signal
import socket
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import pandas as pd
import psutil
import pytest
from ensemble.toy import Toy, bits, interrupt_at, wait_until
from examples import QUICK

import shocknet as sn
from shocknet.cli import main
from shocknet.ensemble import cluster as clusters
from shocknet.ensemble import remote
from shocknet.ensemble.execution import Execution
from shocknet.ensemble.margin import Margin

pytest.importorskip("distributed")
from distributed import Client
from ensemble.loopback import Loopback

pytestmark = pytest.mark.filterwarnings("ignore:.*sampling noise")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Two workers, and each test leaves two."""
    with Loopback(tmp_path_factory.mktemp("dask")) as cluster:
        cluster.add_worker()
        cluster.add_worker()
        cluster.wait_for_workers()
        yield cluster


def run(job, realizations, **options):
    return bits(Execution(**options).run(job, realizations, "toy"))


def leftovers(cluster):
    def on_worker(dask_worker):
        return [name for name in dask_worker.plugins if name.startswith("shocknet")]

    def on_scheduler(dask_scheduler):
        return [*dask_scheduler.tasks, *(n for n in dask_scheduler.worker_plugins if "shock" in n)]

    client = cluster.client
    return [*client.run_on_scheduler(on_scheduler), *filter(None, client.run(on_worker).values())]


def test_the_test_cluster_listens_on_the_loopback_only(cluster):
    for process in (cluster.scheduler, *cluster.workers):
        sockets = psutil.Process(process.pid).net_connections()
        assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}


def test_the_control_variate_is_the_local_one(cluster):
    settings = (sn.scale_free(80), sn.Model(dissipation=0.004, window=250, overload_factor=4), 150)
    local, on_cluster = sn.assess(*settings), sn.assess(*settings, scheduler=cluster.client)
    assert local.run["correction"]
    pd.testing.assert_frame_equal(on_cluster.nodes, local.nodes, check_exact=True)


def test_an_assessment_is_the_local_one(cluster, tmp_path):
    network = sn.scale_free(60)
    local = sn.assess(network, QUICK, 200)
    on_cluster = sn.assess(network, QUICK, 200, scheduler=cluster.client)
    pd.testing.assert_frame_equal(on_cluster.nodes, local.nodes, check_exact=True)
    assert on_cluster.run | {"seconds": 0} == local.run | {"seconds": 0}

    # Begun on threads and extended on the cluster, by address.
    flags = "assess scale-free:nodes=60 --dissipation 0.01 --burn-in 300 --window 100 --resume"
    command = [*flags.split(), "--out", str(tmp_path / "out"), "--realizations"]
    assert main.run([*command, "70"]) == 0
    assert main.run([*command, "200", "--scheduler", cluster.address]) == 0
    pd.testing.assert_frame_equal(sn.load(tmp_path / "out").nodes, local.nodes, check_exact=True)


@pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
@pytest.mark.parametrize(
    ("study", "settings"),
    [
        ("cascade", {"tolerance": 0.05, "realizations": 70}),
        ("reinforce", {"budget": 2, "realizations": 20, "search_realizations": 100}),
        ("sweep", {"pulse_lengths": [0.5, 1], "dissipations": [0.01], "realizations": 70}),
    ],
)
def test_a_study_begun_here_and_resumed_on_the_cluster(cluster, tmp_path, study, settings):
    model, reports = replace(QUICK, overload_factor=3), []
    call = partial(getattr(sn, study), sn.scale_free(60), model, **settings)
    local = call(progress=lambda *report: reports.append(report))

    def stop_on_the_way(*report):
        if report == reports[len(reports) // 3]:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        call(checkpoint=tmp_path, progress=stop_on_the_way)
    assert list(tmp_path.glob("*.npz"))
    resumed = call(checkpoint=tmp_path, scheduler=cluster.client)
    for name in local.csv_tables:
        pd.testing.assert_frame_equal(
            getattr(resumed, name), getattr(local, name), check_exact=True
        )


def test_the_job_is_sent_once_and_few_blocks_are_in_flight(cluster, tmp_path):
    job, known = Toy(seconds=0.02, log=tmp_path / "log"), []

    def count_begun(stage, done, total):
        known.append(len(job.events("block")) - done // job.block_size)

    assert run(job, 200, scheduler=cluster.client, progress=count_begun) == run(Toy(), 200)
    pids = sorted(worker.pid for worker in cluster.workers)
    assert sorted(pid for pid, _ in job.events("received")) == pids
    assert max(known) <= 2 * clusters.BLOCKS_PER_THREAD
    wait_until(lambda: not leftovers(cluster))


def test_a_margin_stops_where_it_does_locally(cluster):
    tallies = [
        Execution(scheduler=scheduler).run(Toy(), 1000, "toy", margin=Margin(0.08, "hits"))
        for scheduler in (cluster.client, None)
    ]
    assert bits(tallies[0]) == bits(tallies[1])
    assert tallies[0].realizations < 1000


def test_workers_die_and_join(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(clusters, "SECONDS_BEFORE_IDLE_WARNING", 0)
    job, first = Toy(seconds=0.05, log=tmp_path / "log"), list(cluster.workers)

    def works(worker):
        return lambda: worker.pid in dict(job.events("block"))

    def upset(stage, done, total):
        if done == 40:
            cluster.kill(first[0])
        if done == 80:
            cluster.add_worker()
            cluster.wait_for_workers()
        if done == 240:
            assert works(cluster.workers[-1])(), "the late worker must get its share"
            for worker in list(cluster.workers):
                cluster.kill(worker)
            cluster.wait_for_workers()
            time.sleep(clusters.POLL_SECONDS)  # so that the run counts them next
            cluster.add_worker()
            cluster.add_worker()

    with pytest.warns(sn.ShocknetWarning, match="has no worker"):
        assert run(job, 400, scheduler=cluster.client, progress=upset) == run(Toy(), 400)
    received = [pid for pid, _ in job.events("received")]
    assert len(received) == len(set(received)) >= 4
    cluster.wait_for_workers()


def test_ctrl_c_stops_the_workers_and_keeps_a_checkpoint(cluster, tmp_path):
    job = Toy(seconds=600, log=tmp_path / "log")

    def press_ctrl_c():
        wait_until(lambda: len(job.events("block")) == 2)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    options = {"scheduler": cluster.client, "checkpoint": tmp_path}
    with pytest.raises(KeyboardInterrupt):
        run(Toy(), 100, progress=interrupt_at(40), **options)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with ThreadPoolExecutor(1) as finger, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        finger.submit(press_ctrl_c)
        run(job, 100, **options)
    signal.signal(signal.SIGINT, handler)
    wait_until(lambda: len(job.events("cancelled")) >= 2 and not leftovers(cluster))
    assert min(start for _, start in job.events("block")) == 40
    assert run(Toy(), 100, **options) == run(Toy(), 100)


def test_a_jobs_own_error_comes_back_as_it_is(cluster):
    with pytest.raises(sn.InputError, match=r"^this block cannot be run$"):
        run(Toy(fail_at=8), 40, scheduler=cluster.client)


def test_the_next_run_frees_the_network_of_a_killed_one(cluster):
    plugin = remote.job_plugin(b"", sn.__version__)
    cluster.client.register_plugin(plugin, name="shocknet/Client-gone/1")
    assert leftovers(cluster)
    run(Toy(), 4, scheduler=cluster.client)
    wait_until(lambda: not leftovers(cluster))


@pytest.mark.parametrize(
    ("source", "named"),
    [("__version__ = '0.0.1'", "has shocknet 0.0.1"), ("raise ImportError", "has no shocknet")],
)
def test_a_worker_with_another_version_is_named(cluster, tmp_path, source, named):
    (tmp_path / "shocknet.py").write_text(source)

    def join_late(stage, done, total):
        if done == 4:
            cluster.add_worker(first_on_path=[tmp_path])
            cluster.wait_for_workers()

    for progress in (join_late, None):
        with pytest.raises(sn.InputError, match=rf"worker tcp://127.0.0.1:\d+ {named}, and this"):
            run(Toy(seconds=0.05), 2000, scheduler=cluster.client, progress=progress)
    cluster.kill(cluster.workers[-1])
    cluster.wait_for_workers()


def test_a_lost_scheduler_is_reported_and_the_run_resumes(tmp_path, monkeypatch):
    monkeypatch.setattr(clusters, "CONNECT_SECONDS", 5)
    with Loopback(tmp_path) as doomed:
        doomed.add_worker()
        doomed.wait_for_workers()

        def cut(stage, done, total):
            if done == 20:
                doomed.scheduler.kill()

        with pytest.raises(sn.ShocknetError, match=r"cluster was lost.*--resume"):
            run(Toy(), 400, scheduler=doomed.address, checkpoint=tmp_path, progress=cut)
    assert Execution(checkpoint=tmp_path).remaining(Toy(), "toy", 100) <= 80
    assert run(Toy(), 400, checkpoint=tmp_path) == run(Toy(), 400)


def test_an_unreachable_scheduler_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(clusters, "CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        # Bound, so that it stays ours, but not listening.
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        out = ["--out", str(tmp_path / "out")]
        assert main.run(["assess", "scale-free:nodes=60", "--scheduler", address, *out]) == 2
    assert f"No Dask scheduler answers at {address}" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("scheduler", ["", 8786, "tcp://127.0.0.1:port", "nonsense://127.0.0.1"])
def test_what_is_no_address_is_refused(scheduler):
    with pytest.raises(sn.InputError, match="tcp://HOST:8786"):
        run(Toy(), 4, scheduler=scheduler)


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:port", "nonsense://127.0.0.1", None])
def test_a_client_that_cannot_connect_is_not_left_open(address, monkeypatch):
    made, start = [], Client.start

    def noting(client, **options):
        made.append(client)
        return start(client, **options)

    monkeypatch.setattr(Client, "start", noting)
    monkeypatch.setattr(clusters, "CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(sn.InputError, match="No Dask scheduler answers"):
            run(Toy(), 4, scheduler=address or f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert [client.status for client in made] == ["closed"]


def test_the_extra_is_named_if_dask_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(sn.InputError, match=r"shocknet\[dask\]"):
        run(Toy(), 4, scheduler="anything")
