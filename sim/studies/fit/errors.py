"""How well the data fix each fitted parameter, judged from the slopes of the residuals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.engine.statics import listed
from sim.results.result import Floats

_NO_EFFECT = 1e-4  # on the residuals, over a parameter's whole range; the solver's noise gives about this
_SAME_EFFECT = 1e-3  # a mix of parameters that does this share of what each does alone is not seen at all
_ENTANGLED = 10.0  # the factor by which the others may widen a standard error: a correlation of 0.995
_PATTERNED = 0.5  # the correlation of neighbouring residuals from which they are no noise


class Certainty(NamedTuple):
    errors: Floats
    """Standard errors as shares of the ranges; inf where the data fix nothing, NaN with none to spare."""
    correlation: Floats
    without_effect: list[str]
    warnings: list[str]


def certainty(keys: Sequence[str], slopes: Floats, residuals: Floats, sizes: Sequence[int]) -> Certainty:
    """`slopes` has a column for each key; `sizes` divides its rows into groups, each with its own noise."""
    names, lengths = np.array(keys), np.linalg.norm(slopes, axis=0)
    felt = lengths > _NO_EFFECT
    errors, correlation = np.full(len(keys), np.inf), np.full((len(keys), len(keys)), np.nan)
    dead = names[~felt].tolist()
    warnings = [f"{key} has no effect on what is fitted, so its value here means nothing." for key in dead]
    if not felt.any():
        return Certainty(errors, correlation, dead, warnings)

    left, gains, right = np.linalg.svd(slopes[:, felt] / lengths[felt], full_matrices=False)
    seen = gains > _SAME_EFFECT
    hidden = 1 - (right[seen] ** 2).sum(axis=0) > 1e-3
    response = (right[seen].T / gains[seen]) @ left[:, seen].T  # of the parameters to the data
    widening = np.linalg.norm(response, axis=1)
    spare = len(residuals) - int(seen.sum())
    groups = np.split(residuals, np.cumsum(sizes)[:-1])
    noise = np.repeat([np.mean(group**2) for group in groups], sizes) * len(residuals) / (spare or np.nan)
    errors[felt] = np.where(hidden, np.inf, np.sqrt(response**2 @ noise) / lengths[felt])
    together = response @ response.T / np.outer(widening, widening)
    correlation[np.ix_(felt, felt)] = np.where(hidden | hidden[:, None], np.nan, together)

    for tangled, how in ((hidden, "cannot"), (~hidden & (widening > _ENTANGLED), "can hardly")):
        if tangled.any():
            warnings.append(
                f"The data {how} tell {listed(names[felt][tangled].tolist())} apart: a change in one is "
                "made up for by the rest. Fix one at a known value, or fit to another quantity as well."
            )
    if not spare:
        warnings.append("No figure is left over to test the fit, so there are no standard errors.")
    elif any(map(_patterned, groups)):
        warnings.append(
            "The residuals follow a pattern and are not mere noise, so the model misses something in the "
            "data, and the true errors are greater than the standard errors."
        )
    return Certainty(errors, correlation, dead, warnings)


def _patterned(residuals: Floats) -> bool:
    power = residuals @ residuals
    return bool(len(residuals) >= 30 and power > 1e-6 and residuals[1:] @ residuals[:-1] > _PATTERNED * power)
