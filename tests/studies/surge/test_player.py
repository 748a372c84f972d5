"""The recording, and the page in a browser, down to the pixels of its wave."""

import re
from dataclasses import replace

import numpy as np
import pytest
from browser import settle
from matplotlib.figure import Figure
from playwright.sync_api import expect

import shocknet as sn
from shocknet.report import player as player_module
from shocknet.report import thinning
from shocknet.report.animation import Stage
from shocknet.report.film import FAILED, Film
from shocknet.report.player import player
from shocknet.solvers.burgers.engine import recorder as recording
from shocknet.solvers.burgers.engine.recorder import Recorder
from shocknet.solvers.burgers.engine.solver import Solver
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.orientation import orient
from shocknet.solvers.frames import Frames

NAME = '</script><img src=x onerror="alert(1)">'
CONFLUENCE = sn.Network.from_edges(list("abc"), list("ccd"), [100, 100, 200], one_way=True)
CONFLUENCE = CONFLUENCE.with_nodes(
    x={"a": -80, "b": -80, "c": 0, "d": 200},
    y={"a": 60, "b": -60, "c": 0, "d": 0},
    name={"a": "North", "b": "South", "c": NAME, "d": "Mouth"},
)

# The opaque pixels of a column through a point of the map: how many, and the middle one.
CROSS_SECTION = """([x, y]) => {
    const { map } = shocknet.player, [across, down] = map.toScreen(x, y);
    const { data } = map.overlay.getContext("2d").getImageData(across, down - 12, 1, 25);
    const opaque = data.filter((value, i) => i % 4 === 3 && value > 250).length;
    return [opaque, [...data.slice(48, 51)]];
}"""


@pytest.fixture(scope="module")
def result():
    return sn.surge(
        CONFLUENCE, ["a", "b"], duration=150, flux=True, wave_speed=1, time_unit="h", capacity=1.5
    )


@pytest.fixture(scope="module")
def saved(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("surge")
    result.save(folder)
    return folder / "report.html"


@pytest.fixture
def open_player(open_page):
    def open_player(path, phone=False):
        page = open_page(path, phone)
        page.evaluate("shocknet.player.ready")
        # Names would cover the pixels that the tests read.
        page.evaluate("shocknet.player.map.label([])")
        return page

    return open_player


def slide_to(page, time):
    times = np.array(page.evaluate("shocknet.player.data.times"))
    page.locator(".player-slider").fill(str(np.abs(times - time).argmin()))
    settle(page)


def wave_at(page, start, end, share):
    """The wave's width in pixels and its colour, part of the way along an edge."""
    data = page.evaluate("(({ids, x, y}) => [ids, [...x], [...y]])(shocknet.player.data.map)")
    points = {node: np.array(point) for node, *point in zip(*data, strict=True)}
    place = points[start] + share * (points[end] - points[start])
    return page.evaluate(CROSS_SECTION, place.tolist())


def test_frames_have_the_front_where_it_must_be(result):
    frames = Frames.unpack(result.recording)
    frame = np.abs(frames.times - 60).argmin()
    on_first_edge = frames.edge_loads[frame, : frames.stretches[0]]
    assert (on_first_edge > 0.5).mean() == pytest.approx(frames.times[frame] / 100, abs=0.02)
    assert on_first_edge[0] == 1
    assert frames.edge_loads.max() == 2


def test_a_recorder_stays_bounded_and_even(monkeypatch):
    monkeypatch.setattr(recording, "MOST_KEPT", 50)
    mesh, key = build_mesh(sn.scale_free(200), None), np.uint64(1)
    solver = Solver(mesh, orient(mesh, key), key, "float32")
    recorder = Recorder(solver)
    for interval in range(1500):
        recorder.sample(interval)
        solver.run(1)
    frames = recorder.frames(1500)
    assert frames.times.tolist() == [*range(0, 1500, 8), 1500]
    assert len(frames.nodes) == len(frames.upstream) == 50
    assert solver.loads().argmax() in frames.nodes
    np.testing.assert_allclose(frames.node_loads[-1], solver.loads()[frames.nodes], rtol=1e-3)


def test_the_wave_travels_along_the_edges_and_adds_up(open_player, saved):
    page = open_player(saved)
    slide_to(page, 50)
    expect(page.locator(".player-clock b")).to_have_text("50 h")
    alone, alone_colour = wave_at(page, "a", "c", 0.35)
    assert alone > 0
    assert wave_at(page, "a", "c", 0.7)[0] == wave_at(page, "c", "d", 0.2)[0] == 0
    slide_to(page, 150)
    both, both_colour = wave_at(page, "c", "d", 0.2)
    assert both > alone
    assert sum(both_colour) < sum(alone_colour) / 2
    assert wave_at(page, "c", "d", 0.6)[0] == 0


def test_play_and_pause(open_player, saved):
    page = open_player(saved)
    button, slider = page.locator(".player-play"), page.locator(".player-slider")
    slider.fill("3")
    button.click()
    expect(button).to_have_text("Pause")
    expect(slider).not_to_have_value("3")
    button.click()
    stopped = slider.input_value()
    page.wait_for_timeout(300)
    assert slider.input_value() == stopped
    last = slider.get_attribute("max")
    slider.fill(str(int(last) - 2))
    button.click()
    expect(slider).to_have_value(last)
    expect(button).to_have_text("Play")


def test_search_sort_and_colouring(open_player, saved):
    page = open_player(saved)
    details, rows = page.locator(".player-node"), page.locator("#table tbody tr")
    page.locator(".player-search").fill("mou")
    expect(details.locator("h3")).to_have_text("Mouth (d)")
    page.locator(".player-search").fill("nowhere")
    expect(page.locator(".player-found")).to_contain_text("No such node")

    expect(rows.first).to_contain_text(NAME)
    page.get_by_role("button", name="Arrival time (h)").click()
    expect(rows.last).to_contain_text("Mouth")
    rows.nth(2).click()
    expect(details.locator("h3")).to_have_text(f"{NAME} (c)")
    expect(details).to_contain_text("Flux now2")

    page.locator(".player-view").select_option(label="Arrival time (h)")
    settle(page)
    expect(page.locator(".map-legend")).to_contain_text("Arrival time (h)")
    assert wave_at(page, "a", "c", 0.5)[0] == 0
    slide_to(page, 100)
    expect(page.locator(".map-legend")).to_contain_text("Flux")
    assert wave_at(page, "a", "c", 0.5)[0] > 0


def test_a_phone_needs_no_sideways_scrolling(open_player, saved):
    page = open_player(saved, phone=True)
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def test_failed_nodes_and_their_edges(open_player, result, tmp_path):
    failure_times = np.where(CONFLUENCE.ids == "d", 140, np.nan)
    frames = replace(Frames.unpack(result.recording), failure_times=failure_times)
    replace(result, recording=frames.pack()).save(tmp_path)
    page = open_player(tmp_path / "report.html")
    expect(page.locator(".player-key")).to_contain_text("failed node")
    blue = list(bytes.fromhex(FAILED[1:]))
    slide_to(page, 130)
    assert wave_at(page, "c", "d", 0.1)[0] > 8
    assert wave_at(page, "c", "d", 1)[1] != blue
    slide_to(page, 150)
    assert 0 < wave_at(page, "c", "d", 0.1)[0] < 7
    assert wave_at(page, "c", "d", 1)[1] == blue

    stage = Stage(CONFLUENCE, Film(frames), [], Figure().subplots())
    for time, count in ((130, 0), (150, 1)):
        stage.show(np.abs(frames.times - time).argmin())
        assert (
            len(stage.crosses.get_xdata()) == np.isfinite(stage.cut.get_xdata()).sum() / 2 == count
        )


def test_a_large_network_gets_a_bounded_page(open_player, monkeypatch, tmp_path):
    result = sn.surge(sn.scale_free(1500), "0", cell_length=0.5, duration=60)

    def bytes_of_data():
        piece = player(result.network, Frames.unpack(result.recording))
        return len(re.search(r'id="player-data">(.*?)</script>', piece)[1])

    whole = bytes_of_data()
    monkeypatch.setattr(thinning, "MOST_MOVING", 60)
    monkeypatch.setattr(thinning, "MOST_STILL", 100)
    monkeypatch.setattr(player_module, "MOST_BYTES", 5000)
    assert bytes_of_data() < whole / 4
    result.save(tmp_path)
    page = open_player(tmp_path / "report.html")
    expect(page.locator(".map-note")).to_contain_text("of the 1,500 nodes")
    assert page.evaluate("shocknet.player.data.loads.length") <= 5000
    top = result.nodes["peak"].idxmax()
    page.locator(".player-search").fill(top)
    expect(page.locator(".player-node")).to_contain_text(f"Peak{result.nodes['peak'].max():.3g}")


def test_the_papers_grid(open_player, ucte, tmp_path):
    sn.surge(ucte, "984", watch="985", cell_length=2.5).save(tmp_path)
    assert (tmp_path / "report.html").stat().st_size < 3e6
    page = open_player(tmp_path / "report.html")
    slide_to(page, 1000)
    page.locator("#history button[data-node]").click()
    expect(page.locator(".player-node h3")).to_contain_text("985")
