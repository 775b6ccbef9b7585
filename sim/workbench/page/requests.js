// Asking the server. An answer that has `problem` says what went wrong; nothing here throws.
const query = new URLSearchParams(location.search);
const credentials = new URLSearchParams({ token: query.get("token"), page: crypto.randomUUID() });
const addressOf = (scenario) => `/?${new URLSearchParams({ token: query.get("token"), scenario })}`;
const PROGRESS_EVERY = 350; // ms; a run that ends sooner is never overtaken, so that a drag shows its runs

async function ask(action, request = {}, keepalive = false) {
  try {
    const response = await fetch(`/${action}?${credentials}`, { method: "POST", body: JSON.stringify(request), keepalive });
    if (response.status === 403) return { problem: await response.text() };
    return response.headers.get("Content-Type") === "application/json" ? await response.json() : { file: await response.blob() };
  } catch {
    return { problem: "cyclodyn does not answer. If its window was closed, copy your text from here, and start 'cyclodyn open' again." };
  }
}

// Ask for a run or a sweep, and show its progress while it lasts. It is cancelled once it is `overtaken()`.
async function askPatiently(kind, request, overtaken = () => false) {
  const bar = byId(`${kind}-progress`), [note, meter, button] = bar.children, start = performance.now();
  let waiting = true, byUser = false;
  const look = async (cancel) => {
    const answer = await ask("progress", { kind, cancel });
    if (!waiting) return;
    bar.hidden = false;
    meter.value = answer.fraction ?? 0;
    const isSlowToStart = !answer.fraction && performance.now() - start > 4000;
    note.textContent = note.title = answer.note || (isSlowToStart ? "Preparing. The first run on a computer compiles for about a minute." : "");
  };
  const timer = setInterval(() => look(overtaken()), PROGRESS_EVERY);
  button.onclick = () => look(byUser = true);
  const answer = await ask(kind, request);
  clearInterval(timer);
  waiting = false;
  bar.hidden = true;
  return { ...answer, byUser };
}

addEventListener("pagehide", () => ask("close", {}, true));

// A job that runs one at a time. However often it is called meanwhile, it then runs once more, on the latest state.
function coalesced(job) {
  const call = () => {
    call.wanted = true;
    return call.busy ??= (async () => {
      try {
        while (call.wanted) {
          call.wanted = false;
          await job();
        }
      } finally {
        call.busy = null;
      }
    })();
  };
  return call;
}

function debounced(job, delay) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(job, delay);
  };
}
