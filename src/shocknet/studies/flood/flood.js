// The flood page's map, tables and chosen node. The profile and the player have their own scripts.
"use strict";
{
  const { data, element, number, percent } = shocknet;
  const { nodes, links } = data;
  const byId = (id) => document.getElementById(id);
  const map = new shocknet.NetworkMap(byId("flood-map"), data.map);
  const linkNames = data.map.links.names, nodeNames = data.map.ids.map((_, node) => map.nameOf(node));
  let chosen = data.first, way = [];

  const measured = (value, unit) => (Number.isFinite(value) ? `${number(+value.toFixed(3))} ${unit}` : null);
  const known = (lines) => lines.filter(([, text]) => text);
  const interval = (node) => `${percent(nodes.flood_probability_low[node])}–${percent(nodes.flood_probability_high[node])}`;
  const kindOf = (table, row) => table.kinds[table.kind[row]];

  map.describe = (node) => known([
    ["Kind", kindOf(nodes, node) !== "junction" && kindOf(nodes, node)],
    ["Overflows in", percent(nodes.flood_probability[node])],
    ["Surcharges in", percent(nodes.surcharge_probability[node]) + (nodes.full_when_dry[node] ? ", even when dry" : "")],
    ["Largest flood", nodes.flood_probability[node] && measured(nodes.highest_flood_volume_m3[node], "m³")],
    ["Lightest storm to flood it", measured(Math.round(nodes.lightest_flood_mm_h[node]), "mm/h")],
    ["Highest depth", measured(nodes.highest_depth_m[node], "m")],
    ["Highest inflow", measured(nodes.highest_inflow_m3s[node], "m³/s")],
  ]);
  map.describeLink = (link) => known([
    ...(kindOf(links, link) !== "conduit" ? [["Kind", kindOf(links, link)]] : [
      ["Too small in", percent(links.too_small_probability[link])],
      ["Backed up in", percent(links.backed_up_probability[link])]]),
    ["Height", measured(links.height_m[link], "m")],
    ["Highest flow", measured(links.highest_flow_m3s[link], "m³/s")],
    ["Capacity", measured(links.capacity_m3s[link], "m³/s")],
  ]);

  function showView() {
    const column = byId("view").value, scale = data.scales[column], ofNodes = column in nodes;
    map.showNodes(ofNodes);
    map.colourNodes(ofNodes ? nodes[column] : null, scale);
    map.colourLinks(ofNodes ? null : links[column], scale);
    const top = (values) => [...values.keys()].filter((row) => values[row] > 0).sort((a, b) => values[b] - values[a]);
    map.label(ofNodes ? top(nodes[column]) : [], 8);
    map.labelLinks(ofNodes ? [] : top(links[column]), 6);
  }

  function showProfile() {
    way = shocknet.drawProfile(byId("profile"), chosen, +byId("reach").value, (node) => choose(node));
    map.repaint();
  }

  function showCurve() {
    const { chart, values } = data.curves, bands = chart.series[0].x.length, row = data.struck.indexOf(chosen);
    const kept = row >= 0 && row * bands < values[0].length;
    const series = kept ? chart.series.map((one, i) => ({ ...one, y: values[i].slice(row * bands, (row + 1) * bands) })) : [];
    shocknet.drawChart(byId("curve"), { ...chart, series, empty: row < 0 ? "Rain never surcharges this node." : "See intensities.csv." });
  }

  // A link is shown as the first below the node that drains through it.
  function choose(node, link = null) {
    chosen = node;
    map.select(link === null ? node : null);
    map.selectLink(link);
    nodeTable?.select(link === null ? node : null);
    linkTable?.select(link);
    byId("chosen-name").textContent = `node ${nodeNames[node]}`;
    const facts = link === null
      ? [...map.describe(node), ...shocknet.placeFacts(map, node)]
      : [["Link", linkNames[link]], ...map.describeLink(link), ...shocknet.linkPlaceFacts(map, link)];
    byId("chosen-facts").replaceChildren(...shocknet.factItems(facts));
    showProfile();
    if (data.curves) showCurve();
  }

  function chooseLink(link) {
    const { source, target } = data.map.links;
    choose(data.nextLink[target[link]] === link ? target[link] : source[link], link);
  }

  function focusWay() {
    map.focus([chosen, ...way.flatMap((link) => [data.map.links.source[link], data.map.links.target[link]])], 70);
  }

  const visit = (pick) => (row) => {
    pick(row);
    focusWay();
    byId("chosen").scrollIntoView({ block: "start" });
  };

  function find(text) {
    const lists = [[shocknet.findNodes(map, text), choose], [shocknet.findLinks(map, text), chooseLink]];
    for (const match of ["exact", "all"]) {
      for (const [found, pick] of lists) {
        const [row] = found[match];
        if (row === undefined) continue;
        pick(row);
        focusWay();
        return true;
      }
    }
    return !text;
  }

  const column = (title, values, write = number, more = {}) => ({ title, values, cell: (row) => write(values[row]), ...more });
  const rounded = (digits) => (value) => number(+value.toFixed(digits));
  const nameColumn = (title, names) =>
    column(title, names, (name) => element("button", { type: "button", className: "plain link" }, name), { text: true, ascending: true });

  const nodeTable = data.struck.length ? new shocknet.NodeTable(byId("node-table"), [
    column("rank", nodes.rank, number, { ascending: true }),
    nameColumn("node", nodeNames),
    column("overflows in", nodes.flood_probability, percent),
    { title: "95% interval", values: nodes.flood_probability_low, cell: interval },
    column("surcharges in", nodes.surcharge_probability, percent),
    column("mean flood, m³", nodes.flood_volume_m3, rounded(2)),
    column("largest flood, m³", nodes.highest_flood_volume_m3, rounded(1)),
    ...(data.curves ? [
      column("surcharges from, mm/h", nodes.lightest_surcharge_mm_h, rounded(0), { ascending: true }),
      column("overflows from, mm/h", nodes.lightest_flood_mm_h, rounded(0), { ascending: true })] : []),
  ], [...data.struck], visit(choose)) : null;

  const linkTable = data.bottlenecks.length ? new shocknet.NodeTable(byId("link-table"), [
    column("rank", links.rank, number, { ascending: true }),
    nameColumn("conduit", linkNames),
    column("too small in", links.too_small_probability, percent),
    column("holds back, m", links.rise_m, rounded(2)),
    column("backed up in", links.backed_up_probability, percent),
    column("height, m", links.height_m),
    column("capacity, m³/s", links.capacity_m3s),
    column("highest flow, m³/s", links.highest_flow_m3s),
  ], [...data.bottlenecks], visit(chooseLink)) : null;

  map.addLayer((context) => {
    Object.assign(context, { strokeStyle: "rgba(0, 114, 178, 0.3)", lineWidth: 8, lineCap: "round", lineJoin: "round" });
    context.beginPath();
    for (const link of way) map.linkPath(link).forEach((point, i) => context[i ? "lineTo" : "moveTo"](...point));
    context.stroke();
  });
  const lowest = links.height_m.reduce((least, height) => (height < least ? height : least), Infinity);
  if (lowest < Infinity) map.weighLinks(links.height_m.map((height) => height || lowest), "Height of conduit (m)");
  // A click on nothing keeps the choice, since the profile needs a node.
  map.onSelect = (node) => node !== null && choose(node);
  map.onSelectLink = (link) => link !== null && chooseLink(link);
  byId("view").onchange = showView;
  byId("reach").onchange = showProfile;
  byId("search").oninput = ({ target }) => {
    byId("found").textContent = find(target.value.trim()) ? "" : "No such node or conduit";
  };
  for (const button of document.querySelectorAll("[data-choose]")) {
    button.onclick = () => visit(choose)(data.map.ids.indexOf(button.dataset.choose));
  }
  showView();
  if (!data.struck.length && data.bottlenecks.length) chooseLink(data.bottlenecks[0]);
  else choose(chosen);
  new ResizeObserver(showProfile).observe(byId("profile"));
}
