// Finding a place on a map, and saying where it is.
"use strict";
{
  const { element, fold, mapLayers, number } = shocknet;
  const MATCH = "#009e73", MOST_RINGS = 300;
  const searchable = new WeakMap();

  // Of some `items`, `all` whose texts hold what is wanted, with the `exact` matches first. Failing
  // that, its words count in any order, so that "mill & oak" finds "Oak Avenue & Mill Road".
  function search(texts, items, text) {
    const wanted = fold(text.trim()), words = wanted.split(/[\s&,]+/).filter(Boolean);
    if (!wanted) return { exact: [], all: [] };
    let found = items.filter((item) => texts[item].includes(wanted));
    if (!found.length && words.length) found = items.filter((item) => words.every((word) => texts[item].includes(word)));
    const isExact = (item) => texts[item].includes(`\n${wanted}\n`), exact = found.filter(isExact);
    return { exact, all: [...exact, ...found.filter((item) => !isExact(item))] };
  }

  // Line breaks part the id from the name, so that a whole one can be told from a piece.
  function textsOf(list, textOf) {
    if (!searchable.has(list)) searchable.set(list, list.map((first, item) => fold(`\n${first}\n${textOf(item)}`)));
    return searchable.get(list);
  }

  // By id, name and the names of their links, in the order of `nodes`.
  shocknet.findNodes = (map, text, nodes = [...map.data.ids.keys()]) =>
    search(textsOf(map.data.ids, (node) => `${map.data.names?.[node] ?? ""}\n${map.ways.at(node).join("\t")}`), nodes, text);

  // By name, and the ids of their ends.
  shocknet.findLinks = (map, text, links = [...map.data.links.names.keys()]) => {
    const { ids, links: { names, source, target } } = map.data;
    return search(textsOf(names, (link) => `${ids[source[link]]} → ${ids[target[link]]}`), links, text);
  };

  // Where a node is, as pairs of a name and a value: the links that its name leaves out, and its degrees.
  shocknet.placeFacts = (map, node) => {
    const ways = map.ways.at(node), told = ways.every((way) => map.nameOf(node).includes(way));
    const listed = ways.slice(0, 4).join(", ") + (ways.length > 4 ? ` and ${ways.length - 4} more` : "");
    return [...(told ? [] : [["On", listed]]), ...shocknet.degreeFacts(map.globe?.ofNode(node))];
  };

  // The same for the middle of a link.
  shocknet.linkPlaceFacts = (map, link) => {
    const { globe, data: { links } } = map;
    if (!globe?.ofNode(links.source[link]) || !globe.ofNode(links.target[link])) return [];
    const { x, y } = shocknet.along(map.links.courses[link], 0.5);
    return shocknet.degreeFacts(globe.toDegrees(x, y));
  };

  // These two fill an element of the class facts-strip.
  shocknet.factItems = (facts) => facts.map(([label, value]) => element("div", {}, label, element("b", {}, value)));
  shocknet.nodeHeading = (map, node) => {
    const name = map.nameOf(node), id = map.data.ids[node];
    return element("h3", {}, name === id || name.endsWith(` (${id})`) || name.startsWith(`${id} near `) ? name : `${name} (${id})`);
  };

  // Fills `panel` with what is known of the map's selected node.
  shocknet.addNodePanel = (map, panel) => {
    panel.classList.add("facts-strip");
    map.onShow = (node) => panel.replaceChildren(...(node === null
      ? ["Choose a node on the map to see its details."]
      : [shocknet.nodeHeading(map, node), ...shocknet.factItems([...map.describe(node), ...shocknet.placeFacts(map, node)])]));
    map.onShow(map.selected);
  };

  // Puts a field into `controls` that rings the nodes that match, and picks the first. Enter goes
  // on to the next. `nodes` gives their order.
  shocknet.addNodeSearch = (map, controls, nodes) => {
    const field = element("input", { type: "search", className: "map-search", placeholder: map.data.ways ? "Find a place" : "Find a node",
      ariaLabel: "Find a node by its name, its id or its streets", autocomplete: "off" });
    const status = element("span", { className: "map-found muted", role: "status" });
    let found = [], turn = 0;
    function pick(around) {
      const node = found[turn] ?? null;
      status.textContent = found.length > 1 ? `${turn + 1} of ${number(found.length)}. Enter shows the next.`
        : !found.length && field.value.trim() ? "No such place on the map" : "";
      map.select(node);
      map.onSelect(node);
      map.focus(found.length ? around : null);
    }
    field.oninput = () => {
      const { exact, all } = shocknet.findNodes(map, field.value, nodes);
      [found, turn] = [exact.length ? exact : all, 0];
      pick(found);
    };
    field.onkeydown = ({ key }) => {
      if (key !== "Enter" || !found.length) return;
      turn = (turn + 1) % found.length;
      pick([found[turn]]);
    };
    map.addLayer((context) => found.slice(0, MOST_RINGS).forEach((node) => mapLayers.ring(context, map.screenOf(node), MATCH, 7)));
    controls.append(field, status);
  };
}
