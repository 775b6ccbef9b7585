// The tables of findings.py, the message of a problem, and the tabs.
function table({ title, headings, align, rows, hints = [], notes = [] }) {
  const cell = (tag) => (text, k) => {
    const classes = [align[k] === ">" && "number", k && /\d/.test(text) && text.length < 13 && "short", ["agrees", "DIFFERS"].includes(text) && text];
    return make(tag, { className: classes.filter(Boolean).join(" ") }, ...(k ? [text] : breakable(text)));
  };
  return make("div", {}, make("h2", {}, title), make("table", {},
    make("thead", {}, make("tr", {}, ...headings.map(cell("th")))),
    make("tbody", {}, ...rows.map((row, k) => make("tr", { title: hints[k] ?? "" }, ...row.map(cell("td"))))),
  ), ...notes.map((note) => make("p", { className: "help" }, note)));
}

function showFindings({ tables = [], warnings, footer = "" }, tab = "results") {
  byId(tab).replaceChildren(
    ...warnings.map((warning) => make("p", { className: "warning" }, warning)),
    ...tables.map(table),
    make("p", { className: "help" }, footer),
  );
}

// `stale` says that the picture is not of the present text.
function showProblem({ problem, line }, stale) {
  byId("problem").hidden = !problem;
  byId("problem-text").textContent = problem ?? "";
  byId("problem-note").textContent = stale ? "The plots and results are those of the last good run." : "";
  Object.assign(byId("problem-line"), { hidden: !line, value: line, textContent: `Go to line ${line}` });
  byId("bench").classList.toggle("stale", stale);
}

function showTab(name) {
  const tabs = byId(name).parentElement.querySelector(".tabs");
  press(tabs, name);
  for (const tab of tabs.children) byId(tab.value).hidden = tab.value !== name;
}

for (const tab of document.querySelectorAll(".tabs button")) tab.addEventListener("click", () => showTab(tab.value));
