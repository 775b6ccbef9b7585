"""The public names of `sim`. All else is private, and may change."""

import sim.fields as fields
from sim.curves.geometry import Follower
from sim.curves.spans import Span
from sim.drawing.animation import animate
from sim.errors import InputError, SimulationError
from sim.figures.plotting import plot
from sim.mechanics.elements import (
    Bushing,
    Cam,
    Chamber,
    Clutch,
    Contact,
    CrankSlider,
    Differential,
    Force,
    Friction,
    Gear,
    Mesh,
    Motor,
    Orifice,
    Pin,
    Slider,
    Spring,
    Supply,
)
from sim.mechanics.elements.force import Harmonic, Table
from sim.mechanics.elements.motor import Course, Oscillation
from sim.mechanics.elements.nameplates import Induction, Universal
from sim.mechanics.fluids.vessel import Liquid
from sim.mechanics.formulas.declarations import Latch, State
from sim.mechanics.layout import Probe
from sim.mechanics.parts import Body, Ground, Mass, Rotor
from sim.mechanics.rod import Rod, Section
from sim.model import Mechanism, Model
from sim.outlines.shape import Shape
from sim.results.result import Check, Metric, Result
from sim.results.spectrum import Spectrum
from sim.results.trace import load_trace
from sim.scenario.loading import load_scenario
from sim.scenario.scenario import Scenario
from sim.studies.compare.comparison import Comparison, compare
from sim.studies.fit.fitting import Fit, fit
from sim.studies.modes.analysis import Modes, modes
from sim.studies.optimize.optimum import Optimum, optimize
from sim.studies.steady.cycle import SteadyCycle, steady
from sim.studies.sweep.loading import Sweep, load_sweep
from sim.studies.sweep.running import sweep

__all__ = [
    "Body",
    "Bushing",
    "Cam",
    "Chamber",
    "Check",
    "Clutch",
    "Comparison",
    "Contact",
    "Course",
    "CrankSlider",
    "Differential",
    "Fit",
    "Follower",
    "Force",
    "Friction",
    "Gear",
    "Ground",
    "Harmonic",
    "Induction",
    "InputError",
    "Latch",
    "Liquid",
    "Mass",
    "Mechanism",
    "Mesh",
    "Metric",
    "Model",
    "Modes",
    "Motor",
    "Optimum",
    "Orifice",
    "Oscillation",
    "Pin",
    "Probe",
    "Result",
    "Rod",
    "Rotor",
    "Scenario",
    "Section",
    "Shape",
    "SimulationError",
    "Slider",
    "Span",
    "Spectrum",
    "Spring",
    "State",
    "SteadyCycle",
    "Supply",
    "Sweep",
    "Table",
    "Universal",
    "animate",
    "compare",
    "fields",
    "fit",
    "load_scenario",
    "load_sweep",
    "load_trace",
    "modes",
    "optimize",
    "plot",
    "steady",
    "sweep",
]
