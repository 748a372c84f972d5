"""Damaged and oversized input gets the clear error, and never a traceback."""

import gzip
import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from formats import samples
from hypothesis import given, settings
from hypothesis import strategies as st

import shocknet as sn
from shocknet.formats.files import limits

JUNK = [
    *" \n\"',;:[]</*#%\x00",
    *("", "{}", "[]", "0", "-1", "1.5", "1e308", "1e999", "nan", "null", "true", "x", "²", "id"),
    *("9" * 30, "9" * 5000),
]
DAMAGE = st.lists(
    st.tuples(
        st.floats(0, 1, exclude_max=True),
        st.sampled_from([0, 1, 1, 9, 9999]),
        st.sampled_from(JUNK),
    ),
    min_size=1,
    max_size=3,
)
FOLDERS = {
    "pypsa": {
        "buses.csv": "name,x,y\na,8,47\nb,7,46\nc,0,0\n",
        "links.csv": "name,bus0,bus1,bus2,length,active\nl,a,b,c,2,True\n",
        "network.csv": "name,srid\nn,4326\n",
    },
    "gmns": {
        "link.csv": "link_id,from_node_id,to_node_id,directed\n1,1,2,true\n2,2,3,false\n",
        "node.csv": "node_id,x_coord,y_coord,capacity\n1,8,47,1\n2,7,46,2\n",
        "config.csv": "dataset_name,crs\nn,4326\n",
    },
}


def damaged(text, damage):
    pieces = re.findall(r"\w+|\W", text)
    for where, count, junk in damage:
        start = int(where * len(pieces))
        pieces[start : start + count] = [junk]
    return "".join(pieces)


def assert_sound_or_refused(path):
    try:
        network = sn.read(path)
    except sn.InputError as error:
        assert path.name in str(error)  # noqa: PT017
    else:
        assert network.edge_count > 0
        assert not ((network.length < 0) | np.isinf(network.length)).any()


@pytest.mark.parametrize("name", samples.EVERY_FORMAT)
@settings(max_examples=40)
@given(damage=DAMAGE)
def test_damage_gives_a_sound_network_or_names_the_file(tmp_path_factory, name, damage):
    path = tmp_path_factory.getbasetemp() / name
    path.write_bytes(damaged(samples.EVERY_FORMAT[name], damage).encode())
    assert_sound_or_refused(path)


@pytest.mark.parametrize("name", FOLDERS)
@settings(max_examples=40)
@given(damage=DAMAGE, which=st.integers(0, 2))
def test_damage_in_a_folder(tmp_path_factory, name, damage, which):
    folder = tmp_path_factory.getbasetemp() / name
    folder.mkdir(exist_ok=True)
    for position, (file, text) in enumerate(FOLDERS[name].items()):
        (folder / file).write_bytes((damaged(text, damage) if position == which else text).encode())
    assert_sound_or_refused(folder)


@pytest.mark.parametrize("name", ["a.csv.gz", "a.csv.xz", "a.zip", "a.xlsx", "a.parquet"])
def test_damage_to_packed_bytes(tmp_path, name):
    frame, path = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "km": 2.5}), tmp_path / name
    if name == "a.parquet":
        pytest.importorskip("pyarrow")
    {"a.xlsx": frame.to_excel, "a.parquet": frame.to_parquet}.get(name, frame.to_csv)(path)
    intact, random = path.read_bytes(), np.random.default_rng(0)
    for _ in range(40):
        content = bytearray(intact)
        content[random.integers(len(content))] = random.integers(256)
        path.write_bytes(content)
        assert_sound_or_refused(path)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.parquet", b"PAR1 cut"),
        ("a.gpkg", b"SQLite format 3\x00 cut"),
        ("a.shp", b"\x00\x00\x27\x0a cut"),
        ("a.xlsx", b"PK\x03\x04 cut"),
    ],
)
def test_a_cut_binary_file(read, name, content):
    with pytest.raises(sn.InputError, match=f"{name}|pip install"):
        read(content, name)


def zip_of_zeros():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.writestr("xl/sharedStrings.xml", bytes(2**21))
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv.gz", gzip.compress(bytes(2**21))),
        ("a.xlsx", zip_of_zeros()),
        ("a.graphml", "<graphml>" + "<graph><node>" * 1000),
        ("a.graphml", '<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>'),
        ("a.gml", "graph [ " * 1000),
        ("a.geojson", '{"a":' * 200_000),
        ("a.json", '{"type":"Feature","properties":' + "[" * 99 + "]" * 99 + "}"),
        ("a.net", "*Vertices 999999999999\n*Edges\n1 2\n"),
        ("a.mtx", "%%MatrixMarket matrix coordinate pattern general\n999999999 999999999 1\n1 2\n"),
        ("a.tntp", samples.TNTP.replace("> 4", "> 999999999")),
        ("a.csv", "source,target" + ",x" * 5000 + "\n1,2\n"),
    ],
    ids=lambda value: value if len(value) < 12 else "",
)
def test_input_past_a_limit_is_refused(read, monkeypatch, name, content):
    monkeypatch.setattr(limits, "FREE_BYTES", 2**16)
    with pytest.raises(sn.InputError, match="limit"):
        read(content, name)


def test_the_limit_on_size(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 10)
    with pytest.raises(sn.InputError, match="limit"):
        read("source,target\na,b\n")


def test_half_a_character_in_json(read):
    def with_id(node):
        return read(samples.geojson(({"from": node, "to": "b"}, None)), "a.json")

    assert with_id("\U0001f30a").ids[0] == "\U0001f30a"
    with pytest.raises(sn.InputError, match="half a character"):
        with_id("\ud83c")
