"""Graphs in JSON, as NetworkX, D3, Cytoscape, Graphology and vis.js write them.

NetworkX's `node_link_graph` reads only its own spelling, and takes D3's positions for ids.
"""

from typing import Any

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files.documents import parse_json
from shocknet.formats.files.file import File
from shocknet.formats.graphs.adjacency_list import from_lists
from shocknet.formats.graphs.attributed import Graph
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import names
from shocknet.network.ids import id_text

Record = dict[str, Any]
# Where a node or an edge may keep its attributes, the weakest first.
_NESTED = ("position", "metadata", "properties", "attributes", "data")


def read(file: File, options: ReadOptions) -> Draft:
    top = _top(parse_json(file.text, file.label))
    listing = next((key for key in ("links", "edges", "adjacency") if key in top), None)
    if listing is None and top and all(map(_is_list_of_ids, top.values())):
        rows = [(f"node {node!r}", [node, *map(_id, others)]) for node, others in top.items()]
        return from_lists(rows, file.label, options)
    if listing is None:
        raise InputError(
            f"{file.label} is JSON with no list 'links' or 'edges'. Write the graph with "
            "NetworkX's node_link_data, or give GeoJSON or a pandapower net."
        )
    nodes = _records(top.get("nodes", []), "node", file)
    links = top[listing]
    if listing == "adjacency":
        if not isinstance(links, list) or len(links) != len(nodes):
            raise InputError(f"{file.label} needs an adjacency list for each node. Write it again.")
        links = [
            {"source": node.get("id"), "target": link.pop("id", None)} | link
            for node, others in zip(nodes, links, strict=True)
            for link in _records(others, "link", file)
        ]
    links = _records(links, "link", file)
    ends = _ends(links, file)
    ids, by_position = _node_ids(nodes, [end for pair in ends for end in pair])

    about = _flat({"data": top.get("graph"), "attributes": top.get("options")}) | _flat(top)
    directed = about.get("directed", about.get("type") in ("directed", "mixed")) in (True, "true")
    graph = Graph(file.label, about)
    for number, (node, record) in enumerate(zip(ids, nodes, strict=True), 1):
        if isinstance(position := record.get("pos"), list):
            record = dict(zip("xy", position, strict=False)) | record
        graph.add_node(f"node {number}", node, record)
    for number, (pair, link) in enumerate(zip(ends, links, strict=True), 1):
        source, target = (ids[end] if by_position else _id(end) for end in pair)
        own = link.pop("directed", directed and not link.pop("undirected", False))
        graph.edge_ids.append(_id(link.pop("key", None)) or None)
        graph.add_edge(f"link {number}", (source, target), own in (True, "true"), link)
    draft = graph.draft()
    for key, items in top.items():
        if key not in ("nodes", listing) and isinstance(items, list) and items:
            cells = [list(_flat(item).values()) for item in items if isinstance(item, dict)]
            draft.unread |= {f"the list {key!r}": cells} if cells else {}
    return draft


def _top(document: Any) -> Record:
    """The object that holds the lists, under whatever wraps it."""
    if isinstance(document, list):
        linking = [isinstance(item, dict) and "source" in _flat(item) for item in document]
        nodes = [item for item, is_link in zip(document, linking, strict=True) if not is_link]
        links = [item for item, is_link in zip(document, linking, strict=True) if is_link]
        return {"nodes": nodes, "links": links} if links else {"links": document}
    if not isinstance(document, dict):
        return {}
    for wrapper in ("elements", "graph"):
        if wrapper in document and not {"links", "edges", "adjacency"} & document.keys():
            inner = document[wrapper]
            if wrapper == "graph" and isinstance(inner, dict) and type(inner.get("nodes")) is dict:
                document = {"directed": True} | document  # the default of the JSON Graph Format
            return document | (inner if isinstance(inner, dict) else _top(inner))
    return document


def _is_list_of_ids(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, str | int) for item in value)


def _records(items: Any, kind: str, file: File) -> list[Record]:
    if isinstance(items, dict) and all(isinstance(item, dict) for item in items.values()):
        items = [{"id": key} | item for key, item in items.items()]
    if not isinstance(items, list):
        raise InputError(f"{file.label}: the {kind}s are not a list. Write the graph again.")
    records = []
    for number, item in enumerate(items, 1):
        if isinstance(item, dict):
            records.append(_flat(item))
        elif kind == "node":
            records.append({"id": item})
        elif isinstance(item, list) and len(item) in (2, 3):
            records.append(dict(zip(("source", "target", "weight"), item, strict=False)))
        else:
            raise InputError(f"{file.label}, link {number}: give it a source and a target.")
    return records


def _flat(item: Record) -> Record:
    nested = {key: item[key] for key in _NESTED if isinstance(item.get(key), dict)}
    inner = {name: value for part in nested.values() for name, value in part.items()}
    return inner | {name: value for name, value in item.items() if name not in nested}


def _ends(links: list[Record], file: File) -> list[list[Any]]:
    """Taken out of the links. After a layout, D3 has the whole node in place of its id."""
    keys = list({key: None for link in links for key in link})
    pairs = [("source", "target")] if {"source", "target"} <= {*keys} else names.end_pairs(keys)
    if links and len(pairs) != 1:
        raise InputError(f"{file.label}: call the two ends of each link 'source' and 'target'.")
    ends = [[link.pop(key, None) for key in pairs[0]] for link in links]
    return [
        [end.get("id", end.get("index")) if isinstance(end, dict) else end for end in pair]
        for pair in ends
    ]


def _node_ids(nodes: list[Record], ends: list[Any]) -> tuple[list[str], bool]:
    """The ids, and whether the links give positions in the list of nodes instead."""
    named = set(map(_id, ends))
    keys = [key for key in ("id", "key", "name", "label") if all(key in node for node in nodes)]
    fitting = [key for key in keys if named <= {_id(node[key]) for node in nodes}]
    by_position = not fitting and all(type(end) is int and 0 <= end < len(nodes) for end in ends)
    if by_position and not {"id", "key"} & {*keys}:
        return [str(position) for position in range(len(nodes))], True
    key = [*fitting, *keys, "id"][0]
    ids = [node.pop(key, None) for node in nodes]
    # Numbers beside ids that are numbers are ids, even if the list of nodes lacks some of them.
    by_position &= named.isdisjoint(map(_id, ids)) or 0 in ends
    return list(map(_id, ids)), by_position


def _id(value: Any) -> str:
    """JSON has made a list of a tuple."""
    if value is None:
        return ""
    return id_text(_tuples(value))


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
