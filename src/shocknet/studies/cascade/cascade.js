// The cascade page's map and charts. The player brings its own script.
"use strict";
{
  const { data, number, percent } = shocknet;
  const { nodes } = data;
  const container = document.getElementById("failure-map");
  const map = new shocknet.NetworkMap(container, data.map);

  const withInterval = (column, node, write) => {
    const [value, low, high] = ["", "_low", "_high"].map((end) => nodes[column + end][node]);
    return write(value) + (Number.isFinite(low) ? ` (${write(low)}–${write(high)})` : "");
  };
  map.describe = (node) => [
    ["Fails in", withInterval("failure_probability", node, percent)],
    ["Mean time", withInterval("failure_time", node, number)],
  ];
  map.colourNodes(nodes.failure_probability, data.scale);
  map.label(data.labelled, 8);
  shocknet.addNodeSearch(map, document.getElementById("find"));
  shocknet.addNodePanel(map, document.getElementById("chosen"));

  for (const button of document.querySelectorAll("#likeliest button")) {
    button.addEventListener("click", () => {
      const node = Number(button.dataset.position);
      map.select(node);
      map.focus([node]);
      container.scrollIntoView({ block: "nearest" });
    });
  }
  for (const [id, chart] of Object.entries(data.charts)) shocknet.drawChart(document.getElementById(id), chart);
}
