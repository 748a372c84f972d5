import numpy as np
import pytest

import shocknet as sn
from shocknet.solvers.water.sections import DEPTHS, Shape, section_of
from shocknet.solvers.water.sections_standard import STANDARD_SIZES
from shocknet.studies.flood.sewer import prepare_sewer

# Each with the error allowed in the area and in the flow, as a share of the full ones.
EXACT, DRAWN = 0.005, 0.05
SHAPES = {
    "CIRCULAR 2 0 0 0": EXACT,
    "FILLED_CIRCULAR 2 0.5 0 0": DRAWN,  # SWMM takes the sediment's top as wider than it is
    "RECT_CLOSED 2 3 0 0": EXACT,
    "RECT_OPEN 2 3 0 0": EXACT,
    "RECT_OPEN 2 3 1 0": EXACT,
    "TRAPEZOIDAL 2 1 0.5 3": EXACT,
    "TRIANGULAR 2 3 0 0": EXACT,
    "PARABOLIC 2 3 0 0": EXACT,
    "POWER 2 3 3 0": EXACT,
    "RECT_TRIANGULAR 2 3 0.7 0": EXACT,
    "RECT_ROUND 2 3 2 0": EXACT,
    "RECT_ROUND 2 3 0 0": EXACT,
    "MODBASKETHANDLE 2 3 2 0": EXACT,
    "EGG 2 0 0 0": 0.02,  # SWMM's table is coarse
    "CUSTOM 2 pointed 0 0": EXACT,
    "CUSTOM 2 unfinished 0 0": EXACT,
    "IRREGULAR plain 0 0 0": EXACT,
    "IRREGULAR island 0 0 0": EXACT,
    "STREET half": EXACT,
    "STREET whole": EXACT,
    **dict.fromkeys(["HORSESHOE 2 0 0 0", "GOTHIC 2 0 0 0", "CATENARY 2 0 0 0"], DRAWN),
    **dict.fromkeys(["SEMIELLIPTICAL 2 0 0 0", "BASKETHANDLE 2 0 0 0"], DRAWN),
    **dict.fromkeys(["SEMICIRCULAR 2 0 0 0", "ARCH 2 3 0 0", "ARCH 1 1 10 0"], DRAWN),
    **dict.fromkeys(["HORIZ_ELLIPSE 2 3.1 0 0", "HORIZ_ELLIPSE 9 0 0 0"], DRAWN),
    **dict.fromkeys(["VERT_ELLIPSE 3.1 2 0 0", "VERT_ELLIPSE 1 1 12 0"], DRAWN),
}
CODES = [
    f"{shape} 1 1 {code + 1} 0"
    for shape, sizes in STANDARD_SIZES.items()
    for code in range(len(sizes))
]
PROFILES = """[CURVES]
pointed SHAPE 0 0.4 0.3 1.2 1 0
unfinished SHAPE 0.2 0.8 0.6 1.5
[TRANSECTS]
NC 0.08 0.05 0.03
X1 plain 6 10 14 0 0 1.3 2 7
GR 5 0 2 10 0 11 0.3 13 2.2 14 4 30
NC 0 0.04 0.02
X1 island 8 4 20 0 0 0 0 0
GR 3 0 1 4 0 4 0 8 2 10 0.5 15 1 20 1.5 24
[STREETS]
half 6 0.15 4 0.016 0 0 1
whole 7 0.2 3 0.016 0.05 0.6 2 3 5 0.03
"""
SHARES = (0.03, 0.15, 0.35, 0.6, 0.85)


def conduits(shapes, flows):
    """Each shape at a slope of 1 in 1,000, with a steady flow."""
    lines = {"JUNCTIONS": "j{k} 10", "OUTFALLS": "o{k} 9 FREE", "DWF": "j{k} FLOW {flow}"}
    lines |= {"CONDUITS": "c{k} j{k} o{k} 1000 0.015 0 0", "XSECTIONS": "c{k} {shape}"}
    text = "[OPTIONS]\nFLOW_UNITS CMS\nFLOW_ROUTING STEADY\nEND_TIME 1:00\n"
    for section, line in lines.items():
        rows = enumerate(zip(shapes, flows, strict=True))
        text += f"[{section}]\n" + "".join(
            line.format(k=k, shape=shape, flow=flow) + "\n" for k, (shape, flow) in rows
        )
    return text + PROFILES


def uniform_flow(folder, shapes, shares):
    """Our sewer, the flows at these shares of its capacities, and SWMM's depths and areas."""
    toolkit = pytest.importorskip("swmm.toolkit.solver")
    results = pytest.importorskip("swmm.toolkit.shared_enum").LinkResult
    path = folder / "a.inp"
    path.write_text(conduits(shapes, np.zeros(len(shapes))))
    sewer = prepare_sewer(sn.read(path))
    path.write_text(conduits(shapes, sewer.capacity_m3s * shares))
    toolkit.swmm_open(str(path), str(folder / "a.rpt"), str(folder / "a.out"))
    try:
        toolkit.swmm_start(False)
        toolkit.swmm_step()
        depth, volume = (
            np.array([toolkit.link_get_result(k, what) for k in range(len(shapes))])
            for what in (results.DEPTH, results.VOLUME)
        )
        toolkit.swmm_end()
    finally:
        toolkit.swmm_close()
    errors = []
    for k, at in enumerate(sewer.model.conduits.section):
        section = sewer.model.sections[at]
        area = section.area_m2
        factor = area * section.radius_m ** (2 / 3)
        level = DEPTHS * section.height_m
        area_error = np.interp(depth[k], level, area) - volume[k] / sewer.link_length_m[k]
        flow_error = np.interp(depth[k], level, factor) / factor[-1] - shares[k]
        errors.append((area_error / area[-1], flow_error))
    return np.abs(errors)


@pytest.fixture(scope="module")
def errors(tmp_path_factory):
    shapes, shares = np.repeat(list(SHAPES), len(SHARES)), np.tile(SHARES, len(SHAPES))
    found = uniform_flow(tmp_path_factory.mktemp("shapes"), shapes, shares)
    return dict(zip(SHAPES, found.reshape(len(SHAPES), -1).max(axis=1), strict=True))


@pytest.mark.parametrize("shape", SHAPES)
def test_uniform_flow_is_as_deep_and_as_wide_as_in_swmm(errors, shape):
    assert errors[shape] < SHAPES[shape]


def test_every_standard_size_is_swmms(tmp_path):
    # SWMM has each size's own area, which we derive from the rise and the span.
    found = uniform_flow(tmp_path, CODES, np.full(len(CODES), 0.5)).max(axis=1)
    assert len(CODES) == 23 + 23 + 102
    assert np.median(found) < 0.02
    assert found.max() < DRAWN


def test_a_circle_against_its_formulas():
    pipe = section_of(Shape("circular", 3.0))
    angle = 2 * np.arccos(1 - 2 * DEPTHS[1:])
    area = 9 / 8 * (angle - np.sin(angle))
    assert pipe.area_m2[1:] == pytest.approx(area, rel=1e-3)
    assert pipe.radius_m[1:] == pytest.approx(area / (1.5 * angle), rel=1e-3)
    assert pipe.width_m[1:] == pytest.approx(3 * np.sin(angle / 2), abs=1e-9)


def test_an_egg_has_the_textbook_area_and_radius():
    egg = section_of(Shape("egg", 3.0))
    assert (egg.area_m2[-1], egg.radius_m[-1]) == pytest.approx((4.594, 0.579), abs=1e-3)


def test_only_a_full_box_wets_its_lid():
    box = section_of(Shape("rect_closed", 1.0, 2.0))
    assert box.radius_m[-2:] == pytest.approx([0.98 * 2 / (2 + 2 * 0.98), 2 / 6])
