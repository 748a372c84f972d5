"""The bracketed sections that the files of EPANET and SWMM are made of."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

Rows = dict[int, list[str]]
"""The words of each line of a section, by line number."""
Sections = dict[str, Rows]
"""By `section_key`. A section that the file lacks is empty."""

_WORD = re.compile(r'"([^"]*)"?|(\S+)')
# The keys of EPANET 2.3 and SWMM 5.2.
_KNOWN = (
    "TITL JUNC RESE TANK PIPE PUMP VALV TAGS DEMA STAT PATT CURV CONT RULE ENER EMIT LEAK QUAL "
    "SOUR REAC MIXI ROUG TIME REPO OPTI COOR VERT LABE BACK FILE RAIN TEMP EVAP ADJU SUBC SUBA "
    "INFI LID_ LID_U AQUI GROU GWF SNOW OUTF DIVI STOR COND ORIF WEIR OUTL XSEC TRAN STRE INLE "
    "INLET_ LOSS POLL LAND COVE LOAD BUIL WASH TREA INFL DWF RDII HYDR MAP POLY SYMB PROF EVEN"
)


def section_key(name: str) -> str:
    """The first four letters, as both programs accept shortened names."""
    name = name.strip("[] \t").upper()
    # These two would share theirs with [INLETS] and [LID_CONTROLS].
    return next((key for key in ("INLET_", "LID_U") if name.startswith(key)), name[:4])


def split_sections(lines: Iterable[tuple[int, str]]) -> Sections:
    sections: Sections = defaultdict(dict)
    name, ended = "", False
    for line, text in lines:
        if text.startswith("["):
            name = section_key(text.partition("]")[0])
            ended = ended or name == "END"
            # What follows [END] is not read, and is kept under keys of its own.
            name = f"END] [{name}" if ended else name
        elif row := split_words(text.partition(";")[0]):
            sections[name][line] = row
    return sections


def unknown_sections(sections: Sections) -> dict[str, Sequence[Sequence[str]]]:
    """The rows of those that neither program has, by their place in the file."""
    return {
        f"the section [{key}…] from line {min(rows)}": list(rows.values())
        for key, rows in sections.items()
        if rows and key and key not in _KNOWN.split()
    }


def split_words(text: str) -> list[str]:
    """Split at spaces, except inside double quotes."""
    if '"' not in text:
        return text.split()
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def join_words(row: Iterable[str]) -> str:
    return " ".join(word if len(word.split()) == 1 else f'"{word}"' for word in row)
