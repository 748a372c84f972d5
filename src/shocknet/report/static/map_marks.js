// The dots and lines of a NetworkMap. Of a large network BokehJS gets only those in view, and only
// as many as it can draw quickly.
"use strict";
{
  const { colourOf, fractionOf, number, mapLayers } = shocknet;
  const EDGE = "#8d9bad", OUTLINE = "#5b6675";
  const WIDTHS = 8, MOST_DOTS = 15000, MOST_LINES = 15000, MOST_INK = 0.3, PAUSE = 120;
  const widthOf = (share) => 0.7 + 2.2 * share;
  const descending = (values) => Int32Array.from(values.keys()).sort((a, b) => values[b] - values[a]);

  // Each weight from 0 to 1, on the scale of edge_shares() in network_map.py.
  shocknet.widthShares = (weights, count) => {
    const sizes = Float32Array.from({ length: count }, (_, line) => Math.abs(weights?.[line]) || 0);
    const order = descending(sizes);
    const [heaviest, heavy, low] = [0, 0.01, 0.99].map((rank) => sizes[order[Math.floor(rank * count)]]);
    const high = Math.max(heavy, 2 * low) || heaviest;
    const shares = sizes.map((size) => (high ? Math.min(Math.max((size - low) / (high - low), 0), 1) : 0.2));
    return { order, shares, weightAt: high ? (share) => +(low + share * (high - low)).toPrecision(2) : null };
  };

  shocknet.MapMarks = class {
    // The edges that are drawn now, and how often they have been chosen.
    edges = [];
    drawings = 0;
    #timer = 0;
    // The courses of edges by their ends, since a page may have added or removed edges.
    #bent = new Map();

    constructor(map) {
      this.map = map;
      this.leastSize = map.markSize;
      const courses = (this.courses = map.data.courses ?? map.data.links);
      courses?.source.forEach((from, line) => {
        if (courses.firstBend[line + 1] > courses.firstBend[line]) this.#bent.set(`${from} ${courses.target[line]}`, line);
      });
      const at = { x: { field: "x" }, y: { field: "y" } };
      const source = (data) => new Bokeh.ColumnDataSource({ data: { x: [], y: [], ...data } });
      // One broken line for each width draws many times faster than a line for each edge.
      this.lines = Array.from({ length: WIDTHS }, () => map.figure.line({ ...at, source: source(), line_color: EDGE }));
      this.dots = map.figure.scatter({
        ...at, source: source({ size: [], colour: [] }),
        size: { field: "size" }, fill_color: { field: "colour" }, line_color: OUTLINE, line_width: 0.5,
      });
    }

    colourNodes(values, scale) {
      this.fractions = Float32Array.from(this.map.data.x, (_, node) => (values && fractionOf(values[node], scale)) || 0);
      this.nodeOrder = descending(this.fractions);
      this.colourOf = (node) => (values ? colourOf(values[node], scale) : EDGE);
      this.#redrawNext();
    }

    weighEdges(weights, title) {
      const { order, shares, weightAt } = shocknet.widthShares(weights, this.map.data.source.length);
      Object.assign(this, { edgeOrder: order, shares });
      this.explainWidths(title, weightAt, (share) => this.map.markSize * widthOf(share));
    }

    explainWidths(title, weightAt, widthAt) {
      this.legend = weightAt && { title, weightAt, widthAt };
      this.#redrawNext();
    }

    showNodes(shown) {
      this.nodesHidden = !shown;
      this.#redrawNext();
    }

    redrawSoon() {
      clearTimeout(this.#timer);
      this.map.view.ariaBusy = "true";
      this.#timer = setTimeout(() => this.#redraw(), PAUSE);
    }

    // Several changes in a row are drawn once.
    #redrawNext() {
      this.changed = true;
      queueMicrotask(() => this.changed && this.#redraw());
    }

    #redraw() {
      clearTimeout(this.#timer);
      this.changed = false;
      this.map.view.ariaBusy = "false";
      const { map } = this, { x, y } = map.data;
      // Marks grow as the reader zooms in, since there is room for them then.
      const size = Math.max(Math.min(this.leastSize * (map.widest / map.unitsPerPixel) ** 0.4, 1.4), this.leastSize);
      map.markSize = size;
      map.repaint();
      const [nodes, moreNodes] = this.nodesHidden ? [[], false] : this.#nodesToDraw(this.#inView());
      const [edges, moreEdges] = map.links ? [[], false] : this.#edgesToDraw(this.#inView());
      Object.assign(this, { edges, drawings: this.drawings + 1 });
      map.crowded.hidden = !moreNodes && !moreEdges;

      nodes.reverse();
      this.dots.glyph.line_width = 0.5 * Math.min(size, 1);
      this.dots.data_source.data = {
        x: Float32Array.from(nodes, (node) => x[node]),
        y: Float32Array.from(nodes, (node) => y[node]),
        size: Float32Array.from(nodes, (node) => 4.5 * size + (5 + 3.5 * size) * this.fractions[node] ** 2),
        colour: nodes.map(this.colourOf),
      };
      this.lines.forEach((line, width) => {
        const own = edges.filter((edge) => Math.round(this.shares[edge] * (WIDTHS - 1)) === width);
        const points = own.flatMap((edge) => [...this.#course(edge), [NaN, NaN]]);
        const along = (axis) => Float32Array.from(points, (point) => point[axis]);
        line.glyph.setv({ line_width: size * widthOf(width / (WIDTHS - 1)), line_alpha: moreEdges ? 0.35 : 1 });
        line.data_source.data = { x: along(0), y: along(1) };
      });
      const sample = (share) => [this.legend.widthAt(share), number(this.legend.weightAt(share)) + (share < 1 ? "" : " or more")];
      map.widthLegend.replaceChildren(...(this.legend ? mapLayers.widthLegend(this.legend.title, [0, 0.5, 1].map(sample)) : []));
    }

    #course(edge) {
      return this.courseBetween(this.map.data.source[edge], this.map.data.target[edge]);
    }

    // The points of the edge that joins two nodes, from the first, in the units of the data.
    courseBetween(from, to) {
      const { data } = this.map, ahead = this.#bent.get(`${from} ${to}`), line = ahead ?? this.#bent.get(`${to} ${from}`);
      if (line === undefined) return [from, to].map((node) => [data.x[node], data.y[node]]);
      const points = shocknet.courseOf(data, this.courses, line);
      return ahead === undefined ? points.reverse() : points;
    }

    // Of too many in view, the top nodes and an even sample of the rest, which keeps the outline.
    #nodesToDraw(inside) {
      if (this.nodeOrder.length <= MOST_DOTS) return [[...this.nodeOrder], false];
      const found = this.nodeOrder.filter(inside), top = MOST_DOTS / 3;
      const step = Math.max(Math.ceil((found.length - top) / (MOST_DOTS - top)), 1);
      return [[...found.filter((_, rank) => rank < top || rank % step === 0)], step > 1];
    }

    // Of too many in view, the heaviest, until they would hide the nodes.
    #edgesToDraw(inside) {
      if (this.edgeOrder.length <= MOST_LINES) return [[...this.edgeOrder], false];
      const { x, y, source, target } = this.map.data, { width, height, unitsPerPixel } = this.map;
      const edges = [];
      let ink = 0;
      for (const edge of this.edgeOrder) {
        const from = source[edge], to = target[edge];
        if (!inside(from) && !inside(to)) continue;
        if (edges.length === MOST_LINES || ink > MOST_INK * width * height) return [edges, true];
        ink += Math.min(Math.hypot(x[to] - x[from], y[to] - y[from]) / unitsPerPixel, width);
        edges.push(edge);
      }
      return [edges, false];
    }

    // A test for nodes, with some room to pan.
    #inView() {
      const { x, y } = this.map.data, { x_range: across, y_range: up } = this.map.figure;
      const spare = 100 * this.map.unitsPerPixel;
      const [left, right, bottom, top] = [across.start - spare, across.end + spare, up.start - spare, up.end + spare];
      return (node) => x[node] > left && x[node] < right && y[node] > bottom && y[node] < top;
    }
  };
}
