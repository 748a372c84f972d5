"""From files to the solver's roads and trips, with values worked out by hand."""

import json
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import shocknet as sn
from shocknet.studies.traffic.roads import prepare_roads
from shocknet.studies.traffic.trips import prepare_trips
from shocknet.studies.traffic.units import Units

approx = pytest.approx
TNTP = """<NUMBER OF ZONES> 2
<NUMBER OF NODES> 4
<FIRST THRU NODE> 3
<END OF METADATA>
~ init term capacity length time b power speed toll type ;
1 3 0 0 0 0 4 0 0 0 ;
3 4 1800 1 1 0.5 2 999 0 1 ;
4 2 99999 0 0 0 4 0 0 0 ;
"""
TRIPS = "<NUMBER OF ZONES> 2\n<END OF METADATA>\n\nOrigin 1\n 1 : 0.0;  2 : 900.5;\n"
TABLE = "from,to,length_km,speed_kmh,capacity\na,b,1,50,900\nb,c,2,50,900\n"
MILES = Units("mi", "min")


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(content, encoding="utf-8")
        return name

    return write


def by_ends(roads, column):
    links = roads.links[roads.links["row"] >= 0]
    return dict(zip(links["source"] + links["target"], links[column], strict=True))


def trips_of(network, trips=None, units=None):
    table = prepare_trips(prepare_roads(network, units), network, trips).table
    return {origin + destination: count for origin, destination, count in table.to_numpy()}


def test_tntp_in_metres_and_seconds_with_its_zones_and_trips(write):
    write("town_trips.tntp", TRIPS)
    network = sn.read(write("Town_net.tntp", TNTP))
    roads = prepare_roads(network, MILES)
    model = roads.model
    assert (model.length[1], model.free_time[1], model.capacity[1]) == (1609.344, 60, 0.5)
    assert (model.bpr_b[1], model.bpr_power[1]) == (0.5, 2)
    assert model.connector.tolist() == [True, False, True]
    assert model.passable.tolist() == [False, False, True, True]
    assert trips_of(network, units=MILES) == {"12": 900.5}


def test_units_come_from_the_header_or_are_asked_for(write):
    with pytest.raises(sn.InputError, match=r"--length-unit .* and --time-unit"):
        prepare_roads(sn.read(write("a.tntp", TNTP)))
    stated = sn.read(write("b.tntp", TNTP.replace("length time", "Length (km) Time (min)")))
    assert prepare_roads(stated).units == {"length": 1000, "time": 60}
    overruled = prepare_roads(stated, Units("500", 36))
    assert overruled.units == {"length": 500, "time": 36}
    assert "--length-unit says 500" in " ".join(overruled.notes)


@pytest.mark.parametrize("units", [Units("ft", "min"), Units("km", "s"), Units("mi", "h")])
def test_units_that_give_speeds_which_no_road_has_are_refused(write, units):
    with pytest.raises(sn.InputError, match=r"median road .* km/h.*--length-unit"):
        prepare_roads(sn.read(write("a.tntp", TNTP)), units)


@pytest.mark.parametrize("unit", ["yards", "-1", 0, True, "nan"])
def test_a_unit_that_is_none_is_refused(write, unit):
    with pytest.raises(sn.InputError, match=r"length_unit .* m, km, ft, mi"):
        prepare_roads(sn.read(write("a.tntp", TNTP)), Units(unit, "min"))


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("b,c,2,50,0", "capacity of 0"),
        ("b,c,2,50,-5", "capacity of -5"),
        ("b,c,2,50,many", "'many', which is not a number"),
        ("b,c,2,0,900", "speed of 0"),
        ("b,c,2,900,900", "speed of 900 km/h"),
        ("b,c,,50,900", "no length"),
    ],
)
def test_a_bad_road_opens_but_is_refused_for_traffic_with_its_line(write, row, problem):
    good = "c,d,1,50,900\n"
    network = sn.read(write("roads.csv", TABLE.replace("b,c,2,50,900", row) + good))
    with pytest.raises(sn.InputError, match=f"^roads.csv, line 3: .*{problem}"):
        prepare_roads(network)


def test_gaps_are_filled_by_class_and_counted(write):
    table = (
        "from,to,length_m,road_class,lanes,speed_mph,oneway\n"
        "a,b,1100,Freeway,3,,yes\nb,c,500,local,,25,no\nc,d,500,,,,yes\nd,a,50,footway,,,no\n"
    )
    roads = prepare_roads(sn.read(write("roads.csv", table)))
    assert by_ends(roads, "capacity_vph") == {"ab": 6000, "bc": 600, "cb": 600, "cd": 900}
    assert by_ends(roads, "free_time_s") == approx(
        {"ab": 36, "bc": 44.74, "cb": 44.74, "cd": 36}, 1e-3
    )
    assert roads.defaults == {"lanes": 2, "capacity": 3, "speed": 2}


def test_a_row_for_each_direction_is_not_doubled(write):
    roads = prepare_roads(sn.read(write("roads.csv", TABLE + "b,a,1,50,700\n")))
    assert by_ends(roads, "capacity_vph") == {"ab": 900, "ba": 700, "bc": 900, "cb": 900}
    assert len(roads.links) == 4
    assert "use --one-way" in roads.notes[-1]


def test_beside_metres_a_speeds_unit_is_asked_for(write):
    network = sn.read(write("roads.csv", "from,to,length_m,speed\na,b,200,20\n"))
    with pytest.raises(sn.InputError, match="--speed-unit"):
        prepare_roads(network)
    assert prepare_roads(network, Units(speed="m/s")).model.free_time[0] == 10
    assert prepare_roads(network, Units(time="h")).model.free_time[0] == approx(36)


def test_osmnx_tags():
    graph = nx.MultiDiGraph()
    both = {"highway": "primary", "lanes": "4", "oneway": False, "maxspeed": "25 mph"}
    tags = {
        "ab": both,
        "ba": both,
        "bc": {"highway": "motorway", "lanes": ["3", "4"], "oneway": True, "maxspeed": "none"},
        "cd": {"highway": ["residential", "steps"], "oneway": True},
        "ce": {"highway": "service", "access": "private", "oneway": True},
        "cf": {"highway": "tertiary", "access": "no", "motorcar": "yes", "oneway": True},
    }
    for ends, values in tags.items():
        graph.add_edge(*ends, osmid=1, length=111.76, **values)
    roads = prepare_roads(sn.read(graph))
    assert by_ends(roads, "lanes") == {"ab": 2, "ba": 2, "bc": 3, "cf": 1}
    assert by_ends(roads, "free_time_s")["ab"] == approx(10)
    assert roads.defaults["speed"] == 2


def test_a_layer_of_lines_with_lanes_is_two_way_and_measured_on_the_globe(write):
    line = {"type": "LineString", "coordinates": [[10, 0], [10.009, 0]]}
    road = {"type": "Feature", "properties": {"lanes": 2, "speed_kmh": 36}, "geometry": line}
    model = prepare_roads(sn.read(write("roads.geojson", json.dumps(road)))).model
    assert model.free_time == approx([100, 100], 0.01)
    assert model.capacity * 3600 == approx([1800, 1800])


def test_gmns_capacity_is_for_a_lane_and_a_zone_may_have_many_nodes(write):
    write("g/config.csv", "long_length,speed\nmile,mph\n")
    write("g/demand.csv", "o_zone_id,d_zone_id,volume\n7,8,100\n8,7,\n")
    write(
        "g/node.csv", "node_id,zone_id,x_coord,y_coord\n1,7.0,0,0\n2,7.0,2,0\n3,8.0,4,0\n4,,6,0\n"
    )
    links = "1,2,1,2,30,900\n2,3,1,1,30,800\n3,4,1,0,3,0\n"
    write("g/link.csv", "from_node_id,to_node_id,length,lanes,free_speed,capacity\n" + links)
    network = sn.read("g")
    roads = prepare_roads(network)
    assert by_ends(roads, "capacity_vph") == {"12": 1800, "23": 800}
    assert by_ends(roads, "free_time_s") == approx({"12": 120, "23": 120})
    assert roads.zones.to_dict() == {"7": 4, "8": 2}
    added = roads.links[roads.links["row"] < 0]
    assert sorted(zip(added["start"], added["end"], strict=True)) == [
        (0, 4),
        (1, 4),
        (4, 0),
        (4, 1),
    ]
    assert added["length_m"].tolist() == approx([1609.344 / 2] * 4)
    assert trips_of(network) == {"78": 100}
    by_node = pd.DataFrame({"o_node_id": [1], "d_node_id": [3], "volume": [5]})
    assert trips_of(network, by_node) == {"13": 5}


@pytest.mark.parametrize(
    "content",
    [
        "origin,destination,trips\na,c,10.5\nc,b,3\nb,b,7\n",
        "From Zone;To Zone;note;Volume\na;c;x;10,5\nc;b;y;3\n",
        "O,D,Ton\na,c,10.5\nc,b,3\nnowhere,b,0\n",
        "a,c,10.5\nc,b,3\n",
        ",a,b,c\na,0,0,10.5\nb,,7,\nc,0,3,0\n",
        "zone,c,b,Total\nc,0,3,3\na,10.5,0,10.5\nTotal,10.5,3,13.5\n",
        ",b,c\na,0,10.5\nc,3,0\n",
    ],
)
def test_trips_as_tables_and_matrices_are_found_beside_the_network(write, content):
    write("roads_od.csv", content)
    assert trips_of(sn.read(write("roads.csv", TABLE))) == {"ac": 10.5, "cb": 3}


def test_a_changed_copy_has_the_trips_beside_its_file(write):
    write("roads_od.csv", "origin,destination,trips\na,c,10.5\n")
    network = sn.read(write("roads.csv", TABLE))
    assert trips_of(network.with_links(name="Quay").with_nodes(name="Dock")) == {"ac": 10.5}


def test_trips_as_data_frames(write):
    network = sn.read(write("roads.csv", "from,to,length_km\n1,2,1\n2,3,1\n"))
    rows = pd.DataFrame({"origin": [1.0, 3.0], "destination": [3, 2], "trips": [10.5, 3]})
    square = pd.DataFrame([[0, 0, 10.5], [0, 0, 0], [0, 3, 0]], [1, 2, 3], [1, 2, 3])
    pivot = rows.pivot(index="origin", columns="destination", values="trips")
    for trips in (rows, rows.set_index(["origin", "destination"]), square, pivot):
        assert trips_of(network, trips) == {"13": 10.5, "32": 3}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("t.csv", "origin,destination,trips\n1,2,5\n2,1,-1\n", "t.csv, line 3: .*negative"),
        ("t.csv", "origin,destination,trips\n1,2,5\n1,4,1\n", "t.csv, line 3: .*no zone '4'"),
        ("t.csv", ",1,2\n1,0,5\n2,-2,0\n", "t.csv, line 3: .*'2' to '1' are negative"),
        ("t.tntp", TRIPS.replace("900.5", "-9"), "t.tntp, line 5: .*negative"),
        ("t.tntp", TRIPS.replace("2 :", "77 :"), "t.tntp, line 5: .*no zone '77'"),
        ("t.tntp", TRIPS.replace("2 :", "2"), "t.tntp, line 5: expected"),
        ("t.csv", "origin,destination,am,pm\n1,2,5,6\n", "no single column of trips"),
        ("t.csv", "origin,destination,trips\n1,1,5\n", "no trips between two zones"),
        ("t.csv", "0,5,1,2\n3,0,1,2\n1,1,0,2\n1,1,1,0\n", "does not name its zones"),
    ],
)
def test_bad_trips_are_refused_with_their_place(write, name, content, message):
    with pytest.raises(sn.InputError, match=message):
        trips_of(sn.read(write("a_net.tntp", TNTP)), write(name, content), MILES)


def test_without_trips_it_says_why_and_where_to_get_them(write):
    write("other_trips.tntp", TRIPS)
    with pytest.raises(sn.InputError, match=r"invented trips.*--trips FILE.*traffic streets"):
        trips_of(sn.read(write("a_net.tntp", TNTP)), units=MILES)
    for name in ("trips.csv", "demand.csv"):
        write(name, "origin,destination,trips\na,b,1\n")
    with pytest.raises(sn.InputError, match="Choose one with --trips"):
        trips_of(sn.read(write("roads.csv", TABLE)))


@pytest.mark.parametrize(
    ("name", "units", "roads", "zones"),
    [("Anaheim", Units(), 796, 38), ("friedrichshain-center", Units("m", 3.6), 339, 23)],
)
def test_published_networks_have_the_trips_that_they_declare(networks, name, units, roads, zones):
    network = sn.read(networks / f"tntp/{name}_net.tntp")
    prepared, text = (
        prepare_roads(network, units),
        (networks / f"tntp/{name}_trips.tntp").read_text(),
    )
    assert (len(prepared.ranked), len(prepared.zones)) == (roads, zones)
    assert network.nodes["x"].notna().all()
    total = prepare_trips(prepared, network).model.rate.sum() * 3600
    assert total == approx(float(re.search(r"FLOW>\s*([\d.]+)", text)[1]))


def test_lengths_without_a_unit_are_recognised_on_the_map(networks):
    roads = prepare_roads(sn.read(networks / "gmns/asu"))
    assert roads.units == approx({"length": 1609.344, "speed": 0.44704})
    assert len(roads.ranked) == 720


@pytest.mark.parametrize("nodes", [9, 10, 13, 150])
def test_the_generated_town_is_whole_and_its_fullest_road_nearly_full(nodes):
    town = sn.read(f"streets:nodes={nodes},seed=2")
    assert (town.node_count, town.component_count) == (nodes, 1)
    assert town.fingerprint == sn.read(town.origin.source).fingerprint
    links = prepare_roads(town).links
    graph = nx.from_pandas_edgelist(links, edge_attr=True, create_using=nx.DiGraph)
    volumes = dict.fromkeys(graph.edges, 0)
    for origin, trips in town.tables["trips"].groupby("origin"):
        paths = nx.single_source_dijkstra_path(graph, origin, weight="free_time_s")
        for _, destination, count in trips.to_numpy():
            for road in nx.utils.pairwise(paths[destination]):
                volumes[road] += count
    loads = np.array([volumes[road] / graph.edges[road]["capacity_vph"] for road in volumes])
    assert loads.max() == approx(0.9, abs=1e-3)


@pytest.mark.parametrize(
    ("length", "speed", "units", "seconds"),
    [
        (1, 60, Units("km", "min"), 60),
        (1, 30, Units("mi", "min"), 120),
        (1000, 60, Units("m"), 60),
        (1000, 60, Units("m", "s"), 60),
        (1000, 20, Units("m", "s"), 50),
        (5280, 2640, Units("ft", "min"), 120),
    ],
)
def test_speeds_are_in_the_unit_that_roads_can_have(write, length, speed, units, seconds):
    roads = prepare_roads(
        sn.read(write("r.csv", f"from,to,length,speed\na,b,{length},{speed}\n")), units
    )
    assert roads.model.free_time[0] == approx(seconds)
    assert "The speeds were taken in" in " ".join(roads.notes)


def test_a_bare_time_counts_beside_a_capacity_alone(write):
    roads = sn.read(write("roads.csv", "from,to,length,time,capacity\na,b,1,2,900\n"))
    assert prepare_roads(roads, Units("km", "min")).model.free_time[0] == 120
    assert "free_time" not in sn.read(write("calls.csv", "from,to,time\na,b,2\n")).links


@pytest.mark.parametrize("capacity", ["0.5", "36000"])
def test_capacities_for_a_second_or_a_day_are_warned_of(write, capacity):
    roads = prepare_roads(sn.read(write("roads.csv", TABLE.replace("900", capacity))))
    assert "a second or a day" in roads.warnings[0]


def test_trips_for_a_day_are_warned_of(write):
    network = sn.read(write("roads.csv", TABLE))
    trips = write("t.csv", "origin,destination,trips_per_day\na,c,9000\n")
    assert "suggests a day" in prepare_trips(prepare_roads(network), network, trips).warnings[0]


def test_a_zero_capacity_among_connectors_that_have_one_is_refused(write):
    network = sn.read(write("a.tntp", TNTP + "4 1 9000 0 0 0 4 0 0 0 ;\n"))
    with pytest.raises(sn.InputError, match=r"a\.tntp, line 6: .* capacity of 0"):
        prepare_roads(network, MILES)
