// What is drawn over and under a map: its buttons, names, rings, arrows, scale bar and legend.
"use strict";
{
  const { element, fractionOf, number } = shocknet;
  const INK = "#1c2430", FONT = "600 12px Helvetica, Arial, sans-serif";
  const BUTTONS = { width: 48, height: 136 };

  function haloText(context, text, x, y) {
    Object.assign(context, { font: FONT, textBaseline: "middle", lineJoin: "round", lineWidth: 3.5, strokeStyle: "white", fillStyle: INK });
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }

  shocknet.mapLayers = {
    BUTTONS,

    // Gives the map its canvases, buttons and legends.
    addElements(map, container) {
      const button = (text, title, onclick) => element("button", { type: "button", title, ariaLabel: title, onclick }, text);
      map.plot = element("div", { className: "map-plot", role: "img", ariaLabel: "Map of the network" });
      map.overlay = element("canvas", { className: "map-overlay" });
      map.underlay = element("canvas", { className: "map-underlay" });
      map.tiles = map.data.globe ? element("canvas", { className: "map-tiles", hidden: true }) : null;
      map.tip = element("div", { className: "map-tip", hidden: true });
      map.crowded = element("div", { className: "map-crowded", hidden: true }, "Zoom in to see the lesser nodes and edges");
      map.view = element("div", { className: "map-view" }, map.tiles, map.underlay, map.plot, map.overlay, map.crowded, map.tip,
        element("div", { className: "map-buttons" },
          button("+", "Zoom in", () => map.zoom(2)),
          button("−", "Zoom out", () => map.zoom(0.5)),
          button("All", "Show the whole network", () => map.focus())));
      [map.colourLegend, map.widthLegend] = [element("div"), element("div")];
      [map.linkLegend, map.apartLegend] = [element("div", { hidden: true }), element("div", { hidden: true })];
      container.classList.add("map");
      container.replaceChildren(map.view,
        element("div", { className: "map-legend" }, map.colourLegend, map.linkLegend, map.apartLegend, map.widthLegend),
        element("p", { className: "map-note muted" }, map.data.note));
    },

    // `lines` are pairs of a name and a value.
    showTip(map, name, lines, [x, y]) {
      map.tip.replaceChildren(element("b", {}, name),
        ...lines.map((line) => element("div", {}, ...line.map((text) => element("span", {}, text)))));
      const { offsetWidth, offsetHeight } = map.tip;
      map.tip.style.left = `${Math.max(x + 16 + offsetWidth < map.width ? x + 16 : Math.min(x - 16, map.width) - offsetWidth, 0)}px`;
      map.tip.style.top = `${Math.max(Math.min(y - 12, map.height - offsetHeight - 4), 4)}px`;
    },

    // Of nodes or links, the selected one and the first that are in view: each a text and its place.
    labelsInView(map, { items, most, textOf }, selected, placeOf) {
      const visible = new Map(selected === null ? [] : [[selected, placeOf(selected)]]);
      for (const item of items) {
        if (visible.size >= most) break;
        const [x, y] = placeOf(item);
        if (x > 0 && x < map.width && y > 0 && y < map.height) visible.set(item, [x, y]);
      }
      return [...visible].map(([item, place]) => [textOf(item), place]);
    },

    // Each name goes beside its place where it covers no other, the first ones first. Returns
    // what they take up: each a left, a right and a level.
    names(context, map, labels) {
      context.font = FONT;
      const taken = labels.map(([, [x, y]]) => [x - 5, x + 5, y]);
      for (const [text, [x, y]] of labels) {
        const { width } = context.measureText(text);
        const inside = ([start, top]) => start > 0 && start + width < map.width - (top < BUTTONS.height ? BUTTONS.width : 0);
        const free = ([start, top]) => !taken.some(([from, to, level]) => Math.abs(level - top) < 13 && start < to && start + width > from);
        // On a narrow map, a long name may fit only beneath its place.
        const beside = [[x + 13, y], [x - 13 - width, y]].filter(inside);
        const place = (beside.length ? beside : [[x - width / 2, y + 17]].filter(inside)).find(free);
        if (!place) continue;
        taken.push([place[0], place[0] + width, place[1]]);
        haloText(context, text, ...place);
      }
      return taken;
    },

    ring(context, [x, y], colour, radius = 11) {
      for (const [strokeStyle, lineWidth] of [["white", 4.5], [colour, 2.2]]) {
        Object.assign(context, { strokeStyle, lineWidth });
        context.beginPath();
        context.arc(x, y, radius, 0, 2 * Math.PI);
        context.stroke();
      }
    },

    // It stops short of both nodes, and is left out where they all but touch.
    arrow(context, [fromX, fromY], [toX, toY], colour, width) {
      const tip = Math.hypot(toX - fromX, toY - fromY) - 14, head = 5 + 1.5 * width;
      if (tip < head + 6) return;
      context.save();
      context.translate(fromX, fromY);
      context.rotate(Math.atan2(toY - fromY, toX - fromX));
      const half = [[6, width / 2], [tip - head, width / 2], [tip - head, head / 2 + 1]];
      context.beginPath();
      for (const [x, y] of [...half, [tip, 0], ...half.reverse().map(([x, y]) => [x, -y])]) context.lineTo(x, y);
      context.fillStyle = colour;
      context.fill();
      context.restore();
    },

    scaleBar(context, map, kilometresPerPixel) {
      const most = 110 * kilometresPerPixel, decade = 10 ** Math.floor(Math.log10(most));
      const length = decade * [5, 2, 1].find((step) => step * decade <= most);
      haloText(context, length < 1 ? `${number(1000 * length)} m` : `${number(length)} km`, 12, map.height - 24);
      context.fillRect(12, map.height - 14, length / kilometresPerPixel, 2);
    },

    colourLegend(scale) {
      const ticks = scale.ticks.map(([value, label]) =>
        element("span", { style: `left: ${100 * fractionOf(value, scale)}%` }, label));
      const style = `background: linear-gradient(to right, ${scale.shades})`;
      return [element("b", {}, scale.title), element("div", { className: "ramp", style }, ...ticks)];
    },

    swatchLegend(title, colour) {
      return [element("b", {}, title), element("div", { className: "ramp", style: `width: 40px; background: ${colour}` })];
    },

    widthLegend(title, samples) {
      const sample = ([width, label]) => element("span", {}, element("i", { style: `height: ${width}px` }), label);
      return [element("b", {}, title), element("div", { className: "widths" }, ...samples.map(sample))];
    },
  };
}
