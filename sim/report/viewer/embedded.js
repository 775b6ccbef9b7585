// The viewer in a report. Its data are in the page, and the wheel alone still scrolls the report.
const data = JSON.parse(byId("data").textContent);
const viewer = new Viewer({ wheelKeys: { ctrl: true }, onSpan: (span) => Array.isArray(span) || viewer.plots.zoom(data.spans[span]) });
byId("hint").textContent = "Drag or Ctrl + wheel zooms, Shift + drag pans.";
data.curves.axis.range = data.spans.whole;
viewer.plots.show(data.curves).then(() => viewer.load(data.frames));
