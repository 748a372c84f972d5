// The table of a surge's nodes, linked to the player, and the chart of its series.
"use strict";
{
  const { data, element, number, player } = shocknet;
  const details = new Map(player.data.details), nodes = [...player.data.map.ids.keys()];
  const [arrival, peakTime] = [data.titles.arrival_time, data.titles.peak_time].map((title) => details.get(title));
  const names = nodes.map((node) => player.map.nameOf(node));
  const columns = [
    { title: "Node", text: true, ascending: true, values: names, cell: (node) => element("button", { type: "button", className: "plain link" }, names[node]) },
    ...[...details].map(([title, values]) =>
      ({ title, values, ascending: values === arrival || values === peakTime, cell: (node) => number(values[node]) })),
  ];
  // Ties are then in the order of arrival.
  const reached = nodes.filter((node) => !Number.isNaN(arrival[node])).sort((a, b) => arrival[a] - arrival[b]);
  const table = new shocknet.NodeTable(document.getElementById("table"), columns, [], (node) => {
    table.select(node);
    player.visit(node, peakTime[node]);
  });
  Object.assign(table, { sortedBy: columns.find(({ title }) => title === data.sortedBy), ascending: false });
  table.show(reached, reached.length < data.reached ? `on the map, of ${number(data.reached)} reached` : "nodes reached");

  if (data.series) shocknet.drawChart(document.getElementById("series"), data.series);
}
