"""GEXF, Gephi's format. NetworkX's reader refuses mixed directions."""

from xml.etree.ElementTree import Element

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files.documents import line_of, parse_xml
from shocknet.formats.files.file import File
from shocknet.formats.graphs.attributed import Graph
from shocknet.formats.options import ReadOptions


def read(file: File, options: ReadOptions) -> Draft:
    top = parse_xml(file).find("graph")
    if top is None:
        raise InputError(f"{file.label} holds no GEXF graph. Export the file again.")
    graph = Graph(file.label, {"name": top.get("name")})
    declared = _declared(top, "node")
    for node in top.iter("node"):
        attributes = _attributes(node, declared)
        if node.get("label", node.get("id")) != node.get("id"):
            attributes.setdefault("label", node.get("label"))
        if (position := node.find("position")) is not None:
            attributes = {"x": position.get("x"), "y": position.get("y")} | attributes
        graph.add_node(line_of(node), node.get("id"), attributes)
    declared = _declared(top, "edge")
    for edge in top.iter("edge"):
        kind = edge.get("type", top.get("defaultedgetype", "undirected"))
        own = {name: edge.get(name) for name in ("weight", "label") if name in edge.attrib}
        graph.edge_ids.append(edge.get("id"))
        graph.add_edge(
            line_of(edge),
            (edge.get("source"), edge.get("target")),
            kind.strip().lower() == "directed",
            own | _attributes(edge, declared),
        )
    draft = graph.draft()
    if top.get("mode") == "dynamic":
        draft.notes.append("The graph changes over time. The edges of all times were read.")
    return draft


def _declared(top: Element, kind: str) -> dict[str | None, Element]:
    found = top.findall(f"attributes[@class='{kind}']/attribute")
    return {attribute.get("id"): attribute for attribute in found}


def _attributes(element: Element, declared: dict[str | None, Element]) -> dict[str, str | None]:
    values = {key: attribute.findtext("default") for key, attribute in declared.items()}
    for given in element.findall("attvalues/attvalue"):
        values[given.get("for", given.get("id"))] = given.get("value")
    return {
        str(declared[key].get("title", key) if key in declared else key): value
        for key, value in values.items()
        if value is not None
    }
