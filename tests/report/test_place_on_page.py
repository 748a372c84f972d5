"""What every page shares, in Chromium: places, the base map, downloads and tables on a phone.

Tiles come only from a server on loopback. OpenStreetMap's addresses are only read as text.
"""

import csv
import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from browser import DESKTOP, settle
from PIL import Image
from playwright.sync_api import expect
from pyproj import Transformer
from scipy import ndimage
from tile_server import serving_tiles

import shocknet as sn

SAVED = Path(__file__).parents[1] / "fixtures/results-1"
MARKED = 4
"""So many nodes have a dot on the tiles."""


def placed_page(folder, kind, crs="EPSG:4326", middle=(8.5, 47.3), reach=0.02, names=None):
    """A saved result's page, with its nodes set on the Earth. Also their degrees."""
    result = sn.load(SAVED / kind)
    net = result.network
    steps = np.random.default_rng(0).uniform(-1, 1, (net.node_count, 2))
    steps[:MARKED] = [[-0.9, -0.8], [0.8, -0.7], [0.1, 0.05], [0.7, 0.9]]
    degrees = np.add(middle, reach * steps)
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(*degrees.T)
    links = net.links
    first = np.flatnonzero((links["source"] == net.ids[0]) | (links["target"] == net.ids[0]))
    streets = np.where(links.index == first[0], "Mühlweg", "Oak Avenue")
    net = net.with_nodes(x=x, y=y, name=names or "").with_links(name=streets)
    replace(result, network=replace(net, crs=crs)).write_other_files(folder)
    return folder / "report.html", degrees


def downloaded(page, number=0):
    with page.expect_download() as download:
        page.get_by_role("button", name="Download as CSV").nth(number).click()
    assert download.value.suggested_filename.endswith(".csv")
    return list(csv.reader(io.StringIO(download.value.path().read_text("utf-8-sig"))))


@pytest.mark.parametrize(
    ("kind", "panel"),
    [("cascade", "#chosen"), ("estimate", "#panel"), ("surge", ".player-node")],
)
def test_a_junction_is_found_by_its_streets_and_says_where_it_is(open_page, tmp_path, kind, panel):
    path, degrees = placed_page(tmp_path, kind, "EPSG:2056")
    page = open_page(path)
    first = sn.load(SAVED / kind).network.ids[0]
    page.locator("input[type=search]").first.fill(f"muhlweg & oak ({first})")
    expect(page.locator(f"{panel} h3")).to_contain_text("Oak Avenue & Mühlweg")
    longitude, latitude = (f"{value:.6f}" for value in degrees[0])
    expect(page.locator(panel)).to_contain_text(f"Longitude{longitude}Latitude{latitude}")
    assert page.locator(f"{panel} a").get_attribute("href") == (
        f"https://www.openstreetmap.org/?mlat={latitude}&mlon={longitude}"
        f"#map=17/{latitude}/{longitude}"
    )
    expect(page.get_by_role("switch").first).not_to_be_checked()
    address = page.locator("[name=tile-address]").first.input_value()
    assert address == "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
    assert page.locator(".map-credit").first.text_content() == "© OpenStreetMap contributors"


@pytest.fixture
def open_with_tiles(chromium):
    """A page that can reach the tile server alone, and has been given its address."""
    context, strays = chromium.new_context(viewport=DESKTOP), []
    context.set_default_timeout(60_000)

    def open_with_tiles(path, server):
        def refuse(route):
            strays.append(route.request.url)
            route.abort()

        context.route(lambda url: not url.startswith((f"{server.root}/", "file:")), refuse)
        page = context.new_page()
        page.on("pageerror", lambda error: strays.append(str(error)))
        page.goto(path.as_uri())
        page.locator(".base-map summary").first.click()
        page.locator("[name=tile-address]").first.fill(server.address)
        page.locator("[name=tile-credit]").first.fill("© <b>Our own</b>")
        settle(page)
        return page

    yield open_with_tiles
    context.close()
    assert strays == []


def misses_in_pixels(page, nodes):
    """How far each node of the player's map is from the nearest dot on its tiles."""
    page.wait_for_timeout(400)
    page.wait_for_load_state("networkidle")
    hidden = ".map-view > :not(.map-tiles) { visibility: hidden }"
    places = np.array([page.evaluate("n => shocknet.player.map.screenOf(n)", n) for n in nodes])
    for _ in range(40):
        image = Image.open(io.BytesIO(page.locator(".map-tiles").screenshot(style=hidden)))
        dark = np.array(image.convert("L")) < 160
        dots, count = ndimage.label(dark)
        if count >= len(nodes):
            break
    centres = np.array(ndimage.center_of_mass(dark, dots, range(1, count + 1)))[:, ::-1] + 0.5
    box = page.locator(".map-tiles").bounding_box()
    centres -= [box["x"] % 1, box["y"] % 1]
    return np.linalg.norm(places[:, None] - centres, axis=-1).min(axis=1)


@pytest.mark.parametrize(
    ("crs", "middle", "reach"),
    [("EPSG:2263", (-73.9, 40.7), 0.02), ("EPSG:4326", (175, 55), 15), ("EPSG:3035", (25, 60), 4)],
    ids=["feet", "across the date line", "turned from north"],
)
def test_the_base_map_lies_beneath_the_nodes(open_with_tiles, tmp_path, crs, middle, reach):
    path, degrees = placed_page(tmp_path, "surge", crs, middle, reach)
    with serving_tiles(degrees[:MARKED]) as server:
        page = open_with_tiles(path, server)
        page.get_by_role("button", name="Show the whole network").click()
        page.wait_for_timeout(400)
        assert server.asked == []
        page.get_by_role("switch").check()
        expect(page.locator(".map-credit")).to_have_text("© <b>Our own</b>")
        assert misses_in_pixels(page, range(MARKED)).max() < 1.5


def test_the_base_map_reports_a_bad_address_and_stops_when_off(open_with_tiles, tmp_path):
    path, degrees = placed_page(tmp_path, "reinforce")
    with serving_tiles(degrees[:MARKED]) as server:
        page = open_with_tiles(path, server)
        address, status = page.locator("[name=tile-address]").first, page.locator(".base-map > p")
        address.fill(f"{server.root}/tiles")
        page.get_by_role("switch").first.check()
        expect(status.last).to_contain_text("has {z}, {x} and {y} in it")
        assert server.asked == []
        address.fill(server.address.replace("png", "gif"))
        address.press("Enter")
        expect(status.last).to_contain_text("tiles did not come from 127.0.0.1", timeout=60_000)
        page.get_by_role("switch").last.uncheck()
        expect(page.locator(".map-credit").first).to_be_hidden()
        page.wait_for_timeout(500)
        asked = len(server.asked)
        page.get_by_role("button", name="Zoom in").first.click()
        page.wait_for_timeout(500)
        assert len(server.asked) == asked


def test_a_download_has_every_row_and_no_formula(open_page, tmp_path):
    nodes = sn.load(SAVED / "estimate").nodes
    names = ["=1+1", "@SUM(A1)", "-2+3", '+a,"b";c', "Zürich\n東京"]
    path, _ = placed_page(tmp_path, "estimate", names=dict(zip(nodes.index, names, strict=False)))
    header, *rows = downloaded(open_page(path))
    assert len(rows) == len(nodes) > 15
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    assert columns["Node"][:5] == (*(f"'{name}" for name in names[:4]), names[4])
    assert list(columns["Id"]) == nodes.index.tolist()
    assert list(map(float, columns["Mean load"])) == pytest.approx(nodes["mean_load"], rel=0.005)


def test_a_download_gives_each_end_of_an_interval_a_column(open_page, tmp_path):
    result = sn.load(SAVED / "sweep")
    result.write_other_files(tmp_path)
    page = open_page(tmp_path / "report.html")
    header, *rows = downloaded(page, 1)
    assert header[:4] == ["node", "rank", "range of rank, from", "range of rank, to"]
    ranks = result.nodes[["rank", "best_rank", "worst_rank"]].head(len(rows))
    assert [list(map(int, row[1:4])) for row in rows] == ranks.to_numpy().tolist()
    assert not {"spearman", "split-half"} & set(page.inner_text(".lead").lower().split())


@pytest.mark.parametrize("kind", ["cascade", "reinforce"])
def test_on_a_phone_no_table_is_cut_off_and_each_has_a_download(open_page, tmp_path, kind):
    sn.load(SAVED / kind).write_other_files(tmp_path)
    page = open_page(tmp_path / "report.html", phone=True)
    cells = page.locator("td").evaluate_all(
        "cells => cells.map(cell => cell.getBoundingClientRect().left + cell.scrollWidth)"
    )
    assert max(cells) <= 390 - 13
    assert page.get_by_text("Download as CSV").count() == page.locator("table").count()
