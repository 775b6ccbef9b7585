"""How soon the workbench answers, in headless Chromium: python -m benchmarks.workbench

The animation is set to play, as it is for a user. A plot counts as repainted when BokehJS has drawn the new
run's curves on its canvas.
"""

from __future__ import annotations

import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.browser import chromium, workbench

MOVES, STARTS = 21, 3
SLIDERS = {"spring-drill": 100, "catch-drill": 250}
"""By scenario, the milliseconds that are aimed at."""
FIRST_PLOT = 3.0
"""The seconds that are aimed at."""

# `next()` resolves when each panel has been repainted with other curves than it had.
_WATCH = """
const done = arguments[arguments.length - 1];
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const next = () => new Promise((resolve) => {
  const { plots } = bench.viewer, old = new Set(plots.panels.map((panel) => panel.lines));
  const fresh = new Set(), { painted } = plots.on;
  plots.on.painted = (panel) => {
    painted(panel);
    if (panel.lines.length && !old.has(panel.lines)) fresh.add(panel);
    if (fresh.size === plots.panels.length) resolve(plots.on.painted = painted);
  };
});
"""
_FIRST = """
(async () => {
  while (!bench) await pause(5);
  if (!bench.viewer.plots.axis) await next();
  done();
})();
"""
_DRAG = """
(async () => {
  const slider = byId("slider-parameters.speed"), first = slider.valueAsNumber, times = [];
  do await pause(700); while (!bench.isIdle());
  for (let k = 1; k <= arguments[0]; k++) {
    const repainted = next(), start = performance.now();
    slider.value = first + k * slider.step;
    slider.dispatchEvent(new Event("input"));
    await repainted;
    times.push(performance.now() - start);
  }
  done(times);
})();
"""


def first_plot(driver: Any, folder: Path) -> float:
    """Seconds from starting the command to the first plot, in a browser that is already running."""
    driver.get("about:blank")
    start = time.perf_counter()
    with workbench(folder, "spring-drill") as address:
        driver.get(address)
        driver.execute_async_script(_WATCH + _FIRST)
        return time.perf_counter() - start


def slider_times(driver: Any, address: str, scenario: str) -> list[float]:
    """Milliseconds from each move of the speed's slider to the repainted plots. A move follows each repaint at once."""
    driver.get(f"{address}&scenario={scenario}")
    driver.execute_async_script(_WATCH + _FIRST)
    return driver.execute_async_script(_WATCH + _DRAG, MOVES)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as driver:
        driver.set_script_timeout(180)  # the first run on a computer compiles
        print("| From | Median | Worst | Aim |\n|---|---|---|---|")
        with workbench(Path(folder)) as address:
            for scenario, aim in SLIDERS.items():
                times = slider_times(driver, address, scenario)
                figures = f"{statistics.median(times):.0f} ms | {max(times):.0f} ms | {aim} ms"
                print(f"| a slider to the repainted plots, `{scenario}` | {figures} |")
        times = [first_plot(driver, Path(folder)) for _ in range(STARTS)]
        figures = f"{statistics.median(times):.1f} s | {max(times):.1f} s | {FIRST_PLOT:g} s"
        print(f"| the command to the first plot | {figures} |")


if __name__ == "__main__":
    main()
