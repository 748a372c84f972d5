"""GML. NetworkX's reader refuses repeated edges and text beyond ASCII, which real files have."""

import html
import re
from typing import Any

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files import limits
from shocknet.formats.files.file import File
from shocknet.formats.graphs.attributed import Graph
from shocknet.formats.options import ReadOptions

_TOKEN = re.compile(r'#.*|"[^"]*"|[\[\]"\n]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,9};")
# A key, its text or its list of further entries, and its line.
Entry = tuple[str, Any, int]


def read(file: File, options: ReadOptions) -> Draft:
    graphs = [value for key, value, _ in _parse(file) if key == "graph" and isinstance(value, list)]
    if len(graphs) != 1:
        raise InputError(f"{file.label} holds {len(graphs)} GML graphs. Save exactly one.")
    graph = Graph(file.label, _attributes(graphs[0]))
    directed = graph.attributes.get("directed") == "1"
    for key, entries, line in graphs[0]:
        if key not in ("node", "edge") or not isinstance(entries, list):
            continue
        attributes = _attributes(entries)
        if key == "node":
            graph.add_node(line, attributes.pop("id", None), _position(entries) | attributes)
        else:
            ends = attributes.pop("source", None), attributes.pop("target", None)
            graph.add_edge(line, ends, directed, attributes)
    graph.use_labels_as_ids()
    return graph.draft()


def _attributes(entries: list[Entry]) -> dict[str, str]:
    return {key: value for key, value, _ in entries if isinstance(value, str)}


def _position(entries: list[Entry]) -> dict[str, str]:
    for key, value, _ in entries:
        if key == "graphics" and isinstance(value, list):
            return {axis: text for axis, text in _attributes(value).items() if axis in ("x", "y")}
    return {}


def _parse(file: File) -> list[Entry]:
    open_lists: list[list[Entry]] = [[]]
    key, line = None, 1
    for token in _TOKEN.findall(file.text):
        if token == "\n":
            line += 1
        elif token[0] == "#":
            continue
        elif key is None and token == "]" and len(open_lists) > 1:
            open_lists.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token
        elif key is None or token in ("]", '"'):
            wanted = "a key" if key is None else f"a value for {key!r}"
            raise file.error(line, f"expected {wanted}, not {token[:40]!r}. Correct the GML.")
        elif token == "[":
            entries: list[Entry] = []
            open_lists[-1].append((key, entries, line))
            open_lists.append(entries)
            limits.check_count(
                file.label, len(open_lists), limits.MOST_NESTING, "levels of nesting"
            )
            key = None
        else:
            text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            open_lists[-1].append((key, text, line))
            key, line = None, line + token.count("\n")
    if key is not None or len(open_lists) > 1:
        raise file.error(line, "the file ends before its last ']'. Check that it is complete.")
    return open_lists[0]
