"""Damaged and oversized input gets the clear error, and never a traceback."""

import gzip
import io
import re
import zipfile

import pytest
from formats import samples
from hypothesis import given, settings
from hypothesis import strategies as st

import shocknet as sn
from shocknet.formats import limits

JUNK = [
    *(
        "",
        " ",
        "\n",
        '"',
        "'",
        ",",
        ";",
        ":",
        "[",
        "]",
        "{}",
        "[]",
        "<",
        "/",
        "*",
        "#",
        "%",
        "\x00",
    ),
    *("0", "-1", "1.5", "1e999", "nan", "null", "true", "x", "²", "9" * 30, "9" * 5000, "id"),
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


def damaged(text, damage):
    pieces = re.findall(r"\w+|\W", text)
    for where, count, junk in damage:
        start = int(where * len(pieces))
        pieces[start : start + count] = [junk]
    return "".join(pieces)


@pytest.mark.parametrize("name", samples.EVERY_FORMAT)
@settings(max_examples=40)
@given(damage=DAMAGE)
def test_damage_gives_a_sound_network_or_names_the_file(tmp_path_factory, name, damage):
    path = tmp_path_factory.getbasetemp() / name
    path.write_bytes(damaged(samples.EVERY_FORMAT[name], damage).encode())
    try:
        network = sn.read(path)
    except sn.InputError as error:
        assert name in str(error)  # noqa: PT017
    else:
        assert network.edge_count > 0
        assert not (network.length < 0).any()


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
