// The names of streets and rivers along their course, and the arrows of one-way edges.
"use strict";
{
  const { along, shortened } = shocknet, { BUTTONS } = shocknet.mapLayers;
  const FONT = "italic 11px Helvetica, Arial, sans-serif", INK = "#44505f", ARROW = "#6f7d8f";
  const LETTER = 5.5, ABOVE = 9, CLEARANCE = 14, PIXELS_A_NAME = 22000, MOST_TRIES = 12;
  const SHORTEST_WITH_ARROW = 20, ARROW_SPACING = 36;

  shocknet.MapWays = class {
    // The names that have found room: each a text, its place, its angle and the spots that it covers.
    labels = [];
    #atNodes = null;

    // map.data.ways is named_ways() of names.py.
    constructor(map) {
      Object.assign(this, { map, ways: map.data.ways });
    }

    // The names of the links at a node.
    at(node) {
      if (!this.#atNodes) {
        this.#atNodes = new Map();
        this.ways?.name.forEach((name, way) => {
          for (const end of [this.ways.source[way], this.ways.target[way]]) {
            this.#atNodes.set(end, (this.#atNodes.get(end) ?? new Set()).add(this.ways.names[name]));
          }
        });
      }
      return [...(this.#atNodes.get(node) ?? [])];
    }

    // The streets with most length in view are named once each, near their middle.
    layOutNames() {
      if (!this.ways) return;
      const { map } = this, most = Math.max((map.width * map.height) / PIXELS_A_NAME, 6);
      this.labels = [];
      for (const { text, length, x, y, pieces } of this.#streetsInView().slice(0, 8 * most)) {
        if (this.labels.length >= most || length < 1.2 * LETTER * text.length) continue;
        // Long pieces are straighter beneath a name.
        const worth = (piece) => piece.length / (60 + Math.hypot(piece.x - x / length, piece.y - y / length));
        pieces.sort((a, b) => worth(b) - worth(a)).slice(0, MOST_TRIES).some(({ way }) => this.#tryLabel(text, way));
      }
    }

    // `taken` is what the names of nodes take up, which come first.
    paintNames(context, taken) {
      const covered = ([x, y]) => taken.some(([from, to, level]) => Math.abs(level - y) < 12 && x > from - 6 && x < to + 6);
      for (const { text, x, y, angle, spots } of this.labels) {
        if (spots.some(covered)) continue;
        context.save();
        Object.assign(context, { font: FONT, textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 3, strokeStyle: "white", fillStyle: INK });
        context.translate(x, y);
        context.rotate(angle);
        context.strokeText(text, 0, 0);
        context.fillText(text, 0, 0);
        context.restore();
      }
    }

    // One in each square of the view, so that they show the way without hiding the network.
    paintArrows(context) {
      const { map } = this, { oneWay, source, target } = map.data, squares = new Set(), size = 3 + 1.5 * Math.min(map.markSize, 1.4);
      context.beginPath();
      for (const edge of oneWay ? map.marks.edges : []) {
        if (!oneWay[edge]) continue;
        const [[fromX, fromY], [toX, toY]] = [map.screenOf(source[edge]), map.screenOf(target[edge])];
        const square = [fromX + toX, fromY + toY].map((twice) => Math.floor(twice / 2 / ARROW_SPACING)).join();
        if (Math.hypot(toX - fromX, toY - fromY) < SHORTEST_WITH_ARROW * Math.min(map.markSize, 1) || squares.has(square)) continue;
        squares.add(square);
        const { x, y, angle } = this.#onCourse(this.#course(source[edge], target[edge]), 0.5, size);
        const [cos, sin] = [size * Math.cos(angle), size * Math.sin(angle)];
        context.moveTo(x + 1.1 * cos, y + 1.1 * sin);
        for (const side of [0.8, -0.8]) context.lineTo(x - cos - side * sin, y - sin + side * cos);
      }
      context.fillStyle = ARROW;
      context.fill();
    }

    #course(from, to) {
      return this.map.marks.courseBetween(from, to).map((point) => this.map.toScreen(...point));
    }

    // The point at a share of a course, and its direction over `reach` pixels to either side.
    #onCourse(course, share, reach) {
      const { x, y, length } = along(course, share);
      const [before, after] = [-reach, reach].map((step) => along(course, Math.min(Math.max(share + step / length, 0), 1)));
      return { x, y, angle: Math.atan2(after.y - before.y, after.x - before.x) };
    }

    #streetsInView() {
      const { map, ways } = this, { x, y } = map.data, streets = new Map();
      const [left, top] = map.toScreen(0, 0), scale = map.unitsPerPixel;
      ways.name.forEach((name, way) => {
        const from = ways.source[way], to = ways.target[way];
        const across = Math.abs(x[to] - x[from]) / scale, up = Math.abs(y[to] - y[from]) / scale;
        const piece = { way, x: left + (x[from] + x[to]) / 2 / scale, y: top - (y[from] + y[to]) / 2 / scale, length: Math.hypot(across, up) };
        if (Math.abs(2 * piece.x - map.width) > map.width + across || Math.abs(2 * piece.y - map.height) > map.height + up) return;
        if (!streets.has(name)) streets.set(name, { text: shortened(ways.names[name]), length: 0, x: 0, y: 0, pieces: [] });
        const street = streets.get(name);
        street.length += piece.length;
        street.x += piece.length * piece.x;
        street.y += piece.length * piece.y;
        street.pieces.push(piece);
      });
      // A bare number along a line would pass for a value.
      return [...streets.values()].filter(({ text }) => /\p{L}/u.test(text)).sort((a, b) => b.length - a.length);
    }

    #tryLabel(text, way) {
      const { map, ways } = this, course = this.#course(ways.source[way], ways.target[way]), half = (LETTER * text.length) / 2;
      const inside = ([x, y]) => x > 8 && y > 8 && x < map.width - (y < BUTTONS.height ? BUTTONS.width + 8 : 8) && y < map.height - 24;
      const clear = ([x, y]) => this.labels.every(({ spots }) => spots.every(([u, v]) => Math.hypot(u - x, v - y) > CLEARANCE));
      return [0.5, 0.3, 0.7, 0.15, 0.85].some((share) => {
        const on = this.#onCourse(course, share, half), angle = Math.atan(Math.tan(on.angle));
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)], [x, y] = [on.x + ABOVE * sin, on.y - ABOVE * cos];
        const count = Math.ceil(half / 6), spots = Array.from({ length: count + 1 }, (_, i) => half * ((2 * i) / count - 1)).map((step) => [x + step * cos, y + step * sin]);
        return spots.every((spot) => inside(spot) && clear(spot)) && this.labels.push({ text, x, y, angle, spots });
      });
    }
  };
}
