"""Reading a trace back as a `Result`. docs/trace.md describes the layout."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, get_args

import h5py
import numpy as np

from sim.files import PathName, trace_file
from sim.results import hdf5
from sim.results.result import Check, Effort, Energy, Result, Status, Summary
from sim.results.stored import StoredSamples, blocks
from sim.results.trace_writing import FORMAT_VERSION, STATISTICS, TEXTS


def load_trace(path: PathName) -> Result:
    """Read a trace back, whole, from its file or its folder. A damaged or newer file raises `InputError`."""
    return _read(trace_file(path), whole=True)


def open_trace(path: PathName) -> Result:
    """The same, but the samples stay on disk until they are used. All are checked first, and the file is closed."""
    return _read(trace_file(path), whole=False)


def _read(path: Path, whole: bool) -> Result:
    with hdf5.reading(path, "trace", FORMAT_VERSION) as file:
        if file.attrs["status"] not in get_args(Status):
            raise ValueError("the status is damaged")
        signals = hdf5.members(file["signals"])
        sampled = {name: signal for name, signal in signals.items() if signal.size}
        metrics = hdf5.members(file["metrics"])
        peaks = np.column_stack([file["peaks/time"][()], file["peaks/value"][()]])
        start, end = file.attrs["window"].tolist()
        return Result(
            **{name: file.attrs[name] for name in TEXTS},
            window=(start, end),
            time=file["time"][()],
            samples={name: signal[()] for name, signal in sampled.items()} if whole else _checked(sampled, path),
            signals={name: _read_summary(signal.attrs) for name, signal in signals.items()},
            peaks={name: peaks[slice(*signal.attrs["peak_rows"])] for name, signal in signals.items()},
            events=hdf5.read_table(file["events"]),
            cycles=hdf5.read_table(file["cycles"]),
            energy=_read_energy(file["energy"]),
            solver=Effort(*(file["solver"].attrs[name].item() for name in Effort._fields)),
            metrics={name: _read_metric(metric) for name, metric in metrics.items()},
            metric_units={name: metric.attrs["units"] for name, metric in metrics.items()},
            checks=_read_checks(file["checks"]),
            warnings=hdf5.read_column(file["warnings/text"]).tolist(),
        )


def _checked(signals: Mapping[str, h5py.Dataset], path: Path) -> StoredSamples:
    """Reading a block tests its checksums."""
    samples = StoredSamples(list(signals), path)
    for signal in signals.values():
        for rows in blocks(0, len(signal)):
            signal[rows]
    return samples


def _read_summary(attributes: Mapping[str, Any]) -> Summary:
    return Summary(attributes["units"], *(float(attributes[key]) for key in STATISTICS))


def _read_metric(metric: h5py.Dataset) -> float | str:
    value = metric[()]
    return value.decode("utf-8") if isinstance(value, bytes) else value.item()


def _read_checks(group: h5py.Group) -> list[Check]:
    table = {field.name: hdf5.read_column(group[field.name]).tolist() for field in fields(Check)}
    table["tolerance"] = [None if math.isnan(value) else value for value in table["tolerance"]]
    return [Check(*row) for row in zip(*table.values(), strict=True)]


def _read_energy(group: h5py.Group) -> Energy:
    def shares(name: str) -> dict[str, float]:
        table = hdf5.read_table(group[name])
        return dict(zip(table["element"].tolist(), table["energy"].tolist(), strict=True))

    return Energy(shares("inputs"), float(group.attrs["stored"]), shares("losses"))
