"""Running a sweep from its keys and values to its files."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from sim.errors import InputError
from sim.files import PathName
from sim.model import to_stderr
from sim.scenario.scenario import Scenario
from sim.studies.subject import Subject, as_scenario
from sim.studies.sweep.cases import Cases, read_cases
from sim.studies.sweep.job import Job
from sim.studies.sweep.journal import open_journal
from sim.studies.sweep.loading import Sweep, load_sweep
from sim.studies.sweep.plan import Plan, whole_number
from sim.studies.sweep.processes import cores
from sim.studies.sweep.storage import write_sweep
from sim.studies.sweep.work_queue import WorkQueue


def sweep(
    scenario: Subject,
    vary: Mapping[str, str | Iterable[Any]] | None = None,
    *,
    cases: Cases | None = None,
    samples: int | None = None,
    seed: int = 0,
    columns: Iterable[str] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    output: PathName | None = None,
    progress: Callable[[float], None] | None = None,
) -> Sweep:
    """Run a scenario for every combination of values, and return a table with a row for each.

    `vary` gives each key a list of values, or a text as `--vary` takes it: `{"gap": "2 mm:14 mm:25"}`.
    `cases` gives values that go together: a CSV or xlsx file with a row for each case, or equally long lists by key.
    From the ranges that have no count, so many `samples` are drawn. `columns` are signals or their
    statistics, to record beside the metrics. The cases run on so many `workers`, by default all cores, or
    on the Dask cluster at the address `scheduler`. With an `output` folder, sweep.h5 and sweep.csv are
    written there, and a sweep that was stopped goes on from where it was. `progress` gets the fraction done.
    """
    scenario = as_scenario(scenario)
    paired = [] if cases is None else read_cases(scenario, cases, to_stderr)
    plan = Plan(scenario, vary or {}, samples, seed, paired)
    columns = [columns] if isinstance(columns, str) else columns
    with tempfile.TemporaryDirectory() if output is None else nullcontext(output) as folder:
        run_sweep(scenario, plan, Path(folder), columns, workers, scheduler, progress, to_stderr)
        return load_sweep(folder)


def run_sweep(
    scenario: Scenario,
    plan: Plan,
    folder: Path,
    columns: Iterable[str],
    workers: int | None,
    scheduler: str | None,
    progress: Callable[[float], None] | None,
    notify: Callable[[str], None],
    decimal_comma: bool = False,
) -> None:
    """Run the cases that the folder's journal lacks, and write the files."""
    if workers is not None and scheduler:
        raise InputError("a cluster has workers of its own; leave this out, or the scheduler", "workers")
    workers = None if workers is None else whole_number(workers, 1, "workers")
    job = Job(scenario, tuple(axis.key for axis in plan.axes), tuple(columns))
    job.check_columns(plan.values(sorted({0, plan.size // 2, plan.size - 1})), notify)

    with open_journal(folder, job, plan) as journal:
        queue = WorkQueue(plan, journal)
        if done := plan.size - queue.remaining:
            notify(f"Going on with a stopped sweep: {done:,} of {plan.size:,} cases are done.")

        def report() -> None:
            if progress:
                progress(1 - queue.remaining / plan.size)

        if scheduler:
            from sim.studies.sweep.cluster import run_on_cluster

            run_on_cluster(job, queue, scheduler, report, notify)
        else:
            from sim.studies.sweep.workers import run_locally

            run_locally(job, queue, workers or cores(), report, notify)
        write_sweep(folder, scenario, plan, journal, decimal_comma)
        journal.obsolete = True
