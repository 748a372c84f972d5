import json
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from formats import samples
from formats.samples import edges, pairs, pairs_of

import shocknet as sn


def test_matpower_syntax_status_and_names(read):
    network = read(samples.MATPOWER, "case.m")
    assert set(edges(network)) == {"1-2", "2-3", "3-7"}
    assert network.nodes["name"].tolist() == ["One", "It's 5% }", "Three", "Seven"]
    assert network.origin.changes["edges_out_of_service"] == 2
    assert network.origin.changes["nodes_out_of_service"] == 1


def test_matpower_code_that_changes_the_grid_is_refused(read):
    with pytest.raises(sn.InputError, match=r"line 23.*never run"):
        read(samples.MATPOWER + "mpc.branch(2, BR_STATUS) = 0;\n", "case.m")


def test_matpower_equals_the_fields_reader(networks):
    path = networks / "matpower/case1354pegase.m"
    case = pytest.importorskip("matpowercaseframes").CaseFrames(str(path))
    network = sn.read(path, potential_column="VA")
    live = case.branch[case.branch["BR_STATUS"] > 0]
    assert pairs_of(network) == pairs(live[["F_BUS", "T_BUS"]].astype(int).to_numpy())
    assert network.nodes["potential"].tolist() == case.bus["VA"].tolist()


@pytest.mark.parametrize("version", range(29, 36))
def test_every_kind_of_psse_branch(read, version):
    network = read(samples.psse(version), "case.raw", potential_column="VA")
    others = ["2-3", "3-4", "4-5", "4-6", "5-6", "6-7", "7-8", "8-MT dc 3", "10-MT dc 3", "10-11"]
    assert edges(network) == {"1-2": 12.5} | dict.fromkeys(others + ["11-2"] * (version >= 34))
    assert network.nodes.loc["2"].tolist() == ["B/2, x", -2.5]
    assert "9" not in network.ids


@pytest.mark.parametrize(("status", "left"), [(0, []), (2, ["4-6"]), (3, ["4-5"]), (4, ["5-6"])])
def test_a_psse_winding_out_of_service(read, status, left):
    found = edges(read(samples.psse(33, status), "case.raw"))
    assert [edge for edge in ("4-5", "4-6", "5-6") if edge in found] == left


def test_psse_versions_and_cut_files_are_refused(read):
    with pytest.raises(sn.InputError, match=r"version 26.*psse2mpc"):
        read(samples.psse(26), "case.raw")
    with pytest.raises(sn.InputError, match="ends in its branch data"):
        read(samples.psse(33).partition("3,9")[0], "case.raw")


def test_psse_equals_the_fields_reader(networks):
    path = networks / "psse/RTS-GMLC.RAW"
    with warnings.catch_warnings(action="ignore"):
        case = pytest.importorskip("grg_pssedata.io").parse_psse_case_file(path)
    lines = [(line.i, line.j, line.len) for line in case.branches if line.st]
    transformers = [(each.p1.i, each.p1.j) for each in case.transformers if each.p1.stat]
    network = sn.read(path)
    assert pairs_of(network) == pairs(lines + transformers)
    assert network.nodes["name"].tolist() == [bus.name.strip() for bus in case.buses]
    assert all(edges(network)[f"{min(i, j)}-{max(i, j)}"] == (km or None) for i, j, km in lines)


def test_pslf_sections_windings_and_direct_current(read):
    network = read(samples.PSLF, "case.epc")
    others = ["2-3", "2-4", "3-4", "dc 1-dc 2", "4-dc 1", "5-dc 2"]
    assert edges(network) == {"1-2": 15} | dict.fromkeys(others)
    assert network.nodes.loc["1"].tolist() == ["A: north", 8.5, 47.5]
    assert np.isnan(network.nodes["x"]["3"])


def test_the_papers_grid_as_published_equals_its_table(networks, ucte):
    network = sn.read(networks / "ucte/UCTE_2002_Summer.EPC")
    assert pairs_of(network) == pairs_of(ucte)
    assert network.nodes["name"].to_dict() == ucte.nodes["name"].to_dict()


@pytest.fixture(scope="module")
def pandapower():
    return pytest.importorskip("pandapower")


def test_pandapower_equals_its_own_topology(tmp_path):
    # Earlier versions install beside pandas 3, but cannot build a net with it.
    pandapower = pytest.importorskip("pandapower", "3.2")
    from pandapower.networks import example_multivoltage
    from pandapower.topology import create_nxgraph

    net = example_multivoltage()
    net.line.loc[3, "in_service"] = net.bus.loc[50, "in_service"] = False
    pandapower.create_switch(net, net.trafo3w["lv_bus"][0], 0, "t3", closed=False)
    pandapower.create_switch(net, net.trafo["lv_bus"][1], 1, "t", closed=False)
    net.switch.loc[net.switch.index[net.switch["et"] == "b"][0], "closed"] = False
    graph = create_nxgraph(net)
    pandapower.to_json(net, str(tmp_path / "net.json"))
    live, stored = sn.read(net), sn.read(tmp_path / "net.json")
    assert pairs_of(live) == pairs(graph.edges)
    assert set(live.ids) == set(map(str, graph))
    assert live.component_count == nx.number_connected_components(graph)
    assert stored.fingerprint == live.fingerprint
    assert stored.nodes.equals(live.nodes)


def test_pandapower_by_name_is_quiet(pandapower, capfd):
    network = sn.read("pandapower:case14")
    assert (network.node_count, network.edge_count, network.crs) == (14, 20, None)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", ["from_json", "os", "create_empty_network", "case14()", ""])
def test_pandapower_names_are_networks_only(pandapower, name):
    with pytest.raises(sn.InputError, match=r"has no network.*case1354pegase"):
        sn.read(f"pandapower:{name}")


def test_pandapower_json_imports_nothing(read, write, monkeypatch, tmp_path):
    write("raise SystemExit('imported')", "named_in_the_file.py")
    monkeypatch.syspath_prepend(tmp_path)
    document = json.loads(samples.PANDAPOWER)
    document["_object"]["bus"] |= {"_module": "named_in_the_file", "_class": "DataFrame"}
    assert edges(read(json.dumps(document), "net.json")) == {"0-1": 2.5}


def test_a_pypsa_line_without_circuits_is_doubted(tmp_path):
    grid = pytest.importorskip("pypsa").Network()
    grid.add("Bus", list("abc"))
    grid.add("Line", ["built", "planned"], bus0="a", bus1=["b", "c"], num_parallel=[1.5, 0])
    grid.export_to_csv_folder(tmp_path)
    for given in (grid, tmp_path):
        with pytest.warns(sn.ShocknetWarning, match="--leave-out num_parallel=0"):
            assert sn.read(given).edge_count == 2
        assert list(edges(sn.read(given, leave_out="num_parallel=0"))) == ["a-b"]


def test_pypsa_live_and_exported(tmp_path):
    grid = pytest.importorskip("pypsa").Network()
    for number, bus in enumerate(["007", "7", "NA", "d", "e", "lone"]):
        grid.add("Bus", bus, x=number + 1, y=50)
    grid.add("Line", "l", bus0="007", bus1="7", length=12.5)
    grid.add("Line", "off", bus0="007", bus1="e", active=False)
    grid.add("Transformer", "t", bus0="7", bus1="NA")
    grid.add("Link", "k", bus0="NA", bus1="d", bus2="e")
    grid.export_to_csv_folder(tmp_path)
    grid.export_to_netcdf(tmp_path / "grid.nc")
    found = [sn.read(grid), sn.read(tmp_path), sn.read(tmp_path / "grid.nc")]
    grid.set_scenarios({"wet": 0.5, "dry": 0.5})
    grid.export_to_netcdf(tmp_path / "stochastic.nc")
    found += [sn.read(grid), sn.read(tmp_path / "stochastic.nc")]
    assert all("2 scenarios" in samples.notes(network) for network in found[3:])
    for network in found:
        assert set(network.links["id"]) == {"l", "off", "t", "k"}
        assert edges(network) == {"007-7": 12.5, "7-NA": None, "NA-d": None, "NA-e": None}
        assert (network.node_count, network.crs) == (6, "EPSG:4326")
        assert network.nodes.loc["7"].tolist() == [2, 50]


def test_psse_substations_place_their_buses(read):
    substations = "1,'A',47.5,8.5\n1,'N',1,1\n2,'N',2,1\n0\n1,2,'1'\n0\n1,1,'M','1'\n0\n"
    substations += "2,'B',0,0\n1,'N',3,1\n0\n0\n0\n3,'C',46,7\n1,'N',4,1\n0\n0\n0\n"
    network = read(samples.psse(35).replace("Q\n", f"0\n0\n0\n{substations}0\nQ\n"), "case.raw")
    assert network.nodes["y"].dropna().to_dict() == {"1": 47.5, "2": 47.5, "4": 46}
    assert (network.crs, edges(network)["1-2"]) == ("EPSG:4326", 12.5)


@pytest.mark.parametrize("head", ["0, 100.0", "0 100.0 / PSS/E-29.0 THU", "0, 100.0 / PSS(tm)E-30"])
def test_an_old_psse_file_that_states_no_version(read, head):
    text = head + "\n" + samples.psse(30).partition("\n")[2]
    assert read(text, "case.raw").fingerprint == read(samples.psse(33), "case.raw").fingerprint
    with pytest.raises(sn.InputError, match=r"line 4.*psse2mpc"):
        read("0, 100.0\n\n\n1,3,0.0,0.0,0.0,0.0,1,1.04,0.0,'A',138.0,1\n0\n", "case.raw")


@pytest.mark.parametrize(
    "code",
    [
        "mpc.branch = mpc.branch(1:3, :);",
        "mpc.branch = [mpc.branch; 1 7 0 0.1 0 0 0 0 0 0 1 -360 360];",
        "mpc.branch(end + 1, 3) = 1;",
        "mpc.branch(2, :) = [];",
        "mpc.branch(2, 9:12) = 0;",
        "mpc.branch(2, [3 11]) = 0;",
        "mpc.branch(41) = 0;",
        "if big, mpc.bus = other.bus; end",
        "mpc.dcline(1, 3) = 0;",
    ],
)
def test_matpower_code_of_every_kind_that_changes_the_grid(read, code):
    with pytest.raises(sn.InputError, match=r"line 23.*savecase"):
        read(samples.MATPOWER + code, "case.m")


def test_matpower_code_that_leaves_the_grid(read):
    code = "mpc.bus(:, 3:4) = 0;\nmpc.branch(mpc.branch(:, F_BUS) == 1, RATE_A) = 9;\n"
    code += "mpc.bus = sortrows(mpc.bus);\nmpc.branch = mpc.branch(:, 1:13);\n"
    assert set(edges(read(samples.MATPOWER + code, "case.m"))) == {"1-2", "2-3", "3-7"}


def test_matpower_switches_and_what_is_not_read(read):
    switches = "mpc.switch = [1 7 0 0 1 9 1; 2 7 0 0 0 9 1; 1 3 0 0 1 9 0];"
    assert set(edges(read(samples.MATPOWER + switches, "a.m"))) == {"1-2", "2-3", "3-7", "1-7"}
    for code, word in (("mpc.branchdc = [1 2 0.1];", "branchdc"), ("mpc = cut(mpc);", "cut")):
        with pytest.warns(sn.ShocknetWarning, match=word):
            read(samples.MATPOWER + code, "a.m")


@pytest.mark.parametrize("wrapped", [True, False])
def test_a_mat_file_equals_its_m_file(networks, tmp_path, wrapped):
    path = networks / "matpower/case1354pegase.m"
    frames = pytest.importorskip("matpowercaseframes").CaseFrames(str(path))
    case = {"bus": frames.bus.to_numpy(float), "branch": frames.branch.to_numpy(float)}
    scipy.io.savemat(tmp_path / "a.mat", {"any": case} if wrapped else case, do_compression=wrapped)
    assert sn.read(tmp_path / "a.mat").fingerprint == sn.read(path).fingerprint


def test_small_cut_and_foreign_mat_files(read, tmp_path):
    path, names = tmp_path / "a.mat", np.array(["ash", "birch"], dtype=object)
    bus, branch = np.ones((2, 13)), np.ones((1, 13))
    bus[1, 0] = branch[0, 1] = 2
    scipy.io.savemat(path, {"mpc": {"bus": bus, "branch": branch, "bus_name": names}})
    assert sn.read(path).nodes["name"].to_dict() == {"1": "ash", "2": "birch"}
    with pytest.raises(sn.InputError, match="damaged"):
        read(path.read_bytes()[:300], "cut.mat")
    scipy.io.savemat(path, {"A": np.zeros((3000, 3000))}, do_compression=True)
    with pytest.raises(sn.InputError, match="unpacks to more than the limit"):
        sn.read(path)
    scipy.io.savemat(path, {"A": np.eye(3)})
    with pytest.raises(sn.InputError, match="0 MATPOWER cases"):
        sn.read(path)


def test_pandapower_converters_with_two_poles(pandapower, tmp_path):
    net = pandapower.create_empty_network()
    bus = pandapower.create_bus(net, 380)
    poles = [pandapower.create_bus_dc(net, 320) for _ in range(2)]
    ports = {"bus": [bus], "bus_dc_plus": poles[:1], "bus_dc_minus": poles[1:]}
    net["vsc_stacked"] = pd.DataFrame(ports)
    net["novelty"] = pd.DataFrame({"from_bus": [0], "to_bus": [0]})
    pandapower.to_json(net, str(tmp_path / "net.json"))
    for given in (net, tmp_path / "net.json"):
        with pytest.warns(sn.ShocknetWarning, match="novelty"):
            assert set(edges(sn.read(given))) == {"0-dc 0", "0-dc 1"}


def test_pandapowers_stored_net_with_open_switches(pandapower):
    from pandapower.topology import create_nxgraph

    path = Path(pandapower.__file__).parent / "networks" / "mv_oberrhein.json"
    net = pandapower.from_json(str(path))
    assert not net.switch["closed"].all()
    for network in (sn.read(path), sn.read(net)):
        assert pairs_of(network) == pairs(create_nxgraph(net).edges)
        assert np.nansum(network.length) == pytest.approx(create_nxgraph(net).size("weight"))
