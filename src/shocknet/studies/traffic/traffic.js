// The traffic page's map and its table of all roads. The player brings its own script.
"use strict";
{
  const { data, element, number, percent, shortened } = shocknet;
  const { roads } = data, { links, ids } = data.map;
  const byId = (id) => document.getElementById(id);
  const BOTTLENECK = "#009e73";
  const all = [...roads.rank.keys()].sort((a, b) => roads.rank[a] - roads.rank[b]);
  const hint = byId("chosen").textContent;

  const map = (shocknet.map = new shocknet.NetworkMap(byId("map"), data.map));
  map.showNodes(false);
  map.weighLinks(roads.volume_vph, "Vehicles an hour on a normal day");

  function show({ column, scale, labelled }) {
    const apart = column === "queue_probability" && roads.everyday_queue.includes(1);
    map.colourLinks(roads[column], scale, apart ? { links: roads.everyday_queue, title: "Queues on a normal day" } : null);
    // A street is named once, at its worst road.
    const named = new Set();
    const firstOfStreet = (road) => !data.streets[road] || (!named.has(data.streets[road]) && named.add(data.streets[road]));
    map.labelLinks(labelled.filter(firstOfStreet), 8, (road) => shortened(data.streets[road] || links.names[road]));
  }
  byId("view").addEventListener("change", ({ target }) => show(data.views[target.selectedIndex]));
  show(data.views[byId("view").selectedIndex]);

  const load = (road) => `${Math.round(100 * roads.volume_over_capacity[road])}%`;
  const ends = (road) => `${ids[links.source[road]]} → ${ids[links.target[road]]}`;
  const cause = (road) => (!roads.queue_probability[road] ? "" : roads.spills[road] ? "spills back" : "starts here");
  map.describeLink = (road) => [
    ["Nodes", ends(road)],
    ["Queues in", percent(roads.queue_probability[road]) + (roads.everyday_queue[road] ? ", and on a normal day" : "")],
    ["Mean delay", `${number(roads.delay_vehicle_hours[road])} vehicle-hours`],
    ["Everyday load", load(road)],
    ...(cause(road) ? [["The queue mostly", cause(road)]] : []),
    ...(roads.incident_delay[road] ? [["An incident costs", `${number(roads.incident_delay[road])} vehicle-hours`]] : []),
  ];

  const bottleneckOf = (road) => (road !== null && roads.spills[road] ? roads.from[road] : -1);
  map.addLayer((context) => {
    const head = bottleneckOf(map.selectedLink);
    if (head >= 0) map.links.highlight(context, head, BOTTLENECK);
  });

  function explain(road) {
    const [chance, low, high] = ["", "_low", "_high"].map((end) => percent(roads[`queue_probability${end}`][road]));
    const head = bottleneckOf(road);
    return [
      element("strong", {}, links.names[road]),
      ` carries ${number(roads.volume_vph[road])} vehicles an hour, ${load(road)} of its capacity. `,
      roads.queue_probability[road] ? `It queues in ${chance} of the scenarios (${low}–${high})` : "It never queued",
      roads.everyday_queue[road] ? ", and on a normal day too. " : ". ",
      head >= 0 ? `The queue mostly spills back from ${links.names[head]}, which has a green rim.`
        : cause(road) && "The queue mostly starts on this road.",
    ];
  }

  const { junctions } = data, place = byId("place");
  map.describe = (node) => (Number.isNaN(junctions.queue_probability[node]) ? [] : [
    ["Queues in", percent(junctions.queue_probability[node])],
    ["Mean delay", `${number(junctions.delay_vehicle_hours[node])} vehicle-hours`],
  ]);
  shocknet.addNodePanel(map, place);
  shocknet.addNodeSearch(map, byId("find"));
  map.onSelect = (node) => {
    if (node !== null) {
      map.selectLink(null);
      map.onSelectLink(null);
    }
    place.hidden = node === null;
  };
  for (const button of document.querySelectorAll("[data-junction]")) {
    button.addEventListener("click", () => {
      const node = ids.indexOf(button.dataset.junction);
      map.select(node);
      map.onSelect(node);
      map.focus([node]);
      byId("where").scrollIntoView();
    });
  }

  map.onSelectLink = (road) => {
    if (road !== null) place.replaceChildren(...shocknet.factItems(shocknet.linkPlaceFacts(map, road)));
    place.hidden = road === null || !place.children.length;
    byId("chosen").replaceChildren(...(road === null ? [hint] : explain(road)));
    table.select(road);
  };

  function visit(road) {
    map.select(null);
    map.selectLink(road);
    map.onSelectLink(road);
    map.focusLinks([road, bottleneckOf(road)].filter((link) => link >= 0));
    byId("where").scrollIntoView();
  }
  for (const button of document.querySelectorAll("[data-road]")) {
    button.addEventListener("click", () => visit(Number(button.dataset.road)));
  }

  const column = (title, name, write) => ({ title, values: roads[name], cell: (road) => write(roads[name][road]) });
  const table = new shocknet.NodeTable(byId("all-roads"), [
    { ...column("rank", "rank", number), ascending: true },
    { title: "road", values: links.names, text: true, ascending: true,
      cell: (road) => element("button", { type: "button", className: "plain road" }, links.names[road]) },
    column("queues in", "queue_probability", percent),
    column("mean delay, vehicle-hours", "delay_vehicle_hours", number),
    { title: "everyday load", values: roads.volume_over_capacity, cell: load },
    column("vehicles an hour", "volume_vph", number),
  ], all, visit);

  byId("search").addEventListener("input", ({ target }) => {
    const wanted = target.value.trim();
    table.show(wanted ? shocknet.findLinks(map, wanted, all).all : all, wanted && `with “${wanted}”`);
  });
}
