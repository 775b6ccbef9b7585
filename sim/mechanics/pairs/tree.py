"""The bounding volume hierarchy over an outline's features. Neighbours along the outline are joined in twos."""

from __future__ import annotations

import numpy as np

from sim.kernel.search import layout as at
from sim.outlines.outline import Floats, Points


def tree(features: Floats) -> tuple[Floats, int]:
    """The features and after them the nodes, as one array; and the address of the root in it."""
    blocks, size = [features.ravel()], features.size
    nodes, addresses = features[:, : at.NODE], at.FEATURE * np.arange(len(features))
    while len(nodes) > 1:
        paired = len(nodes) - len(nodes) % 2
        parents = _joined(nodes[:paired:2], nodes[1:paired:2])
        own = size + at.NODE * np.arange(len(parents))
        parents[:, [at.LEFT, at.RIGHT]] = addresses[:paired].reshape(-1, 2) - own[:, None]
        blocks.append(parents.ravel())
        size += parents.size
        nodes, addresses = np.vstack([parents, nodes[paired:]]), np.append(own, addresses[paired:])
    return np.concatenate(blocks), int(addresses[0])


def _joined(left: Floats, right: Floats) -> Floats:
    """The least circle round two circles, and the least cone round two cones."""
    apart = _points(right, at.CENTRE) - _points(left, at.CENTRE)
    shift, radius = _covering(left[:, at.RADIUS], np.abs(apart), right[:, at.RADIUS])
    centre = _points(left, at.CENTRE) + shift * np.exp(1j * np.angle(apart))
    between = np.angle(_points(right, at.AXIS) / _points(left, at.AXIS))
    turn, half_angle = _covering(left[:, at.HALF_ANGLE], between, right[:, at.HALF_ANGLE])
    axis = _points(left, at.AXIS) * np.exp(1j * turn)

    def top(child: Floats) -> Floats:
        tilted = child[:, at.TOP] + child[:, at.RADIUS] * abs(axis - _points(child, at.AXIS))
        return ((_points(child, at.CENTRE) - centre) / axis).real + np.minimum(tilted, child[:, at.RADIUS])

    parents = np.zeros_like(left)
    parents[:, [at.CENTRE, at.CENTRE + 1, at.RADIUS]] = np.column_stack([centre.real, centre.imag, radius])
    parents[:, [at.AXIS, at.AXIS + 1, at.HALF_ANGLE]] = np.column_stack([axis.real, axis.imag, half_angle])
    parents[:, at.TOP] = np.maximum(top(left), top(right))
    return parents


def _covering(first: Floats, between: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The middle and the half width of what covers -first..first, and as much as `second` about `between`."""
    low, high = np.minimum(-first, between - second), np.maximum(first, between + second)
    return (low + high) / 2, (high - low) / 2


def _points(nodes: Floats, column: int) -> Points:
    return nodes[:, column] + 1j * nodes[:, column + 1]
