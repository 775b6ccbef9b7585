"""The state behind one page: the scenario as last read, the latest run and the pinned one.

The page calls the methods in `ACTIONS`, each in a thread of its own. A change goes read, run, curves, frames.
"""

from __future__ import annotations

import dataclasses
from typing import Any, Literal, NamedTuple

from sim.display import titled
from sim.errors import InputError, SimulationError
from sim.inputs.beside import files_in
from sim.inputs.toml import parse_toml
from sim.report.viewer.curves import has_motion
from sim.report.viewer.frames import Animator
from sim.results.result import Result
from sim.scenario.catalogue import MECHANISM
from sim.scenario.loading import read_scenario
from sim.scenario.scenario import Scenario
from sim.studies.modes.analysis import modes
from sim.studies.modes.readout import modes_readout
from sim.workbench import downloads, editing
from sim.workbench.controls import controls
from sim.workbench.findings import as_table, findings
from sim.workbench.folder import Folder
from sim.workbench.sweeping import sweep_one
from sim.workbench.task import Task
from sim.workbench.view import View

ACTIONS = ("read", "run", "curves", "frames", "pin", "sweep", "modes", "progress", "download")
Answer = dict[str, Any]
TaskKind = Literal["run", "sweep"]
_LEAST_ROOM, _MOST_ROOM = 70.0, 2000.0


class Run(NamedTuple):
    scenario: Scenario
    result: Result


class Bench:
    def __init__(self, folder: Folder) -> None:
        self.text = ""
        self._folder, self._animator = folder, Animator()
        self._scenario: Scenario | None = None
        self._unassembled: Scenario | None = None
        self._latest: Run | None = None
        self._pinned: Result | None = None
        self._tasks: dict[TaskKind, Task] = {}

    def read(self, name: str, text: str, values: dict[str, str], chosen: list[str]) -> Answer:
        """Put `values` into the text, and check it. The answer has the new text, even if that is at fault."""
        try:
            self.text = text = editing.edited(text, values)
            table = parse_toml(text)
            with files_in(self._folder.file(name).parent, confined=True) as beside:
                scenario = read_scenario(table)
        except InputError as error:
            self._scenario = None
            return {"text": text} | _problem(error, text)
        self._scenario = dataclasses.replace(scenario, warnings=(*scenario.warnings, *beside.notes))
        comments = editing.comments(text, "parameters") if table["model"] == MECHANISM else {}
        title = scenario.title or titled(table["model"])
        return {"text": text, "title": title, "controls": controls(scenario, table, chosen, comments)}

    def run(self, view: View | None = None) -> Answer:
        """Run what was last read. One that stops on the way is shown as far as it went, beside its problem.

        With a `view`, the answer has its curves too, which saves the page a request.
        """
        scenario, text, task = self._checked(), self.text, self._start("run")
        try:
            result = scenario.simulate(progress=task.advance, notify=task.tell)
        except InputError as error:
            self._unassembled = scenario if error.key == "elements" else None
            return _problem(error, text)
        task.advance(1.0)
        self._unassembled = None if has_motion(result) else scenario
        if not has_motion(result):
            raise SimulationError(result.message or " ".join(result.warnings) or "run.signals leaves nothing to plot.")
        self._latest = Run(scenario, result)
        stopped = {} if result.status == "finished" else {"problem": f"The run did not finish: {result.message}"}
        answer = {"findings": findings(result, self._pinned), "signals": list(result.signals), **stopped}
        return answer | {"curves": view and view.curves(scenario.model, result, self._pinned)}

    def curves(self, view: View) -> Answer:
        scenario, result = self._shown()
        return view.curves(scenario.model, result, self._pinned)

    def frames(self, view: View, size: tuple[float, float], draft: bool) -> Answer:
        room = complex(*(min(max(_LEAST_ROOM, side), _MOST_ROOM) for side in size))
        if unassembled := self._unassembled:
            return self._animator.as_given(unassembled.model, room)
        scenario, result = self._shown()
        signals = [*view.shown_signals(scenario.model, result), *([view.x] if view.x in result.signals else [])]
        return self._animator.frames(scenario, result, view.film_span(result), signals, room, draft)

    def pin(self, wanted: bool) -> Answer:
        result = self._shown().result
        self._pinned = result if wanted else None
        return {"findings": findings(result, self._pinned)}

    def sweep(self, key: str, values: list[str], signals: list[str]) -> Answer:
        return sweep_one(self._checked(), key, values, signals, self._start("sweep"))

    def modes(self) -> Answer:
        found = modes(self._checked())
        return {"tables": [as_table(modes_readout(found))] if found.modes else [], "warnings": found.warnings}

    def progress(self, kind: TaskKind, cancel: bool) -> Answer:
        task = self._tasks.get(kind, Task())
        task.cancelled |= cancel
        return {"fraction": task.fraction, "note": task.note}

    def download(self, kind: downloads.Kind) -> bytes:
        return downloads.download(self._shown().result, kind, self._folder.path / "results")

    def cancel(self) -> None:
        for task in list(self._tasks.values()):
            task.cancelled = True

    def _start(self, kind: TaskKind) -> Task:
        """A task overtakes the one before it."""
        self.progress(kind, cancel=True)
        task = self._tasks[kind] = Task()
        return task

    def _checked(self) -> Scenario:
        if (scenario := self._scenario) is None:
            raise InputError("The scenario has a problem; mend it first.")
        return scenario

    def _shown(self) -> Run:
        if self._latest is None:
            raise InputError("There is no run to show yet.")
        return self._latest


def _problem(error: InputError, text: str) -> Answer:
    return {"problem": str(error), "key": error.key, "line": editing.line_of(text, error)}
