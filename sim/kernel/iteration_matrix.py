"""The linear algebra of the implicit method: the Jacobian J, and solving (s - J) x = b for a complex s in each lane.

A position's derivative is its velocity, so the positions are eliminated first. That leaves D unknowns. A complex
number is two registers: the real part, then the imaginary.
"""

from __future__ import annotations

import math

from sim.kernel.data import Data, Wide
from sim.kernel.interpreter import run_tangent
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import Lanes, below, counting, highest, lowest, magnitude, muladd, spread
from sim.kernel.pointers import flat
from sim.kernel.state import broadcast


@compiled
def evaluate_jacobian(d: Data) -> None:
    """At `y`, eight columns at a time, as directional derivatives."""
    broadcast(d, d.y, d.t)
    for first in range(0, d.size, 8):
        for i in range(d.size):
            d.errors[i] = below(magnitude(counting() - float(i - first)), 0.5)
        run_tangent(d)
        for row in range(d.derivatives):
            for lane in range(min(8, d.size - first)):
                entry = flat(d.tangents)[8 * row + lane]
                d.jacobian[row * d.size + first + lane] = entry if math.isfinite(entry) else 0.0


@compiled
def spectral_radius(d: Data, h: float) -> float:
    """Of h J, by the power method. Lane 0 of `solution` holds the vector, and its positions are divided by h."""
    vector, growth = flat(d.solution), 1.0
    for i in range(d.size):
        vector[16 * i] = d.jitter[i][0]
    for count in range(8):
        most = 1e-100
        for i in range(d.size):
            value = vector[16 * (i + d.velocities)] if i < d.velocities else 0.0
            for j in range(0 if i < d.velocities else d.size):
                value += (
                    d.jacobian[(i - d.velocities) * d.size + j] * vector[16 * j] * (h * h if j < d.velocities else h)
                )
            vector[16 * i + 1], most = value, max(most, abs(value))
        for i in range(d.size):
            vector[16 * i] = vector[16 * i + 1] / most
        growth *= math.sqrt(math.sqrt(most)) if count >= 4 else 1.0
    return growth


@inlined
def _product(array: Wide, i: int, real: Lanes, imaginary: Lanes) -> tuple[Lanes, Lanes]:
    a, b = array[2 * i], array[2 * i + 1]
    return a * real - b * imaginary, muladd(a, imaginary, b * real)


@inlined
def _subtract(array: Wide, i: int, value: tuple[Lanes, Lanes]) -> None:
    array[2 * i], array[2 * i + 1] = array[2 * i] - value[0], array[2 * i + 1] - value[1]


@inlined
def _swap(array: Wide, i: int, j: int) -> None:
    for part in range(2):
        array[2 * i + part], array[2 * j + part] = array[2 * j + part], array[2 * i + part]


@inlined
def _inverse(real: Lanes, imaginary: Lanes) -> tuple[Lanes, Lanes]:
    square = muladd(real, real, imaginary * imaginary)
    return real / square, (0.0 - imaginary) / square


@compiled
def factorise(d: Data, real: Lanes, imaginary: Lanes) -> None:
    """LU with partial pivoting, common to all lanes. The diagonal is kept inverted, and after the matrix stands 1/s."""
    count, lu = d.derivatives, d.factors
    lu[2 * count * count], lu[2 * count * count + 1] = over_real, over_imaginary = _inverse(real, imaginary)
    for i in range(count):
        for j in range(count):
            stiffness = d.jacobian[i * d.size + j] if j < d.velocities else 0.0
            own, at = 1.0 if i == j else 0.0, 2 * (i * count + j)
            lu[at] = real * own - muladd(over_real, stiffness, d.jacobian[i * d.size + d.velocities + j])
            lu[at + 1] = imaginary * own - over_imaginary * stiffness
    d.eliminations = 0
    for k in range(count):
        pivot, best = k, 0.0
        for i in range(k, count):
            size = lowest(magnitude(lu[2 * (i * count + k)]) + magnitude(lu[2 * (i * count + k) + 1]))
            pivot, best = (i, size) if size > best else (pivot, best)
        d.pivots[k] = pivot
        for j in range(k, count):
            _swap(lu, k * count + j, pivot * count + j)
        at = 2 * (k * count + k)
        lu[at], lu[at + 1] = _inverse(lu[at], lu[at + 1])
        for i in range(k + 1, count):
            a, b = _product(lu, i * count + k, lu[at], lu[at + 1])
            lu[2 * (i * count + k)], lu[2 * (i * count + k) + 1] = a, b
            if highest(magnitude(a) + magnitude(b)):
                d.eliminations += count - k
                for j in range(k + 1, count):
                    _subtract(lu, i * count + j, _product(lu, k * count + j, a, b))


@compiled
def solve(d: Data) -> None:
    """Turn the right-hand side in `solution` into the solution."""
    count, n, lu, x = d.derivatives, d.velocities, d.factors, d.solution
    over_real, over_imaginary = lu[2 * count * count], lu[2 * count * count + 1]
    for j in range(n):
        a, b = _product(x, j, over_real, over_imaginary)
        for i in range(count):
            _subtract(x, n + i, (a * -d.jacobian[i * d.size + j], b * -d.jacobian[i * d.size + j]))
    for k in range(count):
        _swap(x, n + k, n + d.pivots[k])
        for i in range(k + 1, count):
            _subtract(x, n + i, _product(lu, i * count + k, x[2 * (n + k)], x[2 * (n + k) + 1]))
    for k in range(count - 1, -1, -1):
        x[2 * (n + k)], x[2 * (n + k) + 1] = a, b = _product(lu, k * count + k, x[2 * (n + k)], x[2 * (n + k) + 1])
        for i in range(k):
            _subtract(x, n + i, _product(lu, i * count + k, a, b))
    for j in range(n):
        _subtract(x, j, (spread(0.0) - x[2 * (n + j)], spread(0.0) - x[2 * (n + j) + 1]))
        x[2 * j], x[2 * j + 1] = _product(x, j, over_real, over_imaginary)
