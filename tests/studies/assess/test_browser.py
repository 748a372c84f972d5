"""report.html in Chromium. `open_page` also fails on any console error or request."""

import io
from dataclasses import replace

import numpy as np
import pytest
from browser import settle
from PIL import Image
from playwright.sync_api import expect

import shocknet as sn


@pytest.fixture
def page(open_page, saved):
    return open_page(saved / "report.html")


def column(page, number):
    return page.locator(f"#table tbody td:nth-child({number})").all_inner_texts()


def on_screen(page, node):
    page.locator(".map-view").scroll_into_view_if_needed()
    settle(page)
    box = page.locator(".map-plot").bounding_box()
    return np.add(page.evaluate("node => shocknet.map.screenOf(node)", node), (box["x"], box["y"]))


def picture(page):
    settle(page)
    return page.locator(".map-view").screenshot()


def test_the_table_sorts_turns_and_leads_to_the_map(page, assessed):
    nodes = assessed.nodes
    assert column(page, 2) == nodes["name"][:15].tolist()
    assert column(page, 4) == [f"{share:.1%}" for share in nodes["vulnerability"][:15]]
    page.get_by_role("button", name="Next").click()
    assert column(page, 1)[0] == "16"
    for ascending in (False, True):
        page.get_by_role("button", name="Mean load").click()
        ordered = nodes.sort_values("mean_load", ascending=ascending)
        assert column(page, 3) == ordered.index[:15].tolist()
    page.locator("#table tbody tr").first.click()
    expect(page.locator("#panel h3")).to_have_text(ordered["name"].iloc[0])
    assert page.evaluate("shocknet.map.selected") == assessed.network.position(ordered.index[0])


def test_search_finds_names_and_ids(page):
    page.fill("#search", "zurich")
    expect(page.locator("#panel h3")).to_have_text("Zürich Süd")
    expect(page.locator("#panel")).to_contain_text("Its inflow starts at")
    assert column(page, 2) == ["Zürich Süd"]
    page.fill("#search", "11")
    expect(page.locator("#panel h3")).to_have_text("11 nodes match")
    page.press("#search", "Enter")
    expect(page.locator("#panel h3")).to_have_text("Station 11")
    page.fill("#search", "nowhere")
    expect(page.locator("#panel h3")).to_have_text("No nodes match")
    page.fill("#search", "")
    expect(page.locator("#table .controls")).to_contain_text("1 to 15 of 120")


def test_each_colouring_has_its_own_picture_and_legend(page):
    pictures = set()
    for title in ("Mean load", "Basin size", "Vulnerability"):
        page.select_option("#colouring", label=title)
        expect(page.locator(".map-legend b").first).to_have_text(title)
        pictures.add(picture(page))
    assert len(pictures) == 3
    assert page.locator("[data-chart] .chart:not(.empty)").count() == 5


def test_the_map_hovers_selects_pans_and_zooms(page, assessed):
    place = on_screen(page, 7)
    page.mouse.move(*place)
    expect(page.locator(".map-tip")).to_contain_text(f"Station 7Rank{assessed.nodes['rank']['7']}")
    page.mouse.click(*place)
    expect(page.locator("#table tr.selected")).to_contain_text("Station 7")

    apart = on_screen(page, 8) - place
    page.mouse.down()
    page.mouse.move(*(place + np.array([60, 40])), steps=4)
    page.mouse.up()
    assert on_screen(page, 7) - place == pytest.approx([60, 40], abs=16)
    page.mouse.wheel(0, -200)
    expect(page.locator(".map-view")).to_have_attribute("aria-busy", "false")
    growth = (on_screen(page, 8) - on_screen(page, 7)) / apart
    assert growth[0] > 1.2
    assert growth[0] == pytest.approx(growth[1], rel=0.01)
    page.get_by_role("button", name="Show the whole network").click()
    assert on_screen(page, 7) == pytest.approx(place, abs=1)


def test_a_phone_needs_no_sideways_scrolling_and_can_tap(open_page, saved):
    page = open_page(saved / "report.html", phone=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.touchscreen.tap(*on_screen(page, 7))
    expect(page.locator("#panel h3")).to_have_text("Station 7")
    across, up = page.evaluate(
        """() => [shocknet.map.figure.x_range, shocknet.map.figure.y_range]
            .map(({ start, end }) => end - start)"""
    )
    box = page.locator(".map-plot").bounding_box()
    assert across / up == pytest.approx(box["width"] / box["height"], rel=0.01)


def test_two_fingers_zoom(open_page, saved):
    page = open_page(saved / "report.html", phone=True)
    apart = on_screen(page, 8) - on_screen(page, 7)
    box, screen = page.locator(".map-plot").bounding_box(), page.context.new_cdp_session(page)
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for step, gap in enumerate(range(30, 110, 10)):
        fingers = [{"x": x - gap, "y": y, "id": 0}, {"x": x + gap, "y": y, "id": 1}]
        touch = {"type": "touchMove" if step else "touchStart", "touchPoints": fingers}
        screen.send("Input.dispatchTouchEvent", touch)
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    growth = (on_screen(page, 8) - on_screen(page, 7)) / apart
    assert growth[0] > 1.2
    assert growth[0] == pytest.approx(growth[1], rel=0.01)


def test_names_stay_text(open_page, quick_assess, tmp_path):
    names = [
        "</script><script>alert(1)</script>",
        '<img src="missing.png" onerror="alert(2)">',
        "<!--<script>",
        "{{ 7 * 7 }} $$x^2$$ &amp; \\u0041 \u2028 東京",
        "__proto__",
        "w" * 300,
    ]
    network = sn.Network.from_edges(names[:-1], names[1:], name=names[0])
    result = quick_assess(network)
    replace(result, run=result.run | {"notes": names}).save(tmp_path)
    page = open_page(tmp_path / "report.html", phone=True)
    assert page.locator("h1").text_content() == names[0]
    assert sorted(page.locator("#table td .node").all_text_contents()) == sorted(names)
    for name in names[:2]:
        page.fill("#search", name)
        assert page.locator("#panel h3").text_content() == name
    assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_a_large_map_draws_the_rest_when_zoomed_in(open_page, quick_assess, tmp_path):
    result = quick_assess(sn.watts_strogatz(16_000), None, 2, method="estimate")
    result.save(tmp_path)
    page = open_page(tmp_path / "report.html")
    expect(page.locator(".map-crowded")).to_be_visible()
    page.fill("#search", "15999")
    expect(page.locator("#panel")).to_contain_text(f"Rank {result.nodes['rank']['15999']:,} of")
    expect(page.locator(".map-crowded")).to_be_hidden(timeout=60_000)


def test_a_resize_leaves_no_marks_beside_the_charts(page):
    for width in (1, 1280):
        page.set_viewport_size({"width": width, "height": 900})
        settle(page)
    for chart in page.locator(".chart:not(.empty)").all():
        drawn = np.array(Image.open(io.BytesIO(chart.screenshot())).convert("L"))
        assert drawn[:, 0].min() == 255
