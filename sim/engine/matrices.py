"""Least squares and rank for the Jacobian of a mechanism's constraints.

A small matrix is a NumPy array, and a large one is sparse: SciPy takes a millisecond to solve with even the least.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from sim.results.result import Floats
from sim.symbolic.expr import Value

Matrix: TypeAlias = Any

_SMALL = 60  # rows or columns; beyond that BLAS may use threads, whose number could show in the last bit


class SparseRows:
    """A matrix of expressions, given as the entries of each row by column."""

    def __init__(self, rows: Sequence[Mapping[int, Value]], width: int) -> None:
        self.entries = [entry for row in rows for entry in row.values()]
        self._places = np.array([(i, j) for i, row in enumerate(rows) for j in row], np.intp).reshape(-1, 2).T
        self._shape = (len(rows), width)

    def matrix(self, values: Floats) -> Matrix:
        if max(self._shape) > _SMALL:
            return self.sparse(values)
        matrix = np.zeros(self._shape)
        matrix[*self._places] = values
        return matrix

    def sparse(self, values: Floats) -> Matrix:
        from scipy.sparse import csr_array

        return csr_array((values, tuple(self._places)), shape=self._shape, dtype=float)


def scaled(matrix: Matrix, columns: Floats) -> tuple[Matrix, Floats]:
    """The matrix with its columns multiplied as given and its rows brought to unit length; and their factors."""
    matrix = matrix * columns
    lengths = np.sqrt((matrix * matrix).sum(axis=1))
    rows = 1 / np.where(lengths > 0, lengths, 1.0)
    return matrix * rows[:, None], rows


def levers(jacobian: Matrix) -> Floats:
    """For each column a factor that makes its greatest entry 1, so that angles weigh as the arcs they sweep."""
    sizes = abs(jacobian).max(axis=0) if jacobian.shape[0] else np.zeros(jacobian.shape[1])
    sizes = sizes if isinstance(sizes, np.ndarray) else sizes.toarray().ravel()
    return 1 / np.maximum(np.where(sizes > 0, sizes, 1.0), 1e-4)


def _normal_equations(matrix: Matrix, damping: float) -> Callable[[Floats], Floats]:
    """What solves them for a right-hand side."""
    if isinstance(matrix, np.ndarray):
        return partial(np.linalg.solve, matrix @ matrix.T + damping * np.eye(len(matrix)))
    from scipy import sparse
    from scipy.sparse.linalg import splu

    return splu(sparse.csc_array(matrix @ matrix.T + damping * sparse.eye_array(matrix.shape[0]))).solve


def least_change(jacobian: Matrix, residual: Floats, columns: Floats, damping: float = 1e-12) -> Floats:
    """The least change x / columns for which jacobian x + misfit is zero, or as near to it as can be."""
    matrix, rows = scaled(jacobian, columns)
    return -columns * (matrix.T @ _normal_equations(matrix, damping)(rows * residual))


def weakest_rows(matrix: Matrix) -> tuple[Floats, float]:
    """The combination of rows that comes nearest to zero, by inverse iteration, and how near it comes."""
    solve = _normal_equations(matrix, 1e-14)
    weights = 2 + np.sin(np.arange(matrix.shape[0]) ** 2)
    for _ in range(4):
        weights = solve(weights)
        weights /= np.linalg.norm(weights)
    return weights, float(np.linalg.norm(matrix.T @ weights))
