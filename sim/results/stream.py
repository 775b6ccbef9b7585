"""Writing a trace while the run goes on, in memory that does not grow with its length."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from sim.errors import InputError
from sim.files import Draft, PathName, saved_as, writing
from sim.interrupts import uninterrupted
from sim.results import hdf5
from sim.results.result import Floats, Result
from sim.results.stored import StoredSamples
from sim.results.trace_writing import FORMAT_VERSION, write_findings, write_samples

BUFFER = 2_000_000
"""Values gathered before they are written: 16 MB."""


class TraceWriter:
    """The `sink` of a run that streams to disk. Nothing appears at `path` before `finish`.

    with TraceWriter(path) as writer:
        writer.finish(model.simulate(settings, sink=writer))
    """

    def __init__(self, path: PathName) -> None:
        self._draft = Draft(path)
        self._names: list[str] = []
        self._blocks: list[Floats] = []
        self._buffered = 0
        self._samples: StoredSamples | None = None
        # A second copy of the times, to be mapped into memory without holding the trace open. It lies beside
        # the trace, as /tmp may be memory; but Windows would show it there, and keep the folder from being removed.
        folder = self._draft.path.parent if os.name == "posix" else None
        with writing(path):
            self._times = tempfile.TemporaryFile(dir=folder, buffering=0)  # noqa: SIM115

    def __enter__(self) -> TraceWriter:
        return self

    def __exit__(self, *error: object) -> None:
        self._times.close()
        self._draft.discard()

    def open(self, units: Mapping[str, str]) -> None:
        self._names, self._blocks, self._buffered = list(units), [], 0
        with writing(self._draft.target):
            self._times.truncate(self._times.seek(0))
            self._draft.path.write_bytes(b"")

    def append(self, time: Floats, values: Floats) -> None:
        """Take the next samples: `values` has a row for each signal. Both arrays are copied."""
        self._blocks.append(np.vstack([time, values]))
        self._buffered += self._blocks[-1].size
        if self._buffered >= BUFFER:
            self._flush()
            self._draft.sync()  # or Ctrl-C would have to wait for all of a long trace to reach the disk

    def close(self) -> tuple[Floats, Mapping[str, Floats]]:
        """The times and the samples, both read from disk when they are used."""
        self._flush()
        self._samples = StoredSamples(self._names, self._draft.path)
        time = np.memmap(self._times, np.float64, "r") if self._times.tell() else np.empty(0)
        return np.asarray(time), self._samples

    def finish(self, result: Result) -> Path:
        """Complete the trace, and return where it is.

        A partial run never replaces a finished one: it then goes to `<name>.partial.h5` instead.
        """
        draft = self._draft
        if result.status != "finished" and _is_worth_keeping(draft.target):
            draft.target = draft.target.with_suffix(f".partial{draft.target.suffix}")
        with writing(draft.target), uninterrupted():
            with hdf5.editing(draft.path) as file:
                if "time" not in file:
                    write_samples(file, result.time, result.samples)
                write_findings(file, result)
            draft.commit()
        path = saved_as(draft.target)
        if self._samples is not None:
            self._samples.follow(path)
        return path

    def _flush(self) -> None:
        with writing(self._draft.target), hdf5.editing(self._draft.path) as file:
            time, *rows = np.hstack([np.empty((1 + len(self._names), 0)), *self._blocks])
            self._blocks, self._buffered = [], 0
            write_samples(file, time, dict(zip(self._names, rows, strict=True)))
            rest = time.data.cast("B") if len(time) else b""
            while rest:
                rest = rest[self._times.write(rest) :]


def _is_worth_keeping(path: Path) -> bool:
    """Anything but a trace that is itself partial."""
    try:
        with hdf5.reading(path, "trace", FORMAT_VERSION) as file:
            return not file.attrs["partial"]
    except InputError:
        return path.exists()
