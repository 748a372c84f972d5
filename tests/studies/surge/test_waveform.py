import numpy as np
import pandas as pd
import pytest

import shocknet as sn
from shocknet.formats.waveform import read_waveforms

NETWORK = sn.Network.from_edges(["101", "102", "c"], ["c", "c", "d"], 10, one_way=True)
FLOOD = ([0, 1.5, 4], [0, 20.5, 0])


def read(tmp_path, text, at=(), seconds=3600):
    path = tmp_path / "flood.csv"
    path.write_text(text, encoding="utf-8")
    return read_waveforms(path, NETWORK, list(at), seconds)


def plain(waveforms):
    return {node: tuple(part.tolist() for part in both) for node, both in waveforms.by_node.items()}


@pytest.mark.parametrize(
    ("text", "at"),
    [
        ("time,discharge\n0,0\n1.5,20.5\n4,0\n", ["101"]),
        ("0,0\n1.5,20.5\n4,0\n", ["101"]),
        ("Q (m3/s),Time (h)\n0,0\n20.5,1.5\n0,4\n", ["101"]),
        ("\ufeffZeit;Abfluss\r\n0;0\r\n1,5;20,5\r\n4;0\r\n", ["101"]),
        ("# gauge 7\ntime,101\n0,0\n1.5,20.5\n4,0\n", []),
        ("time,101,quality\n0,0,A\n1.5,20.5,A\n4,0,P\n", ["101"]),
        ("node,time,height\n101,0,0\n101,1.5,20.5\n101,4,0\n", []),
        ("time,101\n4,0\n1.5,20.5\n0,0\n", []),
        ("date,101\n2024-03-30 23:00,0\n2024-03-31 0:30,20.5\n2024-03-31T03:00:00,0\n", []),
        ("date,101\n30.03.2024 23:00,0\n31.03.2024 00:30,20.5\n31.03.2024 03:00,0\n", []),
        ("date,101\n3/30/2024 23:00,0\n3/31/2024 0:30,20.5\n3/31/2024 3:00,0\n", []),
        ("date,101\n31/01/2024 23:00,0\n01/02/2024 00:30,20.5\n01/02/2024 03:00,0\n", []),
        ("date,101\n1 Mar 2024 23:00,0\n2 Mar 2024 00:30,20.5\n2 Mar 2024 03:00,0\n", []),
        ("time,flow,remarks\n0,0,\n1.5,20.5,ice\n4,0,\n", ["101"]),
        ("2024-03-31T00:00+01:00,0\n2024-03-31T00:30Z,20.5\n2024-03-31T05:00+02:00,0\n", ["101"]),
    ],
)
def test_spellings_of_one_flood(tmp_path, text, at):
    assert plain(read(tmp_path, text, at)) == {"101": FLOOD}


def test_a_column_for_each_node_with_blanks(tmp_path):
    found = read(tmp_path, "time,101,102\n0,0,\n1,,0\n1.5,20.5,3\n4,0,0\n")
    assert plain(found) == {"101": FLOOD, "102": ([1, 1.5, 4], [0, 3, 0])}
    assert ["Blanks in '101'" in note for note in found.notes] == [True]


def test_pandas_objects_with_dates():
    dates = pd.Timestamp("2024-05-01 06:00") + pd.to_timedelta(FLOOD[0], "h")
    for given in (pd.Series(FLOOD[1], dates), pd.DataFrame({101: FLOOD[1]}, dates)):
        found = read_waveforms(given, NETWORK, ["101"], 3600)
        assert plain(found) == {"101": FLOOD}
        assert found.origin == "2024-05-01 06:00:00"


@pytest.mark.parametrize(
    ("text", "at", "message"),
    [
        ("time\n0\n1\n", ["101"], "is not a waveform"),
        ("time,flow\n0,0\n1,2\n", [], "'flow' is not named after a node"),
        ("time,flow,stage\n0,0,0\n1,2,2\n", ["101"], "no heights for node '101'"),
        ("node,time,q\n101,0,1\n103,1,1\n", [], "line 3: network has no node '103'"),
        ("time,101\n0,0\n2,5\n1,0\n", [], "line 4: the time is earlier"),
        ("time,101\n0,0\n,5\n2,0\n", [], "line 3: the time is blank"),
        ("time,101\n0,0\n1,-5\n", [], "line 3: '101' is negative"),
        ("time,101\n0,0\n1,ice\n", [], "line 3: '101' is 'ice'"),
        ("time,101\n0,0\n1,0\n", [], "never above 0"),
        ("time,101\n01/02/2024,0\n02/02/2024,1\n", [], "line 2: .* not a date beyond doubt"),
        ("time,101\n2024-01-02,0\n2024-01-03T00:00Z,1\n", [], "line 3: only some dates"),
        ("date,101\n45365.25,0\n45365.5,1\n", [], "line 2: 'date' is '45365.25'"),
        ("time,101,102\n0,,0\n1,,1\n", ["101"], "no heights for node '101'"),
        ("date,time,101\n2024-01-02,1,0\n2024-01-02,2,1\n", [], "several columns"),
    ],
)
def test_bad_tables(tmp_path, text, at, message):
    with pytest.raises(sn.InputError, match=message):
        read(tmp_path, text, at)


@pytest.mark.parametrize(
    "times",
    [
        "0:00|6:00|24:00",
        "00:00:00|06:00:00|1 day, 0:00:00",
        "12:00 AM|6:00 am|24:00",
        "0|6:00|24:00",
        "202403130000|202403130600|202403140000",
        "2024031300|2024031306|2024031324",
        "20240313T000000Z|20240313T060000Z|20240314T000000Z",
        "3/13/2024 12:00 PM|3/13/2024 6:00 PM|3/14/2024 12:00 PM",
        "2024-03-13 00:00|2024-03-13 06:00|2024-03-13 24:00",
    ],
)
@pytest.mark.parametrize("header", ["time;flow\n", ""])
def test_clock_times_and_compact_dates(tmp_path, header, times):
    rows = [f"{time};{flow}\n" for time, flow in zip(times.split("|"), (0, 5, 0), strict=False)]
    found = read(tmp_path, header + "".join(rows), ["101"], 3600)
    assert found.by_node["101"][0].tolist() == [0, 6, 24]


def test_dates_beside_clock_times_and_a_clock_past_midnight(tmp_path):
    text = "Date,Time,101\n2024-03-13,23:00,0\n2024-03-14,0:30,5\n"
    assert read(tmp_path, text, [], 3600).by_node["101"][0].tolist() == [0, 1.5]
    found = read(tmp_path, "time,101\n22:00,0\n23:30,5\n1:00,0\n", [], 3600)
    assert found.by_node["101"][0].tolist() == [22, 23.5, 25]


def test_a_gauge_download_across_the_change_to_summer_time(tmp_path):
    rows = [
        "# provisional\nagency_cd|site_no|datetime|tz_cd|1_00060|1_00060_cd|2_00065|2_00065_cd",
        "5s|15s|20d|6s|14n|10s|14n|10s",
        "USGS|0100|2024-03-10 01:00|EST|10|P|1.1|P",
        "USGS|0100|2024-03-10 03:00|EDT|80|P|2.2|P",
    ]
    found = read(tmp_path, "\n".join(rows).replace("|", "\t"), ["101"], 3600)
    assert [part.tolist() for part in found.by_node["101"]] == [[0, 1], [10, 80]]


def test_dates_need_real_units(tmp_path):
    with pytest.raises(sn.InputError, match="--time-unit"):
        read(tmp_path, "time,101\n2024-01-02,0\n2024-01-03,1\n", seconds=None)


@pytest.mark.parametrize(("flux", "mass"), [(True, 41), (False, 3 * 20.5 * 4 / 3)])
def test_a_source_follows_its_waveform(flux, mass):
    waveform = pd.Series(FLOOD[1], FLOOD[0])
    result = sn.surge(NETWORK, "101", waveform=waveform, start=2, flux=flux, wave_speed=3)
    series = result.series["101"]
    # A source is held at its mean over the step that follows.
    middles = series.index - 2 + result.run["diagnostics"]["time_resolution"] / 2
    np.testing.assert_allclose(series, np.interp(middles, *FLOOD), atol=0.05)
    assert result.run["diagnostics"]["mass_budget"]["injected"] == pytest.approx(mass)


def test_the_sources_of_a_result_are_a_waveform_for_it():
    first = sn.surge(NETWORK, ["101", "102", "101"], start=[0, 3, 20], amplitude=[1, 2, 3])
    assert sn.surge(NETWORK, waveform=first.sources).nodes.equals(first.nodes)


def test_a_base_flow_is_pointed_out():
    result = sn.surge(NETWORK, "101", waveform=pd.Series([5, 50, 5], [0, 10, 20]))
    assert any("base flow" in note for note in result.notes)
