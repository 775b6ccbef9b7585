// The scenario's text: a plain text box over a copy of its lines, which gives their numbers and carries an error.
class Editor {
  constructor(onType) {
    this.box = byId("text");
    this.box.oninput = () => {
      this.blame({});
      onType();
    };
  }

  get text() {
    return this.box.value;
  }

  set text(text) {
    if (text !== this.text) this.box.value = text;
  }

  blame({ line, problem }) {
    if (byId("editor").hidden) return;
    const rows = this.text.split("\n").map((text) => make("div", {}, text));
    rows[line - 1]?.classList.add("at-fault");
    rows[line - 1]?.append(make("p", {}, problem.split("\n")[0]));
    byId("lines").replaceChildren();
    for (const row of rows) byId("lines").append(row);
  }

  goTo(line) {
    const end = this.text.split("\n", line).join("\n").length;
    this.box.setSelectionRange(end, end);
    this.box.focus({ preventScroll: true });
    byId("editor").scrollTo(0, byId("lines").children[line - 1].offsetTop - byId("editor").clientHeight / 3);
  }
}
