// Saving the text, and downloads. `settled()` waits until the text has every change that was made.
class Files {
  constructor(name, { text, version }, editor, settled, onProblem) {
    Object.assign(this, { name, version, saved: text, editor, settled });
    byId("save").onclick = () => (this.version ? this.save(this.name, this.version) : this.askName());
    byId("save-as").onclick = () => this.askName();
    byId("save-cancel").onclick = () => byId("save-dialog").close();
    byId("save-form").onsubmit = (event) => {
      const typed = byId("save-name").value.trim(), name = /\.toml$/i.test(typed) ? typed : `${typed}.toml`;
      event.preventDefault();
      this.save(name, name === this.name ? this.version : null);
    };
    byId("download").onchange = async ({ target }) => {
      target.disabled = true;
      await this.download(target.value, onProblem);
      Object.assign(target, { disabled: false, value: "" });
    };
    addEventListener("keydown", (event) => {
      if (!(event.ctrlKey || event.metaKey) || event.code !== "KeyS") return;
      event.preventDefault();
      byId("save").focus(); // a value that is being typed is taken first
      byId("save").click();
    });
    addEventListener("beforeunload", (event) => editor.text === this.saved || event.preventDefault());
  }

  get stem() {
    return this.name.replace(/\.toml$/i, "");
  }

  showState() {
    byId("file").textContent = `${this.name}${this.version ? "" : " (bundled)"}${this.editor.text === this.saved ? "" : " • not saved"}`;
  }

  askName(problem = "", name = `${this.stem}${this.version ? "-2" : ""}.toml`) {
    byId("save-problem").textContent = problem;
    byId("save-name").value = name;
    if (!byId("save-dialog").open) byId("save-dialog").showModal();
  }

  async save(name, version) {
    await this.settled();
    const { text } = this.editor, answer = await ask("save", { name, text, version, origin: this.name });
    if (answer.problem) return this.askName(answer.problem, version ? undefined : name);
    Object.assign(this, { name, version: answer.version, saved: text });
    history.replaceState(null, "", addressOf(name));
    byId("save-dialog").close();
    this.showState();
  }

  async download(kind, onProblem) {
    const answer = await ask("download", { kind });
    if (answer.problem) return onProblem(answer);
    const link = make("a", { href: URL.createObjectURL(answer.file), download: `${this.stem}-${kind}` });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }
}
