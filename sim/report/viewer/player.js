// Plays the frames of frames.py, with a scrubber and slow motion. `onFrame` is told of each one that is shown.
const FRAME_RATE = 30;

class Player {
  constructor(onFrame) {
    Object.assign(this, { onFrame, film: { times: [], values: {} }, movers: [], position: 0, frame: 0, isHeld: () => false });
    byId("play").onclick = () => this.play(!this.playing);
    byId("pace").onchange = () => this.show(this.position);
    byId("frame").oninput = (event) => { this.play(false); this.show(Number(event.target.value)); };
    this.play(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  }

  load(film) {
    const { picture, times, values, notes } = film, svg = byId("sketch");
    this.film = { ...film, values: Object.fromEntries(Object.entries(values).map(([name, each]) => [name, unpacked(each)])) };
    svg.replaceChildren();
    byId("stage").classList.toggle("empty", !picture);
    if (picture) svg.setAttribute("viewBox", `0 0 ${picture.size.join(" ")}`);
    this.movers = picture ? sketchMovers(svg, picture) : [];
    byId("frame").max = Math.max(times.length - 1, 0);
    byId("stage-note").textContent = notes.join(" ");
    this.show(this.position);
  }

  play(wanted) {
    this.playing = wanted;
    byId("play").textContent = wanted ? "Pause" : "Play";
    cancelAnimationFrame(this.request);
    const tick = (before) => (now) => {
      const elapsed = this.isHeld() ? 0 : Math.min(now - (before ?? now), 200) / 1000;
      const position = this.position + elapsed * FRAME_RATE * byId("pace").value;
      if (Math.floor(position) === this.frame) this.position = position; else this.show(position);
      this.request = requestAnimationFrame(tick(now));
    };
    if (wanted) this.request = requestAnimationFrame(tick());
  }

  covers(time) {
    return this.film.times[0] <= time && time <= this.film.times.at(-1);
  }

  seek(time) {
    const misses = this.film.times.map((each) => Math.abs(each - time));
    this.play(false);
    this.show(Math.max(misses.indexOf(Math.min(...misses)), 0));
  }

  show(position) {
    const { times } = this.film;
    this.position = position % (times.length || 1);
    const frame = byId("frame").value = this.frame = Math.floor(this.position);
    for (const move of this.movers) move(frame);
    byId("clock").value = times.length ? this.clock(times, frame) : "";
    this.onFrame(this.film, frame);
  }

  // Frames crowd about each blow, so the slowing differs from one to the next.
  clock(times, frame) {
    const step = Math.abs(times[frame] - times[frame ? frame - 1 : 1]), ratio = step * FRAME_RATE * byId("pace").value;
    const places = Math.min(Math.max(Math.ceil(-Math.log10((times.at(-1) - times[0]) / 4000)), 0), 12), round = (value) => Number(value.toPrecision(2));
    return `${times[frame].toFixed(places)} s, ${ratio < 0.9 ? `slowed ${round(1 / ratio)} ×` : `${round(ratio)} × real time`}`;
  }
}
