"""Small files of the kinds that were once misread. cases/cases.csv has what each must count."""

import csv
import json
import shlex
from pathlib import Path

import pytest
from formats.samples import edges, notes

import shocknet as sn
from shocknet.cli.main import run
from shocknet.formats.tables.spreadsheet import write_network

FOLDER = Path(__file__).parent / "cases"
CASES = {row["file"]: row for row in csv.DictReader((FOLDER / "cases.csv").open(encoding="utf-8"))}
COUNTS = ("nodes", "edges", "one_way_edges", "components")


def lengths(*expected):
    return lambda net: net.length.tolist() == pytest.approx(expected)


def arcs(*expected):
    return lambda net: {edge for edge in edges(net) if ">" in edge} == set(expected)


def placed(net):
    return net.nodes[["x", "y"]].notna().all().all()


# The column "also" of cases.csv.
ALSO = {
    "geofabrik_only_f.geojson": arcs("1>2", "2>3", "3>4"),
    "gmns_dir": arcs("1>2", "4>3"),
    "flow_against_drawing.geojson": arcs("ash>birch", "birch>cedar"),
    "swmm_backwards.inp": lambda net: (
        "'C2'" in notes(net) and set(net.ids) - set(net.ids[net.source]) == {"Out"}
    ),
    "routelink.csv": arcs("101>103", "102>103", "103>104", "104>104 mouth"),
    "plusflow.csv": lambda net: "0" not in net.ids and net.one_way.all(),
    "excel_sci.csv": lambda net: "digit" in net.origin.warnings[0],
    "zones_net.tntp": lambda net: "zone" in notes(net),
    "igraph.graphml": lambda net: net.nodes["capacity"].tolist() == [3, 4, 5],
    "v30.raw": lengths(12, 7),
    "pajek_weight_one.net": lengths(1, 10, 20),
    "osm2pgr.csv": lengths(55.8, 111.3, 111.6),
    "cost_length.csv": lambda net: "--length-column cost" in net.origin.warnings[0],
    "wkt_with_ids.csv": lambda net: lengths(700, 100)(net) and placed(net),
    "Town_network_2020.tntp": placed,
    "tokyo_datum.geojson": lambda net: net.crs == "EPSG:4301" and 0.9 < net.length[0] < 0.91,
    "crs_null.geojson": lambda net: net.crs is None and lengths(30, 30)(net),
}


@pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
@pytest.mark.parametrize("name", CASES)
def test_a_case_is_read_right_or_says_why_not(name, capsys, monkeypatch):
    case = CASES[name]
    monkeypatch.chdir(FOLDER)
    status = run(["inspect", name, *shlex.split(case["flags"]), "--json"])
    printed = capsys.readouterr()
    if status:
        assert case["or_says"], printed.err
        assert case["or_says"] in printed.err
        return
    facts = json.loads(printed.out)
    expected = {count: int(case[count]) for count in COUNTS if case[count]}
    if not (case["or_says"] and case["or_says"] in " ".join(facts["warnings"])):
        assert {count: facts[count] for count in expected} == expected
    if name in ALSO:
        assert ALSO[name](sn.read(name, **facts["options"]))


@pytest.mark.parametrize("suffix", ["geojson", "gpkg"])
def test_another_datum_survives_an_export(tmp_path, suffix):
    pytest.importorskip("pyogrio")
    network = sn.read(FOLDER / "tokyo_datum.geojson")
    result = sn.assess(network, realizations=64, method="estimate")
    getattr(result, {"geojson": "to_geojson", "gpkg": "to_geopackage"}[suffix])(
        tmp_path / f"out.{suffix}"
    )
    write_network(network, tmp_path / "tables")
    for again in (sn.read(tmp_path / f"out.{suffix}"), sn.read(tmp_path / "tables")):
        assert again.crs == "EPSG:4301"
