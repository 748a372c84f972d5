// What the player paints: one frame on the map, and a load's history above the slider.
"use strict";
{
  const INK = "#1c2430", MUTED = "#5b6675", ACCENT = "#8c2981", CAPACITY = "#d55e00";
  const VEIL = "rgba(251, 252, 253, 0.45)";

  function stroke(context, path, strokeStyle, lineWidth) {
    Object.assign(context, { strokeStyle, lineWidth });
    context.stroke(path);
  }

  // The wave is thinner where its edges are crowded on the screen, or they would run together.
  function widthsOn(map, { widths, sizing: [room, least, most] }) {
    const size = Math.min(Math.max(Math.sqrt(room / map.unitsPerPixel), least), most);
    return widths.map((width) => size * width);
  }

  const courseBetween = (map, from, to) => map.marks.courseBetween(from, to).map((point) => map.toScreen(...point));

  // Adds the part of a course that lies between two shares of its length.
  function trace(path, course, from, to) {
    const lengths = course.slice(1).map(([x, y], i) => Math.hypot(x - course[i][0], y - course[i][1]));
    const total = lengths.reduce((sum, length) => sum + length, 0);
    let done = 0, started = false;
    lengths.forEach((length, i) => {
      const [first, last] = [from, to].map((share) => (share * total - done) / length);
      done += length;
      if (!length || first >= 1 || last <= 0) return;
      const at = (share) => course[i].map((start, axis) => start + share * (course[i + 1][axis] - start));
      if (!started) path.moveTo(...at(Math.max(first, 0)));
      started = true;
      path.lineTo(...at(Math.min(last, 1)));
    });
  }

  // One path for each shade, the highest on top, draws far faster than one for each stretch.
  function edges(context, map, data, film, frame, hasFailed) {
    const paths = data.scale.shades.map(() => new Path2D()), widths = widthsOn(map, data);
    let stretch = 0;
    data.stretches.forEach((parts, edge) => {
      const from = data.upstream[edge], to = data.downstream[edge], first = stretch;
      stretch += parts;
      if (hasFailed(from) || hasFailed(to)) return;
      let course = null;
      for (let part = 0; part < parts; ) {
        const shade = film.stretchShade(first + part, frame), start = part;
        while (++part < parts && film.stretchShade(first + part, frame) === shade);
        if (shade < 0) continue;
        course ??= data.links ? map.linkPath(data.links[edge], widths.at(-1)) : courseBetween(map, from, to);
        trace(paths[shade], course, start / parts, part / parts);
      }
    });
    context.lineCap = context.lineJoin = "round";
    paths.forEach((path, shade) => stroke(context, path, data.scale.shades[shade], widths[shade]));
  }

  function nodes(context, map, data, film, frame, hasFailed) {
    const paths = data.scale.shades.map(() => new Path2D()), widths = widthsOn(map, data);
    data.nodes.forEach((node, row) => {
      const load = film.nodeLoadAt(row, frame);
      if (load < data.faintest || hasFailed(node)) return;
      const shade = film.shadeOf(load), [x, y] = map.screenOf(node), radius = 0.5 * widths[shade] + 0.8 * map.markSize;
      paths[shade].moveTo(x + radius, y);
      paths[shade].arc(x, y, radius, 0, 2 * Math.PI);
    });
    paths.forEach((path, shade) => {
      context.fillStyle = data.scale.shades[shade];
      context.fill(path);
      stroke(context, path, "rgba(28, 36, 48, 0.35)", 0.6);
    });
  }

  function failures(context, map, data, hasFailed) {
    const lines = new Path2D(), crosses = new Path2D(), arm = 2 + 2 * map.markSize;
    data.map.source.forEach((from, edge) => {
      const to = data.map.target[edge];
      if (!hasFailed(from) && !hasFailed(to)) return;
      trace(lines, courseBetween(map, from, to), 0, 1);
    });
    data.failureFrames.forEach((_, node) => {
      if (!hasFailed(node)) return;
      const [x, y] = map.screenOf(node);
      for (const slope of [arm, -arm]) {
        crosses.moveTo(x - arm, y - slope);
        crosses.lineTo(x + arm, y + slope);
      }
    });
    context.lineCap = "butt";
    stroke(context, lines, "white", 2.5 * map.markSize);
    context.setLineDash([4, 3]);
    stroke(context, lines, data.failedColour, Math.max(1.2 * map.markSize, 0.8));
    context.setLineDash([]);
    context.lineCap = "round";
    stroke(context, crosses, "white", 2.5 + 2 * map.markSize);
    stroke(context, crosses, data.failedColour, 1 + 1.2 * map.markSize);
  }

  shocknet.paint = {
    wave(context, map, data, film, frame) {
      const hasFailed = (node) => data.failureFrames[node] >= 0 && data.failureFrames[node] <= frame;
      // The network recedes, so that a faint wave stands out.
      context.fillStyle = VEIL;
      context.fillRect(0, 0, map.width, map.height);
      edges(context, map, data, film, frame, hasFailed);
      nodes(context, map, data, film, frame, hasFailed);
      if (data.failureFrames.length) failures(context, map, data, hasFailed);
    },

    marks(context, map, data) {
      const rings = new Path2D(), radius = 0.5 * widthsOn(map, data).at(-1) + 5;
      for (const node of data.marked) {
        const [x, y] = map.screenOf(node);
        rings.moveTo(x + radius, y);
        rings.arc(x, y, radius, 0, 2 * Math.PI);
      }
      stroke(context, rings, "white", 3.5);
      stroke(context, rings, INK, 1.5);
    },

    // `curve` has a title, loads by frame and a capacity, which may be NaN.
    history(canvas, data, { title, loads, capacity }, frame) {
      const width = canvas.clientWidth, height = canvas.clientHeight, top = 16, last = Math.max(loads.length - 1, 1);
      [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
      const context = canvas.getContext("2d"), peak = Math.max(...loads);
      const shown = capacity <= 3 * peak, most = Math.max(peak, shown ? capacity : 0, data.faintest);
      const xOf = (at) => (width * at) / last, yOf = (load) => height - 1 - ((height - 1 - top) * load) / most;
      context.scale(devicePixelRatio, devicePixelRatio);

      const line = new Path2D();
      loads.forEach((load, at) => line.lineTo(xOf(at), yOf(load)));
      stroke(context, line, ACCENT, 1.5);
      line.lineTo(width, height);
      line.lineTo(0, height);
      context.fillStyle = `${ACCENT}22`;
      context.fill(line);
      context.fillStyle = data.failedColour;
      for (const at of new Set(data.failureFrames)) if (at >= 0) context.fillRect(xOf(at) - 0.75, height - 8, 1.5, 8);
      context.fillStyle = INK;
      context.fillRect(Math.min(xOf(frame), width - 1), top - 2, 1, height);

      context.font = "12px system-ui, 'Liberation Sans', sans-serif";
      context.fillStyle = MUTED;
      context.fillText(title, 0, 10, width - (shown ? 100 : 0));
      if (!shown) return;
      context.setLineDash([4, 3]);
      stroke(context, new Path2D(`M0 ${yOf(capacity)}H${width}`), CAPACITY, 1);
      Object.assign(context, { textAlign: "right", fillStyle: CAPACITY });
      context.fillText(data.landmarks.find(([value]) => value === capacity)?.[1] ?? `capacity ${shocknet.number(capacity)}`, width, 10);
    },
  };
}
