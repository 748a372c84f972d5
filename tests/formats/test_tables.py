"""Ordinary tables give the same network as clean ones, or a message that names the cause."""

import bz2
import gzip
import io
import lzma
import unicodedata
import zipfile

import pandas as pd
import pytest
from formats.samples import edges, notes

import shocknet as sn
from shocknet.formats.tables.reading import read_table

CLEAN = "source,target,length\nZürich,Bus #1,12.5\nBus #1,007,1250.75\n007,7,3\n"
EDGES = {"Bus #1-Zürich": 12.5, "007-Bus #1": 1250.75, "007-7": 3}
HEADER, BODY = CLEAN.split("\n", 1)


def quoted(mark, separator=","):
    rows = (line.split(",") for line in CLEAN.splitlines())
    return "".join(separator.join(mark + cell + mark for cell in row) + "\n" for row in rows)


def zipped(text):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("edges.csv", text)
    return content.getvalue()


ORDINARY = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "padded": CLEAN.replace(",", " , "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": quoted('"').replace(".", ","),
    "thousands": CLEAN.replace("1250.75", '"1,250.75"'),
    "german thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1.250"),
    "spaced thousands": CLEAN.replace("1250", "1\u202f250"),
    "full-width digits": CLEAN.replace("12.5", "１２．５"),
    "blank units": f"{HEADER}\n,,mm\n{BODY}",
    "single quotes": quoted("'"),
    "padded quotes": quoted('"', " , "),
    "quotes and spaces": quoted('"', " "),
    "excel's separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "header case": " From Node , TO_NODE ,Length (km)\n" + BODY,
    "title": "Lines of the grid, 2024\nExported today\n\n" + CLEAN,
    "padded title": "Lines,,\n,,\n" + CLEAN,
    "comments": '# it says "hello\n' + CLEAN + "# the end\n",
    "commented header": "# " + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "empty columns": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "units": f"{HEADER}\n-,-,km\n{BODY}",
    "totals": CLEAN + "Total,,1266.25\n",
    "repeated header": CLEAN + HEADER,
    "no header": BODY,
    "no header under a title": "Lines\n" + BODY,
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(CLEAN),
}


@pytest.mark.parametrize("form", ORDINARY)
def test_an_ordinary_file_gives_the_clean_network(read, form):
    network = read(ORDINARY[form])
    assert edges(network) == EDGES
    assert list(network.ids) == ["Zürich", "Bus #1", "007", "7"]


def test_a_guessed_code_page_is_reported_and_can_be_named(read):
    content = "source,target\nPlzeň,Kraków\n".encode("cp1250")
    assert "--encoding" in notes(read(content))
    assert list(read(content, encoding="cp1250").ids) == ["Plzeň", "Kraków"]


@pytest.mark.parametrize(
    ("node", "encoding"),
    [
        ("Łódź", "cp1250"),
        ("Москва", "cp1251"),
        ("北京", "gbk"),
        ("東京都", "cp932"),
        ("Αθήνα", "cp1253"),
        ("台北", "big5"),
    ],
)
def test_an_unclear_code_page_must_not_garble_an_id(read, node, encoding):
    content = f"source,target\n{node},a\n".encode(encoding)
    with pytest.raises(sn.InputError, match=f"'{node}' in {encoding}.*--encoding"):
        read(content)
    assert read(content, encoding=encoding).ids[0] == node
    assert read(f"source,target,remark\na,b,{node}\n".encode(encoding)).edge_count == 1


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Třebíč", "cp1250"), ("Muğla", "cp1254"), ("Šiauliai", "cp1257"), ("Тверская", "cp1251")],
)
def test_a_name_that_looks_garbled_is_doubted(read, name, encoding):
    content = f"source,target,name\na,b,{name}\n".encode(encoding)
    with pytest.warns(sn.ShocknetWarning, match=f"'{name}' in {encoding}.*--encoding"):
        read(content)
    network = read(content, encoding=encoding)
    assert (network.links["name"].tolist(), network.origin.warnings) == ([name], ())


def test_western_ids_need_no_encoding(read):
    ids = ["Größe", "São João", "L’Haÿ", "Nº 5 – 20°", "Þórshöfn", "Œuvre", "m³", "½"]
    assert list(read("\n".join(["from,to", *(f"{n},a" for n in ids)]).encode("cp1252")).ids) == [
        ids[0], "a", *ids[1:]
    ]  # fmt: skip


def test_one_windows_byte_does_not_garble_the_rest(read):
    network = read("source,target\nZürich,a\n".encode() + "Zürich,b\n".encode("cp1252"))
    assert list(network.ids) == ["Zürich", "a", "b"]


@pytest.mark.parametrize(
    ("content", "options", "lengths"),
    [
        ('from,to,length\n1,2,"1,234"\n2,3,2.5\n', {}, [1234, 2.5]),
        ('from,to,length\n1,2,"1,234"\n2,3,"2,5"\n', {}, [1.234, 2.5]),
        ("from;to;length\n1;2;1,234\n2;3;7\n", {}, [1.234, 7]),
        ("from;to;length;r\n1;2;1.234;0,5\n2;3;7;1\n", {}, [1234, 7]),
        ("from;to;length\n1;2;1.234\n2;3;7\n", {}, [1.234, 7]),
        ('from,to,length\n1,2,"1,234"\n', {"decimal": "point"}, [1234]),
        ('from,to,length\n1,2,"1,234"\n', {"decimal": "comma"}, [1.234]),
        ('from,to,length,ids\n1,2,1.234,"5,6"\n2,3,7.125,8\n', {}, [1.234, 7.125]),
    ],
)
def test_the_decimal_mark_follows_the_evidence(read, content, options, lengths):
    assert read(content, **options).length.tolist() == lengths


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("source,target\n", "has no edges"),
        ("source,target\na,a\nb,b\n", "only self-loops"),
        ("source,target,length\na,b,1\n\nb,c,-2\n", "line 4: 'length' is negative"),
        ("source,target,length\na,b,12 km\n", "line 2: 'length' is '12 km'"),
        ("source,target,length\na,b,inf\n", "line 2: 'length' is not finite"),
        ("source,target,length\na,b,1_0\n", "not a number"),
        ('source,target,length\na,b,"1,234"\n', "--decimal comma or --decimal point"),
        ("source;target;length\na;b;1,5\nb;c;2.5\n", "line 3.*not a number with a decimal comma"),
        ("source,target,length\na,b,1,5\n", "line 2 has 4 cells"),
        ('source,target\n"a\nx",b\nc,\n', "line 4: 'target' is blank"),
        ('source,target\na,b\n"c,d\ne,f\n', "line 3: a quote mark is not closed"),
        ("source,length\na,1\n", "--source-column and --target-column"),
        ("source,sink_name,length\na,b,1\n", "'source', 'sink_name', 'length'"),
        ("source,target,from,to\n1,2,3,4\n", "'source' and 'target'; 'from' and 'to'"),
        ("from,to,length_km,length_m\n1,2,3,4\n", "'length_km', 'length_m'.*--length-column"),
        ("from,to,length,length\n1,2,3,4\n", "--length-column"),
        ("from,to,oneway\n1,2,maybe\n", "line 2: 'oneway' is 'maybe'"),
        ("Oslo,Bergen\nRome,Milan\n", "--header or --no-header"),
        ("0,5,6\n1,6,7\n2,7,5\n", "no header"),
        ("1,2,3,4\n2,3,4,5\n", "no header"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "not a text file"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cannot be unpacked"),
        ("<!DOCTYPE html><html>", "web page"),
    ],
)
def test_a_table_that_cannot_be_read_names_the_cause(read, content, message):
    with pytest.raises(sn.InputError, match=message) as caught:
        read(content)
    assert "edges.csv" in str(caught.value)


@pytest.mark.parametrize(
    "header",
    [
        "u,v", "A,B", "src,dst", "bus0,bus1", "node1,node2", "fbus,tbus", "FromNode,ToNode",
        "origin,destination", "start_id,end_id", "from_city,to_city", "node_from,node_to",
        "v_id_1,v_id_2", "station1,station2", "source,sink",
    ],
)  # fmt: skip
def test_the_usual_names_of_the_ends(read, header):
    assert edges(read(f"id,{header},other\n9,1,2,8\n", one_way=True)) == {"1>2": None}


def test_flags_name_the_columns(read):
    content = "p,q,km,miles,open,arc\n1,2,8,5,1,1\n2,3,16,10,0,0\n"
    options = {"source_column": "Q", "target_column": "1", "length_column": "miles"}
    network = read(content, **options, in_service_column="open", one_way_column="arc")
    assert edges(network) == {"2>1": 5}
    assert network.origin.columns["length"] == "miles"
    assert network.origin.changes["edges_out_of_service"] == 1
    assert edges(read(CLEAN, length_column="none")) == dict.fromkeys(EDGES)
    with pytest.raises(sn.InputError, match=r"no column 'far' \(from --length-column\)"):
        read(CLEAN, length_column="far")


def test_a_first_row_of_letters_is_data_if_they_come_again(read):
    assert set(edges(read("A,B\nB,C\n"))) == {"A-B", "B-C"}
    assert set(edges(read("#1,#2\n#2,#3\n"))) == {"#1-#2", "#2-#3"}
    assert set(edges(read("1,2\nname,2\nname,id\n"))) == {"1-2", "2-name", "id-name"}
    assert set(edges(read("Oslo,Bergen\nRome,Milan\n", header=True))) == {"Milan-Rome"}
    assert len(edges(read("Oslo,Bergen\nRome,Milan\n", header=False))) == 2


def test_a_weight_is_no_length(read):
    network = read("Source,Target,Type,Weight\n1,2,Directed,5\n2,3,Undirected,1\n")
    assert edges(network) == {"1>2": None, "2-3": None}
    assert "--length-column Weight" in notes(network)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1 2\n2   3 # why\n", {"1-2": None, "2-3": None}),
        ("1 2 1.5\n2\t3 2\n", {"1-2": 1.5, "2-3": 2}),
        ("a b {'length': 2.5, 'k': 'x y'}\nb c {}\n", {"a-b": 2.5, "b-c": None}),
        (
            "# Directed graph\n# FromNodeId\tToNodeId\n0\t1\n1\t0\n1\t2\n",
            {"0-1": None, "1>2": None},
        ),
        ("# Undirected graph: x\n# Nodes: 2 Edges: 1\n0\t1\n", {"0-1": None}),
        ("% asym posweighted\n% 2 3 3\n1 2 5 1999\n2 3 7\n", {"1>2": None, "2>3": None}),
        ("1 2 1 1999\n2 3 1 2000\n", {"1-2": None, "2-3": None}),
        ("% bip unweighted\n1 1\n", {"left 1-right 1": None}),
    ],
)
def test_edge_lists(read, content, expected):
    assert edges(read(content, "out.list")) == expected


def test_a_workbook_with_a_sheet_of_nodes(tmp_path):
    pytest.importorskip("openpyxl")
    path = tmp_path / "grid.xlsx"
    lines = pd.DataFrame({"From": [12.0, "007"], "To": ["007", "NA"], "Length": [1.5, "2,5"]})
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["our grid"]}).to_excel(book, sheet_name="Read me", index=False)
        lines.to_excel(book, sheet_name="2024", index=False, startrow=2, startcol=1)
        pd.DataFrame({"id": ["12"], "name": ["x"]}).to_excel(book, sheet_name="Nodes", index=False)
    network = sn.read(path)
    assert edges(network) == {"007-12": 1.5, "007-NA": 2.5}
    assert network.nodes["name"]["12"] == "x"
    with pd.ExcelWriter(path, mode="a") as book:
        lines[:1].to_excel(book, sheet_name="2025", index=False)
    with pytest.raises(sn.InputError, match=r"'2024', '2025'.*--layer"):
        sn.read(path)
    assert sn.read(path, layer="2025").edge_count == 1


def test_parquet_and_frames_keep_long_integers(tmp_path):
    pytest.importorskip("pyarrow")
    frame = pd.DataFrame({"u": [2**53, 12], "v": [2**53 + 1, 2**53], "length": [1.5, None]})
    frame.set_index(["u", "v"]).to_parquet(tmp_path / "data")
    expected = {f"{2**53}-{2**53 + 1}": 1.5, f"12-{2**53}": None}
    assert edges(sn.read(tmp_path / "data")) == edges(sn.read(frame)) == expected
    assert edges(sn.read(frame.set_index(["u", "v"]))) == expected


def test_any_plain_table(write):
    table = read_table(write("Gauge 7\nTime;Flow (m³/s)\n0;1,5\n1;-2\n".encode("cp1252")))
    assert table.numbers("time").tolist() == [0, 1]
    assert table.numbers("2").tolist() == [1.5, -2]
    with pytest.raises(sn.InputError, match="line 4"):
        table.numbers("2", signed=False)
    assert read_table(write("0.5\n1\n")).numbers("1").tolist() == [0.5, 1]


def test_positions_in_the_rows_of_the_edges(read):
    content = "from,to,from_lat,from_lon,to_lat,to_lon\na,b,0,5,1,5\nb,c,1.5,5,,\n"
    network = read(content)
    assert edges(network) == {"a-b": pytest.approx(111.195, 1e-5), "b-c": None}
    assert network.nodes.loc["b"].tolist() == [5, 1]
    assert network.origin.changes["conflicting_positions_ignored"] == 1
    assert edges(read("u,v,x1,y1,x2,y2\na,b,0,0,3,4\n")) == {"a-b": 5}


def test_a_workbooks_numbers_keep_their_point(tmp_path):
    pytest.importorskip("openpyxl")
    frame = pd.DataFrame({"from": [1, 2], "to": [2, 3], "length": [1.234, "1.234,5"]})
    frame.to_excel(tmp_path / "a.xlsx", index=False)
    for source in (tmp_path / "a.xlsx", frame):
        assert sn.read(source, decimal="comma").length.tolist() == [1.234, 1234.5]


def test_a_formula_without_a_result_is_not_lost(tmp_path):
    pytest.importorskip("openpyxl")
    frame = pd.DataFrame({"from": ["=1+1"], "to": ["b"], "length": ["=2*3"]})
    frame.to_excel(tmp_path / "a.xlsx", index=False)
    assert list(sn.read(tmp_path / "a.xlsx", length_column="none").ids) == ["=1+1", "b"]
    with pytest.raises(sn.InputError, match=r"row 2: 'length' is '=2\*3'"):
        sn.read(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    "odd", ["7,8,9", "", ",,", "# a, b, c", "from,to,length", '"7,7",8,9', "7, 8, 9", "7,8"]
)
def test_a_long_table_is_read_like_a_short_one(write, monkeypatch, odd):
    rows = [f"{at},{at + 1},1.5" for at in range(1200)]
    path = write("\n".join(["A title", "from,to,length", *rows, odd, *rows[:5]]) + "\n\n")
    at_once = read_table(path)
    monkeypatch.setattr("shocknet.formats.tables.delimited.TOP_LINES", 10**6)
    by_row = read_table(path)
    pd.testing.assert_frame_equal(at_once.frame, by_row.frame)
    assert at_once.notes == by_row.notes
