// Links an assessment's map, search, panel and table.
"use strict";
{
  const { data, nodeViews, mapLayers, percent } = shocknet;
  const { ids, source, target } = data.map;
  const [search, colouring, panel, leaders] = ["search", "colouring", "panel", "leaders"].map((id) => document.getElementById(id));
  const FEEDER = "#0072b2", MATCH = "#009e73", MOST_RINGS = 300;
  const byRank = [...ids.keys()].sort((a, b) => data.columns.rank[a] - data.columns.rank[b]);
  let matches = null;

  const map = (shocknet.map = new shocknet.NetworkMap(document.getElementById("map"), data.map));
  const table = new shocknet.NodeTable(document.getElementById("table"), nodeViews.tableColumns, byRank, goTo);

  function feedersOf(node) {
    const reason = data.reasons[node];
    return (reason?.bySources ? reason.sources : reason?.neighbours) ?? [];
  }

  function select(node) {
    map.select(node);
    table.select(node);
    const feeders = feedersOf(node);
    const shareOf = new Map(feeders.map(({ place, share }) => [place, share]));
    map.label([...shareOf.keys(), ...(matches ?? byRank)], map.width < 500 ? 7 : 12,
      (other) => map.nameOf(other, true) + (shareOf.has(other) ? ` ${percent(shareOf.get(other))}` : ""));
    leaders.hidden = node !== null || matches !== null;
    panel.hidden = !leaders.hidden;
    if (node !== null) panel.replaceChildren(...nodeViews.details(node, back));
    else if (matches) panel.replaceChildren(...nodeViews.matches(matches));
  }

  function back() {
    select(null);
    map.focus(matches?.length > 1 ? matches : null);
  }

  // Shows a node among its feeders, or else among its neighbours.
  function zoomTo(node) {
    const around = [node, ...feedersOf(node).map(({ place }) => place)];
    if (around.length < 3) {
      source.forEach((from, edge) => {
        if (from === node || target[edge] === node) around.push(from, target[edge]);
      });
    }
    select(node);
    map.focus(around, Math.min(map.width, map.height) / 4);
  }

  function goTo(node) {
    zoomTo(node);
    map.view.scrollIntoView({ block: "nearest" });
  }

  function find() {
    matches = search.value.trim() ? shocknet.findNodes(map, search.value, byRank).all : null;
    table.show(matches ?? byRank, matches ? `that match “${search.value.trim()}”` : "");
    if (matches?.length === 1) zoomTo(matches[0]);
    else select(null);
    if (!matches || matches.length > 1) map.focus(matches);
  }

  const recolour = () => map.colourNodes(data.columns[colouring.value], data.scales[colouring.value]);

  map.describe = (node) => [["Rank", data.columns.rank[node].toLocaleString("en")], ...nodeViews.facts(node)];
  map.onSelect = select;
  map.weighEdges(data.flux, "Mean flux of an edge");
  map.addLayer((context) => {
    for (const node of matches?.slice(0, MOST_RINGS) ?? []) mapLayers.ring(context, map.screenOf(node), MATCH, 9);
    for (const { place, share } of feedersOf(map.selected)) {
      mapLayers.arrow(context, map.screenOf(place), map.screenOf(map.selected), FEEDER, 1.5 + 10 * Math.min(share, 0.4));
    }
  });
  recolour();
  select(null);

  colouring.addEventListener("change", recolour);
  search.addEventListener("input", find);
  search.addEventListener("keydown", ({ key }) => {
    if (key === "Enter" && matches?.length) zoomTo(matches[0]);
  });
  document.addEventListener("click", (event) => {
    const node = event.target.closest("[data-node]")?.dataset.node;
    if (node !== undefined) goTo(Number(node));
  });
  for (const holder of document.querySelectorAll("[data-chart]")) shocknet.drawChart(holder, data.charts[holder.dataset.chart]);
}
