// A network on a BokehJS plot, with zoom, pan, hover and selection. Nodes and links are known
// by position. Only a map whose data has links answers the calls about them.
"use strict";
{
  const { mapLayers, shortened } = shocknet;
  const MUTED = "#5b6675", SELECTED = "#0072b2", APART = "#56b4e9";
  const MARGIN = 26, REACH = 16, REACH_AMONG_LINKS = 7;

  shocknet.NetworkMap = class {
    // The lines of a node's tooltip, as pairs of a name and a value.
    describe = () => [];
    // Called with the node that the reader clicks, or with null.
    onSelect = () => {};
    // The same two for links.
    describeLink = () => [];
    onSelectLink = () => {};
    // Called whenever a node is selected, also by a script.
    onShow = () => {};
    selected = null;
    selectedLink = null;
    #hovered = null;
    #hoveredLink = null;
    #linkLabels;
    #underlayPainted = null;
    #whole = true;
    #labels;
    #layers = [];
    #repaint = 0;

    // `data` is map_data() of network_map.py.
    constructor(container, data) {
      this.data = data;
      mapLayers.addElements(this, container);
      this.#listen();
      this.#measure();
      const room = (this.width * this.height) / data.ids.length;
      this.markSize = Math.min(Math.max((room / 450) ** 0.3, 0.3), 2);
      this.links = data.links ? new shocknet.MapLinks(this) : null;
      this.ways = new shocknet.MapWays(this);
      this.globe = data.globe && new shocknet.Globe(data.globe);
      this.#buildFigure();
      this.baseMap = this.globe && new shocknet.BaseMap(this);
      this.focus();
      this.weighEdges(null);
      this.colourNodes(null);
      this.label([]);
      this.labelLinks([]);
      this.ready = Bokeh.Plotting.show(this.figure, this.plot);
      new ResizeObserver(() => this.#resize()).observe(this.view);
    }

    nameOf(node, short = false) {
      const name = this.data.names?.[node] || this.data.ids[node];
      return short ? shortened(name) : name;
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
      this.#labels = { items: nodes, most, textOf };
      this.repaint();
    }

    showNodes(shown) {
      this.marks.showNodes(shown);
      if (this.#whole) this.focus();
    }

    // Colours the links, the highest on top. Those with 0 or NaN stay plain, as all do with null.
    // The `links` that `apart` flags get a colour outside the scale, which its `title` explains.
    colourLinks(values, scale, apart = null) {
      this.links.colour(values, scale, apart?.links, APART);
      this.apartLegend.replaceChildren(...(apart ? mapLayers.swatchLegend(apart.title, APART) : []));
      this.apartLegend.hidden = !apart;
      this.linkLegend.replaceChildren(...(values ? mapLayers.colourLegend(scale) : []));
      this.linkLegend.hidden = !values;
      this.#underlayPainted = null;
      this.repaint();
    }

    weighLinks(weights, title) {
      this.links.weigh(weights);
      this.marks.explainWidths(title, this.links.weights.weightAt, (share) => this.links.plainWidth(share));
      this.#underlayPainted = null;
    }

    labelLinks(links, most = 10, textOf = (link) => shortened(this.data.links.names[link])) {
      this.#linkLabels = { items: links, most, textOf };
      this.repaint();
    }

    selectLink(link) {
      this.selectedLink = link;
      this.repaint();
    }

    // Brings these links into view, with some of what surrounds them.
    focusLinks(links) {
      const { source, target } = this.data.links;
      this.focus(links.flatMap((link) => [source[link], target[link]]), Math.min(this.width, this.height) / 3);
    }

    // A link's points in pixels, from its source. A line of this `width` clears the opposite one.
    linkPath(link, width) {
      return this.links.path(link, width);
    }

    select(node) {
      this.selected = node;
      this.onShow(node);
      this.repaint();
    }

    // Brings these nodes into view, or all of them.
    focus(nodes, margin = MARGIN) {
      const { x, y, links } = this.data;
      let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
      // Hidden nodes, such as a road network's zones, may lie far from all that is drawn.
      const drawn = this.marks.nodesHidden && this.links ? [...links.source, ...links.target] : x.keys();
      for (const node of nodes ?? drawn) {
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

    // From pixels within the map to the units of the data.
    fromScreen(left, top) {
      const scale = this.unitsPerPixel;
      return [this.figure.x_range.start + left * scale, this.figure.y_range.end - top * scale];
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

    cleared(canvas) {
      const context = canvas.getContext("2d");
      context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      context.clearRect(0, 0, this.width, this.height);
      return context;
    }

    #paint() {
      // What lies beneath the nodes is painted again only when the view has changed.
      const view = [...this.toScreen(0, 0), this.unitsPerPixel, this.markSize, this.marks.drawings].join();
      if (this.#underlayPainted !== view) {
        this.baseMap?.moved();
        this.ways.layOutNames();
        if (this.links) this.links.paint(this.cleared(this.underlay));
        else this.ways.paintArrows(this.cleared(this.underlay));
      }
      this.#underlayPainted = view;
      const context = this.cleared(this.overlay);
      for (const draw of this.#layers) {
        context.save();
        draw(context, this);
        context.restore();
      }
      if (this.#hovered !== null) mapLayers.ring(context, this.screenOf(this.#hovered), MUTED);
      if (this.selected !== null) mapLayers.ring(context, this.screenOf(this.selected), SELECTED);
      if (this.#hoveredLink !== null) this.links.highlight(context, this.#hoveredLink, MUTED);
      if (this.selectedLink !== null) this.links.highlight(context, this.selectedLink, SELECTED);
      const taken = mapLayers.names(context, this, [
        ...mapLayers.labelsInView(this, this.#labels, this.selected, (node) => this.screenOf(node)),
        ...mapLayers.labelsInView(this, this.#linkLabels, this.selectedLink, (link) => this.links.labelPlace(link)),
      ]);
      this.ways.paintNames(context, taken);
      if (this.globe) mapLayers.scaleBar(context, this, this.unitsPerPixel);
    }

    #listen() {
      let pressed = null;
      this.plot.addEventListener("pointermove", (event) => this.#hover(...(event.buttons ? [] : this.#under(event))));
      this.plot.addEventListener("pointerleave", () => this.#hover());
      this.plot.addEventListener("pointerdown", (event) => (pressed = event), true);
      this.plot.addEventListener("click", (event) => {
        if (Math.hypot(event.clientX - pressed?.clientX, event.clientY - pressed?.clientY) > 5) return;
        const [node, link] = this.#under(event);
        this.select(node);
        this.selectLink(link);
        this.onSelect(node);
        if (this.links) this.onSelectLink(link);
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
        this.#hover();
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
      for (const canvas of [this.overlay, this.underlay, this.tiles].filter(Boolean)) {
        canvas.width = Math.round(this.width * devicePixelRatio);
        canvas.height = Math.round(this.height * devicePixelRatio);
      }
      this.#underlayPainted = null;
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

    // The node and the link under the pointer. At least one is null.
    #under({ clientX, clientY }) {
      const box = this.plot.getBoundingClientRect(), at = [clientX - box.left, clientY - box.top];
      const node = this.marks.nodesHidden ? null : this.#nodeAt(...at, this.links ? REACH_AMONG_LINKS : REACH);
      return [node, node === null && this.links ? this.links.at(...at, REACH) : null];
    }

    #nodeAt(left, top, reach) {
      const { x, y } = this.data, scale = this.unitsPerPixel;
      const [atX, atY] = this.fromScreen(left, top);
      let found = null, least = (reach * scale) ** 2;
      for (let node = 0; node < x.length; node++) {
        const distance = (x[node] - atX) ** 2 + (y[node] - atY) ** 2;
        if (distance < least) [found, least] = [node, distance];
      }
      return found;
    }

    #hover(node = null, link = null) {
      if (node === this.#hovered && link === this.#hoveredLink) return;
      [this.#hovered, this.#hoveredLink] = [node, link];
      this.tip.hidden = node === null && link === null;
      this.repaint();
      if (this.tip.hidden) return;
      const [name, lines, place] = link === null
        ? [this.nameOf(node), this.describe(node), this.screenOf(node)]
        : [this.data.links.names[link], this.describeLink(link), this.links.middle(link)];
      mapLayers.showTip(this, name, lines, place);
    }
  };
}
