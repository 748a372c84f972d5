"""What is read from SWMM's and EPANET's files, beyond the shape of the network."""

import numpy as np
import pandas as pd
import pytest
from formats.samples import edges, notes
from swmm_samples import FLOWS, town

import shocknet as sn
from shocknet.formats.water.sewer_data import has_sewer_data

CHAIN = """[JUNCTIONS]
Top 10
Mid 9
Low {low}
[OUTFALLS]
Out 7 FREE
[CONDUITS]
C1 Top Mid 50 0.013 0 0
C2 {ends} 50 0.013 {offsets}
C3 Low Out 50 0.013 0 0
[XSECTIONS]
C1 CIRCULAR 1 0 0 0
C2 CIRCULAR 1 0 0 0
C3 CIRCULAR 1 0 0 0
"""
STREET = """[OPTIONS]
FLOW_UNITS CMS
[JUNCTIONS]
kerb1 12 1
kerb2 11 1
manhole 8 2
[OUTFALLS]
ditch 10 FREE
sea 7 FREE
[CONDUITS]
s1 kerb1 kerb2 100 0.016 0 0
s2 kerb2 ditch 100 0.016 0 0
c1 manhole sea 100 0.013 0 0
[XSECTIONS]
s1 STREET lane
s2 STREET lane
c1 CIRCULAR 1 0 0 0
[STREETS]
lane 6 0.15 4 0.016 0 0 1
[INLETS]
grate GRATE 1 0.6 P_BAR-50
[INLET_USAGE]
s1 grate manhole 2 25
"""


def chain(ends="Low Mid", low=8, offsets="0 0"):
    return CHAIN.format(ends=ends, low=low, offsets=offsets)


def test_the_values_are_in_si_under_readable_names(read):
    network = read(town("CFS"), "a.inp")
    links, nodes = network.links.set_index("id"), network.node_data
    sizes = ["height_m", "length_m", "target_offset_m", "max_flow_m3s"]
    assert links.loc["pipe", sizes].tolist() == pytest.approx([0.5, 80, 0.1, 0.35])
    assert links.loc["spill", "weir_coefficient"] == pytest.approx(1.7)
    assert links.loc["brake", "rating_coefficient"] == pytest.approx(0.2)
    assert links.loc["main", "roughness_height_mm"] == pytest.approx(0.5)
    assert links.loc["lift", ["starts_on", "on_depth_m"]].tolist() == [False, pytest.approx(1)]
    # A subcatchment drains onto another, and the pattern of the dry-weather flow has a mean of 1.5.
    columns = ["rim_m", "ponded_area_m2", "impervious_area_m2", "base_inflow_m3s"]
    assert nodes.loc["a", columns].tolist() == pytest.approx([22, 40, 18000, 0.006])
    assert nodes.loc["g", "base_inflow_m3s"] == pytest.approx(0.002)
    assert nodes.loc["c", ["kind", "rim_m"]].tolist() == ["divider", pytest.approx(21.5)]
    stages = network.tables["curves"].query("name == 'levels'")
    assert stages["time_h"].tolist() == [-3, 3, 21.5]
    assert has_sewer_data(network)


@pytest.mark.parametrize("elevations", [False, True])
@pytest.mark.parametrize("units", FLOWS)
def test_the_same_sewer_in_other_units_and_offsets(read, units, elevations):
    def tables(network):
        links = network.links.drop(columns=["length", "course"]).fillna({"source_offset_m": 0.0})
        return (
            links,
            network.node_data,
            *map(network.tables.get, ("curves", "transects", "settings")),
        )

    other, metric = tables(read(town(units, elevations), "a.inp")), tables(read(town(), "b.inp"))
    for found, expected in zip(other, metric, strict=True):
        pd.testing.assert_frame_equal(found, expected, rtol=1e-7)


def test_ponds_count_only_where_they_are_allowed(read):
    network = read(town().replace("PONDING YES", "PONDING NO"), "a.inp")
    assert "ponded_area_m2" not in network.node_data


def test_subcatchments_in_a_ring_are_named_and_add_no_area(read):
    network = read(town().replace("yard gauge A", "yard gauge roofs"), "a.inp")
    assert network.node_data["impervious_area_m2"].sum() == pytest.approx(1e4)
    unused = network.tables["not_modelled"]
    assert set(unused["name"][unused["what"].str.contains("to no node")]) == {"roofs", "yard"}


def test_a_conduit_drawn_uphill_runs_downhill(read):
    network = read(chain(), "a.inp")
    assert list(edges(network)) == ["Top>Mid", "Mid>Low", "Low>Out"]
    assert "'C2'" in notes(network)
    assert "--one-way" in notes(network)
    assert "Low>Mid" in edges(read(chain(), "a.inp", one_way=True))


def test_a_turned_conduit_takes_its_offsets_losses_and_course_along(read):
    link = read(town(), "a.inp").links.set_index("id").loc["backwards"]
    assert link[["source", "target", "turned"]].tolist() == ["b", "c", True]
    assert link[["target_offset_m", "entry_loss", "exit_loss"]].tolist() == [0.2, 1.0, 0.5]
    assert link["course"].tolist() == [[50, 1], [60, 20], [90, 30], [100, 2]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (chain("Mid Low", low=9.5), "Mid>Low"),  # the only way out is uphill
        (chain(low=9), "Mid>Low"),  # level, and drawn backwards
        (chain(low=9.2, offsets="0 0.5"), "Mid>Low"),  # uphill by its offsets
        (chain() + "[LOSSES]\nC2 0 0 0 YES\n", "Low>Mid"),  # a flap gate lets nothing down
    ],
)
def test_which_conduits_are_turned(read, text, expected):
    assert expected in edges(read(text, "a.inp"))


def test_turning_strands_no_node_of_a_flat_town(networks):
    nx = pytest.importorskip("networkx")

    def draining(network):
        graph, kind = network.to_networkx(), network.node_data["kind"]
        return set().union(*(nx.ancestors(graph, out) for out in kind.index[kind == "outfall"]))

    path = networks / "sewers/hoboken.inp"
    assert draining(sn.read(path)) >= draining(sn.read(path, one_way=True))


def test_a_street_inlet_is_a_link(read):
    network = read(STREET, "a.inp")
    assert "kerb2>manhole" in edges(network)
    assert (network.edge_count, network.component_count) == (4, 1)
    assert "INLET_USAGE" in notes(network)
    inlet = network.links.iloc[-1]
    assert inlet[["edge_m", "barrels"]].tolist() == pytest.approx([2.2, 1.5])


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_carriage_return_within_a_line_is_a_space(read, line_end):
    text = chain().replace("\n", line_end).replace("50 0.013 0 0", "50 0.013 0 0\r 0 0")
    assert read(text, "a.inp").edge_count == 3


def test_lines_may_still_end_with_carriage_returns(read):
    assert read(chain().replace("\n", "\r"), "a.inp").edge_count == 3


MAINS = """[JUNCTIONS]
A 10
B 9
C 8
[RESERVOIRS]
R 50
[PIPES]
{0} R A 100 200 100
{1} A B 100 200 100
{2} B C 100 200 100
{3} C A 100 200 100
{4} R C 100 200 100
"""


@pytest.mark.parametrize(
    ("ids", "status", "closed"),
    [
        ("1 2 3 10 11", "3 10 CLOSED", ["3", "10"]),
        ("pa pb pc pd pe", "pb pd Closed\npc OPEN", ["pb", "pd"]),
    ],
)
def test_epanet_sets_the_status_of_a_range(read, ids, status, closed):
    links = read(MAINS.format(*ids.split()) + f"[STATUS]\n{status}\n", "a.inp").links
    assert links["id"][~links["in_service"]].tolist() == closed


@pytest.mark.parametrize(("status", "edge"), [("OPEN", "B-D"), ("25", "D>B"), ("ACTIVE", "D>B")])
def test_a_valve_that_is_fixed_open_is_two_way(read, status, edge):
    text = MAINS.format(*"12345") + f"[VALVES]\nv D B 200 PRV 20 0\n[STATUS]\nv {status}\n"
    assert {edge, edge[::-1] if "-" in edge else edge} & set(edges(read(text, "a.inp")))


def test_an_epanet_pipe_may_leave_out_its_length(read):
    network = read(MAINS.format(*"12345").replace("1 R A 100 200 100", "1 R A"), "a.inp")
    assert np.isnan(network.length[0])
    assert "'1'" in notes(network)
    assert not has_sewer_data(network)


def test_epanet_links_have_their_courses(read):
    places = "[COORDINATES]\nA 0 0\nB 4 0\n[VERTICES]\n2 1 1\n2 3 1\n3 oops\n"
    courses = read(MAINS.format(*"12345") + places, "a.inp").links["course"]
    assert courses[1].tolist() == [[0, 0], [1, 1], [3, 1], [4, 0]]
    assert courses.notna().sum() == 1
