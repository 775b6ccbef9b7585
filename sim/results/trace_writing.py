"""Writing a trace: all that a run gave, in one HDF5 file. docs/trace.md describes the layout."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import h5py
import numpy as np

from sim.files import PathName, replacing
from sim.results import hdf5
from sim.results.record import Check, Energy, Floats, RunRecord, Summary
from sim.results.units import cycle_units, event_units

FORMAT_VERSION = 1
TEXTS = ("model", "status", "title", "scenario", "message")
STATISTICS = Summary._fields[1:]


def save_trace(result: RunRecord, path: PathName) -> None:
    """Write a trace. An earlier file of that name is replaced only once the new one is whole."""
    with replacing(path) as draft, hdf5.editing(draft) as file:
        write_samples(file, result.time, result.samples)
        write_findings(file, result)


def write_samples(file: h5py.File, time: Floats, samples: Mapping[str, Floats]) -> None:
    """Begin `/time` and `/signals`, or lengthen them."""
    if "time" in file:
        _extend(file["time"], time)
        for name, values in samples.items():
            _extend(file["signals"][name], values)
        return
    hdf5.write_column(file, "time", time, "s").make_scale("time")
    signals = file.create_group("signals", track_order=True)
    for name, values in samples.items():
        hdf5.write_column(signals, name, values)


def _extend(column: h5py.Dataset, values: Floats) -> None:
    length = len(column)
    column.resize((length + len(values),))
    column[length:] = values


def write_findings(file: h5py.File, result: RunRecord) -> None:
    """Everything but the samples, which must be there already."""
    hdf5.stamp(file, "trace", FORMAT_VERSION)
    file.attrs.update({name: getattr(result, name) for name in TEXTS})
    file.attrs.update(partial=int(result.status != "finished"), window=np.array(result.window, float))
    _write_summaries(file, result)
    hdf5.write_table(file, "events", result.events, "event", event_units(result))
    hdf5.write_table(file, "cycles", result.cycles, "cycle", cycle_units(result))
    metrics = file.create_group("metrics", track_order=True)
    for name, value in result.metrics.items():
        hdf5.write_scalar(metrics, name, value, result.metric_units.get(name, ""))
    _write_checks(file, result.checks)
    _write_energy(file.create_group("energy"), result.energy)
    hdf5.write_table(file, "warnings", {"text": np.array(result.warnings, str)}, "warning")
    file.create_group("solver").attrs.update(result.solver._asdict())


def _write_summaries(file: h5py.File, result: RunRecord) -> None:
    signals, time = file["signals"], file["time"]
    peaks, row = [np.empty((0, 2))], 0
    for name, summary in result.signals.items():
        signal = signals[name] if name in signals else hdf5.write_column(signals, name, np.empty(0))
        signal.dims[0].attach_scale(time)
        peaks.append(np.reshape(result.peaks.get(name, ()), (-1, 2)))
        signal.attrs.update({key: float(getattr(summary, key)) for key in STATISTICS})
        signal.attrs.update(units=summary.unit, peak_rows=[row, row + len(peaks[-1])])
        row += len(peaks[-1])
    times, values = np.concatenate(peaks).T
    hdf5.write_table(file, "peaks", {"time": times, "value": values}, "peak", {"time": "s"})


def _write_checks(file: h5py.File, checks: list[Check]) -> None:
    kinds = dict.fromkeys(("name", "kind", "unit", "formula", "note"), str)
    numbers = dict.fromkeys(("simulated", "expected", "relative_error", "tolerance", "passed"), float)
    columns: dict[str, Any] = {
        key: np.array([getattr(check, key) for check in checks], kind)  # None becomes NaN
        for key, kind in {**kinds, **numbers}.items()
    }
    hdf5.write_table(file, "checks", columns, "check")


def _write_energy(group: h5py.Group, energy: Energy) -> None:
    group.attrs.update({key: getattr(energy, key) for key in ("input", "stored", "dissipated", "residual")})
    for name, shares in (("inputs", energy.inputs), ("losses", energy.losses)):
        columns = {"element": np.array(list(shares), str), "energy": np.array(list(shares.values()), float)}
        hdf5.write_table(group, name, columns, "row", {"energy": "J"})
