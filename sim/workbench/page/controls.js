// The sliders and boxes of controls.py. `onChange(key, text)` gets each value as it would be typed.
const tidy = (number) => Number(number.toPrecision(10));
const withUnit = (number, unit) => `${tidy(number)} ${unit}`.trim();

// From 0 to twice the value, within the limits, in round steps.
function sliderRange({ number, whole, limits: { gt, ge, lt, le } }) {
  const least = gt ?? ge ?? -Infinity, most = lt ?? le ?? Infinity, reach = 2 * Math.abs(number) || (most <= 360 && most) || 10;
  const low = Math.max(number > 0 ? 0 : -reach, least), high = Math.min(number < 0 ? 0 : reach, most);
  const step = tidy(Math.max(10 ** Math.floor(Math.log10((high - low) / 60)), whole ? 1 : 0));
  const [min, max] = [Math.ceil(tidy(low / step)), Math.floor(tidy(high / step))].map((count) => tidy(count * step));
  return { min: tidy(min + (min === gt ? step : 0)), max: tidy(max - (max === lt ? step : 0)), step };
}

class Control {
  constructor(data, onChange) {
    const id = `value-${data.key}`, change = (text) => onChange(data.key, text);
    this.box = data.choices ? make("select", { id }, ...data.choices.map((word) => new Option(word))) : make("input", { id, placeholder: "not given", spellcheck: false });
    this.box.className = "value";
    this.slider = make("input", { type: "range", id: `slider-${data.key}`, ariaLabel: data.label });
    this.help = make("p", { className: "help" });
    this.element = make("div", { className: data.key.startsWith("run.") ? "control of-run" : "control" }, make("label", { htmlFor: id, title: data.key }, ...breakable(data.label)), this.box, this.slider, this.help);
    this.box.oninput = () => { this.typing = !data.choices; };
    this.box.onblur = () => { this.typing = false; };
    this.box.onchange = () => {
      this.typing = false;
      if (/^\s*[-+]?[\d.,]+(e[-+]?\d+)?\s*$/i.test(this.box.value) && this.data.unit) this.box.value = `${this.box.value.trim()} ${this.data.unit}`;
      change(this.box.value);
    };
    this.slider.oninput = () => change(this.box.value = withUnit(this.slider.valueAsNumber, this.data.unit));
    this.slider.onchange = () => { // let go at its far end, it reaches further
      const number = this.slider.valueAsNumber;
      if (Math.abs(number) >= Math.max(-this.slider.min, this.slider.max)) this.spread({ ...this.data, number });
    };
  }

  spread(data) {
    Object.assign(this.slider, sliderRange(data), { value: data.number });
  }

  show(data) {
    const { slider, box } = this, { number } = data, alike = this.data?.unit === data.unit;
    const moved = this.data?.text !== data.text && slider.valueAsNumber !== number;
    this.data = data;
    this.element.classList.toggle("default", !data.given);
    this.element.classList.toggle("formula", Boolean(data.worked));
    this.help.textContent = [data.worked && `= ${data.worked}`, data.help].filter(Boolean).join("; ");
    if (!this.typing) box.value = box.title = data.text;
    slider.hidden = number === undefined;
    if (slider.hidden) return;
    if (!alike || (moved && !(slider.min <= number && number <= slider.max && Math.abs(number) >= 5 * slider.step))) this.spread(data);
    slider.value = number;
  }
}

class Controls {
  constructor(onChange, onChoose) {
    Object.assign(this, { onChange, byKey: new Map(), chosen: [] });
    byId("more").onchange = (event) => {
      this.chosen.push(event.target.value);
      onChoose();
    };
  }

  // The elements stay while their keys do, or a slider would be lost in the middle of a drag.
  show({ shown, others }) {
    const layout = JSON.stringify([shown.map((data) => [data.key, data.choices]), others]);
    if (layout !== this.layout) {
      const kept = (data) => String(this.byKey.get(data.key)?.data.choices) === String(data.choices) && this.byKey.get(data.key);
      this.layout = layout;
      this.byKey = new Map(shown.map((data) => [data.key, kept(data) || new Control(data, this.onChange)]));
      const elements = [...this.byKey.values()].map((control) => control.element), list = byId("controls");
      if (elements.length !== list.children.length || elements.some((each, k) => each !== list.children[k])) list.replaceChildren(...elements);
      byId("more").replaceChildren(new Option("Add another value…", ""), ...others.map((key) => new Option(key.replace(/^parameters\./, ""), key)));
    }
    for (const data of shown) this.byKey.get(data.key).show(data);
  }

  blame(fault) {
    for (const [key, control] of this.byKey) control.element.classList.toggle("at-fault", key === fault || key === `parameters.${fault}`);
  }
}
