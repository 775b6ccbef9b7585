// The sweep of one control. A click on a point or a row gives its value to `onPick(key, text)`.
class Sweep {
  constructor(controls, signals, onPick) {
    Object.assign(this, { controls, signals, onPick, changes: 0 });
    byId("sweep-key").onchange = (event) => this.choose(event.target.value);
    byId("sweep-column").onchange = () => this.draw();
    byId("sweep-form").onsubmit = (event) => {
      event.preventDefault();
      this.run();
    };
  }

  get control() {
    return this.controls.byKey.get(byId("sweep-key").value);
  }

  // Offer the controls that have a slider. `moved` are the keys that changed; none, if the text was typed in.
  follow(moved, changed) {
    const select = byId("sweep-key"), key = select.value, unit = this.unit;
    const offered = [...this.controls.byKey.values()].map((control) => control.data).filter((data) => data.number !== undefined);
    select.replaceChildren(...offered.map((data) => new Option(data.label, data.key)));
    const wanted = [byId("sweep").hidden && moved.at(-1), key, select.value].find((each) => offered.some((data) => data.key === each));
    select.value = wanted;
    if (wanted && (wanted !== key || this.control.data.unit !== unit)) this.choose(wanted);
    if (changed && (moved.length !== 1 || moved[0] !== this.swept?.key)) this.changes++;
    this.annotate();
  }

  choose(key) {
    const { number, unit, whole } = this.controls.byKey.get(key).data, { slider } = this.control;
    const ends = number ? [0.5 * number, 1.5 * number].sort((a, b) => a - b) : [-Infinity, Infinity];
    const [from, to] = ends.map((end) => Math.min(Math.max(whole ? Math.round(end) : end, slider.min), slider.max));
    this.unit = unit;
    byId("sweep-from").value = withUnit(from, unit);
    byId("sweep-to").value = withUnit(to, unit);
  }

  async run() {
    const { key, label, unit, whole } = this.control.data, count = byId("sweep-count").valueAsNumber;
    const [from, to] = ["sweep-from", "sweep-to"].map((id) => Number(byId(id).value.replace(unit, "").replace(",", ".").trim() || NaN));
    if (!isFinite(from + to) || from === to) return this.annotate(`Give two different numbers${unit && `, in ${unit}`}.`);
    const step = (to - from) / (count - 1), places = Math.min(Math.max(3 - Math.floor(Math.log10(Math.abs(step))), 0), 100);
    const x = [...new Set(Array.from({ length: count }, (_, k) => Number((from + k * step).toFixed(whole ? 0 : places))))];
    const swept = { key, label, x, values: x.map((each) => withUnit(each, unit)), changes: this.changes, axis: unit ? `${label} (${unit})` : label };
    const answer = await askPatiently("sweep", { key, values: swept.values, signals: this.signals() });
    if (!answer.columns?.length) return this.annotate(answer.problem ?? answer.problems?.[0] ?? "Cancelled.");
    const select = byId("sweep-column"), before = select.value, varies = (column) => new Set(column.texts).size > 2 && column.numbers.some(Boolean);
    this.swept = { ...swept, ...answer };
    select.replaceChildren(...answer.columns.map((column) => new Option(column.label)));
    select.value = (answer.columns.find((column) => column.label === before) ?? answer.columns.find(varies) ?? answer.columns[0]).label;
    byId("sweep-result").hidden = false;
    this.annotate();
    await (this.mounted ??= this.mount());
    this.draw();
  }

  annotate(problem) {
    const note = this.swept?.changes === this.changes ? "Click a point or a row to load it." : "Other values have changed since this sweep; sweep again.";
    byId("sweep-note").textContent = problem ?? (this.swept ? note : "");
    byId("sweep-note").className = problem || (this.swept && this.swept.changes !== this.changes) ? "warning" : "help";
  }

  async mount() {
    this.panel = new Panel();
    this.points = new B.ColumnDataSource({ data: { x: [], y: [] } });
    this.panel.plot.add_glyph(new B.Scatter({ x: { field: "x" }, y: { field: "y" }, size: 7, fill_color: "#0072b2", line_color: "white" }), this.points);
    this.panel.xAxis.setv({ axis_label_text_font_style: "normal", axis_label_text_font_size: "12px" });
    await this.panel.mount(byId("sweep-plot"));
    this.panel.plot.on_event("tap", (event) => {
      const misses = this.swept.x.map((x) => Math.abs(x - event.x));
      this.onPick(this.swept.key, this.swept.values[misses.indexOf(Math.min(...misses))]);
    });
  }

  draw() {
    const { key, label, axis, x, values, columns, problems } = this.swept, column = columns[byId("sweep-column").selectedIndex];
    const line = { x, y: column.numbers.map((y) => y ?? NaN), colour: "#0072b2" };
    this.panel.plot.x_range.setv(extent([line], "x", 0.04));
    this.panel.xAxis.axis_label = new B.PlainText({ text: axis });
    this.panel.draw([line]);
    this.points.data = { x, y: line.y };
    const rows = table({ title: "", headings: [label, column.label], align: "<>", rows: values.map((value, k) => [value, problems[k] || column.texts[k]]) });
    rows.querySelectorAll("tbody tr").forEach((row, k) => { row.onclick = () => this.onPick(key, values[k]); });
    byId("sweep-table").replaceChildren(rows);
  }
}
