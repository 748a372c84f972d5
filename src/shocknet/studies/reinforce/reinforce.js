// The maps of before and after, which move together, and the plan's steps on the second.
"use strict";
{
  const { data, NetworkMap, number, percent } = shocknet;
  const text = data.scale.percent ? percent : number;
  const maps = [
    new NetworkMap(document.getElementById("before"), data.map),
    new NetworkMap(document.getElementById("after"), { ...data.map, ...data.changedEdges }),
  ];
  const MARK = 8, BLUE = "#0072b2", GREEN = "#009e73";

  function drawStep(context, map, [action, first, second]) {
    const [[x, y], [toX, toY]] = [map.screenOf(first), map.screenOf(second)];
    const [midX, midY, arm] = [(x + toX) / 2, (y + toY) / 2, MARK / 2];
    const path = new Path2D();
    const line = (...ends) => (path.moveTo(ends[0], ends[1]), path.lineTo(ends[2], ends[3]));
    const radius = MARK * Math.max(map.markSize, 1);
    if (action === "outlet") path.arc(x, y, radius, 0, 2 * Math.PI);
    else if (action === "capacity") path.rect(x - radius, y - radius, 2 * radius, 2 * radius);
    else line(x, y, toX, toY);
    if (action === "remove-edge") {
      line(midX - arm, midY - arm, midX + arm, midY + arm);
      line(midX - arm, midY + arm, midX + arm, midY - arm);
    }
    for (const [colour, width] of [["white", 4], [action === "add-edge" ? GREEN : BLUE, 2]]) {
      Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: "round" });
      context.stroke(path);
    }
  }

  function select(node) {
    for (const map of maps) map.select(node);
  }

  let following = false;
  maps.forEach((map, side) => {
    map.colourNodes(side ? data.after : data.before, data.scale);
    map.describe = (node) => [["Before", text(data.before[node])], ["After", text(data.after[node])]];
    map.onSelect = select;
    for (const axis of ["x_range", "y_range"]) {
      map.figure[axis].change.connect(() => {
        if (following) return;
        following = true;
        const { start, end } = map.figure[axis];
        maps[1 - side].figure[axis].setv({ start, end });
        following = false;
      });
    }
  });
  shocknet.addNodeSearch(maps[0], document.getElementById("find"));
  shocknet.addNodePanel(maps[0], document.getElementById("chosen"));
  maps[1].addLayer((context, map) => data.steps.forEach((step) => drawStep(context, map, step)));

  document.querySelectorAll("#steps button").forEach((button, step) => {
    button.onclick = () => {
      const [, first] = data.steps[step];
      select(first);
      maps[1].focus([first]);
      document.getElementById("after").scrollIntoView({ block: "center" });
    };
  });
  shocknet.maps = maps;
}
