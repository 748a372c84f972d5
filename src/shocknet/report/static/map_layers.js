// What is drawn over and under a map: names, rings, the scale bar and the legend.
"use strict";
{
  const { element, fractionOf, number } = shocknet;
  const INK = "#1c2430", FONT = "600 12px system-ui, 'Liberation Sans', sans-serif";
  const LONGEST_LABEL = 28;

  function haloText(context, text, x, y) {
    Object.assign(context, { font: FONT, textBaseline: "middle", lineJoin: "round", lineWidth: 3.5, strokeStyle: "white", fillStyle: INK });
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }

  shocknet.mapLayers = {
    // Each name goes beside its node where it covers no other, the first ones first.
    names(context, map, nodes, most) {
      context.font = FONT;
      const visible = [];
      for (const node of nodes) {
        const [x, y] = map.screenOf(node);
        if (x > 0 && x < map.width && y > 8 && y < map.height - 8 && visible.push([node, x, y]) >= most) break;
      }
      const taken = visible.map(([, x, y]) => [x - 5, x + 5, y]);
      for (const [node, x, y] of visible) {
        const name = map.nameOf(node);
        const text = name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name;
        const { width } = context.measureText(text);
        const left = [x + 12, x - 12 - width].find((start) =>
          start > 0 && start + width < map.width &&
          !taken.some(([from, to, level]) => Math.abs(level - y) < 13 && start < to && start + width > from));
        if (left === undefined) continue;
        taken.push([left, left + width, y]);
        haloText(context, text, left, y);
      }
    },

    ring(context, [x, y], colour, radius = 11) {
      for (const [strokeStyle, lineWidth] of [["white", 4.5], [colour, 2.2]]) {
        Object.assign(context, { strokeStyle, lineWidth });
        context.beginPath();
        context.arc(x, y, radius, 0, 2 * Math.PI);
        context.stroke();
      }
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

    widthLegend(title, samples) {
      const sample = ([width, label]) => element("span", {}, element("i", { style: `height: ${width}px` }), label);
      return [element("b", {}, title), element("div", { className: "widths" }, ...samples.map(sample))];
    },
  };
}
