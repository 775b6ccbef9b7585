"""The search for the places where two outlines touch. It is compiled apart, and only for mechanisms that need it.

An outline is a chain of *features*: convex corners, segments, arcs and spans of splines. Two features can touch only
where their distance has a local minimum. The search keeps the few such pairs that are close in *slots*. The tapes
read the slots, and so do not grow with the outlines.
"""
