"""What the search reads and writes. A point or a direction is a complex number, and takes two places, x and y."""

from __future__ import annotations

# The tasks
SCAN = 0  # find the first instant of the last step at which the slots must change
UPDATE = 1  # change them, at such an instant
FIND = 2  # change them after a jump of the state, which may have left the outlines deep in each other
BEGIN = 3  # fill them at the start

WHOLE_STEP = 2**53
"""SCAN returns a fraction of the step as a multiple of one over this."""

# The table of a pair of outlines is constant. It is this header, and the two trees, each about its centre of mass.
LENGTH = 0  # the mean thickness of the thinner outline. Every tolerance is a fraction of it
SLACK = 1  # a length far below all that matters, and far above rounding
SLOTS = 2
RIGID = 3
PLAY = 4  # the least OFFSET of a slot
FIRST_ROOT, SECOND_ROOT = 5, 6
HEADER = 7

NEAR = 1e-4  # of LENGTH: a pair of features gets a slot as its gap falls to this
DEEPEST = 0.25  # of LENGTH: the deepest overlap that is found with no history

# A node of a tree bounds its features by a circle, and their normals by a cone. Links are relative to the node.
CENTRE, RADIUS = 0, 2
AXIS, HALF_ANGLE = 3, 5
TOP = 6  # how far the features reach from the centre, along the axis
LEFT, RIGHT = 7, 8  # 0 in a leaf
NODE = 9

# A leaf is a feature, and goes on with these.
SURFACE = NODE
NEXT, PREVIOUS = 24, 25  # 0 across a concave corner
INWARD = 26  # of a corner: the direction that halves its material
MID_CURVATURE = 28
ENDS = 29  # its start, and then its end
FEATURE = 47

# A surface, as a feature and a slot hold it. Its radius of curvature is WEIGHT / CURVATURE.
POWERS = 0  # six of them: a spline's polynomial on -1/2..1/2; else the middle, and the unit tangent there
CURVATURE = 12  # positive if it is convex; 1 for a corner, and 0 for a spline
WEIGHT = 13  # 0 for a corner, and else 1
IS_SPLINE = 14
SURFACE_SIZE = 15

NEWTON_STEPS = 3  # from the middle of a span of a spline to the common normal

# An end of a feature
POINT, OUTWARD = 0, 2  # the place, and the tangent that leads out of the feature
EXTENDED = 4  # the same two again, a little further on within the material
NEIGHBOUR = 8  # the curvature of the feature beyond it
END_SIZE = 9

# The modes of a pair, one register each: this header, the pair of features that is nearest, and then the slots.
AGAIN = 0  # whether UPDATE must run once more, when the slots that it has emptied have let go
FULL = 1  # whether a pair of features has found no slot
DEPTH = 2  # the overlap that the next UPDATE accepts
NEAREST = 3

FIRST, SECOND = 0, 1  # the addresses of the two features in the table
PRESENT = 2
OFFSET = 3  # an overlap that a rigid contact counts as none, such as the one with which it came to its slot
SURFACES = 4
SLOT_SIZE = SURFACES + 2 * SURFACE_SIZE

MOST_SLOTS = 64

POSES = 6
"""Registers that the tapes write for the search: x, y and the angle of the first body, and of the second."""


def mode_count(slots: int) -> int:
    return NEAREST + (1 + slots) * SLOT_SIZE
