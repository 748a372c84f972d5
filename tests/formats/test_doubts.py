"""The safety net, the conventions that spare it, and whether advice leads to the right network."""

import csv
import json
import re
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest
from formats.samples import edges, geojson

import shocknet as sn
from shocknet.cli.main import run
from shocknet.formats.waveform import read_waveforms

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")

FLAGS = re.compile(r"(?:[Uu]se|with) (--.*?)(?:\. |\.$|, or | with the values)")


def table(header, *rows):
    return "\n".join([header, *rows]) + "\n"


def chain(column, *values):
    """The path 1-2-3..., with one more column."""
    rows = (f"{at},{at + 1},{value}" for at, value in enumerate(values, 1))
    return table(f"from,to,{column}", *rows)


def lines(*properties):
    return geojson(*((own, [[8 + x, 50], [9 + x, 50]]) for x, own in enumerate(properties)))


def tee(stem, **own):
    """A line from west to east, and another that comes to its middle."""
    bar = [[500, 0], [600, 0], [700, 0]] if stem == "vertex" else [[500, 0], [700, 0]]
    return geojson((own, bar), (own, [[600, 100], [600, 0.3 if stem == "gap" else 0]]))


def wkt(*rows):
    return table("from,to,wkt", *(f'{a},{b},"{shape}"' for a, b, shape in rows))


PIPES = "[JUNCTIONS]\na 1\nb 1\nc 1\n[PIPES]\np a b 10 1 1\n"
RIVERS = "11>13 12>13 13>13_mouth 21>21_mouth"
# By name: the file, the edges that it means, and words for the blanks in the advice.
ADVISED = {
    "direction by name": (chain("Dir", 1, 0, -1), "1>2 2-3 4>3"),
    "direction by values": (chain("traffic", "one-way", "two-way"), "1>2 2-3"),
    "direction in codes": (chain("sens", 1, 2, 3), "1>2 3>2 3-4", {"ALONG,AGAINST": "1,2"}),
    "F and T in a table": (chain("oneway", "F", "T"), "1>2 3>2"),
    "F and T on lines": (lines({"oneway": "F"}, {"oneway": "T"}), "1-2 2>3"),
    "no lanes back": (chain("BA_LANES", 0, 2), "1>2 2-3"),
    "lanes in each direction": (chain("AB_LANES,BA_LANES", "1,0", "0,2", "1,1"), "1>2 3>2 3-4"),
    "minutes in each direction": (chain("FT_Minutes,TF_Minutes", "1,-1", ",2"), "1>2 3>2"),
    "access in each direction": (
        lines(*({"car_forward": "Primary", "car_backward": way} for way in ("Forbidden", "A"))),
        "1>2 2-3",
    ),
    "arrows": (chain("relation", "->", "<-", "<->"), "1>2 3>2 3-4"),
    "Dutch roads": (
        lines(*({"RIJRICHTNG": code} for code in "HTB")),
        "1>2 3>2 3-4",
        {"ALONG,AGAINST": "H,T"},
    ),
    "TomTom's closed roads": (chain("ONEWAY", "FT", "", "N"), "1>2 2-3"),
    "streets drawn one way": (
        geojson(*(({}, [[x, 0], end]) for x in range(4) for end in ([x, 1], [x + 1, 0]))),
        "1-2 1-3 3-4 3-5 5-6 5-7 7-8 7-9",
    ),
    "INSPIRE's condition": (chain("condition", "functional", "underConstruction"), "1-2"),
    "a plan with its year": (chain("phase", "Existing", "Proposed - 2030"), "1-2"),
    "a flag of activity": (chain("ACTIVEFLAG", 1, 0), "1-2", {"VALUE": "0"}),
    "a date of abandonment": (chain("DATE_ABANDONED", "", "2001-02-03", "1999-01-01"), "1-2"),
    "colons": (table("1:2", "2:3", "3:4"), "1-2 2-3 3-4"),
    "rows that are arcs": (table("u,v", "1,2", "2,1", "2,3"), "1-2 2>3"),
    "a ring of streets": (
        geojson(*(({}, [a, b]) for a, b in [([0, 0], [1, 0]), ([1, 0], [1, 1]), ([1, 1], [0, 0])])),
        "1-2 2-3 1-3",
    ),
    "status by values": (chain("stage", "built", "Planned", "abandoned", ""), "1-2 4-5"),
    "status in codes": (chain("LIFECYCLE", "A", "X"), "1-2", {"VALUE": "X"}),
    "open and closed": (chain("valve", "open", "closed"), "1-2", {"VALUE": "closed"}),
    "a coast by another name": (chain("feature type", "Stream", "Shoreline"), "1-2"),
    "kinds of link": (chain("mode", "road", "ferry"), "1-2", {"VALUE": "ferry"}),
    "a fence among roads": (lines({"highway": "a"}, {"highway": "b"}, {"barrier": "x"}), "1-2 2-3"),
    "rivers that end at 0": (
        table("upstream,downstream", "11,13", "12,13", "13,0", "21,0"),
        RIVERS,
    ),
    "-1": (table("from,to", "1,2", "2,-1", "3,-1"), "1-2 2-2_end 3-3_end"),
    "nan": (table("from,to", "a,nan", "nan,b"), "a-a_end b-b_start"),
    "9999": (table("from,to", "1,9999", "2,9999"), "1-1_end 2-2_end"),
    "ArcGIS's null": (table("from,to", "a,<Null>", "b,<Null>"), "a-a_end b-b_end"),
    "the least short integer": (table("from,to", "1,-32768", "2,-32768"), "1-1_end 2-2_end"),
    "zeros": (table("from,to", "0011,0000", "0012,0000"), "0011-0011_end 0012-0012_end"),
    "a word among numbers": (table("from,to", "1,OUT", "2,OUT"), "1-1_end 2-2_end"),
    "rivers that end at -2": (table("id,next_down", "11,13", "12,13", "13,-2", "21,-2"), RIVERS),
    "a relation between the ends": (
        table("a pp b", "b pd c", "c pp d", "d pd a"),
        "a-b b-c c-d a-d",
    ),
    "times before the ends": (table("10 a b", "10 b c", "20 c d", "20 d a"), "a-b b-c c-d a-d"),
    "the sea": (table("id,next_down", "11,13", "12,13", "13,sea", "21,sea"), RIVERS),
    "reaches by other names": (
        table("Nr,Ziel,x", "11,13,a", "12,13,a", "13,0,a", "21,0,a"),
        RIVERS,
    ),
    "counts as wide as an edge": (table("4 3", "0 1", "1 2", "2 3"), "0-1 1-2 2-3"),
    "the header of pandas": (table("0,1", "a,b", "b,c", "c,d"), "a-b b-c c-d"),
    "half a matrix": (table(",a,b,c", "a,0,1,0", "b,0,0,1", "c,0,0,0"), "a-b b-c"),
    "9999 in a matrix": (table(",a,b,c", "a,0,3,9999", "b,3,0,2", "c,9999,2,0"), "a-b b-c"),
    "-1 in a matrix": (table(",a,b,c", "a,0,3,-1", "b,3,0,2", "c,-1,2,0"), "a-b b-c"),
    "lists of successors": ('{"a": ["b"], "b": ["a", "c"], "c": []}', "a-b b>c"),
    "a shared vertex": (tee("vertex"), "1>2 2>3 4>2"),
    "an end on a line": (tee("segment"), "1>2 2>3 4>2"),
    "an end near a line": (tee("gap"), "1>2 2>3 4>2"),
    "ends that nearly meet": (
        geojson(({}, [[8, 50], [8.01, 50]]), ({}, [[8.01001, 50], [8.02, 50]])),
        "1>2 2>3",
    ),
    "ids that do not join": (
        lines({"from_node": "a", "to_node": "b"}, {"from_node": "c", "to_node": "d"}),
        "1>2 2>3",
    ),
    "several pairs of ends": (
        table("from,to,source,target", "1,2,8,9"),
        "1-2",
        {"--source-column and --target-column": "--source-column from --target-column to"},
    ),
}

CONVENTIONAL = {
    "INSPIRE": (
        lines({"flowDirection": "inOppositeDirection"}, {"flowDirection": None}),
        "2>1 2>3",
    ),
    "ends named for the flow": (table("us,ds,flowdir", "1,2,Against Digitized"), "1>2"),
    "HERE": (chain("DIR_TRAVEL", "F", "T", "B"), "1>2 3>2 3-4"),
    "HERE's closed roads": (lines(*({"DIR_TRAVEL": code} for code in "FTBN")), "1>2 3>2 3-4"),
    "only two-way roads": (lines({"DIR_TRAVEL": "B"}, {"DIR_TRAVEL": "B"}), "1-2 2-3"),
    "a river with two banks": (lines({"levee": "both"}), "1>2"),
    "BD TOPO 2": (chain("SENS", "Direct", "Inverse", "Double"), "1>2 3>2 3-4"),
    "BD TOPO's rivers": (chain("SENS_ECOUL", "Sens inverse", "Inconnu", ""), "2>1 2>3 3>4"),
    "the flow of traffic": (chain("TRAFFIC_FLOW", "FT", "TF", ""), "1>2 3>2 3-4"),
    "Overture": (
        lines(
            *(
                {"connectors": [], "access_restrictions": [{"access_type": "denied", "when": when}]}
                for when in (
                    {"heading": "backward", "mode": None},
                    {"heading": "forward"},
                    {"heading": "forward", "mode": ["hgv"]},
                )
            )
        ),
        "1>2 3>2 3-4",
    ),
    "Arc Hydro": (table("HydroID,FROM_NODE,TO_NODE,NextDownID", "7,1,2,8", "8,2,3,-1"), "1>2 2>3"),
    "columns about other things": (
        chain("district,inspection_status,reactance", "1,due,0.2", "2,done,0.3"),
        "1-2 2-3",
    ),
    "LION": (chain("TrafDir", "W", "A", "T"), "1>2 3>2 3-4"),
    "New York's centerline": (chain("trafdir", "FT", "TF", "TW", "NV"), "1>2 3>2 3-4 4-5"),
    "ArcGIS": (
        chain("FlowType", "With Digitized Direction", "Against Digitized Direction"),
        "1>2 3>2",
    ),
    "NHDFlow": (
        table(
            "From_Permanent_Identifier,To_Permanent_Identifier,Direction",
            *("11,13,709", "12,13,709", "13,0,713", "21,0,713", "13,21,714"),
        ),
        RIVERS,
    ),
    "NextGen's mouths": (
        table("id,toid", "wb-1,nex-2", "wb-2,tnx-0", "wb-3,tnx-0"),
        "wb-1>wb-2 wb-2>wb-2_mouth wb-3>wb-3_mouth",
    ),
    "tuples under a title": (table("My grid, 2024", "(0, 0) (0, 1) {}"), "(0,_0)-(0,_1)"),
    "tuples under a header": (table("source,target", "(0, 0),(0, 1)"), "(0,_0)-(0,_1)"),
    "tuples in one cell": (table('"(0, 0) (0, 1) {}"'), "(0,_0)-(0,_1)"),
    "tuples in a cell of a table": (table("course,from,to", '"(0, 0) (0, 1)",a,b'), "a-b"),
    "tuples below other ids": (
        table("a b", "(0, 0) (0, 1)", "(0, 1) a"),
        "a-b (0,_0)-(0,_1) (0,_1)-a",
    ),
    "booleans of PostgreSQL": (chain("oneway", "t", "f"), "1>2 2-3"),
    "pgRouting": (
        chain("length,cost,reverse_cost", "1,1,1", "1,1,-1", "1,-1,1", "1,1,1000000", "1,-1,-1"),
        "1-2 2>3 4>3 4>5",
    ),
    "a motorway": (
        lines({"highway": "motorway"}, {"highway": "motorway", "oneway": "no"}),
        "1>2 2-3",
    ),
    "tags as an object": (
        lines({"tags": {"highway": "primary", "oneway": "-1"}}, {"tags": {"highway": "service"}}),
        "2>1 2-3",
    ),
    "tags as JSON": (chain("tags", '"{""oneway"":""yes""}"', ""), "1>2 2-3"),
    "roads by their columns": (lines({"SPEED_LIMIT": 30}), "1-2"),
    "a road that is not built": (lines({"highway": "primary"}, {"highway": "proposed"}), "1-2"),
    "a flag of construction": (chain("under_construction", "f", "t"), "1-2"),
    "a coastline by its code": (lines({"FType": 460}, {"FType": 566}), "1>2"),
    "roads that cross": (
        geojson(
            ({"highway": "a"}, [[0, 1], [1, 1], [1, 1], [2, 1]]),
            ({"highway": "a"}, [[1, 0], [1, 1], [1, 2]]),
        ),
        "1-2 2-3 2-4 2-5",
    ),
    "a road drawn twice": (geojson(*[({"highway": "a"}, [[0, 1], [1, 1], [2, 2]])] * 2), "1-2"),
    "watersheds": (table("HUC12,TOHUC", "11,13", "12,13", "13,OCEAN", "21,CLOSED BASIN"), RIVERS),
    "an outlet among names": (table("from,to", "a,Outlet", "b,Outlet"), "Outlet-a Outlet-b"),
    "link and to": (table("link,to", "11,13", "12,13", "13,0", "21,"), RIVERS),
    "the reaches above and below": (
        table("reach_id,from,to", "11,0,13", "12,0,13", "13,11,0", "21,0,0"),
        RIVERS,
    ),
    "a table that counts from 0": (table("id,from,to", "1,0,1", "2,1,2", "3,2,0"), "0-1 1-2 0-2"),
    "a tree whose root is 0": (table("from,to", "0,1", "0,2", "2,3"), "0-1 0-2 2-3"),
    "nodes of rivers at 0": (
        table("COMID,FromNode,ToNode", "5,11,13", "6,12,13", "7,13,0", "8,21,0", "9,0,0"),
        RIVERS,
    ),
    "counts as in Matrix Market": (table("4 4 3", "1 2", "2 3", "3 4"), "1-2 2-3 3-4"),
    "pairs as Python prints them": (table("(1, 2)", "(2, 3)", "(3, 4)"), "1-2 2-3 3-4"),
    "flows between the reaches 1 and 2": (
        table("FROMCOMID,TOCOMID", "1,0", "0,2", "2,0"),
        "1>1_mouth 2_head>2 2>2_mouth",
    ),
    "a matrix from R": (table(",V1,V2,V3", "1,0,1,0", "2,1,0,1", "3,0,1,0"), "1-2 2-3"),
    "a matrix below its size": (table("3", "0 1 0", "1 0 1", "0 1 0"), "1-2 2-3"),
    "METIS with weights": (table("4 3 1", "2 5", "1 5 3 7", "2 7 4 9", "3 9"), "1-2 2-3 3-4"),
    "METIS with weights of nodes": (table("3 2 010 2", "7 7 2", "7 7 1 3", "7 7 2"), "1-2 2-3"),
    "arrows of vis.js": (
        '{"edges": [{"from": 1, "to": 2, "arrows": "to"}, {"from": 2, "to": 3}]}',
        "1>2 2-3",
    ),
    "KML through GDAL": (lines(*[{"begin": None, "end": None}] * 2), "1>2 2>3"),
    "a name made of names": (table("from,to", "a,b", "b,a b"), "a-b a_b-b"),
    "lanes that are not tagged": (
        lines({"highway": "a", "lanes:forward": 2}, {"highway": "a", "lanes:backward": 1}),
        "1-2 2-3",
    ),
    "arrows between the ends": (table("a -> b", "b --> c", "c <-> d"), "a>b b>c c-d"),
    "rcost": (chain("length,cost,rcost", "1,1,-1", "1,1,1"), "1>2 2-3"),
    "the JSON Graph Format": (
        '{"graph": {"nodes": {"a": {}, "b": {}}, "edges": [{"source": "a", "target": "b"}]}}',
        "a>b",
    ),
    "a tilde": (table("from~to~name", "1~2~a, b", "2~3~c"), "1-2 2-3"),
    "accents in JSON": (
        lines({"from_node": "a", "to_node": "e\u0301"}, {"from_node": "\xe9", "to_node": "b"}),
        "a>\xe9 \xe9>b",
    ),
    "compass points": (chain("PRE_DIR", "N", "SW"), "1-2 2-3"),
    "a status that never changes": (chain("status", "Existing", "Existing"), "1-2 2-3"),
}

# Only the file can be mended.
DOUBTED = {
    "one value": (table("from,to", "x,1", "x,2", "x,3"), "'x' in every row"),
    "two kinds of id": (table("from,to", "N1,2", "N2,3", "N3,4"), "3 pieces"),
    "rounded and saved again": (table("from,to", "55000100000000,55000200000000"), "digits"),
    "15 digits": (
        table("from,to", "123456789012345000,223456789012345000", "1,323456789012345000"),
        "digits",
    ),
    "dates": (table("from,to", "1-Mar,1-40", "1-40,1-41"), "dates of ids: '1-Mar'"),
    "dates with slashes": (table("from,to", "3/1/2024,1-40", "1-40,1-41"), "dates of ids"),
    "lost zeros": (table("from,to", "001,002", "2,3"), "'002' and '2' look alike"),
    "two ids in a cell": (table("from,to", "1,2 3", "2,4", "3,4"), "'2 3' was taken as one id"),
    "a second table": (table("from,to", "1,2", "", "bus0,bus1", "2,3"), "another table"),
    "names with spaces": (table("Troy Albany", "Albany New York", "Troy Utica"), "quote marks"),
    "a third end": (table("bus0,bus1,bus2", "a,b,", "b,c,a"), "'bus2' names further nodes"),
    "another list in JSON": (
        '{"nodes": [1, 2, 3], "links": [[1, 2]], "trafos": [{"hv": 2, "lv": 3}]}',
        "the list 'trafos'",
    ),
    "a third winding": (table("I,J,K", "1,2,3", "2,3,0"), "'K' names further nodes"),
    "a tertiary bus": (table("from,to,tertiary_bus", "1,2,3", "2,3,"), "further nodes"),
    "lengths in two units": (chain("length,unit", "300,m", "4,km"), "several units"),
    "an unknown section": (PIPES + "[SIPHONS]\ns b c 5\n", r"\[SIPH…\] from line 8"),
    "links after the end": (PIPES + "[END]\n[PIPES]\nq b c 5\n", r"\[END\] \[PIPE"),
}


def spelled(network):
    return {edge.replace(" ", "_") for edge in edges(network)}


def inspect(capsys, *arguments):
    """The network that the command reads, if any, and its warnings or its error."""
    failed = run(["inspect", *map(str, arguments), "--json"])
    printed = capsys.readouterr()
    if failed:
        return None, [printed.err.strip()]
    facts = json.loads(printed.out)
    assert all(doubt in printed.err for doubt in facts["warnings"])
    return sn.read(facts["source"], **facts["options"]), facts["warnings"]


@pytest.mark.parametrize("name", ADVISED)
def test_following_the_advice_gives_the_right_network(write, capsys, name):
    content, expected, blanks = (*ADVISED[name], {})[:3]
    path = write(content, "network.txt")
    doubted, (message,) = inspect(capsys, path)
    remedy, *others = FLAGS.findall(message)
    for blank, value in blanks.items():
        remedy = remedy.replace(blank, value)
    network, left = inspect(capsys, path, *shlex.split(remedy))
    assert left == []
    assert spelled(network) == set(expected.split())
    # The other advice confirms the first reading.
    for flags in others[-1:] if doubted else []:
        network, left = inspect(capsys, path, *shlex.split(flags))
        assert (left, network.fingerprint) == ([], doubted.fingerprint)


@pytest.mark.parametrize("name", CONVENTIONAL)
def test_a_convention_is_read_without_doubt(read, name):
    content, expected = CONVENTIONAL[name]
    network = read(content, "network.txt")
    assert spelled(network) == set(expected.split())
    assert network.origin.warnings == ()
    assert network.degree.min() > 0


@pytest.mark.parametrize("name", DOUBTED)
def test_a_damaged_file_is_doubted(read, name):
    content, message = DOUBTED[name]
    with pytest.warns(sn.ShocknetWarning, match=message):
        read(content, "network.txt")


@pytest.mark.parametrize(
    ("column", "values"),
    [("cost", (3, 4)), ("GIS_LEN", (3, 4)), ("Strecke", (3.5, 4)), ("longitud", (3, 4))],
)
def test_a_length_that_was_not_used(write, capsys, column, values):
    path = write(chain(column, *values))
    remedy = FLAGS.search(inspect(capsys, path)[1][0])
    network, left = inspect(capsys, path, *shlex.split(remedy[1]))
    assert (network.length.tolist(), left) == (list(values), [])


def test_rivers_under_unknown_names_are_parted_and_directed(write, capsys):
    path = write(table("SUBID,MAINDOWN", "11,13", "12,13", "13,0", "21,0"))
    remedy = FLAGS.findall(inspect(capsys, path)[1][0])[1]
    network, left = inspect(capsys, path, *shlex.split(remedy))
    assert (spelled(network), left) == (set(RIVERS.replace("mouth", "end").split()), [])


def test_clock_times_without_a_colon_are_noted(read, write):
    network, path = read(chain("x", 1)), write(table("time,q", "0000,0", "0630,5"), "wave.csv")
    assert "write them as 06:30" in read_waveforms(path, network, ["1"], 3600).notes[0]
    path = write(table("time,q", "00:00,0", "06:30,5"), "wave.csv")
    assert read_waveforms(path, network, ["1"], 3600).by_node["1"][0].tolist() == [0, 6.5]


def test_naming_a_reach_as_an_end_does_not_join_rivers(read):
    content = table("link,from,to", "11,0,13", "13,0,0", "21,0,0")
    assert read(content, source_column="link", target_column="to").component_count == 2


def test_a_node_table_that_spells_ids_otherwise(read):
    with pytest.warns(sn.ShocknetWarning, match=r"no edge has \('007'\), and lacks others \('7'\)"):
        read(table("from,to", "7,12"), nodes=table("id", "007", "12"))
    with pytest.raises(sn.InputError, match=r"--id-column code\."):
        read(table("from,to", "a,b"), nodes=table("id,code", "1,a", "2,b"))


def test_more_edges_in_another_file_or_sheet(write, tmp_path):
    write(chain("x", 1), "transformers.csv")
    with pytest.warns(sn.ShocknetWarning, match=r"'transformers\.csv'"):
        sn.read(write(chain("x", 1), "lines.csv"))
    with pd.ExcelWriter(tmp_path / "grid.xlsx") as workbook:
        for sheet in ("lines", "Kuppler"):
            pd.DataFrame({"from": ["a"], "to": [sheet]}).to_excel(workbook, sheet_name=sheet)
    with pytest.warns(sn.ShocknetWarning, match="'Kuppler'"):
        sn.read(tmp_path / "grid.xlsx")


def test_lengths_in_degrees_give_way_to_measured_ones(read):
    shapes = [[8, 60], [8.1, 60]], [[8.1, 60], [8.1, 60.1]]
    content = geojson(*(({"length": 0.1}, shape) for shape in shapes))
    assert read(content, "a.json").length == pytest.approx([5.56, 11.12], abs=0.01)
    assert read(content, "a.json", length_column="length").length.tolist() == [0.1, 0.1]


def test_lines_beside_ids_place_the_nodes_however_they_are_drawn(read):
    shapes = ("SRID=4326;LINESTRING (1 0, 0 0)", "SRID=4326;LINESTRING (1 0, 1 1, 2 1)")
    network = read(wkt(("a", "b", shapes[0]), ("b", "c", shapes[1])))
    assert network.nodes.to_numpy().tolist() == [[0, 0], [1, 0], [2, 1]]
    assert network.length == pytest.approx([111.2, 222.4], abs=0.1)


def test_lines_from_postgis_in_degrees(write, capsys):
    shapely = pytest.importorskip("shapely")
    path = write(wkt(("a", "b", shapely.LineString([(8.5, 50), (8.5, 50.1)]).wkb_hex)))
    remedy = FLAGS.search(inspect(capsys, path)[1][0])[1]
    network, left = inspect(capsys, path, *shlex.split(remedy))
    assert (network.length[0], left) == (pytest.approx(11.12, abs=0.01), [])


def test_splitting_equals_the_noding_of_shapely(read):
    shapely = pytest.importorskip("shapely")
    random = np.random.default_rng(1)
    # Streets of a grid, each with a vertex at every corner that it passes.
    streets = []
    for at in range(12):
        start, stop = sorted(random.choice(12, 2, replace=False))
        streets.append([[1000.0 + x, 1000.0 + at] for x in range(start, stop + 1)])
        streets.append([[1000.0 + at, 1000.0 + y] for y in range(11 - stop, 12 - start)])
    network = read(geojson(*(({"highway": "a"}, line) for line in streets)), "a.json")
    noded = shapely.get_parts(shapely.node(shapely.MultiLineString(streets)))
    assert sorted(network.length) == sorted(shapely.length(noded))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"leave_out": "kind"}, "Use COLUMN=VALUE"),
        ({"leave_out": "sort=a"}, "no column 'sort'"),
        ({"leave_out": "kind=c"}, "drop no link.*'a', 'b'"),
        ({"leave_out": "kind=a,b"}, "drop every link"),
        ({"no_node": 9}, "no edge ends at '9'"),
        ({"one_way_values": "a"}, "--one-way-column"),
        ({"one_way_values": "x", "one_way_column": "kind"}, "Choose from 'a', 'b'"),
        ({"split_lines": True}, "--split-lines"),
    ],
)
def test_a_flag_that_does_not_fit_is_refused(read, options, message):
    with pytest.raises(sn.InputError, match=message):
        read(chain("kind", "a", "b"), **options)


def test_the_published_networks_raise_no_doubt(networks):
    with (networks / "expected.csv").open() as listing:
        files = [(row["path"], row["nodes_file"]) for row in csv.DictReader(listing)]
    files += [("sewers/hoboken.inp", ""), ("gmns/asu", ""), ("tntp/Anaheim_net.tntp", "")]
    with warnings.catch_warnings(action="error", category=sn.ShocknetWarning):
        for path, nodes in files:
            assert not sn.read(networks / path, networks / nodes if nodes else None).origin.warnings


def test_a_doubt_is_in_a_command_s_output_and_on_its_page(write, tmp_path, capsys):
    path, out = write(chain("cost", 3, 4)), tmp_path / "out"
    assert not run(
        ["assess", str(path), "--method=estimate", "--realizations=64", "--out", str(out)]
    )
    assert capsys.readouterr().err.count("'cost' was not taken") == 1
    assert re.search(r'class="warning">[^<]*cost', (out / "report.html").read_text("utf-8"))
    assert sn.load(out).network.origin.warnings[0] in sn.load(out).run["warnings"]
