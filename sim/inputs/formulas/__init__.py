"""The language of formulas, such as "=2 kg + length * 2.5 [kg/m]". A formula is parsed, and never run as Python.

`syntax` turns the text into a tree, and `evaluation` works a tree out, on floats and on symbols alike, by the rules
of `dimension`. All that depends on the sign of a value goes through `corners`, which a run replaces so as to locate
each corner in time. `names` says what the names stand for, and `values` has what a declaration holds.
"""
