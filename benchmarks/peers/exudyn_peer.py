"""Exudyn, in its build without range checks, with symbolic user functions so that no step calls Python."""

import contextlib
import io
import math
import sys
from cmath import rect
from functools import partial
from itertools import pairwise
from typing import Any

from benchmarks.peers.equations import drill_slider
from benchmarks.workloads import CAM, DRILL, FOUR_BARS, SQUEEZER, Answer, Contender, Run

vars(sys)["exudynFast"] = True  # read once, when Exudyn is first imported
with contextlib.redirect_stdout(io.StringIO()):
    import exudyn
    from exudyn import itemInterface as items
    from exudyn import symbolic
    from exudyn.advancedUtilities import CreateSymbolicUserFunction

COORDINATES = exudyn.OutputVariableType.Coordinates
VELOCITIES = exudyn.OutputVariableType.Coordinates_t


class Simulation:
    """A system with its settings, which writes no files and prints nothing."""

    def __init__(self, solver: Any) -> None:
        self.container = exudyn.SystemContainer()
        self.system = self.container.AddSystem()
        self.settings = exudyn.SimulationSettings()
        self.settings.solution.file.write = False
        self.settings.solution.sensors.active = False
        self.integration = self.settings.timeIntegration
        self.integration.solverType = solver
        self.integration.verboseMode = 0

    def solve(self, start: float, end: float) -> None:
        self.integration.startTime, self.integration.endTime = start, end
        self.system.SolveDynamic(self.settings, updateInitialValues=True, storeSolver=False)

    def fix_steps(self, count: int, newton_tolerance: float) -> None:
        """Settings for an implicit solver."""
        self.integration.numberOfSteps = count
        self.integration.automaticStepSize = False
        newton = self.integration.newton
        newton.useModifiedNewton = True
        newton.relativeTolerance = newton.absoluteTolerance = newton_tolerance
        self.settings.linearSolver.solverType = exudyn.LinearSolverType.EigenSparse
        self.settings.linearSolver.reuseAnalyzedPattern = True

    def add_coordinate(self, node: Any, index: int) -> Any:
        return self.system.AddMarker(items.MarkerNodeCoordinate(nodeNumber=node, coordinate=index))

    def add_point(self, body: Any, x: float, y: float) -> Any:
        return self.system.AddMarker(items.MarkerBodyPosition(bodyNumber=body, localPosition=[x, y, 0]))


def _striker_resistance(_system: Any, time: Any, _item: Any, x: Any, v: Any, _k: Any, _d: Any, _offset: Any) -> Any:
    """Spring and rock as one connector, with the arguments that Exudyn passes to its force."""
    depth, zero = x - DRILL.gap, symbolic.Real(0)
    rock = symbolic.max(zero, DRILL.rock_stiffness * depth + DRILL.rock_damping * v)
    return DRILL.spring_stiffness * (x - drill_slider(symbolic)(time)) + symbolic.IfThenElse(depth > 0, rock, zero)


def prepare_drill(tolerance: float) -> Run:
    """DOPRI5 has no events: its step control finds each touch and release."""
    simulation = Simulation(exudyn.DynamicSolverType.DOPRI5)
    system, integration = simulation.system, simulation.integration
    striker = system.AddNode(items.Node1D(initialCoordinates=[-DRILL.crank_radius]))
    system.AddObject(items.ObjectMass1D(mass=DRILL.striker_mass, nodeNumber=striker))
    ends = [simulation.add_coordinate(node, 0) for node in (system.AddNode(items.NodePointGround()), striker)]
    force = system.variables["force"] = CreateSymbolicUserFunction(  # the system must keep it alive
        system,
        _striker_resistance,
        "springForceUserFunction",
        itemTypeName="ObjectConnectorCoordinateSpringDamper",
    )
    system.AddObject(items.ObjectConnectorCoordinateSpringDamper(markerNumbers=ends, springForceUserFunction=force))
    system.Assemble()
    integration.relativeTolerance = integration.absoluteTolerance = tolerance
    integration.minimumStepSize = 1e-14
    integration.explicit.computeEndOfStepAccelerations = False
    integration.explicit.useLieGroupIntegration = False

    def run() -> Answer:
        system.Assemble()  # back to the initial values
        velocities: list[Any] = []
        for start, stop in pairwise((0.0, *DRILL.times)):
            simulation.solve(start, stop)
            velocities.append(system.GetNodeOutput(striker, VELOCITIES))
        return velocities

    return run


def _build_squeezer(simulation: Simulation) -> list[Any]:
    """Add the links, pins, spring and torque, and return the links' nodes."""
    system, places, nodes = simulation.system, SQUEEZER.start_points(), []
    ground = system.AddObject(items.ObjectGround())
    points = {letter: [simulation.add_point(ground, *place)] for letter, place in SQUEEZER.ground.items()}
    for link in SQUEEZER.links.values():
        x, y = link.centre_of_mass
        centre = complex(*places[link.pivot]) + complex(x, y) * rect(1.0, link.angle)
        node = system.AddNode(items.NodeRigidBody2D(initialCoordinates=[centre.real, centre.imag, link.angle]))
        body = system.AddObject(items.ObjectRigidBody2D(mass=link.mass, inertia=link.inertia, nodeNumber=node))
        nodes.append(node)
        for letter, (u, v) in link.points.items():
            points.setdefault(letter, []).append(simulation.add_point(body, u - x, v - y))
    for markers in points.values():
        for pair in pairwise(markers):
            system.AddObject(items.ObjectJointRevolute2D(markerNumbers=list(pair)))
    spring: dict[str, Any] = {"stiffness": SQUEEZER.stiffness, "referenceLength": SQUEEZER.free_length}
    system.AddObject(items.ObjectConnectorSpringDamper(markerNumbers=points["C"] + points["D"], **spring))
    system.AddLoad(items.LoadCoordinate(markerNumber=simulation.add_coordinate(nodes[0], 2), load=SQUEEZER.torque))
    return nodes


def prepare_squeezer(step: float) -> Run:
    """Closed loops need an implicit solver, and both of Exudyn's are of second order."""
    simulation = Simulation(exudyn.DynamicSolverType.TrapezoidalIndex2)
    system, nodes = simulation.system, _build_squeezer(simulation)
    simulation.fix_steps(round(SQUEEZER.duration / step), 1e-11)  # the default leaves 4e-6 rad, however short the step
    simulation.integration.newton.modifiedNewtonContractivity = 1e-3  # a fresher Jacobian saves more than it costs

    def run() -> Answer:
        system.Assemble()  # back to the initial values
        simulation.solve(0.0, SQUEEZER.duration)
        return [system.GetNodeOutput(node, COORDINATES)[2] for node in nodes]

    return run


def run_four_bars(step: float) -> Answer:
    """With the trapezoidal rule, Newton's method fails at one of the singular positions."""
    simulation = Simulation(exudyn.DynamicSolverType.GeneralizedAlpha)
    system, point = simulation.system, simulation.add_point

    def add_bar(place: list[float], velocities: list[float]) -> list[Any]:
        node = system.AddNode(items.NodeRigidBody2D(referenceCoordinates=place, initialVelocities=velocities))
        body = system.AddObject(items.ObjectRigidBody2D(mass=1, inertia=1 / 12, nodeNumber=node))
        weight = -FOUR_BARS.gravity
        system.AddLoad(items.LoadCoordinate(markerNumber=simulation.add_coordinate(node, 1), load=weight))
        return [point(body, -0.5, 0), point(body, 0.5, 0)]

    ground = system.AddObject(items.ObjectGround())
    cranks = [add_bar([k, 0.5, math.pi / 2], [0.5, 0, -1]) for k in range(FOUR_BARS.loops + 1)]
    pins = [[point(ground, k, 0), foot] for k, (foot, _) in enumerate(cranks)]
    for k in range(FOUR_BARS.loops):
        left, right = add_bar([k + 0.5, 1, 0], [1, 0, 0])
        pins += [cranks[k][1], left], [cranks[k + 1][1], right]
    for markers in pins:
        system.AddObject(items.ObjectJointRevolute2D(markerNumbers=markers))
    system.Assemble()
    simulation.fix_steps(round(FOUR_BARS.duration / step), 1e-6)
    simulation.integration.adaptiveStep = False
    simulation.solve(0.0, FOUR_BARS.duration)
    return system.GetMarkerOutput(cranks[0][1], exudyn.OutputVariableType.Position)[:2]


def run_cam(step: float) -> Answer:
    """Exudyn is spared the search and the joints: two exact circles, on a flywheel and on a mass that only slides."""
    simulation = Simulation(exudyn.DynamicSolverType.RK44)  # its quickest here
    system = simulation.system
    shaft = system.AddNode(items.Node1D(initialVelocities=[CAM.speed]))
    slide = system.AddNode(items.Node1D(referenceCoordinates=[CAM.start]))
    cam = system.AddObject(items.ObjectRotationalMass1D(inertia=1e12, nodeNumber=shaft))
    roller = system.AddObject(items.ObjectMass1D(mass=CAM.mass, nodeNumber=slide))
    ends = [simulation.add_coordinate(node, 0) for node in (system.AddNode(items.NodePointGround()), slide)]
    spring: dict[str, Any] = {"stiffness": CAM.spring_stiffness, "offset": -CAM.preload / CAM.spring_stiffness}
    system.AddObject(items.ObjectConnectorCoordinateSpringDamper(markerNumbers=ends, **spring))
    contact = items.ObjectContactSphereSphere(
        markerNumbers=[simulation.add_point(cam, -CAM.eccentricity, 0), simulation.add_point(roller, 0, 0)],
        nodeNumber=system.AddNode(items.NodeGenericData(initialCoordinates=[0] * 4, numberOfDataCoordinates=4)),
        spheresRadii=[CAM.radius, CAM.roller_radius],
        contactStiffness=CAM.stiffness,
        impactModel=2,
        restitutionCoefficient=0.1,
        minimumImpactVelocity=(1 - 0.1**2) / 0.1 / CAM.hysteresis,  # above every impact, so the hysteresis is constant
    )
    system.AddObject(contact)
    system.Assemble()
    simulation.integration.numberOfSteps = round(CAM.duration / step)
    simulation.integration.automaticStepSize = False
    simulation.solve(0.0, CAM.duration)
    return [system.GetNodeOutput(slide, VELOCITIES)]


CONTENDERS = (
    Contender("Exudyn", DRILL, (1e-6, 1e-7, 1e-8, 3e-9, 1e-9, 3e-10, 1e-10, 3e-11, 1e-11), prepare_drill),
    Contender("Exudyn", SQUEEZER, (3e-5, 1e-5, 2e-6, 6e-7, 4.5e-7), prepare_squeezer),
    Contender("Exudyn", FOUR_BARS, (3.2e-3, 2.5e-3), lambda step: partial(run_four_bars, step)),
    Contender("Exudyn", CAM, (1e-4, 7e-5, 5e-5, 3e-5), lambda step: partial(run_cam, step)),
)
