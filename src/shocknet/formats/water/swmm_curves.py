"""The curves, tides, transects and streets of a SWMM file, as rows of tables in SI."""

import math
import re
from datetime import datetime, timedelta

from shocknet.formats.water import swmm_layout as layout
from shocknet.formats.water.swmm_words import Record, SwmmWords, word_at

STAGES_KEPT_H = 240.0
"""A series of stages is kept for this long after the file's start. No storm lasts longer."""
_DEFAULT_START = "01/01/2004"
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_DATE = re.compile(r"(\d{1,2}|[A-Za-z]{3})[-/](\d{1,2})[-/](\d{1,4})")
_UNUSED_CURVES = ("control", "diversion")


def read_curves(words: SwmmWords) -> list[Record]:
    """A row for each point."""
    points: list[Record] = []
    curves: dict[str, Record] = {}
    for line, row in words.rows("CURVES").items():
        numbers = row[1:]
        if row[0].upper() not in curves or word_at(row, 1)[:1].isalpha():
            kind = words.keyword(line, word_at(row, 1), (*layout.CURVES, *_UNUSED_CURVES))
            curves.setdefault(row[0].upper(), {"name": row[0], "kind": kind})
            numbers = row[2:]
        curve = curves[row[0].upper()]
        if columns := layout.CURVES.get(curve["kind"]):
            for at in range(0, len(numbers), 2):
                point = words.record(line, numbers[at : at + 2], columns, least=2)
                points.append(curve | point | {"line": line})
    return points


def start_of(words: SwmmWords) -> datetime:
    """When the file's own simulation starts."""
    day = _date(words, *words.option("START_DATE", _DEFAULT_START))
    hours = _hours(words, *words.option("START_TIME", "0"))
    return day + timedelta(hours=hours if 0 <= hours <= 24 else 0)


def read_stages(words: SwmmWords, wanted: set[str]) -> list[Record]:
    """The time series of these names, in upper case, by hours after the file's start."""
    start, metres = start_of(words), words.conventions.factor("stage_m")
    series: dict[str, list[Record]] = {name: [] for name in wanted}
    midnight_h = dict.fromkeys(wanted, 0.0)  # of the last date given; before any, the start itself
    for line, row in words.rows("TIMESERIES").items():
        key, rest = row[0].upper(), row[1:]
        if key not in wanted or word_at(row, 1).upper() == "FILE":
            continue
        while rest:
            if _DATE.fullmatch(rest[0]):
                midnight_h[key] = (_date(words, line, rest.pop(0)) - start).total_seconds() / 3600
            time = midnight_h[key] + _hours(words, line, word_at(rest, 0))
            stage = words.number(line, word_at(rest, 1), "the stage") * metres
            name = series[key][0]["name"] if series[key] else row[0]
            point = {"time_h": time, "stage_m": stage, "line": line}
            series[key].append({"name": name, "kind": "timeseries"} | point)
            rest = rest[2:]
    return [point for name in sorted(series) for point in _around_the_start(series[name])]


def _around_the_start(points: list[Record]) -> list[Record]:
    before = sum(point["time_h"] <= 0 for point in points)
    within = sum(point["time_h"] < STAGES_KEPT_H for point in points)
    return points[max(before - 1, 0) : within + 1]


def _date(words: SwmmWords, line: int, word: str) -> datetime:
    found = _DATE.fullmatch(word)
    try:
        month, day, year = found.groups() if found else ("", "", "")
        number = int(month) if month.isdecimal() else _MONTHS.index(month.upper()) + 1
        return datetime(max(int(year), 2), number, int(day))
    except ValueError:
        words.problems.append((line, f"expected a date as month/day/year, but found {word!r}."))
        return datetime(2004, 1, 1)


def _hours(words: SwmmWords, line: int, word: str) -> float:
    """From decimal hours, or from hours:minutes:seconds."""
    parts = word.split(":")[:3]
    return sum(words.number(line, part, "the time") / 60**at for at, part in enumerate(parts))


def read_transects(words: SwmmWords) -> list[Record]:
    """A row for each surveyed point, which repeats what holds for its whole transect."""
    points: list[Record] = []
    roughness: Record = {}
    transect: Record = {}
    stretch, lift = 1.0, 0.0
    for line, row in words.rows("TRANSECTS").items():
        card = words.keyword(line, row[0], ("NC", "X1", "GR"))
        if card == "NC":
            # A zero keeps the value of the transect before, or else takes the channel's.
            given = words.record(line, row[1:], ("left_n", "right_n", "channel_n"), least=3)
            roughness |= {key: n for key, n in given.items() if n != 0}
            for bank in ("left_n", "right_n"):
                roughness.setdefault(bank, roughness.get("channel_n", math.nan))
        elif card == "X1":
            columns = ("left_bank_m", "right_bank_m", None, None, "meander", "stretch", "lift_m")
            given = words.record(line, row[3:], columns, least=2)
            stretch, lift = given.get("stretch") or 1.0, given.get("lift_m", 0.0)
            transect = {key: given.get(key, 0.0) * stretch for key in columns[:2] if key}
            transect |= roughness | {
                "name": word_at(row, 1),
                "meander": given.get("meander") or 1.0,
            }
        elif card == "GR" and transect:
            for at in range(1, len(row), 2):
                point = words.record(line, row[at : at + 2], ("elevation_m", "station_m"), least=2)
                place = {
                    "station_m": point.get("station_m", math.nan) * stretch,
                    "elevation_m": point.get("elevation_m", math.nan) + lift,
                }
                points.append({"name": transect["name"]} | place | transect | {"line": line})
    return points


def read_streets(words: SwmmWords) -> list[Record]:
    return [
        {"name": row[0]} | words.record(line, row[1:], layout.STREET, least=4) | {"line": line}
        for line, row in words.rows("STREETS").items()
    ]
