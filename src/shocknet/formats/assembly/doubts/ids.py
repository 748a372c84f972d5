"""Ids that stand for no node, that a program has damaged, or that are no ids at all."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np
import pandas as pd

from shocknet.formats.assembly.draft import Draft
from shocknet.formats.assembly.loose_ends import NO_NODE_NUMBERS
from shocknet.formats.assembly.node_columns import NodeColumns
from shocknet.formats.assembly.shapes import pieces
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.table import listed
from shocknet.network.network import Network
from shocknet.network.origin import Doubt


def _spellings(*words: str) -> set[str]:
    return {spelling(word) for word in words for spelling in (str.lower, str.upper, str.title)}


_NO_NODE_WORDS = {"NaN"} | _spellings(
    *entries.UNKNOWN, "<null>", "(null)", "?", "unk", "tbd", "missing", "undefined", "not available"
)
# These name places too, so they count only among ids that are numbers.
_OUTSIDE = _spellings("out", "outlet", "outside", "end", "ocean", "sea", "closed basin", "xxx")
# Each with the id beside it, which a file has if it merely counts that far.
_NO_NODE = dict.fromkeys(NO_NODE_NUMBERS, "-2") | {"0": "1"}
_NO_NODE |= {"9" * digits: "9" * (digits - 1) + "8" for digits in range(4, 10)}
_NO_NODE |= {"0" * digits: "1".zfill(digits) for digits in range(2, 15)}
_NO_NODE |= {str(2**bits - 1): str(2**bits - 2) for bits in (15, 16, 31, 32)}
_HEADER_WORDS = _spellings("from", "to", "source", "target", "bus0", "bus1", "from_node", "to_node")
_IDS_TRIED = 1000
# A spreadsheet shows 6 digits of a number that has 12 or more, and holds no more than 15.
_SHOWN, _SHORTENED_FROM, _HELD = 6, 12, 15
# These are searched for in all ids, each between two line breaks.
_LONG_NUMBER = re.compile(rf"\n(\d{{{_SHORTENED_FROM},}})(?=\n)")
_SHORTENED = re.compile(r"\n(\d[.,]\d{1,5}E\+[12]\d)(?=\n)")
_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_DATE = re.compile(
    rf"\n(\d\d?-{_MONTH}|{_MONTH}-\d\d|\d{{4}}-\d\d-\d\d 00:00:00|\d\d?/\d\d?/20\d\d)(?=\n)"
)
_CUT = re.compile(r"""\n([(\[{"][^\n)\]}"]*|[^\n]*[,;])(?=\n)""")


def id_doubts(
    draft: Draft, tables: list[NodeColumns], network: Network, options: ReadOptions
) -> Iterator[str]:
    ids = network.ids.tolist()
    special = network.ids.isin(
        [*_NO_NODE_WORDS, *_OUTSIDE, *_NO_NODE, *_NO_NODE.values(), *_HEADER_WORDS]
    )
    found = {ids[node]: int(node) for node in np.flatnonzero(special)}
    if options.no_node is None and "mouths_added" not in draft.changes:  # reaches have their own
        declared = [table.frame["id"] for table in tables if not table.table.is_of_end_points]
        yield from _false_hubs(network, found, declared)
    yield from _alike(ids)
    yield from damage_to(ids)
    if draft.is_table:
        yield from _no_ids(draft, network, found, _in_one_text(ids))
    if options.nodes is not None:
        yield from _unmatched(tables[-1], network)


def _in_one_text(ids: list[str]) -> str:
    """Searching that is much quicker than searching them one by one."""
    return "\n" + "\n".join(ids) + "\n"


def _false_hubs(
    network: Network, found: dict[str, int], declared: list[pd.Series]
) -> Iterator[str]:
    for name, node in found.items():
        if name in _OUTSIDE:
            if not all(other.isdigit() or other in found for other in network.ids[:_IDS_TRIED]):
                continue
        elif name not in _NO_NODE and name not in _NO_NODE_WORDS:
            continue
        if network.degree[node] < 2 or any((listing == name).any() for listing in declared):
            continue
        if name in _NO_NODE and not _stands_out(network, node, name, _NO_NODE[name] in found):
            continue
        flag = f"--no-node={name}" if name.startswith("-") else f"--no-node {names.typed(name)}"
        onward = np.bincount(network.source, minlength=network.node_count)
        if not network.one_way.any() and onward.max() == 1 and not onward[node]:
            flag += f". If also each row drains into the next, as rivers do, use {flag} --one-way"
        yield Doubt(
            f"{name!r} was taken as the id of one node, which joins {network.degree[node]:,} "
            f"edges. If it stands for no node, use {flag}. If it is one, use --no-node none."
        )


def _stands_out(network: Network, node: int, name: str, in_sequence: bool) -> bool:
    """Lists that count from 0 are common, and their node 0 is often a root or a hub."""
    if name.startswith("-"):
        return not in_sequence
    leaving, entering = network.source == node, network.target == node
    hub = network.degree[node] > 2 * np.partition(network.degree, -2)[-2]
    if in_sequence and not (name == "0" and entering.sum() > 1 and (hub or not leaving.any())):
        return False
    if not in_sequence and hub:
        return True
    rest = ~(leaving | entering)
    piece = pieces(network.source[rest], network.target[rest], network.node_count)
    return len(set(piece[np.r_[network.target[leaving], network.source[entering]]])) > 1


def _alike(ids: list[str]) -> Iterator[str]:
    written = "\0".join(ids)
    text = unicodedata.normalize("NFKC", written).casefold()
    text = " ".join(re.sub(r",(?<=\d,)(?=\d{3}\b)", "", text).split())
    # A spreadsheet drops the zeros in front of a number.
    text = re.sub(r"\x00[0]0*(?=\d+(?:\x00|$))", "\0", "\0" + text)[1:]
    if text == written:
        return
    plain = pd.Index(text.split("\0"), dtype=object)
    if len(plain) == len(ids) and not plain.is_unique:
        again = int(plain.duplicated().argmax())
        first = int((plain == plain[again]).argmax())
        yield Doubt(
            f"The ids {ids[first]!r} and {ids[again]!r} look alike. "
            "They are two nodes; if they should be one, spell them the same."
        )


def damage_to(ids: list[str]) -> Iterator[str]:
    """By a spreadsheet, which takes ids for numbers and dates."""
    text, longest = _in_one_text(ids), max(map(len, ids))
    remedy = "Export the table again from its source, with the ids as text."
    long = _LONG_NUMBER.findall(text) if longest >= _SHORTENED_FROM else []
    longer = [node for node in long if len(node) > _HELD]
    rounded = _SHORTENED.findall(text) if "E+" in text else []
    if len(long) > 1 and not any(node[_SHOWN:].strip("0") for node in long):
        rounded += long
    elif len(longer) > 2 and not any(node[_HELD:].strip("0") for node in longer):
        rounded += longer
    if rounded:
        yield Doubt(
            f"Ids such as {listed(rounded[:2])} seem to have lost their last digits in a "
            f"spreadsheet, so distinct nodes may have merged. {remedy}"
        )
    dates = _DATE.findall(text) if "-" in text or "/" in text else []
    if 0 < len(dates) < text.count("\n") - 1:
        yield Doubt(f"A spreadsheet seems to have made dates of ids: {listed(dates, 3)}. {remedy}")


def _no_ids(draft: Draft, network: Network, found: dict[str, int], text: str) -> Iterator[str]:
    for start, end in names.end_pairs(name for name in found if name in _HEADER_WORDS):
        if ((network.source == found[start]) & (network.target == found[end])).any():
            yield Doubt(
                f"An edge joins {start!r} and {end!r}, which look like the header of another "
                "table. Give the file one header, and the same columns in all its rows."
            )
    for node in network.ids[:_IDS_TRIED]:
        # A name may be made of other names, with spaces between.
        parts = set(re.split(r"\s*[,;|]\s*|(?<=\d) +", node))
        if len(parts) > 1 and all(part in network.ids for part in parts):
            yield Doubt(
                f"{node!r} was taken as one id, but lists other nodes. If it stands for a link to "
                "each, give each a row of its own."
            )
            break
    marked = draft.edges.separator and any(mark in text for mark in '([{",;')
    if marked and (cut := _CUT.findall(text)):
        yield Doubt(
            f"Ids such as {listed(cut[:2])} look like pieces of something else. Name the "
            "--separator, or put quote marks around the ids that hold it."
        )


def _unmatched(user: NodeColumns, network: Network) -> Iterator[str]:
    """A table may list spare nodes or only some, but both at once suggests other spellings."""
    lone = network.ids[network.degree == 0]
    spare = lone[lone.isin(user.frame["id"])] if len(lone) else lone
    if len(spare) and len(lacking := network.ids[~network.ids.isin(user.frame["id"])]):
        yield Doubt(
            f"{user.table.label} lists nodes that no edge has ({listed(spare, 3)}), and lacks "
            f"others ({listed(lacking, 3)}). If they are the same, spell them the same, or name "
            "another --id-column."
        )
