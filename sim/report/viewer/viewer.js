// Ties the player to the plots. `onSpan` gets the name of a span or a range of x, and `onSeek` a time outside the film.
class Viewer {
  constructor({ wheelKeys = {}, onSpan, onSeek = () => {}, onRemove }) {
    let named = "whole";
    const choose = (span) => {
      if (!Array.isArray(span)) named = span;
      if (!Array.isArray(span) || this.plots.axis.signal === "time") press(byId("spans"), span);
      onSpan(span);
    };
    this.plots = new Plots({
      wheelKeys,
      remove: onRemove,
      zoom: choose,
      reset: () => choose(named),
      tap: (time) => {
        if (this.plots.axis.signal !== "time") return;
        this.player.seek(time);
        if (!this.player.covers(time)) onSeek(time);
      },
      painted: (panel) => {
        this.plots.align(panel, this.player.film);
        this.plots.mark(this.player.film, this.player.frame, [panel]);
      },
    });
    this.player = new Player((film, frame) => this.plots.mark(film, frame));
    for (const button of byId("spans").children) button.onclick = () => choose(button.value);
  }

  load(film) {
    this.player.load(film);
    for (const panel of this.plots.panels) this.plots.align(panel, film);
  }
}
