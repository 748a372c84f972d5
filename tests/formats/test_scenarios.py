import numpy as np
import pandas as pd
import pytest

from shocknet import InputError
from shocknet.formats.scenarios import read_scenarios

LAYOUT = ("node", "start_min", "duration_min")
HEADER = "scenario,node,start_min,duration_min\n"
IDS = pd.Index(["007", "12", "b"])


def read_all(source):
    table = read_scenarios(source, LAYOUT)
    nodes = table.positions("node", IDS, "a node of Town")
    return table.names, table.scenario.tolist(), nodes.tolist(), np.array(table.times_s()).tolist()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (HEADER + "wet,007,0,1.5\n2,12,10,2\ndry,,,\nwet,b,5,3\n", "utf-8"),
        (
            "Duration (min);NODE;Start min;Scenario;by\r\n"
            "1,5;007;0;wet;Ann\r\n2;12;10;2;\r\n;;;;\r\n;;;dry;\r\n3; b ;5;wet;\r\n",
            "utf-16",
        ),
    ],
)
def test_rows_are_grouped_by_scenario_however_the_file_was_saved(tmp_path, text, encoding):
    (tmp_path / "s.csv").write_bytes(text.encode(encoding))
    assert read_all(tmp_path / "s.csv") == (
        ["wet", "2", "dry"],
        [0, 1, 0],
        [0, 1, 2],
        [[0, 600, 300], [90, 120, 180]],
    )


def test_a_frame_may_hold_ids_as_floats_and_its_other_columns_are_named():
    frame = pd.DataFrame(
        {"scenario": [1.0], "node": [12.0], "start_min": [0], "duration_min": [1], "peak": [2]}
    )
    assert read_all(frame)[:3] == (["1"], [0], [1])
    assert "'peak'" in read_scenarios(frame, LAYOUT).notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "a,b,0,1\n\na,7,0,1\n", r"s.csv, line 4: '7' is not a node of Town"),
        (HEADER + "a,b,0,1\na,b,-1,1\n", r"line 3: 'start_min' is -1. Use a number of 0 or more"),
        (HEADER + "a,b,0,0\n", r"line 2: 'duration_min' is 0. Use a number above 0"),
        (HEADER + "a,b,,1\n", r"line 2: 'start_min' is blank"),
        (HEADER + "a,b,soon,1\n", r"line 2: 'start_min' is 'soon'"),
        (HEADER + "a,b,1e12,1\n", r"line 2: .* at most 43,200"),
        (HEADER + "a,b,0,1\n,b,0,1\n", r"line 3: 'scenario' is blank"),
        (HEADER, r"has no rows"),
        ("scenario,node,start_s,duration_min\na,b,0,1\n", r"no column 'start_min'"),
        ("scenario,node,Node,start_min,duration_min\na,b,b,0,1\n", r"'node' twice"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, text, message):
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_all(tmp_path / "s.csv")


def test_names_that_differ_by_a_slip_are_pointed_out(tmp_path):
    (tmp_path / "s.csv").write_text(HEADER + "wet,b,0,1\nWet.,b,0,1\n1.5,b,0,1\n15,b,0,1\n")
    (note,) = read_scenarios(tmp_path / "s.csv", LAYOUT).notes
    assert "'wet', 'Wet.'" in note
