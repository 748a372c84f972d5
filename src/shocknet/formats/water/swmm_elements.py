"""The nodes and links of a SWMM file, as records in SI by their names in upper case."""

import math

from shocknet.formats.water import swmm_layout as layout
from shocknet.formats.water.inp_sections import Rows
from shocknet.formats.water.swmm_words import Record, SwmmWords, word_at

# The words that SWMM insists on, after a link's name and nodes.
_LEAST_WORDS = {"conduit": 4, "pump": 0, "orifice": 3, "weir": 3, "outlet": 2}
# The share of a grate that is open, where the file does not say. Common grates have 0.2 to 0.9.
_OPEN_SHARE = 0.5


def read_nodes(words: SwmmWords) -> dict[str, Record]:
    nodes: dict[str, Record] = {}
    ponds = words.choice("ALLOW_PONDING", ["NO", "YES"]) == "YES"
    for kind, section in layout.NODE_SECTIONS.items():
        for line, row in words.rows(section).items():
            node: Record = {"id": row[0], "kind": kind, "line": line}
            node |= words.record(line, row[1:], ("invert_m",), least=1)
            node |= _node_details(words, kind, line, row)
            # A depth of 0 asks SWMM to take the highest crown.
            if (depth := node.pop("depth_m", 0.0)) or kind == "storage":
                node["rim_m"] = node.get("invert_m", math.nan) + depth
            if not ponds:
                node.pop("ponded_area_m2", None)
            if row[0].upper() in nodes:
                words.problems.append((line, f"a second node is called {row[0]!r}."))
            nodes[row[0].upper()] = node
    return nodes


def _node_details(words: SwmmWords, kind: str, line: int, row: list[str]) -> Record:
    if kind == "junction":
        return words.record(line, row[2:], layout.MANHOLE)
    if kind == "divider":
        rule = words.keyword(line, word_at(row, 3), layout.DIVIDER_WORDS)
        return words.record(line, row[4 + layout.DIVIDER_WORDS.get(rule, 0) :], layout.MANHOLE)
    if kind == "outfall":
        boundary = words.keyword(line, word_at(row, 2), layout.BOUNDARIES)
        stage = layout.BOUNDARIES.get(boundary, ())
        if word_at(row, 4 + len(stage)):
            words.not_modelled["outfalls that drain onto a subcatchment"].append(row[0])
        found = words.record(line, row[3:], (*stage, "flap_gate"), len(stage))
        return found | {"boundary": boundary}
    word = word_at(row, 4).upper().replace("PARABOLOID", "PARABOLIC")
    shape = words.keyword(line, word, layout.TANK_SHAPES)
    sizes = layout.TANK_SHAPES.get(shape, ())
    # After the evaporation factor comes a soil's conductivity, alone or as the second of three.
    soil = row[7 + len(sizes) :]
    if soil and words.number(line, soil[len(soil) > 1], "the conductivity") > 0:
        words.not_modelled["storage units that seep"].append(row[0])
    columns = ("depth_m", "initial_depth_m", None, *sizes, "surcharge_depth_m")
    return words.record(line, row[2:], columns, 3 + len(sizes)) | {"shape": shape}


def read_links(words: SwmmWords, nodes: dict[str, Record]) -> list[Record]:
    """Kind by kind, each in the order of the file. Street inlets come last."""
    links = [
        _link(words, kind, line, row, nodes)
        for kind, section in layout.LINK_SECTIONS.items()
        for line, row in words.rows(section).items()
    ]
    named: dict[str, Record] = {}
    for link in links:
        if named.setdefault(link["id"].upper(), link) is not link:
            words.problems.append((link["line"], f"a second link is called {link['id']!r}."))
    for line, row in words.rows("XSECTIONS").items():
        link = words.known(line, row[0], named, "link")
        if link.get("kind") in ("conduit", "orifice", "weir"):
            link |= _cross_section(words, line, row, link["kind"])
            if link["shape"] in ("irregular", "street"):
                link.pop("manning_n", None)  # SWMM takes the transect's
    for line, row in words.rows("LOSSES").items():
        words.known(line, row[0], named, "link").update(words.record(line, row[1:], layout.LOSSES))
    return links + _street_inlets(words, named, nodes)


def _link(
    words: SwmmWords, kind: str, line: int, row: list[str], nodes: dict[str, Record]
) -> Record:
    link: Record = {"id": row[0], "source": word_at(row, 1), "target": word_at(row, 2)}
    link |= {"kind": kind, "line": line}
    columns = layout.LINKS[kind]
    if not word_at(row, 3).upper().startswith("ROADWAY"):
        columns = tuple(None if "road_" in str(column) else column for column in columns)
    link |= words.record(line, row[3:], columns, _LEAST_WORDS[kind])
    if kind == "outlet":
        relation, _, by = link.get("subtype", "").partition("/")
        tabular = words.keyword(line, relation, ("functional", "tabular")) == "tabular"
        link |= words.record(line, row[5:], layout.RATINGS[tabular], 1 if tabular else 2)
        link["subtype"] = "head" if by.upper() == "HEAD" else "depth"
    elif kind in layout.SUBTYPES:
        link["subtype"] = words.keyword(line, link.get("subtype", ""), layout.SUBTYPES[kind])
    if not link.get("max_flow_m3s"):
        link.pop("max_flow_m3s", None)
    for end in ("source", "target"):
        node = words.known(line, link[end], nodes, "node")
        link[end] = node.get("id", link[end])
        if words.conventions.offsets_are_elevations and f"{end}_offset_m" in link:
            # Rounded, so that a link at its node's invert is exactly there.
            above = link[f"{end}_offset_m"] - node.get("invert_m", math.nan)
            link[f"{end}_offset_m"] = round(above, 10)
    return link


def _cross_section(words: SwmmWords, line: int, row: list[str], kind: str) -> Record:
    shape = words.keyword(line, word_at(row, 1), layout.SHAPES)
    if not shape:
        return {"shape": ""}
    sizes = words.record(line, row[2:], words.conventions.cross_section(shape))
    if "size_code" in layout.SHAPES[shape]:
        code = sizes.pop("size_code", 0.0)
        if sizes.get("width_m") == 0:  # an old file has the code in place of the height
            code = words.number(line, row[2], "the size code")
        if code > 0:
            sizes = sizes | {"size_code": float(int(code)), "height_m": None, "width_m": None}
    if kind != "conduit":
        sizes = {
            key: sizes[key] for key in sizes.keys() - {"barrels", "culvert_code", "open_sides"}
        }
    return sizes | {"shape": shape}


def _street_inlets(
    words: SwmmWords, links: dict[str, Record], nodes: dict[str, Record]
) -> list[Record]:
    """An inlet is a link from the lower end of its street to the node that takes its water."""
    inlets = []
    designs: dict[str, Rows] = {}
    for line, row in words.rows("INLETS").items():
        designs.setdefault(row[0].upper(), {})[line] = row
    for line, row in words.rows("INLET_USAGE").items():
        street = words.known(line, row[0], links, "link")
        node = words.known(line, word_at(row, 2), nodes, "node")
        if word_at(row, 1).upper() not in designs:
            words.problems.append((line, f"there is no inlet {word_at(row, 1)!r} in [INLETS]."))
        if not street or not node:
            continue
        use = words.record(line, row[3:], ("count", "clogged", "max_flow_m3s"))
        sides = _sides(words, street)
        count = sides * use.get("count", 1.0)
        clear = count * (1 - use.get("clogged", 0.0) / 100)
        inlet = _opening(words, designs.get(word_at(row, 1).upper(), {}))
        inlet |= {"id": f"{street['id']} inlet", "kind": "inlet", "line": line, "barrels": clear}
        if use.get("max_flow_m3s"):
            inlet["max_flow_m3s"] = use["max_flow_m3s"] * count
        low = "source" if fall_m(street, nodes) < 0 else "target"
        inlets.append(inlet | {"source": street[low], "target": node["id"]})
    return inlets


def _sides(words: SwmmWords, street: Record) -> int:
    for row in words.rows("STREETS").values():
        if street.get("shape") == "street" and row[0].upper() == street.get("curve", "").upper():
            return 1 if word_at(row, 7) == "1" else 2
    return 1


def _opening(words: SwmmWords, design: Rows) -> Record:
    """The edge over which shallow water falls, and the area through which deep water presses."""
    found: Record = {"edge_m": 0.0, "opening_m2": 0.0}
    for line, row in design.items():
        kind = word_at(row, 1).upper()
        if kind == "CUSTOM":
            return {"curve": word_at(row, 2)}
        sizes = words.record(line, row[2:], ("length_m", "width_m"), least=2)
        length, width = sizes.get("length_m", 0.0), sizes.get("width_m", 0.0)
        grate = kind.endswith("GRATE")
        found["edge_m"] = max(found["edge_m"], length + 2 * width * grate)
        found["opening_m2"] += length * width * (_OPEN_SHARE if grate else 1.0)
    return found


def fall_m(link: Record, nodes: dict[str, Record]) -> float:
    """How much lower a conduit ends than it starts, or NaN."""
    start, end = (
        nodes.get(link[side].upper(), {}).get("invert_m", math.nan)
        + max(link.get(f"{side}_offset_m", 0.0), 0.0)
        for side in ("source", "target")
    )
    return round(start - end, 9)
