// Panels that share their x axis, drawn by BokehJS. The legends and the cursor are plain elements over them,
// so that an animation repaints no plot.
const B = Bokeh.Models;

// The least and greatest of `along` on the lines, where x is within a range; with a margin.
function extent(lines, along, margin, start = -Infinity, end = Infinity) {
  let low = Infinity, high = -Infinity;
  for (const line of lines) {
    const { x } = line, values = line[along], last = x.length - 1;
    for (let k = 0; k <= last; k++) {
      const before = x[k && k - 1], after = x[k < last ? k + 1 : k];
      if (Math.max(before, x[k], after) < start || Math.min(before, x[k], after) > end || !isFinite(values[k])) continue;
      low = Math.min(low, values[k]);
      high = Math.max(high, values[k]);
    }
  }
  if (low > high) return { start: 0, end: 1 };
  const size = Math.max(-low, high), flat = high - low <= 1e-7 * size + 1e-9; // rounding error is not magnified
  const room = flat ? (size > 1e-9 ? 0.1 * size : 1) : margin * (high - low);
  return { start: low - room, end: high + room };
}

class Panel {
  constructor(tools = []) {
    this.source = new B.ColumnDataSource({ data: { xs: [], ys: [], colour: [], alpha: [], width: [] } });
    this.plot = new B.Plot({
      x_range: new B.Range1d(), y_range: new B.Range1d(), sizing_mode: "stretch_both", toolbar_location: null, title: null, lod_threshold: null,
      min_border_left: 58, min_border_right: 14, min_border_top: 4, min_border_bottom: 6, outline_line_color: "#dde2e6",
    });
    [this.xAxis] = ["below", "left"].map((side, dimension) => {
      const axis = new B.LinearAxis({
        ticker: new B.BasicTicker({ desired_num_ticks: dimension ? 4 : 8, num_minor_ticks: 0 }), axis_line_color: null, major_tick_line_color: null,
        formatter: new B.BasicTickFormatter({ power_limit_low: dimension ? -4 : -7 }),
        major_label_standoff: 0, major_label_text_font_size: "11px", major_label_text_color: "#5b6770",
      });
      this.plot.add_layout(axis, side);
      this.plot.add_layout(new B.Grid({ dimension, ticker: axis.ticker, grid_line_color: "#eceff1" }));
      return axis;
    });
    const line = { line_color: { field: "colour" }, line_alpha: { field: "alpha" }, line_width: { field: "width" } };
    this.plot.add_glyph(new B.MultiLine({ xs: { field: "xs" }, ys: { field: "ys" }, ...line }), this.source);
    this.plot.add_tools(...tools);
    [this.lines, this.entries] = [[], []];
    [this.band, this.needle] = ["band", "needle"].map((className) => make("div", { className }));
    this.legend = make("div", { className: "legend" });
    this.marks = make("div", { className: "marks" });
    this.canvas = make("div", { className: "canvas" }, this.marks);
    this.element = make("div", { className: "panel" }, this.legend, this.canvas);
  }

  async mount(parent) {
    parent.append(this.element);
    const sheet = new (Bokeh.require("document").Document)();
    sheet.add_root(this.plot);
    [this.view] = await Bokeh.embed.add_document_standalone(sheet, this.canvas);
  }

  remove() {
    this.plot.document.clear();
    this.element.remove();
  }

  draw(lines) {
    const column = (of) => lines.map(of);
    this.lines = lines;
    this.source.data = {
      xs: column((line) => line.x), ys: column((line) => line.y), colour: column((line) => line.colour),
      alpha: column((line) => (line.pinned ? 0.3 : 1)), width: column((line) => (line.pinned ? 3 : 1.4)),
    };
    this.fit();
  }

  fit() {
    const { start, end } = this.plot.x_range;
    this.plot.y_range.setv(extent(this.lines, "y", 0.07, start, end));
  }
}

// `on` has: wheelKeys, zoom(range), reset(), tap(x), painted(panel) and, if signals can be removed, remove(name).
class Plots {
  constructor(on) {
    this.on = on;
    this.range = [0, 1];
    this.panels = [];
  }

  zoom([start, end]) {
    this.range = [start, end];
    this.setting = true;
    for (const panel of this.panels) {
      panel.plot.x_range.setv({ start, end });
      panel.fit();
    }
    this.setting = false;
  }

  async addPanel() {
    const [box, pan] = [B.BoxZoomTool, B.PanTool].map((Tool) => new Tool({ dimensions: "width" }));
    const wheel = new B.WheelZoomTool({ dimensions: "width", modifiers: this.on.wheelKeys, maintain_focus: false });
    const panel = new Panel([box, pan, wheel]), range = panel.plot.x_range;
    panel.plot.toolbar.setv({ active_drag: box, active_scroll: wheel });
    await panel.mount(byId("plots"));
    panel.canvas.addEventListener("pointerdown", (event) => { (event.shiftKey ? pan : box).active = true; }, true);
    panel.plot.on_event("tap", (event) => this.on.tap(event.x));
    panel.canvas.addEventListener("dblclick", () => this.on.reset());
    range.change.connect(() => {
      if (this.setting) return;
      this.zoom([range.start, range.end]);
      this.on.zoom(this.range);
    });
    panel.view.repainted.connect(() => this.on.painted(panel));
    this.panels.push(panel);
  }

  // The data of curves.py. Without a range of its own, the x axis fits the curves; with `keepZoom` it stays.
  async show({ axis, panels, notes }, keepZoom = false) {
    while (this.panels.length > panels.length) this.panels.pop().remove();
    while (this.panels.length < panels.length) await this.addPanel();
    const lines = panels.map((panel) => panel.lines.map((line) => ({ ...line, x: unpacked(line.x), y: unpacked(line.y) })));
    const [start, end] = this.range, rescale = this.axis?.signal === axis.signal ? axis.factor / this.axis.factor : 1;
    this.axis = axis;
    this.zoom(keepZoom ? [start * rescale, end * rescale] : axis.range ?? Object.values(extent(lines.flat(), "x", 0.02)));
    this.panels.forEach((panel, k) => {
      panel.factor = panels[k].factor;
      panel.xAxis.visible = k === panels.length - 1;
      panel.draw(lines[k]);
      this.label(panel, panels[k].unit);
    });
    byId("axis-label").textContent = axis.label;
    byId("plot-note").textContent = notes.join(" ");
  }

  label(panel, unit) {
    const own = panel.lines.filter((line) => !line.pinned), key = JSON.stringify([unit, own.map((line) => [line.name, line.colour])]);
    if (key === panel.key) return;
    panel.key = key;
    panel.entries = own.map(({ name, colour }) => ({ name, reading: make("output"), dot: make("div", { className: "dot", style: `background: ${colour}` }) }));
    panel.legend.replaceChildren(make("span", { className: "unit" }, unit), ...own.map(({ name, colour }, k) => make("span", {},
      make("b", { style: `color: ${colour}` }, name),
      this.on.remove ? make("button", { title: `Remove ${name}`, onclick: () => this.on.remove(name) }, "×") : "",
      panel.entries[k].reading,
    )));
    panel.marks.replaceChildren(panel.band, panel.needle, ...panel.entries.map((entry) => entry.dot));
  }

  // Lay a panel's marks over its frame, and shade the time that the film covers.
  align({ view, marks, band }, { times }) {
    const { bbox, x_scale } = view.frame;
    const left = Math.max(x_scale.compute(times[0]), bbox.left), width = Math.min(x_scale.compute(times.at(-1)), bbox.right) - left;
    marks.style.cssText = `left: ${bbox.left}px; top: ${bbox.top}px; width: ${bbox.width}px; height: ${bbox.height}px`;
    band.hidden = !(this.axis?.signal === "time" && width > 0 && width < bbox.width - 2);
    band.style.cssText = `left: ${left - bbox.left}px; width: ${width}px`;
  }

  // Put the cursor at a frame of the film.
  mark(film, frame, panels = this.panels) {
    const overTime = this.axis?.signal === "time";
    const x = overTime ? film.times[frame] : film.values[this.axis?.signal]?.[frame] * this.axis?.factor;
    for (const { view, needle, entries, factor, lines } of panels) {
      const { bbox, x_scale, y_scale } = view.frame, across = (value) => x_scale.compute(value) - bbox.left;
      needle.hidden = !(overTime && isFinite(x));
      needle.style.transform = `translateX(${across(x)}px)`;
      for (const { name, reading, dot } of entries) {
        const y = film.values[name]?.[frame] * factor;
        dot.hidden = !isFinite(x + y);
        dot.style.transform = `translate(${across(x)}px, ${y_scale.compute(y) - bbox.top}px)`;
        reading.value = dot.hidden ? lines.findLast((line) => line.name === name).reading : film.readings[name][frame];
      }
    }
  }
}
