import tracemalloc
import warnings
from types import SimpleNamespace

import psutil
import pytest

import shocknet as sn
from shocknet import _container, _memory
from shocknet.ensemble.execution import Execution
from shocknet.ensemble.forecast import check_before_run
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.studies.burgers import forecast


@pytest.fixture(scope="module")
def network():
    return sn.read("scale-free:nodes=20000")


@pytest.fixture
def machine(monkeypatch, tmp_path):
    """Sets the free memory and the control groups that shocknet sees."""

    def set_up(available, groups="", **limits):
        monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=available))
        monkeypatch.setattr(_container, "OWN_GROUPS", tmp_path / "cgroup")
        monkeypatch.setattr(_container, "GROUP_ROOT", tmp_path)
        (tmp_path / "cgroup").write_text(groups)
        for name, text in limits.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return set_up


def check_time(mesh, realizations, method):
    needed = forecast.time_needed(mesh, realizations, method, "float32", 1)
    check_before_run(Execution(), duration=lambda: needed)


def test_a_long_run_says_so_before_it_starts(network):
    started = []
    with (
        warnings.catch_warnings(action="error"),
        pytest.raises(sn.ShocknetWarning, match=r"take about \d+ hours.*--method estimate"),
    ):
        sn.assess(network, realizations=50_000, workers=1, progress=lambda *_: started.append(1))
    assert not started


def test_the_estimate_is_not_recommended_past_its_range(network):
    mesh = build_mesh(network, sn.Model(measure="peak"))
    with pytest.warns(sn.ShocknetWarning, match="estimate does not cover this model"):
        check_time(mesh, 10**5, "simulate")


def test_a_short_run_is_quiet(network):
    with warnings.catch_warnings(action="error", record=True) as caught:
        check_time(build_mesh(network, None), 1000, "estimate")
    assert not caught


def test_time_follows_the_job(network):
    def seconds(realizations=100, **settings):
        mesh = build_mesh(network, sn.Model(**settings))
        return forecast.expected_seconds(mesh, realizations, workers=1)

    assert seconds(300) == pytest.approx(3 * seconds())
    assert seconds(hold_steps=8) == pytest.approx(2 * seconds())
    assert seconds(burn_in=2000) == pytest.approx(seconds() / 2)


@pytest.mark.parametrize("method", ["simulate", "estimate"])
def test_a_run_that_cannot_fit_is_refused(network, machine, method):
    machine(available=5_000_000)
    with pytest.raises(sn.InputError, match=r"20,000 nodes on 2 workers.*only 5 MB.*--workers"):
        sn.assess(network, method=method, workers=2)


def test_an_absurd_window_is_refused(network, machine):
    machine(available=10**10)
    with pytest.raises(sn.InputError, match="a shorter --window"):
        sn.assess(network, sn.Model(window=10**12))


@pytest.mark.parametrize("method", ["simulate", "estimate"])
def test_expected_memory_is_near_what_is_allocated(network, method):
    model, realizations = sn.Model(burn_in=0, window=2), {"simulate": 4, "estimate": 100}[method]
    with warnings.catch_warnings(action="ignore"):
        sn.assess(sn.read("scale-free:nodes=50"), model, 2, method=method)  # compiles
        tracemalloc.start()
        sn.assess(network, model, realizations, method=method, workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    expected = forecast.expected_bytes(build_mesh(network, model), realizations, method, workers=1)
    assert 0.9 * peak < expected < 2 * peak


@pytest.mark.parametrize(
    ("groups", "limits"),
    [
        ("0::/jobs/mine", {"jobs/mine/memory.max": "max", "jobs/memory.max": 10**11}),
        ("0::/outside/the/container", {"memory.max": 10**11}),
        ("5:cpu:/a\n4:memory:/b", {"memory/b/memory.limit_in_bytes": 10**11}),
    ],
)
def test_a_containers_limit_counts(machine, groups, limits):
    machine(10**12, groups, **limits)
    free, bound = _memory.free_memory()
    assert "container" in bound
    assert 9 * 10**10 < free < 10**11


def test_a_huge_network_is_refused_before_it_is_generated(machine):
    machine(available=10**8)
    for name in ("scale-free", "watts-strogatz"):
        with pytest.raises(sn.InputError, match=r"1,000,000 nodes and 2,000,000 edges needs about"):
            sn.read(f"{name}:nodes=1000000")
