"""Models: a machine's parameters, the mechanism that they make, and what to read off its run.

`base` has the classes, and `running` takes one of them to its result. `advice` has the warnings that hold for any
mechanism, `cams` a cam's figures and files, and `impacts` what a sweep's bifurcation diagram shows.
"""

from sim.figures.plotting import plot
from sim.model.base import Mechanism, Model
from sim.model.running import finished, sides_of, to_stderr
from sim.results.result import Result

Result._plotter = plot

__all__ = ["Mechanism", "Model", "finished", "sides_of", "to_stderr"]
