// A network on a BokehJS plot, with zoom, pan, hover and selection. Nodes are known by position.
"use strict";
{
  const { element, mapLayers } = shocknet;
  const MUTED = "#5b6675", SELECTED = "#0072b2";
  const MARGIN = 26, REACH = 16, LONGEST_LABEL = 28;

  shocknet.NetworkMap = class {
    // The lines of a node's tooltip, as pairs of a name and a value.
    describe = () => [];
    // Called with the node that the reader clicks, or with null.
    onSelect = () => {};
    selected = null;
    #hovered = null;
    #whole = true;
    #labels;
    #layers = [];
    #repaint = 0;

    // `data` is map_data() of network_map.py.
    constructor(container, data) {
      this.data = data;
      this.#buildElements(container);
      this.#measure();
      const room = (this.width * this.height) / data.ids.length;
      this.markSize = Math.min(Math.max((room / 450) ** 0.3, 0.3), 2);
      this.#buildFigure();
      this.focus();
      this.weighEdges(null);
      this.colourNodes(null);
      this.label([]);
      this.ready = Bokeh.Plotting.show(this.figure, this.plot);
      new ResizeObserver(() => this.#resize()).observe(this.view);
    }

    nameOf(node, short = false) {
      const name = this.data.names?.[node] || this.data.ids[node];
      return short && name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name;
    }

    // Colours and sizes the nodes, the largest on top. Null makes them plain dots.
    colourNodes(values, scale) {
      this.marks.colourNodes(values, scale);
      this.showScale(values && scale);
    }

    showScale(scale) {
      this.colourLegend.replaceChildren(...(scale ? mapLayers.colourLegend(scale) : []));
      this.colourLegend.hidden = !scale;
    }

    // Makes edges as wide as their weights. Null makes them all alike.
    weighEdges(weights, title) {
      this.marks.weighEdges(weights, title);
    }

    // Names the first `most` of these nodes that are in view.
    label(nodes, most = 10, textOf = (node) => this.nameOf(node, true)) {
      this.#labels = { nodes, most, textOf };
      this.repaint();
    }

    select(node) {
      this.selected = node;
      this.repaint();
    }

    // Brings these nodes into view, or all of them.
    focus(nodes, margin = MARGIN) {
      const { x, y } = this.data;
      let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
      for (const node of nodes ?? x.keys()) {
        [left, right] = [Math.min(left, x[node]), Math.max(right, x[node])];
        [bottom, top] = [Math.min(bottom, y[node]), Math.max(top, y[node])];
      }
      const fit = Math.max((right - left) / (this.width - 2 * margin), (top - bottom) / (this.height - 2 * margin));
      this.widest ??= fit || 1;
      this.#look((left + right) / 2, (bottom + top) / 2, fit || this.widest / 8);
      this.#whole = !nodes;
    }

    zoom(factor) {
      this.#look(...this.#centre(), this.unitsPerPixel / factor);
    }

    get unitsPerPixel() {
      return (this.figure.x_range.end - this.figure.x_range.start) / this.width;
    }

    // From the units of the data to pixels within the map.
    toScreen(x, y) {
      const scale = this.unitsPerPixel;
      return [(x - this.figure.x_range.start) / scale, (this.figure.y_range.end - y) / scale];
    }

    screenOf(node) {
      return this.toScreen(this.data.x[node], this.data.y[node]);
    }

    // `draw(context, map)` paints on a canvas above the network, after each move and `repaint`.
    addLayer(draw) {
      this.#layers.push(draw);
      this.repaint();
    }

    repaint() {
      this.#repaint ||= requestAnimationFrame(() => {
        this.#repaint = 0;
        this.#paint();
      });
    }

    #paint() {
      const context = this.overlay.getContext("2d");
      context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      context.clearRect(0, 0, this.width, this.height);
      for (const draw of this.#layers) {
        context.save();
        draw(context, this);
        context.restore();
      }
      if (this.#hovered !== null) mapLayers.ring(context, this.screenOf(this.#hovered), MUTED);
      if (this.selected !== null) mapLayers.ring(context, this.screenOf(this.selected), SELECTED);
      mapLayers.names(context, this, this.#labels);
      if (this.data.inKilometres) mapLayers.scaleBar(context, this, this.unitsPerPixel);
    }

    #buildElements(container) {
      const button = (text, title, onclick) => element("button", { type: "button", title, ariaLabel: title, onclick }, text);
      this.plot = element("div", { className: "map-plot", role: "img", ariaLabel: "Map of the network" });
      this.overlay = element("canvas", { className: "map-overlay" });
      this.tip = element("div", { className: "map-tip", hidden: true });
      this.crowded = element("div", { className: "map-crowded", hidden: true }, "Zoom in to see the lesser nodes and edges");
      this.view = element("div", { className: "map-view" }, this.plot, this.overlay, this.crowded, this.tip,
        element("div", { className: "map-buttons" },
          button("+", "Zoom in", () => this.zoom(2)),
          button("−", "Zoom out", () => this.zoom(0.5)),
          button("All", "Show the whole network", () => this.focus())));
      [this.colourLegend, this.widthLegend] = [element("div"), element("div")];
      container.classList.add("map");
      container.replaceChildren(this.view,
        element("div", { className: "map-legend" }, this.colourLegend, this.widthLegend),
        element("p", { className: "map-note muted" }, this.data.note));

      let pressed = null;
      this.plot.addEventListener("pointermove", (event) => this.#hover(event.buttons ? null : this.#nodeAt(event)));
      this.plot.addEventListener("pointerleave", () => this.#hover(null));
      this.plot.addEventListener("pointerdown", (event) => (pressed = event), true);
      this.plot.addEventListener("click", (event) => {
        if (Math.hypot(event.clientX - pressed?.clientX, event.clientY - pressed?.clientY) > 5) return;
        this.select(this.#nodeAt(event));
        this.onSelect(this.selected);
      });
    }

    #buildFigure() {
      const wheel = new Bokeh.WheelZoomTool({ speed: 1 / 400 });
      const figure = (this.figure = Bokeh.Plotting.figure({
        sizing_mode: "stretch_both", tools: [new Bokeh.PanTool(), wheel], toolbar_location: null,
        x_range: new Bokeh.Range1d(), y_range: new Bokeh.Range1d(), x_axis_type: null, y_axis_type: null,
        min_border: 0, outline_line_color: null, background_fill_color: null, border_fill_color: null,
        lod_threshold: null,
      }));
      figure.toolbar.active_scroll = wheel;
      this.marks = new shocknet.MapMarks(this);
      const moved = () => {
        this.#whole = false;
        this.#hover(null);
        this.repaint();
        this.marks.redrawSoon();
      };
      for (const range of [figure.x_range, figure.y_range]) range.change.connect(moved);
    }

    #measure() {
      [this.width, this.height] = [Math.max(this.view.clientWidth, 200), Math.max(this.view.clientHeight, 200)];
      // Printing gives no time to draw again, so the map keeps its pixels and is scaled to the paper.
      const { offsetWidth, offsetHeight } = this.view;
      this.view.style.cssText = `--width: ${offsetWidth}px; --height: ${offsetHeight}px; --fit: ${Math.min(500 / offsetWidth, 1)}`;
      this.overlay.width = Math.round(this.width * devicePixelRatio);
      this.overlay.height = Math.round(this.height * devicePixelRatio);
    }

    #resize() {
      const [span, whole] = [this.unitsPerPixel * Math.min(this.width, this.height), this.#whole];
      this.#measure();
      if (whole) this.focus();
      else this.#look(...this.#centre(), span / Math.min(this.width, this.height));
      this.repaint();
    }

    #centre() {
      return [this.figure.x_range, this.figure.y_range].map(({ start, end }) => (start + end) / 2);
    }

    // Both ranges come from one scale, which keeps the aspect right.
    #look(x, y, unitsPerPixel) {
      const [across, up] = [this.width, this.height].map((pixels) => (pixels * unitsPerPixel) / 2);
      this.figure.x_range.setv({ start: x - across, end: x + across });
      this.figure.y_range.setv({ start: y - up, end: y + up });
    }

    #nodeAt({ clientX, clientY }) {
      const { x, y } = this.data, box = this.plot.getBoundingClientRect(), scale = this.unitsPerPixel;
      const atX = this.figure.x_range.start + (clientX - box.left) * scale;
      const atY = this.figure.y_range.end - (clientY - box.top) * scale;
      let found = null, least = (REACH * scale) ** 2;
      for (let node = 0; node < x.length; node++) {
        const distance = (x[node] - atX) ** 2 + (y[node] - atY) ** 2;
        if (distance < least) [found, least] = [node, distance];
      }
      return found;
    }

    #hover(node) {
      if (node === this.#hovered) return;
      this.#hovered = node;
      this.tip.hidden = node === null;
      this.repaint();
      if (node === null) return;
      this.tip.replaceChildren(element("b", {}, this.nameOf(node)),
        ...this.describe(node).map((line) => element("div", {}, ...line.map((text) => element("span", {}, text)))));
      const [x, y] = this.screenOf(node), { offsetWidth, offsetHeight } = this.tip;
      this.tip.style.left = `${Math.max(x + 16 + offsetWidth < this.width ? x + 16 : x - 16 - offsetWidth, 0)}px`;
      this.tip.style.top = `${Math.max(Math.min(y - 12, this.height - offsetHeight - 4), 4)}px`;
    }
  };
}
