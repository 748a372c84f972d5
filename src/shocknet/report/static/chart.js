// Draws a Chart of charts.py with BokehJS.
"use strict";
{
  const { element, number, percent } = shocknet;
  const INK = "#1c2430", MUTED = "#5b6675", RULE = "#e8ecf0";
  const MARKS = [[7, 4], [2, 3], [7, 3, 2, 3]];

  function addSeries(figure, { kind, x, y, colour }, floor) {
    if (kind === "bars") {
      const filled = [...y.keys()].filter((i) => y[i] > 0);
      const data = { x: filled.map((i) => x[i]), to: filled.map((i) => x[i + 1]), y: filled.map((i) => y[i]) };
      return figure.quad({
        left: { field: "x" }, right: { field: "to" }, top: { field: "y" }, bottom: floor,
        source: new Bokeh.ColumnDataSource({ data }),
        fill_color: colour, fill_alpha: 0.85, line_color: "white", line_width: 0.5,
      });
    }
    const common = { x: { field: "x" }, y: { field: "y" }, source: new Bokeh.ColumnDataSource({ data: { x, y } }) };
    if (kind === "points") {
      const [size, fill_alpha] = x.length < 200 ? [7, 0.9] : [4, 0.4];
      return figure.scatter({ ...common, size, fill_alpha, fill_color: colour, line_color: null });
    }
    return figure.line({ ...common, line_color: colour, line_width: 2, line_dash: kind === "dashes" ? "dashed" : "solid" });
  }

  function styleAxis(axis, { title, log, percent: inPercent }) {
    Object.assign(axis, {
      axis_label: title, axis_label_text_font_style: "normal", axis_label_text_color: MUTED,
      major_label_text_color: MUTED, major_label_text_font_size: "12px",
      axis_line_color: MUTED, major_tick_line_color: MUTED, major_tick_in: 0, minor_tick_line_color: null,
    });
    if (inPercent) axis.formatter = new Bokeh.NumeralTickFormatter({ format: "0.[000]%" });
    else if (log) axis.formatter = new Bokeh.LogTickFormatter({ min_exponent: 4 });
    else axis.formatter = new Bokeh.BasicTickFormatter({ power_limit_high: 7 });
  }

  function key({ series, marks }) {
    const entry = (label, colour, style, width) =>
      element("span", {}, element("i", { style: `border-top: ${width}px ${style} ${colour}` }), label);
    return element("p", { className: "key" },
      ...series.filter(({ label }) => label).map(({ label, colour, kind }) =>
        entry(label, colour, kind === "dashes" ? "dashed" : "solid", ["bars", "points"].includes(kind) ? 8 : 2)),
      ...marks.map(([, label], i) => entry(label, INK, i ? "dotted" : "dashed", 2)));
  }

  // Fills an empty element, and returns the Bokeh figure, or null for a chart without series.
  shocknet.drawChart = (container, chart) => {
    if (!chart.series.length) {
      container.replaceChildren(element("div", { className: "chart empty" }, chart.empty));
      return null;
    }
    const range = ({ limits }) => limits ? new Bokeh.Range1d({ start: limits[0], end: limits[1] }) : new Bokeh.DataRange1d();
    const figure = Bokeh.Plotting.figure({
      sizing_mode: "stretch_both", tools: [], toolbar_location: null, outline_line_color: null, min_border_right: 18,
      x_axis_type: chart.x.log ? "log" : "linear", y_axis_type: chart.y.log ? "log" : "linear",
      x_range: range(chart.x), y_range: range(chart.y),
    });
    const floor = chart.y.log ? chart.y.limits?.[0] ?? 1e-9 : 0;
    const renderers = chart.series.map((series) => addSeries(figure, series, floor));
    chart.marks.forEach(([location], i) =>
      figure.add_layout(new Bokeh.Span({ location, dimension: "height", line_color: INK, line_dash: MARKS[i], line_width: 1.5 })));
    styleAxis(figure.below[0], chart.x);
    styleAxis(figure.left[0], chart.y);
    figure.xgrid.grid_line_color = null;
    figure.ygrid.grid_line_color = RULE;

    const text = (value, axis) => (axis.percent ? percent : number)(value);
    const tooltips = (source, { index }) => {
      const { x, to, y } = source.data;
      const across = text(x[index], chart.x) + (to ? ` to ${text(to[index], chart.x)}` : "");
      return element("div", {}, element("div", {}, `${chart.x.title}: ${across}`),
        element("div", {}, `${chart.y.title}: ${text(y[index], chart.y)}`));
    };
    figure.add_tools(new Bokeh.HoverTool({ renderers, tooltips, limit: 1 }));

    const frame = element("div", { className: "chart", role: "img", ariaLabel: `${chart.y.title} against ${chart.x.title}` });
    container.replaceChildren(frame, key(chart));
    Bokeh.Plotting.show(figure, frame);
    return figure;
  };
}
