"""The bracketed sections that the files of EPANET and SWMM are made of."""

import re
from collections import defaultdict
from collections.abc import Iterable

Rows = dict[int, list[str]]
"""The words of each line of a section, by line number."""
Sections = dict[str, Rows]
"""By `section_key`. A section that the file lacks is empty."""

_WORD = re.compile(r'"([^"]*)"?|(\S+)')


def section_key(name: str) -> str:
    """The first four letters, as both programs accept shortened names."""
    name = name.strip("[] \t").upper()
    # These two would share theirs with [INLETS] and [LID_CONTROLS].
    return next((key for key in ("INLET_", "LID_U") if name.startswith(key)), name[:4])


def split_sections(lines: Iterable[tuple[int, str]]) -> Sections:
    sections: Sections = defaultdict(dict)
    name = ""
    for line, text in lines:
        if text.startswith("["):
            name = section_key(text.partition("]")[0])
            if name == "END":
                break
        elif row := split_words(text.partition(";")[0]):
            sections[name][line] = row
    return sections


def split_words(text: str) -> list[str]:
    """Split at spaces, except inside double quotes."""
    if '"' not in text:
        return text.split()
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def join_words(row: Iterable[str]) -> str:
    return " ".join(word if len(word.split()) == 1 else f'"{word}"' for word in row)
