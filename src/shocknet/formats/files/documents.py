"""XML and JSON, parsed as plain data and within limits."""

import json
import re
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from shocknet.errors import InputError
from shocknet.formats.files import limits
from shocknet.formats.files.file import File

_ALL_BUT_BRACKETS = re.compile(r'(?:"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++)++', re.DOTALL)
# JSON can spell half of a surrogate pair, which no output could hold.
_WHOLE_ESCAPE = re.compile(r"\\\\|\\u[dD][89abAB]..\\u[dD][c-fC-F]..")
_HALF_CHARACTER = re.compile(r"\\u[dD][89a-fA-F]..")
LINE = " line"
"""The attribute that holds an element's line number. No real one has a space in its name."""


def parse_xml(file: File) -> Element:
    """The root, with namespace prefixes taken off the tags. Entities are refused."""
    text = file.text.lstrip()
    skipped = file.text.count("\n", 0, len(file.text) - len(text))
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(tag: str, attributes: dict[str, Any]) -> None:
        nonlocal depth
        depth += 1
        limits.check_count(file.label, depth, limits.MOST_NESTING, "levels of nesting")
        attributes[LINE] = parser.CurrentLineNumber + skipped
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse(*_: Any) -> None:
        raise file.error(
            parser.CurrentLineNumber + skipped,
            "the file declares XML entities or attribute defaults, which can grow without limit. "
            "Remove its DOCTYPE.",
        )

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise file.error(
            error.lineno + skipped,
            f"this is not valid XML ({expat.ErrorString(error.code)}). Export the file again.",
        ) from None
    return builder.close()


def line_of(element: Element) -> int:
    return int(element.attrib[LINE])


def parse_json(text: str, label: str) -> Any:
    brackets = _ALL_BUT_BRACKETS.sub("", text).encode()
    opens = np.isin(np.frombuffer(brackets, dtype=np.uint8), list(b"[{"))
    depth = np.cumsum(2 * opens.astype(np.int8) - 1, dtype=np.int32).max(initial=0)
    limits.check_count(label, depth, limits.MOST_NESTING, "levels of nesting")
    if half := _HALF_CHARACTER.search(_WHOLE_ESCAPE.sub("_", text) if "\\u" in text else ""):
        raise InputError(f"{label} holds {half[0]}, which is half a character. Export it again.")
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{label}, line {error.lineno}, column {error.colno}: this is not valid JSON "
            f"({error.msg}). Export the file again."
        ) from None
    except ValueError:
        raise InputError(
            f"{label} is past the limit on the length of a number. Check that the file is intact."
        ) from None
