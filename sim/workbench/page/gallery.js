// The scenarios to choose from: the folder's own, the machines, and the mechanisms to copy.
async function drawThumbnail(svg) {
  const picture = await ask("thumbnail", { name: svg.dataset.name });
  if (picture.problem) return;
  svg.setAttribute("viewBox", `0 0 ${picture.size.join(" ")}`);
  for (const move of sketchMovers(svg, picture)) move(0);
}

async function showGallery(problem) {
  const { folder, own = [], bundled = [], problem: trouble } = await ask("gallery");
  const card = ({ name, title, about }) => make("a", { className: "card", href: addressOf(name) },
    bundled.some((each) => each.name === name) ? set(document.createElementNS(byId("sketch").namespaceURI, "svg"), { "data-name": name }) : "",
    make("b", {}, title), make("span", {}, about), make("small", {}, name),
  );
  const group = (title, cards) => (cards.length ? [make("h2", {}, title), make("div", { className: "cards" }, ...cards.map(card))] : []);
  const isMechanism = (each) => each.model === "mechanism", usual = (each) => Number(each.name === each.model);
  const machines = bundled.filter((each) => !isMechanism(each)).sort((a, b) => usual(b) - usual(a));
  byId("title").textContent = "Choose a scenario";
  byId("gallery").hidden = false;
  byId("gallery").replaceChildren(
    ...[problem, trouble].filter(Boolean).map((text) => make("p", { className: "warning" }, text)),
    ...group(`Yours, in ${folder}`, own),
    ...group("Machines", machines.filter(usual)),
    ...group("Mechanisms, to copy and make your own", bundled.filter(isMechanism)),
    ...group("The machines in other conditions", machines.filter((each) => !usual(each))),
  );
  // The pictures come one at a time, and only as their cards come into view.
  let queue = Promise.resolve();
  const watcher = new IntersectionObserver((entries) => entries.filter((entry) => entry.isIntersecting).forEach(({ target }) => {
    watcher.unobserve(target);
    queue = queue.then(() => drawThumbnail(target));
  }));
  for (const picture of document.querySelectorAll(".card svg")) watcher.observe(picture);
}
