"""The things that act on parts. Each element states its equations once, in `declare`."""

from sim.mechanics.elements.base import Element
from sim.mechanics.elements.bushing import Bushing
from sim.mechanics.elements.cam import Cam
from sim.mechanics.elements.chamber import Chamber
from sim.mechanics.elements.clutch import Clutch
from sim.mechanics.elements.contact import Contact
from sim.mechanics.elements.couplings import CrankSlider, Differential
from sim.mechanics.elements.force import Force
from sim.mechanics.elements.friction import Friction
from sim.mechanics.elements.gear import Gear
from sim.mechanics.elements.joints import Pin, Slider
from sim.mechanics.elements.mesh import Mesh
from sim.mechanics.elements.motor import Motor
from sim.mechanics.elements.orifice import Orifice
from sim.mechanics.elements.spring import Spring
from sim.mechanics.elements.supply import Supply

AnyElement = (
    Spring
    | Contact
    | Friction
    | Clutch
    | Force
    | Motor
    | CrankSlider
    | Cam
    | Gear
    | Mesh
    | Differential
    | Pin
    | Slider
    | Bushing
    | Chamber
    | Supply
    | Orifice
)

__all__ = [
    "AnyElement",
    "Bushing",
    "Cam",
    "Chamber",
    "Clutch",
    "Contact",
    "CrankSlider",
    "Differential",
    "Element",
    "Force",
    "Friction",
    "Gear",
    "Mesh",
    "Motor",
    "Orifice",
    "Pin",
    "Slider",
    "Spring",
    "Supply",
]
