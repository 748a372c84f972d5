// Plays a recording on a map. The elements are those of player.html.j2.
"use strict";
{
  const { element, number, paint } = shocknet;
  const FILM_SECONDS = 14, SLOWEST_FRAME_RATE = 4;
  const root = document.getElementById("player"), part = (name) => root.querySelector(`.player-${name}`);

  class Player {
    frame = 0;
    playing = false;
    // The scale of the detail that colours the map in place of the wave.
    #still = null;
    #untouched = true;
    #curve = null;
    #overall = null;
    #animation = 0;
    #place = null;

    constructor(data) {
      this.data = data;
      const map = (this.map = new shocknet.NetworkMap(part("map"), data.map));
      // The controls belong right under the picture, and the legend under them.
      map.view.after(part("bar"));
      part("map").querySelector(".map-legend").append(part("key"));
      map.label(data.named);
      map.focus([...data.marked, ...data.upstream, ...data.downstream], 36);
      map.showScale(data.scale);
      this.ready = shocknet.Film.unpack(data).then((film) => this.#start(film));
    }

    seek(frame) {
      this.frame = part("slider").value = frame;
      part("slider").ariaValueText = part("clock").lastChild.textContent = this.#timeText(frame);
      this.map.repaint();
      paint.history(part("history"), this.data, this.#curve, frame);
      this.#showNode();
    }

    play() {
      const last = this.film.frameCount - 1, rate = Math.max(last / FILM_SECONDS, SLOWEST_FRAME_RATE);
      // The page opens on its fullest frame, but the first play shows the whole film.
      let position = this.#untouched || this.frame === last ? 0 : this.frame, before = null;
      const step = (now) => {
        // Neither a slow frame nor a hidden tab makes the film jump.
        position += (rate * Math.min(now - (before ?? now), 200)) / 1000;
        before = now;
        const frame = Math.min(Math.floor(position), last);
        if (frame !== this.frame) this.seek(frame);
        if (frame === last) this.pause();
        else this.#animation = requestAnimationFrame(step);
      };
      this.#view("");
      this.#setPlaying(true);
      this.#animation = requestAnimationFrame(step);
    }

    pause() {
      cancelAnimationFrame(this.#animation);
      this.#setPlaying(false);
    }

    choose(node) {
      const { scale, capacity } = this.data, loads = node === null ? null : this.film.history(node);
      this.map.select(node);
      this.#curve = loads
        ? { title: `${scale.title} at ${this.map.nameOf(node)}`, loads, capacity: capacity?.[node] ?? NaN }
        : this.#overall;
      this.seek(this.frame);
    }

    // Scrolls to the map, with this node chosen at this time, if the time is a number.
    visit(node, time) {
      const { times } = this.data;
      this.choose(node);
      if (Number.isFinite(time)) this.#stopAt(Math.min(times.filter((at) => at < time).length, times.length - 1));
      this.#bringIntoView(node);
      root.scrollIntoView({ block: "start" });
    }

    #start(film) {
      const { data, map } = this;
      [this.film, this.frame, this.highest] = [film, data.poster, film.highestNodeLoads()];
      this.#overall = this.#overallCurve();
      map.addLayer((context) => {
        if (!this.#still) paint.wave(context, map, data, film, this.frame);
        paint.marks(context, map, data);
      });
      map.describe = (node) => this.#describe(node);
      map.onSelect = (node) => this.choose(node);
      Object.assign(part("play"), { disabled: false, onclick: () => (this.playing ? this.pause() : this.play()) });
      Object.assign(part("slider"), { disabled: false, max: film.frameCount - 1, oninput: ({ target }) => this.#stopAt(+target.value) });
      part("view")?.addEventListener("change", ({ target }) => {
        if (this.playing) this.pause();
        this.#view(target.value);
      });
      part("search").oninput = ({ target }) => this.#find(target.value.trim());
      document.addEventListener("click", ({ target }) => this.#follow(target.closest?.("button[data-node]")?.dataset));
      this.choose(null);
      new ResizeObserver(() => this.#layOutTicks()).observe(part("track"));
    }

    // Where all nodes have one capacity with a name, the count above it says more than the highest load.
    #overallCurve() {
      const { scale, landmarks, capacity } = this.data, [level, name] = landmarks.find(([value]) => value === capacity?.[0]) ?? [];
      if (!name) return { title: `Highest ${scale.title.toLowerCase()} of any node`, loads: this.highest, capacity: NaN };
      const loads = this.film.nodesAbove(1.002 * level);
      return { title: `Nodes above the ${name}, at most ${number(Math.max(...loads))}`, loads, capacity: NaN };
    }

    #setPlaying(playing) {
      [this.playing, this.#untouched] = [playing, false];
      part("play").textContent = playing ? "Pause" : "Play";
    }

    #stopAt(frame) {
      this.pause();
      this.#view("");
      this.seek(frame);
    }

    #view(choice) {
      const { stills, details, scale } = this.data, still = stills[choice] ?? null;
      if (still === this.#still) return;
      this.#still = still;
      part("view").value = choice;
      this.map.colourNodes(still && details.find(([name]) => name === still.title)[1], still);
      this.map.showScale(still ?? scale);
      this.map.repaint();
    }

    #find(text) {
      const { exact, all } = shocknet.findNodes(this.map, text), found = exact.length ? exact : all;
      part("found").textContent = !text || found.length === 1 ? "" : found.length ? `The first of ${number(found.length)} matches` : "No such node on the map";
      this.choose(found[0] ?? null);
      if (found.length) this.#bringIntoView(found[0]);
    }

    #follow(link) {
      const node = link ? this.data.map.ids.indexOf(link.node) : -1;
      if (node >= 0) this.visit(node, parseFloat(link.time));
    }

    #bringIntoView(node) {
      const [x, y] = this.map.screenOf(node);
      if (x < 0 || y < 0 || x > this.map.width || y > this.map.height) this.map.focus();
    }

    #describe(node) {
      const { scale, details, failureFrames } = this.data, load = this.film.history(node)?.[this.frame];
      const failed = failureFrames[node] >= 0 && failureFrames[node] <= this.frame;
      const now = failed ? "failed" : this.#loadText(load);
      const known = details.map(([name, values]) => [name, values[node]]).filter(([, value]) => value !== null && !Number.isNaN(value));
      return [
        ...(load === undefined && !failed ? [] : [[`${scale.title} now`, now]]),
        ...known.map(([name, value]) => [name, typeof value === "string" ? value : number(value)]),
      ];
    }

    #loadText(load) {
      const { faintest, landmarks } = this.data;
      if (!landmarks.length) return load >= faintest ? number(+load.toPrecision(2)) : `below ${number(+faintest.toPrecision(2))}`;
      const next = landmarks.findIndex(([value]) => value > load + 0.005);
      if (next <= 0) return landmarks.at(next)[1];
      const [[from, lower], [to, upper]] = landmarks.slice(next - 1), share = Math.round((100 * (load - from)) / (to - from));
      return share > 0 ? `${share}% of the way from ${lower} to ${upper}` : lower;
    }

    #showNode() {
      const node = this.map.selected;
      if (node === null) this.#place = null;
      if (node === null) return part("node").replaceChildren(element("div", {}, "Choose a node on the map to see its details, and its history above the slider."));
      // The link must stay while the film plays, or it could not be clicked.
      if (this.#place?.node !== node) {
        this.#place = { node, facts: element("span", { className: "contents" }) };
        part("node").replaceChildren(shocknet.nodeHeading(this.map, node), this.#place.facts, ...shocknet.factItems(shocknet.placeFacts(this.map, node)));
      }
      this.#place.facts.replaceChildren(...shocknet.factItems(this.#describe(node)));
    }

    // With as many decimals as tell the frame from its neighbour.
    #timeText(frame) {
      const { times, timeUnit } = this.data, gap = Math.abs(times[frame] - times[frame ? frame - 1 : 1]) || 1;
      const digits = times.every(Number.isInteger) ? 0 : Math.min(Math.max(-Math.floor(Math.log10(gap)), 0), 12);
      const text = times[frame].toLocaleString("en", { minimumFractionDigits: times[frame] ? digits : 0, maximumFractionDigits: digits });
      return `${text} ${timeUnit}`.trim();
    }

    #layOutTicks() {
      const last = this.film.frameCount - 1, count = Math.min(Math.max(Math.floor(part("track").clientWidth / 130), 2), last);
      part("ticks").replaceChildren(...Array.from({ length: count + 1 }, (_, tick) => {
        const frame = Math.round((last * tick) / count), shift = tick === 0 ? 0 : tick === count ? 100 : 50;
        return element("span", { style: `left: ${(100 * frame) / last}%; transform: translateX(-${shift}%)` }, this.#timeText(frame));
      }));
      this.seek(this.frame);
    }
  }

  shocknet.player = new Player(shocknet.readData("player-data"));
}
