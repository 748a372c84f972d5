// What an assessment's page says about single nodes: in the table, the tooltip and beside the map.
"use strict";
{
  const { element, number, percent } = shocknet;
  const { columns, rankedBy, reasons, nodeCount, map: { ids, names } } = shocknet.data;
  const overloaded = rankedBy === "vulnerability", LISTED = 10;
  const labels = ids.map((id, node) => names?.[node] || id);
  const whole = (count) => count.toLocaleString("en");
  const largest = (values) => values.reduce((a, b) => Math.max(a, b), 0) || 1;
  const [topScore, topHigh] = [columns[rankedBy], columns.vulnerability_high].map(largest);

  const score = (node) => (rankedBy === "relative_load" ? `${number(columns.relative_load[node])}×` : percent(columns[rankedBy][node]));
  const interval = (node) => `${percent(columns.vulnerability_low[node])} – ${percent(columns.vulnerability_high[node])}`;
  const nodeButton = (node) => element("button", { type: "button", className: "plain node", title: labels[node] }, labels[node]);
  const link = (node) => {
    const button = nodeButton(node);
    button.dataset.node = node;
    return button;
  };

  function whisker(node) {
    const [low, middle, high] = ["_low", "", "_high"].map((end) => (100 * columns[`vulnerability${end}`][node]) / topHigh);
    return element("span", {}, interval(node), element("span", { className: "whisker" },
      element("i", { style: `left: ${low}%; width: ${high - low}%` }), element("b", { style: `left: ${middle}%` })));
  }

  const measured = (title, name, format = number) =>
    columns[name] && { title, values: columns[name], cell: (node) => format(columns[name][node]) };
  const measures = [
    rankedBy === "relative_load" && { title: "Against the mean", values: columns.relative_load, cell: score },
    measured("Load over capacity", "load_over_capacity", (share) => (share === Infinity ? "no capacity" : percent(share))),
    measured("Vulnerability", "vulnerability", percent),
    { title: "95% interval", values: columns.vulnerability_low, cell: overloaded ? whisker : interval, plain: interval },
    measured("Mean load", "mean_load"),
    measured("Capacity", "capacity", (capacity) => (capacity === Infinity ? "unlimited" : number(capacity))),
    measured("Basin size", "basin_size"),
    measured("Degree", "degree"),
  ].filter(Boolean);

  const shareRow = (name, share, text, className = "") =>
    element("div", { className }, name,
      element("span", { className: "bar" }, element("i", { style: `width: ${100 * share}%` })), element("span", {}, text));

  function shares(title, feeders) {
    if (!feeders?.length) return [];
    const rest = feeders.reduce((left, { share }) => left - share, 1);
    return [element("h4", {}, title), element("div", { className: "shares" },
      ...feeders.map(({ place, share }) => shareRow(link(place), share, percent(share))),
      rest > 0.0005 ? shareRow(element("span", {}, "All others"), rest, percent(rest), "rest") : null)];
  }

  shocknet.nodeViews = {
    tableColumns: [
      { ...measured("Rank", "rank", whole), ascending: true },
      { title: "Node", values: labels, cell: nodeButton, plain: (node) => labels[node], text: true, ascending: true },
      ...(labels.some((label, node) => label !== ids[node]) ? [{ title: "Id", values: ids, cell: (node) => ids[node], text: true, ascending: true }] : []),
      ...measures,
    ],

    facts: (node) => measures.map(({ title, cell, plain }) => [title, (plain ?? cell)(node)]),

    details(node, onClose) {
      const reason = reasons[node];
      return [
        element("div", { className: "heading" }, element("h3", {}, labels[node]),
          element("button", { type: "button", onclick: onClose }, "Back")),
        element("p", { className: "muted" },
          `Rank ${whole(columns.rank[node])} of ${whole(nodeCount)}`, labels[node] === ids[node] ? null : ` · id ${ids[node]}`),
        element("dl", { className: "parameters" }, ...[...this.facts(node), ...shocknet.placeFacts(shocknet.map, node)].map(([name, value]) =>
          element("div", {}, element("dt", {}, name), element("dd", {}, value)))),
        ...(reason
          ? [...shares("Its inflow starts at", reason.sources), ...shares("It arrives by way of", reason.neighbours)]
          : [element("h4", {}, "What feeds it"), element("p", { className: "muted" }, `This is traced for the top ${Object.keys(reasons).length} nodes.`)]),
      ];
    },

    matches: (nodes) => [
      element("h3", {}, nodes.length === 1 ? "1 node matches" : `${nodes.length ? whole(nodes.length) : "No"} nodes match`),
      element("div", { className: "shares", id: "matches" },
        ...nodes.slice(0, LISTED).map((node) => shareRow(link(node), columns[rankedBy][node] / topScore, score(node)))),
      ...(nodes.length > LISTED ? [element("p", { className: "muted" }, "The table below has them all.")] : []),
    ],
  };
}
