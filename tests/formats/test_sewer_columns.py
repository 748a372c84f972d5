import numpy as np
import pandas as pd
import pytest
from formats.samples import notes

import shocknet as sn
from shocknet.studies.flood.sewer import prepare_sewer

FOOT = 0.3048
PIPES = "from,to,length_m,diameter_mm,manning_n\na,b,50,300,0.012\nb,c,60,450,0.012\n"
MANHOLES = (
    "id,type,invert_m,rim_m,impervious_area_ha\n"
    "a,manhole,10,12,0.5\nb,manhole,9.5,12,0.25\nc,outfall,9,11,\n"
)


def table(header, *rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def facts(network):
    sewer = prepare_sewer(network)
    assert list(sewer.node_kind) == ["junction", "junction", "outfall"]
    nodes = sewer.invert_m, sewer.rim_m[:2], sewer.impervious_area_m2
    return np.concatenate([*nodes, sewer.link_height_m, sewer.link_length_m, sewer.capacity_m3s])


def test_a_table_in_stated_units_is_read_without_remark(read):
    network = read(PIPES, nodes=MANHOLES)
    capacity = np.pi * 0.15**2 * 0.075 ** (2 / 3) / 0.012 * 0.01**0.5
    expected = [10, 9.5, 9, 12, 12, 5000, 2500, 0, 0.3, 0.45, 50, 60, capacity]
    assert facts(network)[:-1] == pytest.approx(expected, rel=1e-4)
    assert network.origin.notes == prepare_sewer(network).notes == ()


@pytest.mark.parametrize(
    ("pipes", "manholes", "said"),
    [
        (
            table(
                "US Node,DS Node,Length (ft),Diameter (in),Manning's n",
                ("a", "b", 50 / FOOT, 300 / 25.4, 0.012),
                ("b", "c", 60 / FOOT, 450 / 25.4, 0.012),
            ),
            table(
                "Node,Invert Elev (ft),Rim Elev (ft),Area (acres),% Imperv",
                ("a", 10 / FOOT, 12 / FOOT, 2.471053815, 50),
                ("b", 9.5 / FOOT, 12 / FOOT, 2.471053815, 25),
                ("c", 9 / FOOT, "", "", ""),
            ),
            "",
        ),
        (
            "from;to;length;DN;kst;us_invert;ds_invert\n"
            "a;b;50;300;83,333333;10;9,5\nb;c;60;450;83,333333;9,5;9\n",
            "id;cover_level;paved_m²\na;12;5000\nb;12;2500\nc;-9999;0\n",
            "so metres were taken",
        ),
        (
            "from,to,length,diameter,roughness\na,b,50,300,0.012\nb,c,60,450,0.012\n",
            "id,ground,depth,area_ha,runoff_coefficient\na,12,2,1,.5\nb,12,2.5,1,.25\nc,11,2,0,0\n",
            "'diameter', so millimetres were taken",
        ),
        (
            "Name,From Node,To Node,Length,Roughness,Shape,Geom1\n"
            "1,a,b,50,0.012,CIRCULAR,0.3\n2,b,c,60,0.012,Round,0.45\n",
            "Name,Elevation,MaxDepth,catchment_area_m2\na,10,2,5000\nb,9.5,2.5,2500\nc,9,0,0\n",
            "'Elevation' was taken as the level of each manhole's invert",
        ),
        (
            "from,to,diameter_m,n\na,b,0.3,0.012\nb,c,0.45,0.012\n",
            "id,x,y,invert_m,rim_m,imp_area_m2\na,0,0,10,12,5e3\nb,300e-1,40,9.5,12,2500\nc,30,100,9,,\n",
            "'the coordinates', so metres were taken",
        ),
    ],
)
def test_the_same_sewer_as_others_write_it(read, pipes, manholes, said):
    network = read(pipes, nodes=manholes)
    assert facts(network) == pytest.approx(facts(read(PIPES, nodes=MANHOLES)), rel=1e-6)
    assert said in notes(network)


@pytest.mark.parametrize("crs", [32633, 2263, 4326])
def test_layers_are_measured_in_the_unit_of_their_map(read, tmp_path, crs):
    geopandas = pytest.importorskip("geopandas")
    # Near each map's true scale: a place in Austria, or for the map in feet, New York.
    home, x, y = (32618, 585e3, 4510e3) if crs == 2263 else (32633, 5e5, 53e5)
    courses = [f"LINESTRING ({x + a} {y}, {x + b} {y})" for a, b in ((0, 50), (50, 110))]
    columns = {"from_node": ["a", "b"], "to_node": ["b", "c"], "diam_mm": [300, 450], "n": 0.012}
    pipes = geopandas.GeoDataFrame(
        columns, geometry=geopandas.GeoSeries.from_wkt(courses), crs=home
    )
    pipes.to_crs(crs).to_file(tmp_path / "pipes.gpkg")
    (tmp_path / "manholes.csv").write_text(MANHOLES)
    network = sn.read(tmp_path / "pipes.gpkg", nodes=tmp_path / "manholes.csv")
    assert facts(network) == pytest.approx(facts(read(PIPES, nodes=MANHOLES)), rel=0.005)


@pytest.mark.parametrize(
    ("pipes", "manholes", "message"),
    [
        (
            "from,to,length,diameter\na,b,50,1.5\nb,c,60,2\n",
            "id,invert,rim\na,10,12\nb,9.5,12\nc,9,11\n",
            "unit of 'diameter' is not known. Rename it, as in diameter_mm",
        ),
        (
            PIPES.replace("_mm", "").replace("300", "30").replace("450", "45"),
            MANHOLES,
            "'diameter'",
        ),
        (PIPES, MANHOLES.replace("area_ha", "area"), "table.csv: the unit of 'impervious_area'"),
        (PIPES.replace("450", "-450"), MANHOLES, r"edges.csv, line 3: .*negative size"),
        (PIPES.replace("450", "big"), MANHOLES, r"edges.csv, line 3: 'diameter_mm' is 'big'"),
        (PIPES.replace("450", ""), MANHOLES, r"edges.csv, line 3: .*height_m is blank"),
        (
            PIPES,
            MANHOLES.replace("9.5,12", "9.5,9"),
            r"table.csv, line 3: node 'b' has its rim below",
        ),
        (PIPES.replace("0.012", "75"), MANHOLES, "too large to be Manning's n"),
        (PIPES, "id,elevation_m,depth_m\na,10,2\nb,9,2\nc,8,2\n", "could be the rim or the invert"),
        (PIPES, MANHOLES + "a,manhole,10,13,0.5\n", "line 5: node 'a' is listed twice"),
        (PIPES, None, r"It lacks:\n  - the invert levels.*\n  - the manholes' rim levels"),
    ],
)
def test_a_doubtful_table_opens_and_is_refused_only_as_a_sewer(read, pipes, manholes, message):
    network = read(pipes, nodes=manholes)
    assert network.edge_count == 2
    with pytest.raises(sn.InputError, match=message):
        prepare_sewer(network)


def test_a_column_that_could_not_be_read_may_be_supplied_later(read):
    network = read(PIPES.replace("450", "big"), nodes=MANHOLES).with_links(height_m=[0.3, 0.45])
    assert facts(network) == pytest.approx(facts(read(PIPES, nodes=MANHOLES)))


def test_boxes_tanks_and_pumps(read):
    pipes = (
        "from,to,type,length_m,diameter_mm,height_mm,width_mm,pump_flow_lps,flap_gate\n"
        "a,b,gravity main,50,,600,900,,yes\nb,c,Pump,,,,,80,\n"
    )
    manholes = "id,type,invert_m,depth_m,storage_area_m2\na,catch basin,10,2,\nb,wet well,7,5,12\n"
    model = prepare_sewer(read(pipes, nodes=manholes + "c,outfall,9,1,\n")).model
    assert model.sections[0].area_m2[-1] == pytest.approx(0.54)
    assert (model.links.gated.tolist(), model.conduits.roughness[0]) == ([True, False], 0.013)
    assert model.pumps[0].curve.y == pytest.approx([0.08])
    assert [(tank.node, tank.area_m2.y.max()) for tank in model.tanks] == [(1, 12)]


def test_a_networks_own_tables_can_be_read_again():
    network = sn.read("sewer:nodes=40")
    links = network.links.drop(columns=["edge", "course", "length"])
    again = sn.read(links, nodes=pd.concat([network.nodes, network.node_data], axis=1))
    first, second = prepare_sewer(network), prepare_sewer(again)
    for name in ("rim_m", "link_inverts_m", "capacity_m3s", "impervious_area_m2"):
        assert getattr(second, name) == pytest.approx(getattr(first, name))


def test_other_tables_get_no_sewer_data(read):
    network = read("from,to,height,width,type\na,b,3,4,pump\n", nodes="id,depth\na,1\nb,2\n")
    assert network.fingerprint == network.shape_fingerprint


@pytest.mark.parametrize("ends", ["ab bc", "ba bc", "ab cb", "ba cb"])
def test_the_outfall_is_at_the_bottom_whichever_way_the_pipes_are_drawn(read, ends):
    pipes = table("from,to,length_m,diameter_mm", *((*pair, 50, 300) for pair in ends.split()))
    network = read(pipes, nodes="id,invert_m,rim_m\na,10,12\nb,9.5,12\nc,9,11\n")
    assert list(network.ids[prepare_sewer(network).node_kind == "outfall"]) == ["c"]


def test_a_rising_main_ends_in_an_outfall(read):
    pipes = "from,to,kind,length_m,diameter_mm\na,b,pump,,\nb,c,,50,300\na,d,,50,300\n"
    network = read(pipes, nodes="id,invert_m,rim_m\na,5,12\nb,9,12\nc,10,11\nd,4,11\n")
    assert list(network.ids[prepare_sewer(network).node_kind == "outfall"]) == ["c", "d"]


def test_a_manhole_without_a_row_is_named(read):
    with pytest.raises(sn.InputError, match="'b' ends a link, but has no row"):
        prepare_sewer(read(PIPES, nodes=MANHOLES.replace("b,manhole,9.5,12,0.25\n", "")))


def test_the_shape_and_roughness_of_a_modelling_suites_export_are_read(read):
    header = (
        "from,to,length_m,Shape ID,Width (mm),Height (mm),Bottom roughness Colebrook-White (mm)"
    )
    pipes = table(header, ("a", "b", 50, "EGG", 300, 450, 1), ("b", "c", 60, "CIRC", 450, 450, 1))
    links = read(pipes, nodes=MANHOLES).links
    assert links["shape"].tolist() == ["egg", "circular"]
    assert links["manning_n"].tolist() == pytest.approx([0.001 ** (1 / 6) / 26] * 2)


def test_fractions_in_a_column_of_percentages_are_doubted_and_blanks_named(read):
    manholes = "id,invert_m,rim_m,area_ha,pct_imperv\na,10,12,1,0.5\nb,9.5,12,1,\nc,9,11,,\n"
    with pytest.warns(sn.ShocknetWarning, match="rename it impervious_fraction"):
        assert "blank for 1 of the areas" in notes(read(PIPES, nodes=manholes))
