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
        self.places = np.array([(i, j) for i, row in enumerate(rows) for j in row], np.intp).reshape(-1, 2).T
        self.shape = (len(rows), width)

    def matrix(self, values: Floats) -> Matrix:
        if max(self.shape) > _SMALL:
            from scipy.sparse import csr_array

            return csr_array((values, tuple(self.places)), shape=self.shape, dtype=float)
        return self.dense(values)

    def dense(self, values: Floats) -> Floats:
        matrix = np.zeros(self.shape)
        matrix[*self.places] = values
        return matrix


def dense(matrix: Matrix) -> Floats:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def solve(matrix: Floats, right: Floats) -> Floats:
    """The solution of a square system, or NaN if it is exactly singular."""
    try:
        if len(matrix) <= _SMALL:
            return np.asarray(np.linalg.solve(matrix, right), float)
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        return splu(csc_array(matrix)).solve(right)
    except (np.linalg.LinAlgError, RuntimeError):
        return np.full_like(right, np.nan)


def split_space(matrix: Floats, negligible: float) -> tuple[Floats, Floats]:
    """Orthonormal columns for the row space of a matrix, and for its null space."""
    _, gains, directions = np.linalg.svd(matrix)
    rank = int(np.sum(gains > negligible))
    return directions[:rank].T, directions[rank:].T


def scaled(matrix: Matrix, columns: Floats) -> tuple[Matrix, Floats]:
    """The matrix with its columns multiplied as given and its rows brought to unit length; and their factors."""
    matrix = matrix * columns
    lengths = np.sqrt((matrix * matrix).sum(axis=1))
    rows = 1 / np.where(lengths > 0, lengths, 1.0)
    return matrix * rows[:, None], rows


def _normal_equations(matrix: Matrix, damping: float) -> Callable[[Floats], Floats]:
    """What solves them for a right-hand side."""
    if isinstance(matrix, np.ndarray):
        return partial(np.linalg.solve, matrix @ matrix.T + damping * np.eye(len(matrix)))
    from scipy import sparse
    from scipy.sparse.linalg import splu

    return splu(sparse.csc_array(matrix @ matrix.T + damping * sparse.eye_array(matrix.shape[0]))).solve


def least_change(jacobian: Matrix, residual: Floats, columns: Floats, damping: float = 1e-12) -> Floats:
    """The least change x / columns for which jacobian x + residual is zero, or as near to it as can be."""
    matrix, rows = scaled(jacobian, columns)
    return -columns * (matrix.T @ _normal_equations(matrix, damping)(rows * residual))


def weakest_rows(matrix: Matrix) -> tuple[Floats, float]:
    """The combination of rows that comes nearest to zero, by inverse iteration, and how near it comes."""
    inverse = _normal_equations(matrix, 1e-14)
    weights = 2 + np.sin(np.arange(matrix.shape[0]) ** 2)
    for _ in range(4):
        weights = inverse(weights)
        weights /= np.linalg.norm(weights)
    return weights, float(np.linalg.norm(matrix.T @ weights))
