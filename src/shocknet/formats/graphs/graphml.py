"""GraphML, also as OSMnx and yEd write it. NetworkX's reader refuses mixed directions."""

from xml.etree.ElementTree import Element

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files.documents import line_of, parse_xml
from shocknet.formats.files.file import File
from shocknet.formats.graphs.attributed import Graph
from shocknet.formats.options import ReadOptions


def read(file: File, options: ReadOptions) -> Draft:
    root = parse_xml(file)
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise InputError(f"{file.label} holds {len(graphs)} GraphML graphs. Save exactly one.")
    if (hyperedge := root.find(".//hyperedge")) is not None:
        raise file.error(line_of(hyperedge), "a hyperedge cannot be read. Replace it with edges.")
    keys = _Keys(root)
    graph = Graph(file.label, keys.attributes(graphs[0]))
    # A node may hold a graph of its own, whose nodes and edges belong to the whole.
    for part in root.iter("graph"):
        directed = part.get("edgedefault", "").strip().lower() == "directed"
        for element in part:
            if element.tag == "node":
                graph.add_node(line_of(element), element.get("id"), keys.attributes(element))
            elif element.tag == "edge":
                own = element.get("directed")
                graph.edge_ids.append(element.get("id"))
                graph.add_edge(
                    line_of(element),
                    (element.get("source"), element.get("target")),
                    directed if own is None else own.strip().lower() in ("true", "1"),
                    keys.attributes(element),
                )
    return graph.draft()


class _Keys:
    def __init__(self, root: Element) -> None:
        self.names: dict[str | None, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        for key in root.findall("key"):
            name = self.names[key.get("id")] = key.get("attr.name") or key.get("id", "")
            for kind, defaults in self.defaults.items():
                if key.get("for", "all") in (kind, "all") and (text := key.findtext("default")):
                    defaults[name] = text

    def attributes(self, element: Element) -> dict[str, str]:
        found = dict(self.defaults[element.tag])
        for data in element.findall("data"):
            if len(data) == 0:
                found[self.names.get(data.get("key"), data.get("key", ""))] = data.text or ""
            elif (box := data.find(".//Geometry")) is not None:
                drawn = {"x": box.get("x", ""), "y": box.get("y", "")}
                found = drawn | {"label": data.findtext(".//NodeLabel", "")} | found
        return found
