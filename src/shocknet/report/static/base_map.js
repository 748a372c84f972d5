// Tiles beneath a map, and their switch. Nothing is asked of any server while it is off.
"use strict";
{
  const { element } = shocknet;
  const OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
  const TILE_PIXELS = 256, DEEPEST = 19, LAST_LATITUDE = 85.0511, DEGREE = Math.PI / 180;
  const MOST_IN_VIEW = 80, MOST_KEPT = 500, MOST_CELLS = 16, PAUSE = 150;

  // All the maps of a page share one choice, and one store of images by address.
  const choice = { on: false, address: OPENSTREETMAP, credit: "" };
  const baseMaps = [], images = new Map();

  // Web Mercator, with the whole world from 0 to 1, eastward and southward.
  const toWorld = ([longitude, latitude]) =>
    [longitude / 360 + 0.5, 0.5 - Math.asinh(Math.tan(Math.min(Math.max(latitude, -LAST_LATITUDE), LAST_LATITUDE) * DEGREE)) / (2 * Math.PI)];
  const fromWorld = (x, y) => [360 * (x - 0.5), Math.atan(Math.sinh(Math.PI * (1 - 2 * y))) / DEGREE];

  function addressOf([z, x, y]) {
    const parts = { z, x, y, "-y": 2 ** z - 1 - y, s: "a", r: "" };
    return choice.address.replace(/\{(-y|[zxysr])\}/g, (_, name) => parts[name]);
  }

  // Null unless the address is one of tiles.
  function server() {
    const whole = [/^https?:\/\//i, /\{z\}/, /\{x\}/, /\{-?y\}/].every((part) => part.test(choice.address));
    try {
      return whole ? new URL(addressOf([0, 0, 0])).host : null;
    } catch {
      return null;
    }
  }

  const fromOpenStreetMap = () => /(^|\.)openstreetmap\.org$/.test(server());
  const isLoaded = (image) => image?.complete && image.naturalWidth > 0;

  function ask(address) {
    const image = images.get(address) ?? new Image();
    // The map keeps its order, so the images used longest ago come first.
    images.delete(address);
    images.set(address, image);
    if (images.size > MOST_KEPT) images.delete(images.keys().next().value);
    if (image.src) return;
    image.onload = image.onerror = () => baseMaps.forEach((baseMap) => baseMap.repaint());
    image.src = address;
  }

  shocknet.BaseMap = class {
    #timer = 0;
    #frame = 0;

    constructor(map) {
      this.map = map;
      const onchange = () => this.#choose();
      const field = (name, placeholder) => element("input", { type: "text", name, placeholder, spellcheck: false, autocapitalize: "off", onchange });
      this.switch = element("input", { type: "checkbox", role: "switch", autocomplete: "off", onchange });
      [this.address, this.credit] = [field("tile-address", "https://…/{z}/{x}/{y}.png"), field("tile-credit", "© whoever made the map")];
      [this.source, this.status] = [element("summary"), element("p", { className: "muted", role: "status" })];
      this.attribution = element("div", { className: "map-credit" });
      map.view.append(this.attribution);
      map.view.parentElement.querySelector(".map-note").before(element("div", { className: "controls base-map" },
        element("label", {}, this.switch, " Base map"),
        element("details", {}, this.source,
          element("label", {}, "Tile address", this.address), element("label", {}, "Attribution", this.credit),
          element("p", { className: "muted" }, "Once the base map is on, that server learns which area you look at.")),
        this.status));
      baseMaps.push(this);
      this.#show();
    }

    get #shown() {
      return choice.on && server() !== null;
    }

    // Tiles are asked for only once the view rests, to spare the server.
    moved() {
      clearTimeout(this.#timer);
      if (!this.#shown) return;
      this.#paint();
      this.#timer = setTimeout(() => this.#tilesInView().forEach((tile) => ask(addressOf(tile))), PAUSE);
    }

    repaint() {
      this.#frame ||= requestAnimationFrame(() => {
        this.#frame = 0;
        if (this.#shown) this.#paint();
      });
    }

    #choose() {
      Object.assign(choice, { on: this.switch.checked, address: this.address.value.trim(), credit: this.credit.value.trim() });
      // Any change tries again those that failed.
      for (const [address, image] of images) if (!isLoaded(image)) images.delete(address);
      for (const baseMap of baseMaps) {
        baseMap.#show();
        baseMap.moved();
      }
    }

    #show() {
      [this.switch.checked, this.address.value, this.credit.value] = [choice.on, choice.address, choice.credit];
      this.map.tiles.hidden = this.attribution.hidden = !this.#shown;
      this.source.textContent = `Tile server: ${fromOpenStreetMap() ? "OpenStreetMap" : server() ?? "none"}`;
      this.status.textContent = server() ? "" : "A tile address starts with http:// or https://, and has {z}, {x} and {y} in it.";
      const copyright = element("a", { href: "https://www.openstreetmap.org/copyright", target: "_blank", rel: "noreferrer" }, "OpenStreetMap");
      this.attribution.replaceChildren(...(fromOpenStreetMap() ? ["© ", copyright, " contributors"] : [choice.credit || `Tiles from ${server()}`]));
    }

    // Each as z, x and y.
    #tilesInView() {
      const { map } = this, steps = [0, 1, 2, 3, 4, 5, 6, 7, 8].map((step) => step / 8);
      const at = (across, down) => map.globe.toDegrees(...map.fromScreen(across * map.width, down * map.height));
      const samples = steps.flatMap((across) => steps.map((down) => at(across, down)));
      const centre = at(0.5, 0.5) ?? map.data.globe.centre, [middle] = toWorld(centre);
      const points = samples.includes(null) ? [[0, 0], [0.999, 1]] : samples.map(toWorld).map(([x, y]) => [x - Math.round(x - middle), y]);
      const round = 2 * Math.PI * map.data.globe.radius * Math.cos(centre[1] * DEGREE);
      for (let z = Math.min(Math.max(Math.round(Math.log2(round / map.unitsPerPixel / TILE_PIXELS)), 0), DEEPEST); ; z--) {
        const count = 2 ** z, tiles = [];
        const [[west, east], [north, south]] = [0, 1].map((axis) =>
          [Math.min, Math.max].map((end) => Math.floor(count * end(...points.map((point) => point[axis])))));
        if (z > 0 && (east - west + 1) * (south - north + 1) > MOST_IN_VIEW) continue;
        for (let x = west; x <= Math.min(east, west + count - 1); x++) {
          for (let y = Math.max(north, 0); y <= Math.min(south, count - 1); y++) tiles.push([z, (x + count) % count, y]);
        }
        return tiles;
      }
    }

    #paint() {
      const context = this.map.cleared(this.map.tiles), tiles = this.#tilesInView();
      for (const [z, x, y] of tiles) {
        // Until a tile comes, its part of a wider one stands in.
        for (let out = 0; out <= z; out++) {
          const image = images.get(addressOf([z - out, x >> out, y >> out])), share = 2 ** -out;
          if (!isLoaded(image)) continue;
          this.#drawTile(context, [z, x, y], image, [(x * share) % 1, (y * share) % 1, share]);
          break;
        }
      }
      const failed = tiles.map((tile) => images.get(addressOf(tile))).filter((image) => image?.complete && !isLoaded(image)).length;
      this.status.textContent = [
        failed && `${failed} of ${tiles.length} tiles did not come from ${server()}.`,
        // Its tile usage policy asks for a Referer, which a browser does not send for a file.
        fromOpenStreetMap() && location.protocol === "file:"
          && "OpenStreetMap may refuse a page opened as a file. If so, run “python -m http.server --bind 127.0.0.1” in its folder, and open it from there.",
      ].filter(Boolean).join(" ");
    }

    // A tile is curved in the map's projection, so it is drawn in cells that are flat to a pixel.
    #drawTile(context, [z, x, y], image, [left, top, share]) {
      const { map } = this, at = (u, v) => map.toScreen(...map.globe.toMap(...fromWorld((x + u) / 2 ** z, (y + v) / 2 ** z)));
      const [a, b, c, d, middle] = [at(0, 0), at(1, 0), at(0, 1), at(1, 1), at(0.5, 0.5)];
      const twist = Math.hypot(...[0, 1].map((i) => a[i] + d[i] - b[i] - c[i]));
      const bulge = Math.hypot(...[0, 1].map((i) => (a[i] + b[i] + c[i] + d[i]) / 4 - middle[i]));
      const cells = z < 2 ? 2 * MOST_CELLS : Math.min(Math.ceil(Math.sqrt(2 * (twist + bulge))) || 1, MOST_CELLS);
      const [width, height] = [image.naturalWidth, image.naturalHeight], part = share / cells;
      for (let i = 0; i < cells; i++) {
        for (let j = 0; j < cells; j++) {
          const corner = at(i / cells, j / cells);
          const [across, down] = [at((i + 1) / cells, j / cells), at(i / cells, (j + 1) / cells)].map(([u, v]) => [u - corner[0], v - corner[1]]);
          const sides = [Math.hypot(...across), Math.hypot(...down)];
          // At the far side of the Earth, a cell is torn round the whole rim.
          if (Math.max(...sides) * map.unitsPerPixel > map.data.globe.radius) continue;
          context.setTransform(...[...across, ...down, ...corner].map((pixels) => pixels * devicePixelRatio));
          // Cells overlap by what their fourth corner is off, and half a pixel, which closes the seams.
          const far = at((i + 1) / cells, (j + 1) / cells), off = Math.hypot(...[0, 1].map((k) => corner[k] + across[k] + down[k] - far[k]));
          const [u, v] = sides.map((side) => Math.min((0.5 + off) / side, 0.5));
          const [[west, east], [north, south]] = [[left + i * part, u, width], [top + j * part, v, height]].map(([start, more, pixels]) =>
            [Math.max(start - more * part, 0) * pixels, Math.min(start + (1 + more) * part, 1) * pixels]);
          context.drawImage(image, west, north, east - west, south - north, -u, -v, 1 + 2 * u, 1 + 2 * v);
        }
      }
    }
  };
}
