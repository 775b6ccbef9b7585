"""Least squares and rank for the sparse Jacobian of a mechanism's constraints."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from sim.results.result import Floats


def scaled(matrix: Any, columns: Floats) -> tuple[Any, Floats]:
    """The matrix with its columns multiplied as given and its rows brought to unit length; and their factors."""
    matrix = matrix @ sparse.diags_array(columns)
    lengths = np.sqrt((matrix * matrix).sum(axis=1))
    rows = 1 / np.where(lengths > 0, lengths, 1.0)
    return sparse.diags_array(rows) @ matrix, rows


def levers(jacobian: Any) -> Floats:
    """For each column a factor that makes its greatest entry 1, so that angles weigh as the arcs they sweep."""
    sizes = abs(jacobian).max(axis=0).toarray().ravel() if jacobian.shape[0] else np.zeros(jacobian.shape[1])
    return 1 / np.clip(np.where(sizes > 0, sizes, 1.0), 1e-4, None)


def _normal_equations(matrix: Any, damping: float) -> Any:
    return splu(sparse.csc_array(matrix @ matrix.T + damping * sparse.eye_array(matrix.shape[0])))


def least_change(jacobian: Any, misfit: Floats, columns: Floats, damping: float = 1e-12) -> Floats:
    """The least change x / columns for which jacobian x + misfit is zero, or as near to it as can be."""
    matrix, rows = scaled(jacobian, columns)
    return -columns * (matrix.T @ _normal_equations(matrix, damping).solve(rows * misfit))


def weakest_rows(matrix: Any) -> tuple[Floats, float]:
    """The combination of rows that comes nearest to zero, by inverse iteration, and how near it comes."""
    factors = _normal_equations(matrix, 1e-14)
    weights = 2 + np.sin(np.arange(matrix.shape[0]) ** 2)
    for _ in range(4):
        weights = factors.solve(weights)
        weights /= np.linalg.norm(weights)
    return weights, float(np.linalg.norm(matrix.T @ weights))
