"""A result made from closed forms, for testing what keeps and shows results without running the engine."""

import math

import numpy as np

from sim.results.result import Check, Effort, Energy, Result, Summary

SPEED = 50 * math.pi


def made_result(samples=2001, **changes):
    """A 15 mm swing at 25 Hz for 0.2 s, with a 50 kN blow each turn that falls between the samples."""
    time = np.linspace(0, 0.2, samples)
    starts = 0.04 * np.arange(5)
    blows = starts + 0.01003
    columns = {
        "crank.angle": ("rad", SPEED * time),
        "striker.position": ("m", 0.015 * np.sin(SPEED * time)),
        "striker.velocity": ("m/s", 0.015 * SPEED * np.cos(SPEED * time)),
        "rock.force": ("N", np.zeros(samples)),
    }
    signals = {
        name: Summary(unit, x.min(), x.max(), x.mean(), x.std(), x[-1], time[x.argmin()], time[x.argmax()])
        for name, (unit, x) in columns.items()
    }
    signals["rock.force"] = Summary("N", 0.0, 5e4, 250.0, 3e3, 0.0, 0.08, blows[-1])
    peaks = {name: np.empty((0, 2)) for name in columns}
    peaks["rock.force"] = np.column_stack([blows, np.full(5, 5e4)])
    fields = {
        "model": "mechanism",
        "status": "finished",
        "window": (0.08, 0.2),
        "time": time,
        "samples": {name: values for name, (_, values) in columns.items()},
        "signals": signals,
        "peaks": peaks,
        "events": {
            "time": blows,
            "element": np.array(["rock"] * 5),
            "kind": np.array(["touch"] * 5),
            "speed": np.full(5, 5.0),
            "impulse": np.full(5, 10.0),
        },
        "cycles": {"start": starts, "end": starts + 0.04, "rock.force.max": np.full(5, 5e4)},
        "energy": Energy({"motor": 100.0}, 10.0, {"rock": 80.0, "тертя": 10.0}),
        "solver": Effort(120, 1500, 5, 0.001),
        "title": "Перфоратор",
        "metrics": {"stroke": 0.03, "regime": "one blow a turn", "rebound_speed": math.nan, "blows": 5},
        "metric_units": {"stroke": "m", "regime": "", "rebound_speed": "m/s", "blows": ""},
        "checks": [
            Check("stroke", 0.03, 0.0301, "m", "2 r", 0.01),
            Check("peak torque", 16.0, 17.0, "N*m", "1.5 r² c"),
            Check("impact speed", 5.0, math.nan, "m/s", "π r ω", 1e-6, "the rock is not rigid"),
            Check("force", 5e4, 4e4, "N", "", 0.05, "a rig", "reference"),
        ],
        "warnings": ["обережно"],
    }
    return Result(**{**fields, **changes})
