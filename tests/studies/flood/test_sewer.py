import numpy as np
import pandas as pd
import pytest
from formats import samples
from swmm_samples import town

import shocknet as sn
from shocknet.studies.flood.sewer import prepare_sewer


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "a.inp").write_text(text)
        return sn.read(tmp_path / "a.inp")

    return read


@pytest.fixture
def swmm(tmp_path):
    """Opens a file in SWMM, so that a test can ask what SWMM made of it."""
    toolkit = pytest.importorskip("swmm.toolkit.solver")

    def opened(path):
        toolkit.swmm_open(str(path), str(tmp_path / "a.rpt"), str(tmp_path / "a.out"))
        return toolkit, pytest.importorskip("swmm.toolkit.shared_enum")

    yield opened
    toolkit.swmm_close()


def without_rain(text):
    return (
        text[: text.index("[SUBCATCH")]
        + text[text.index("[JUNCTIONS]") :]
        + "[OPTIONS]\nEND_DATE 06/02/2020\n"
    )


@pytest.mark.parametrize("name", ["town", "user1", "user2", "user4", "user5", "hoboken"])
def test_rims_and_offsets_are_those_that_swmm_derives(swmm, tmp_path, request, name):
    path = tmp_path / "a.inp"
    if name == "town":
        path.write_text(without_rain(town("CFS", elevations=True)))
    else:
        path = request.getfixturevalue("networks") / f"sewers/{name}.inp"
    network, metres = sn.read(path), 1.0 if name == "user1" else 0.3048
    sewer, (toolkit, names) = prepare_sewer(network), swmm(path)

    def values(kind, ids, parameter):
        ask = toolkit.node_get_parameter if kind == "NODE" else toolkit.link_get_parameter
        found = [
            ask(toolkit.project_get_index(names.ObjectType[kind], id), parameter) for id in ids
        ]
        return metres * np.array(found)

    inner = sewer.node_kind != "outfall"
    depths = values("NODE", network.ids[inner], names.NodeProperty.FULL_DEPTH)
    assert sewer.model.nodes.rim_m[inner] == pytest.approx(depths, abs=1e-6)
    ends = np.column_stack([sewer.model.links.source, sewer.model.links.target])
    ours = sewer.link_inverts_m - sewer.invert_m[ends]
    theirs = [values("LINK", sewer.link_ids, names.LinkProperty[f"OFFSET_{k}"]) for k in (1, 2)]
    conduit = sewer.link_kind == "conduit"
    # SWMM turns every conduit that slopes uphill.
    assert np.sort(ours[conduit]) == pytest.approx(np.sort(np.transpose(theirs)[conduit]), abs=1e-6)
    assert ours[~conduit, 0] == pytest.approx(theirs[0][~conduit], abs=1e-6)


def test_tanks_fill_as_they_do_in_swmm(swmm, tmp_path):
    shapes = [
        *("FUNCTIONAL 20 0.5 30", "FUNCTIONAL 7 0 3", "CYLINDRICAL 6 4 0", "CONICAL 6 4 1.5"),
        *("PYRAMIDAL 6 4 2", "PARABOLIC 6 4 5", "TABULAR short", "TABULAR late", "TABULAR narrow"),
    ]
    text = "[OPTIONS]\nFLOW_ROUTING DYNWAVE\nEND_TIME 1:00\nROUTING_STEP 1\nMIN_SURFAREA 0.01\n"
    for k, shape in enumerate(shapes):
        text += f"[STORAGE]\nt{k} 5 20 0 {shape}\n[DWF]\nt{k} FLOW 0.02\n"
    text += "[OUTFALLS]\nout 0 FREE\n[OUTLETS]\no t0 out 19 FUNCTIONAL/DEPTH 1 1\n[CURVES]\n"
    path = tmp_path / "a.inp"
    path.write_text(text + "short STORAGE 0 5 2 9\nlate STORAGE 3 10 19 4\nnarrow STORAGE 0 10 3 8")
    tanks, (toolkit, names) = prepare_sewer(sn.read(path)).model.tanks, swmm(path)
    toolkit.swmm_start(False)
    while toolkit.swmm_step():
        pass
    for k, tank in enumerate(tanks):
        at = toolkit.project_get_index(names.ObjectType.NODE, f"t{k}")
        depth = toolkit.node_get_result(at, names.NodeResult.DEPTH) * 0.3048
        areas = np.interp((np.arange(2000) + 0.5) / 2000 * depth, tank.area_m2.x, tank.area_m2.y)
        assert areas.mean() * depth == pytest.approx(0.02 * 3600 * 0.3048**3, rel=0.005), shapes[k]
    toolkit.swmm_end()


def test_stages_start_with_the_file_and_tides_repeat(read):
    _, sea, ditch = prepare_sewer(read(town())).model.outfalls
    hours = np.array([0, 3, 6, 27]) * 3600
    assert np.interp(hours, sea.stage_m.x, sea.stage_m.y) == pytest.approx(
        [14.7, 15.15, 15.6, 15.15]
    )
    assert np.interp(hours[:2], ditch.stage_m.x, ditch.stage_m.y) == pytest.approx([16.6, 17.2])


def test_what_is_not_modelled_is_counted_and_named(read):
    more = "[GROUNDWATER]\nroad aquifer g 5\n[LOSSES]\npipe 0 0 0 NO 2\n[INFLOWS]\nd FLOW levels\n"
    sewer = prepare_sewer(read(town().replace("0.6 0 0\n", "0.6 0 0 1 9\n") + more))
    for what, name in {
        "control rules": "throttle",
        "subcatchments with groundwater": "road",
        "conduits that seep": "pipe",
        "inflow hydrographs": "d",
        "culverts' inlet control": "box",
    }.items():
        assert sewer.not_modelled[what] == 1
        assert f"Not modelled: {what}: {name!r}." in sewer.notes


def test_without_subcatchments_rain_falls_along_the_conduits(read):
    sewer = prepare_sewer(read(without_rain(town())))
    assert sewer.impervious_area_m2[0] == pytest.approx(80 / 2 * 20)
    assert "only nominal" in " ".join(sewer.notes)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("pipe CIRCULAR 0.5", "pipe CIRCULAR -0.5", r"link 'pipe' has a negative size"),
        ("pipe a b 80", "pipe a b 0", r"link 'pipe' needs a value above 0 \(length_m is 0\)"),
        ("d 16.5 3", "d 16.5 -3", "node 'd' has its rim below its invert"),
        ("d 16.5 3", "d 16.5 3 4", "node 'd' starts with water above its rim"),
        ("d 16.5 3", "d 16.5 deep", "expected a number for depth_m, but found 'deep'"),
        ("d 16.5 3", "d 16.5 nan", "expected a number for depth_m"),
        ("pipe CIRCULAR", "pipe OVAL", "expected one of CIRCULAR.* but found 'OVAL'"),
        ("pipe a b", "pipe a nowhere", "there is no node 'nowhere'"),
        ("FLOW_UNITS CMS", "FLOW_UNITS M3H", "expected one of CFS"),
        ("arch ARCH 1 1 4", "arch ARCH 1 1 400", "link 'arch' has no standard size"),
        ("brook IRREGULAR bed", "brook IRREGULAR creek", "link 'brook' names no transect"),
        ("lift well f lifting", "lift well f sump", "link 'lift' names no pump curve"),
        ("lifting OFF 1.0", "lifting OFF 0.2", "link 'lift' starts no higher than it stops"),
        ("PUMP3 2 0.12 9", "PUMP3 2 0.12 1", "curve 'lifting' has points that are out of order"),
        ("GR 0 1.7", "GR 0 0.7", "transect 'bed' has stations that are out of order"),
        ("spill RECT_OPEN", "spill CIRCULAR", "link 'spill' has an unusable shape"),
        ("box 0.3 0 0", "box -0.3 0 0", "link 'box' has a negative size"),
        ("road gauge g 1", "road gauge g -1", "subcatchment 'road' has a negative size"),
    ],
)
def test_a_fault_is_refused_with_its_line(read, right, wrong, message):
    text = town().replace(right, wrong)
    network, line = read(text), town()[: town().index(right)].count("\n") + 1
    with pytest.raises(sn.InputError, match=rf"a\.inp, line {line}: {message}"):
        prepare_sewer(network)


def test_a_conduit_needs_a_cross_section_and_a_sewer_an_outfall(read):
    with pytest.raises(sn.InputError, match=r"link 'odd' lacks a value \(height_m is blank"):
        prepare_sewer(read(town().replace("odd CUSTOM", ";odd CUSTOM")))
    closed = (
        "[JUNCTIONS]\na 2\nb 1\n[CONDUITS]\nc a b 9 0.01 0 0\n[XSECTIONS]\nc CIRCULAR 1 0 0 0\n"
    )
    with pytest.raises(sn.InputError, match="has no outfall"):
        prepare_sewer(read(closed))


def test_other_networks_are_told_what_they_lack(read):
    for network in (read(samples.EPANET), sn.read("watts-strogatz:nodes=20")):
        with pytest.raises(
            sn.InputError, match=r"(?s)lacks:.*cross-sections.*lengths.*invert.*rim"
        ):
            prepare_sewer(network)


def test_an_altered_size_counts_and_replaces_a_standard_one(read):
    network = read(town())
    altered = network.with_links(height_m={"pipe": 1.0, "arch": 1.0}, width_m={"arch": 1.6})
    before, after = prepare_sewer(network), prepare_sewer(altered)
    assert after.capacity_m3s[0] / before.capacity_m3s[0] == pytest.approx(2 ** (8 / 3))
    assert after.link_height_m[list(after.link_ids).index("arch")] == 1


def test_columns_that_the_file_does_not_fill_may_be_set():
    network = sn.read("sewer:nodes=20").with_links(flap_gate={"P1": True}, barrels={"P2": 2})
    network = network.with_node_data(stage_m={"OUT1": 9.0}, ponded_area_m2={"MH3": 50.0})
    tank = pd.DataFrame({"kind": "storage", "invert_m": 8.0, "rim_m": 11.0, "area_m2": 80.0}, ["T"])
    weir = {"kind": "weir", "height_m": 1.0, "width_m": 2.0, "weir_coefficient": 1.7}
    model = prepare_sewer(
        network.with_new_links(["MH2"], ["T"], nodes=["T"], node_data=tank, **weir)
    ).model
    assert (model.links.gated.sum(), model.conduits.barrels[:3].tolist()) == (1, [1, 2, 1])
    assert (model.outfalls[0].stage_m.y, model.nodes.ponded_m2.sum()) == ([9], 50)
    assert (model.weirs[0].width_m, model.tanks[0].area_m2.y[0]) == (2, 80)


def test_no_damage_to_a_file_gets_past_the_checks(read):
    random, lines = np.random.default_rng(0), town().splitlines()
    refused = 0
    for at in random.choice(len(lines), 25, replace=False):
        words = lines[at].split() or [""]
        words[random.integers(len(words))] = random.choice(["", "*", "0", "-1", "x", "1e300"])
        try:
            sewer = prepare_sewer(read("\n".join([*lines[:at], " ".join(words), *lines[at + 1 :]])))
        except sn.InputError:
            refused += 1
        else:
            assert np.isfinite(sewer.rim_m).all()
            assert (sewer.capacity_m3s[sewer.model.conduits.link] > 0).all()
    assert 5 < refused < 25
