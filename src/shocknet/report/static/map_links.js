// The links of a NetworkMap that was given any: along their course, each in its own colour, with
// arrows, and side by side where two directions share a road. Links are known by position.
"use strict";
{
  const { colourOf, fractionOf } = shocknet;
  const PLAIN = "#a9b4c2", OUTLINE = "#5b6675";
  const LEAST_ARROW_ROOM = 22, PLAIN_ARROW_ROOM = 70;

  // The points of a line of LinkLines.for_page(), in the units of the data.
  shocknet.courseOf = (nodes, { source, target, firstBend, x, y }, line) => {
    const points = [[nodes.x[source[line]], nodes.y[source[line]]]];
    for (let bend = firstBend[line]; bend < firstBend[line + 1]; bend++) points.push([x[bend], y[bend]]);
    points.push([nodes.x[target[line]], nodes.y[target[line]]]);
    return points;
  };

  const trace = (context, path) => path.forEach(([x, y], i) => (i ? context.lineTo(x, y) : context.moveTo(x, y)));

  // The point at a share of a path's length, the angle there, and the whole length.
  function along(path, share) {
    const steps = path.slice(1).map(([x, y], i) => Math.hypot(x - path[i][0], y - path[i][1]));
    const length = steps.reduce((sum, step) => sum + step, 0);
    let left = share * length, i = 0;
    while (i < steps.length - 1 && left > steps[i]) left -= steps[i++];
    const [[x, y], [toX, toY]] = [path[i], path[i + 1]], part = left / steps[i] || 0;
    return { x: x + part * (toX - x), y: y + part * (toY - y), angle: Math.atan2(toY - y, toX - x), length };
  }

  shocknet.along = along;

  // Each point moves to the right of the direction from the point before it to the one after.
  function shifted(path, pixels) {
    return path.map(([x, y], i) => {
      const [[fromX, fromY], [toX, toY]] = [path[i - 1] ?? path[i], path[i + 1] ?? path[i]];
      const factor = pixels / (Math.hypot(toX - fromX, toY - fromY) || 1);
      return [x - (toY - fromY) * factor, y + (toX - fromX) * factor];
    });
  }

  function distanceToPath(path, atX, atY) {
    let least = Infinity;
    for (let i = 1; i < path.length; i++) {
      const [x, y] = path[i - 1], across = path[i][0] - x, up = path[i][1] - y;
      const part = Math.min(Math.max(((atX - x) * across + (atY - y) * up) / (across ** 2 + up ** 2) || 0, 0), 1);
      least = Math.min(least, Math.hypot(x + part * across - atX, y + part * up - atY));
    }
    return least;
  }

  shocknet.MapLinks = class {
    constructor(map) {
      this.map = map;
      this.lines = map.data.links;
      this.courses = Array.from(this.lines.source, (_, link) => shocknet.courseOf(map.data, this.lines, link));
      this.boxes = this.courses.map((points) => points.reduce(
        ([left, right, bottom, top], [x, y]) => [Math.min(left, x), Math.max(right, x), Math.min(bottom, y), Math.max(top, y)],
        [Infinity, -Infinity, Infinity, -Infinity]));
      this.weigh(null);
      this.colour(null);
    }

    // Links with no value, or with 0, stay plain.
    colour(values, scale, apart, apartColour) {
      this.colours = this.courses.map((_, link) => (values?.[link] ? colourOf(values[link], scale) : null));
      this.fractions = Float32Array.from(this.colours, (colour, link) => (colour ? fractionOf(values[link], scale) : -1));
      apart?.forEach((flagged, link) => {
        if (flagged) [this.colours[link], this.fractions[link]] = [apartColour, 0.3];
      });
      this.order = Int32Array.from(this.courses.keys()).sort((a, b) => this.fractions[a] - this.fractions[b]);
    }

    weigh(weights) {
      this.weights = shocknet.widthShares(weights, this.courses.length);
    }

    plainWidth(share) {
      return this.map.markSize * (0.7 + 2 * share);
    }

    widthOf(link) {
      const plain = this.plainWidth(Math.round(7 * this.weights.shares[link]) / 7);
      // However thin the lines of a large network, its coloured ones must show.
      const extra = 0.6 + (Math.max(this.map.markSize, 1) * Math.round(3 * this.fractions[link])) / 2;
      return this.colours[link] ? plain + extra : plain;
    }

    // In pixels. `width` keeps a wider line clear of the one that runs the other way.
    path(link, width = this.widthOf(link)) {
      const [left, top] = this.map.toScreen(0, 0), scale = this.map.unitsPerPixel;
      const path = this.courses[link].map(([x, y]) => [left + x / scale, top - y / scale]);
      return this.lines.opposed[link] ? shifted(path, width / 2 + 0.4 * this.map.markSize) : path;
    }

    middle(link) {
      const { x, y } = along(this.path(link), 0.5);
      return [x, y];
    }

    // A name would hide a link that runs across the map, so it stands above that one.
    labelPlace(link) {
      const { x, y, angle } = along(this.path(link), 0.5), level = Math.abs(Math.sin(angle)) < 0.5;
      return level ? [x - 10, y - 13] : [x, y];
    }

    // The link nearest to a point in pixels, if one is within reach. Coloured links are preferred.
    at(x, y, reach) {
      let found = null, least = reach;
      for (const link of this.#within(x - reach, x + reach, y - reach, y + reach)) {
        const distance = distanceToPath(this.path(link), x, y) - this.widthOf(link) / 2;
        if (distance <= least) [found, least] = [link, distance];
      }
      return found;
    }

    paint(context) {
      Object.assign(context, { lineCap: "round", lineJoin: "round" });
      // One stroke for each colour and width draws many times faster than one for each link.
      const strokes = new Map();
      for (const link of this.#within(0, this.map.width, 0, this.map.height)) {
        const colour = this.colours[link], width = this.widthOf(link), key = `${colour} ${width}`;
        if (!strokes.has(key)) strokes.set(key, { colour, width, lines: new Path2D(), arrows: new Path2D() });
        const { lines, arrows } = strokes.get(key), path = this.path(link, width);
        trace(lines, path);
        const [left, right, bottom, top] = this.boxes[link];
        const room = Math.hypot(right - left, top - bottom) / this.map.unitsPerPixel;
        if (room > (colour ? LEAST_ARROW_ROOM : PLAIN_ARROW_ROOM)) this.#addArrow(arrows, link, path, width);
      }
      for (const { colour, width, lines, arrows } of strokes.values()) {
        // The palest colours need an outline to show at all.
        if (colour) {
          Object.assign(context, { strokeStyle: OUTLINE, lineWidth: width + 0.8 });
          context.stroke(lines);
          context.lineWidth = 0.8;
          context.stroke(arrows);
        }
        Object.assign(context, { strokeStyle: colour ?? PLAIN, fillStyle: colour ?? PLAIN, lineWidth: width });
        context.stroke(lines);
        context.fill(arrows);
      }
    }

    // Draws one link again, with a rim.
    highlight(context, link, rim) {
      const width = this.widthOf(link), path = this.path(link), line = new Path2D(), arrow = new Path2D();
      trace(line, path);
      this.#addArrow(arrow, link, path, width + 1);
      Object.assign(context, { lineCap: "round", lineJoin: "round" });
      for (const [style, extra] of [[rim, 7], ["white", 3], [this.colours[link] ?? PLAIN, 0.1]]) {
        Object.assign(context, { strokeStyle: style, fillStyle: style, lineWidth: width + extra });
        context.stroke(line);
        context.lineWidth = extra;
        context.stroke(arrow);
        context.fill(arrow);
      }
    }

    // Beside another direction, only the outer half of the head is drawn.
    #addArrow(arrows, link, path, width) {
      const { x, y, angle } = along(path, 0.55), [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      const half = 2.6 + 0.8 * width, inner = this.lines.opposed[link] ? 0 : -half;
      const corners = [[1.2 * half, 0], [-half, half], [-half, inner]];
      trace(arrows, corners.map(([ahead, right]) => [x + ahead * cos - right * sin, y + ahead * sin + right * cos]));
      arrows.closePath();
    }

    // The links that may touch a box in pixels, the highest values last.
    #within(left, right, top, bottom) {
      const { x_range: across, y_range: up } = this.map.figure, scale = this.map.unitsPerPixel;
      const [west, east] = [left - 8, right + 8].map((x) => across.start + x * scale);
      const [north, south] = [top - 8, bottom + 8].map((y) => up.end - y * scale);
      return this.order.filter((link) => {
        const box = this.boxes[link];
        return box[1] >= west && box[0] <= east && box[3] >= south && box[2] <= north;
      });
    }
  };
}
