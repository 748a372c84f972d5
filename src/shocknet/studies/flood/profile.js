// The pipes below a node, seen from the side, with the water in them. It follows profile.py.
"use strict";
{
  const { data, number } = shocknet;
  const { nodes, links } = data;
  const HEIGHT = 360, LEFT = 52, RIGHT = 14, TOP = 78, BOTTOM = 40, NAME_ROOM = 15, LONGEST_NAME = 12, HEADROOM = 6;
  const INK = "#1c2430", MUTED = "#5b6675", RULE = "#e8ecf0", WATER = "#0072b2", GROUND = "#8a6d3b";
  const SMALL = "#e8a573", PIPE = "#cfd6de", SPILL = "#c2185b";

  function svg(tag, attributes, ...children) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children);
    return made;
  }

  function ticks(low, high, most) {
    const decade = 10 ** Math.floor(Math.log10((high - low) / most));
    const step = decade * [1, 2, 5, 10].find((factor) => (high - low) / (factor * decade) <= most);
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => +((first + i) * step).toPrecision(8));
  }

  // Each stop has its node, its distance and its levels. All but the last have the link that follows.
  function stopsBelow(start, mostLinks) {
    const stops = [];
    for (let node = start, along = 0; node >= 0 && stops.length <= mostLinks; node = data.nextNode[node]) {
      const invert = nodes.invert_m[node], isOutfall = nodes.kinds[nodes.kind[node]] === "outfall";
      const link = stops.length < mostLinks ? data.nextLink[node] : -1;
      const floor = [links.source_invert_m[link], links.target_invert_m[link]];
      stops.push({
        node, along, link, invert, floor: data.map.links.source[link] === node ? floor : floor.reverse(),
        rim: isOutfall ? NaN : invert + nodes.rim_depth_m[node],
        highest: invert + nodes.highest_depth_m[node], mean: invert + nodes.peak_depth_m[node],
      });
      along += data.lengths[link];
    }
    return stops;
  }

  // Water that falls into a manhole is no lower than the end of the pipe that it leaves.
  function waterLine(stops, level) {
    return stops.flatMap((stop, i) => {
      // A free outfall has no level of its own.
      if (Number.isNaN(stop.rim) && stop.highest === stop.invert) return [];
      const atLeast = (floor) => [stop.along, Math.max(stop[level], floor || -Infinity)];
      return [...(i ? [atLeast(stops[i - 1].floor[1])] : []), [stop.along, stop[level]], atLeast(stop.floor[0])];
    });
  }

  function axes(width, x, y, length, low, high) {
    const text = (atX, atY, words, more) => svg("text", { x: atX, y: atY, fill: MUTED, "text-anchor": "middle", ...more }, words);
    return [
      ...ticks(low, high, 6).flatMap((level) => [
        svg("line", { x1: LEFT - 6, x2: width, y1: y(level), y2: y(level), stroke: RULE }),
        text(LEFT - 10, y(level) + 4, String(level), { "text-anchor": "end" })]),
      ...ticks(0, length, width / 90).map((along) => text(x(along), HEIGHT - BOTTOM + 16, number(along))),
      text((LEFT + width) / 2, HEIGHT - 4, "Distance along the sewer (m)"),
      text(-(TOP + HEIGHT - BOTTOM) / 2, 11, "Elevation (m)", { transform: "rotate(-90)" }),
    ];
  }

  function conduit(stop, next, points) {
    const height = links.height_m[stop.link], [from, to] = stop.floor, kind = links.kinds[links.kind[stop.link]];
    const title = svg("title", {}, `${data.map.links.names[stop.link]}: ${kind}${height ? `, ${number(height)} m high` : ""}`);
    if (!height) {
      const ends = points([[stop.along, stop.invert], [next.along, next.invert]]);
      return svg("polyline", { points: ends, stroke: INK, "stroke-width": 2, "stroke-dasharray": "2 3", fill: "none" }, title);
    }
    const corners = points([[stop.along, from], [next.along, to], [next.along, to + height], [stop.along, from + height]]);
    return svg("polygon", { points: corners, fill: data.tooSmall[stop.link] ? SMALL : PIPE, stroke: MUTED, "stroke-width": 0.8 }, title);
  }

  function manholes(stops, x, y, onPick) {
    let named = -Infinity;
    return stops.map(({ node, along, invert, rim, highest }) => {
      const at = x(along), name = data.map.names?.[node] || data.map.ids[node], top = Math.max(y(rim || highest), TOP);
      const parts = [
        svg("title", {}, `${name}: invert ${invert.toFixed(2)} m, highest water ${highest.toFixed(2)} m${rim ? `, rim ${rim.toFixed(2)} m` : ""}`),
        svg("line", { x1: at, x2: at, y1: y(invert), y2: top, stroke: MUTED, "stroke-width": stops.length > 60 ? 0.5 : 2 }),
      ];
      if (nodes.flood_probability[node]) parts.push(svg("path", { d: `M${at - 5} ${top - 3}h10l-5 -9z`, fill: SPILL }));
      if (at - named >= NAME_ROOM) {
        named = at;
        const short = name.length > LONGEST_NAME ? `…${name.slice(1 - LONGEST_NAME)}` : name;
        parts.push(svg("line", { x1: at, x2: at, y1: TOP, y2: Math.max(top - 14, TOP), stroke: RULE }),
          svg("text", { x: 2 - TOP, y: at + 4, transform: "rotate(-90)", fill: INK, "font-size": 10 }, short));
      }
      return Object.assign(svg("g", { cursor: "pointer" }, ...parts), { onclick: () => onPick(node) });
    });
  }

  // Returns the links that it has drawn.
  shocknet.drawProfile = (container, start, mostLinks, onPick) => {
    const stops = stopsBelow(start, mostLinks), width = Math.max(container.clientWidth, 280);
    // Banks and rims far above the water run off the top, or they would flatten all else.
    const levels = stops.flatMap(({ invert, rim, highest, floor, link }) =>
      [invert, rim, highest, ...floor.map((end) => end + links.height_m[link])].map((level) => Math.min(level, highest + HEADROOM))
    ).filter(Number.isFinite);
    const [least, most] = [Math.min, Math.max].map((pick) => levels.reduce((a, b) => pick(a, b)));
    const room = 0.07 * Math.max(most - least, 1), [low, high] = [least - room / 2, most + room], length = stops.at(-1).along || 1;
    const x = (along) => LEFT + ((width - LEFT - RIGHT) * along) / length;
    const y = (level) => HEIGHT - BOTTOM - ((HEIGHT - BOTTOM - TOP) * (level - low)) / (high - low);
    const points = (pairs) => pairs.map(([along, level]) => `${x(along).toFixed(1)},${y(level).toFixed(1)}`).join(" ");
    const line = (pairs, stroke, more) => svg("polyline", { points: points(pairs), stroke, fill: "none", "stroke-width": 2, "pointer-events": "none", ...more });
    container.replaceChildren(svg("svg", { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": "Water levels along the pipes below the chosen node" },
      ...axes(width, x, y, length, low, high),
      svg("svg", { y: TOP, height: HEIGHT - TOP, viewBox: `0 ${TOP} ${width} ${HEIGHT - TOP}` },
        ...stops.slice(0, -1).map((stop, i) => conduit(stop, stops[i + 1], points)),
        line(stops.filter(({ rim }) => Number.isFinite(rim)).map(({ along, rim }) => [along, rim]), GROUND, { "stroke-width": 3, opacity: 0.8 })),
      ...manholes(stops, x, y, onPick),
      line(waterLine(stops, "mean"), WATER, { "stroke-width": 1.3, "stroke-dasharray": "5 3" }),
      line(waterLine(stops, "highest"), WATER)));
    return stops.slice(0, -1).map(({ link }) => link);
  };
}
