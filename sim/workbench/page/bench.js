// The page at work. The text is the one source of the scenario: a slider changes the text, and a change is
// read, run, plotted and animated in turn. Each of those steps skips to the latest state if it falls behind.
const PIXELS_PER_POINT = 1.2, SPECTRUM = "(spectrum)";
const BETWEEN_DRAFTS = 400; // ms, of the animation while a slider moves

function openBench(name, opened) {
  const view = { signals: [], x: "time", span: "whole", zoom: null, at: null };
  let values = {}; // set by controls, and not yet in the text
  let ranText = null, textFault = {}, runFault = {}, hasRun = false;
  let ready = null; // the curves that came with the latest run
  let keepZoom = false; // of an x axis other than time, which the server knows nothing of
  let draft = false, nextDraft = 0, seekTo = null;
  const isChanging = () => Boolean(read.busy || run.busy);

  const read = coalesced(async () => {
    const sent = { name: files.name, text: editor.text, values, chosen: controls.chosen };
    values = {};
    const answer = await ask("read", sent);
    if (editor.text !== sent.text) { // typed over meanwhile
      values = { ...sent.values, ...values };
      return void read();
    }
    editor.text = answer.text ?? sent.text;
    files.showState();
    findModes();
    textFault = answer.problem ? answer : {};
    if (answer.problem) {
      ranText = null;
      return showFault();
    }
    const changed = answer.text !== ranText;
    ranText = answer.text;
    if (changed) run();
    if (!read.wanted) controls.show(answer.controls);
    document.title = byId("title").textContent = answer.title;
    sweep.follow(Object.keys(sent.values), changed);
    showFault();
  });

  const run = coalesced(async () => {
    const sent = JSON.stringify(view);
    if (runFault.cancelled) runFault = {};
    const answer = await askPatiently("run", { view }, () => run.wanted || Boolean(textFault.problem));
    if (answer.cancelled && !answer.byUser) return void (textFault.problem || run());
    runFault = answer.cancelled ? { ...answer, problem: "The run was cancelled." } : answer;
    if (answer.findings) {
      draft = hasRun;
      hasRun = true;
      offerSignals(answer.signals);
      ready = { sent, curves: answer.curves };
      plot();
      showFindings(answer.findings);
      byId("pin").disabled = byId("download").disabled = false;
    } else if (!answer.cancelled) animate();
    showFault();
  });

  const plot = coalesced(async () => {
    const sent = JSON.stringify(view), given = ready?.sent === sent && ready.curves;
    ready = null;
    const answer = given || await ask("curves", { view });
    if (answer.problem) return void (byId("plot-note").textContent = answer.problem);
    if (sent !== JSON.stringify(view)) return; // whatever changed the view asks again
    view.signals = answer.signals;
    byId("x-axis").value = answer.axis.signal;
    await viewer.plots.show(answer, keepZoom && answer.axis.signal !== "time");
    // The plots are painted first, and during a drag they get most of the time.
    requestAnimationFrame(() => setTimeout(() => (isChanging() && performance.now() < nextDraft ? refine() : animate())));
  });

  const animate = coalesced(async () => {
    const { width, height } = byId("stage").getBoundingClientRect(), wasDraft = draft;
    const answer = await ask("frames", { view, size: [width / PIXELS_PER_POINT, height / PIXELS_PER_POINT], draft });
    if (answer.problem) return void (byId("stage-note").textContent = hasRun ? answer.problem : "");
    viewer.load(answer);
    if (viewer.player.covers(seekTo ?? NaN)) {
      viewer.player.seek(seekTo);
      seekTo = null;
    }
    nextDraft = performance.now() + BETWEEN_DRAFTS;
    if (wasDraft) refine();
  });

  const findModes = coalesced(async () => {
    if (byId("modes").hidden) return;
    const answer = await ask("modes");
    showFindings(answer.problem ? { warnings: [answer.problem] } : answer, "modes");
  });

  const refine = debounced(() => {
    if (!hasRun || run.busy) return;
    draft = false;
    animate();
  }, 600);

  function showFault() {
    const fault = textFault.problem ? textFault : runFault;
    showProblem(fault, hasRun && Boolean(fault.problem) && !fault.findings);
    if (fault.problem && !controls.byKey.size) showTab("editor");
    editor.blame(fault);
    controls.blame(fault.key);
  }

  function offerSignals(names) {
    if (String(names) === offerSignals.last) return;
    offerSignals.last = String(names);
    byId("add-signal").replaceChildren(new Option("Add a signal…", ""), ...names.map((each) => new Option(each)));
    byId("x-axis").replaceChildren(new Option("time"), new Option("spectrum", SPECTRUM), ...names.map((each) => new Option(each)));
  }

  function look(changes, later = false) {
    Object.assign(view, changes);
    if (hasRun) (later ? plotSoon : plot)();
  }

  function set(key, text) {
    values[key] = text;
    read();
  }

  const plotSoon = debounced(plot, 120);
  const editor = new Editor(debounced(read, 250));
  const controls = new Controls(set, read);
  const sweep = new Sweep(controls, () => view.signals, set);
  const files = new Files(name, opened, editor, read, (fault) => showProblem(fault, byId("bench").matches(".stale")));
  const viewer = new Viewer({
    onSpan: (span) => {
      keepZoom = Array.isArray(span);
      if (!keepZoom) look({ span, zoom: null, at: null });
      else if (viewer.plots.axis.signal === "time") look({ zoom: span, at: null }, true);
    },
    onSeek: (time) => look({ at: seekTo = time }),
    onRemove: (signal) => view.signals.length > 1 && look({ signals: view.signals.filter((each) => each !== signal) }),
  });

  viewer.player.isHeld = isChanging; // its film is out of date
  byId("add-signal").onchange = ({ target }) => {
    look({ signals: [...new Set([...view.signals, target.value])] });
    target.value = "";
  };
  byId("x-axis").onchange = ({ target }) => {
    keepZoom = false;
    look({ x: target.value });
    if (target.value === SPECTRUM && view.span === "whole" && !view.zoom) byId("spans").children[1].click(); // without the start-up
  };
  byId("pin").onclick = async ({ target }) => {
    const wanted = target.ariaPressed !== "true", answer = await ask("pin", { wanted });
    if (answer.problem) return showProblem(answer, false);
    Object.assign(target, { ariaPressed: wanted, textContent: wanted ? "Unpin" : "Pin this run" });
    showFindings(answer.findings);
    ready = null;
    plot();
  };
  byId("modes-tab").onclick = findModes;
  byId("editor-tab").onclick = showFault;
  byId("again").onclick = () => {
    ranText = null;
    read();
  };
  byId("problem-line").onclick = ({ target }) => {
    byId("editor-tab").click();
    editor.goTo(Number(target.value));
  };
  new ResizeObserver(refine).observe(byId("stage"));
  byId("hint").textContent = "Drag or wheel zooms, Shift + drag pans.";
  byId("bench").hidden = byId("actions").hidden = false;
  editor.text = opened.text;
  read();
  return { viewer, sweep, isIdle: () => ![read, run, plot, animate, findModes].some((step) => step.busy) };
}

let bench;
byId("home").href = addressOf("");
const scenario = query.get("scenario") ?? document.body.dataset.first;
if (scenario) ask("open", { name: scenario }).then((opened) => (opened.problem ? showGallery(opened.problem) : bench = openBench(scenario, opened)));
else showGallery();
