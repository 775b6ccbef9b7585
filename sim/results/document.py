"""A result as the JSON document of `--json`, in SI units."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from sim.results.result import Check, Result


def result_document(result: Result) -> dict[str, Any]:
    energy = result.energy
    return {
        "model": result.model,
        "title": result.title,
        "status": result.status,
        "message": result.message,
        "warnings": result.warnings,
        "window": result.window,
        "metrics": {
            name: {"value": value, "unit": result.metric_units.get(name, "")} for name, value in result.metrics.items()
        },
        "signals": {name: summary._asdict() for name, summary in result.signals.items()},
        **checks_document(result.checks),
        "energy": {
            **{key: getattr(energy, key) for key in ("input", "stored", "dissipated", "residual")},
            "inputs": energy.inputs,
            "losses": energy.losses,
        },
        "solver": result.solver._asdict(),
    }


def checks_document(checks: Sequence[Check]) -> dict[str, list[dict[str, Any]]]:
    """`checks` pass or fail; `comparisons` are shown for information, or do not apply."""
    rows = [{**asdict(check), "relative_error": check.relative_error, "passed": check.passed} for check in checks]
    return {
        "checks": [row for row in rows if row["passed"] is not None],
        "comparisons": [row for row in rows if row["passed"] is None],
    }


def to_json(document: Any) -> str:
    """Strict JSON in ASCII, which any console carries. A number that is not finite becomes null."""
    return json.dumps(_plain(document), indent=2, allow_nan=False)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
