"""Figures of results. They need no display and leave matplotlib's global state alone.

Everything is drawn in SI units; `style.label_axis` makes the axis read in engineers' units.
"""
