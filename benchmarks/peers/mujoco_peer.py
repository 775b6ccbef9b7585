"""MuJoCo with fixed RK4 steps, all taken inside the library.

Its constraints are soft and it locates no events. The force on the striker jumps at each touch, so the
drill converges at first order only.
"""

from itertools import accumulate
from typing import Any

import mujoco  # type: ignore[import-untyped]

from benchmarks.workloads import DRILL, SQUEEZER, Answer, Contender, Point, Run

LEAST_IMPEDANCE, GREATEST_IMPEDANCE = 1e-4, 0.9999  # MuJoCo's own bounds
FLYWHEEL = 1e12  # kg m^2: holds the crank's speed, as MuJoCo has no prescribed motion


def _compile(step: float, contents: str) -> tuple[Any, Any]:
    model = mujoco.MjModel.from_xml_string(f"""
        <mujoco>
          <compiler angle="radian"/>
          <option timestep="{step}" integrator="RK4" gravity="0 0 0" jacobian="dense">
            <flag contact="disable" sensor="disable" island="disable" autoreset="disable"/>
          </option>
          {contents}
        </mujoco>""")
    return model, mujoco.MjData(model)


def _inertial(mass: float, inertia: float, centre: Point = (0, 0)) -> str:
    x, y = centre
    return f'<inertial pos="{x} {y} 0" mass="{mass}" diaginertia="{inertia} {inertia} {inertia}"/>'


def prepare_drill(step: float) -> Run:
    """The spring is a slider-crank actuator; the rock is a joint limit.

    A limit adds impedance x (its spring and damper - the free acceleration). At the least impedance, with
    stiffness and damping scaled up to match, that is the rock's law but for 1e-4 of the spring's force.
    """
    mass = DRILL.striker_mass
    model, data = _compile(
        step,
        f"""
        <worldbody>
          <body pos="{-DRILL.rod_length} 0 0">
            <joint axis="0 0 1"/>{_inertial(1, FLYWHEEL)}
            <site name="pin" pos="{-DRILL.crank_radius} 0 0"/>
          </body>
          <body>
            <joint type="slide" axis="1 0 0" range="-1 {DRILL.gap}"
                   solimplimit="{LEAST_IMPEDANCE} {LEAST_IMPEDANCE} 1"
                   solreflimit="{-DRILL.rock_stiffness / mass} {-DRILL.rock_damping / mass}"/>
            {_inertial(mass, 1)}<site name="striker" zaxis="-1 0 0"/>
          </body>
        </worldbody>
        <actuator>
          <general cranksite="pin" slidersite="striker" cranklength="{DRILL.rod_length}"
                   biastype="affine" biasprm="0 {-DRILL.spring_stiffness} 0"/>
        </actuator>""",
    )
    model.opt.tolerance /= FLYWHEEL  # it is relative to the whole inertia, and must resolve the striker

    def run() -> Answer:
        mujoco.mj_resetData(model, data)
        data.qvel[0], data.qpos[1] = DRILL.speed, -DRILL.crank_radius
        velocities = []
        for stop in DRILL.times:
            mujoco.mj_step(model, data, round((stop - data.time) / step))
            velocities.append(data.qvel[1])
        return velocities

    return run


def _branch(*names: str, place: Point, parent_angle: float = 0.0) -> str:
    """A chain of hinged links, each carried by the one before."""
    name, link = names[0], SQUEEZER.links[names[0]]
    sites = "".join(f'<site name="{name}.{letter}" pos="{x} {y} 0"/>' for letter, (x, y) in link.points.items())
    carried = ""
    if names[1:]:
        elbow = link.points[SQUEEZER.links[names[1]].pivot]
        carried = _branch(*names[1:], place=elbow, parent_angle=link.angle)
    return f"""
        <body name="{name}" pos="{place[0]} {place[1]} 0" euler="0 0 {link.angle - parent_angle}">
          <joint name="{name}" axis="0 0 1"/>{_inertial(link.mass, link.inertia, link.centre_of_mass)}
          {sites}{carried}
        </body>"""


def prepare_squeezer(step: float) -> Run:
    """Four open chains, joined at E by the hardest constraints that the step allows."""
    chains = [("K1", "K2"), ("K3",), ("K5", "K4"), ("K7", "K6")]
    bodies = [_branch(*chain, place=SQUEEZER.ground[SQUEEZER.links[chain[0]].pivot]) for chain in chains]
    hardest = f'solref="{2 * step} 1" solimp="{GREATEST_IMPEDANCE} {GREATEST_IMPEDANCE} 1"'
    pins = [f'<connect site1="K3.E" site2="{name}.E" {hardest}/>' for name in ("K2", "K4", "K6")]
    x, y = SQUEEZER.ground["C"]
    model, data = _compile(
        step,
        f"""
        <worldbody><site name="C" pos="{x} {y} 0"/>{"".join(bodies)}</worldbody>
        <equality>{"".join(pins)}</equality>
        <tendon>
          <spatial stiffness="{SQUEEZER.stiffness}" springlength="{SQUEEZER.free_length}">
            <site site="C"/><site site="K3.D"/>
          </spatial>
        </tendon>""",
    )

    def run() -> Answer:
        mujoco.mj_resetData(model, data)
        data.joint("K1").qfrc_applied = SQUEEZER.torque
        mujoco.mj_step(model, data, round(SQUEEZER.duration / step))
        angles = {name: link.angle for name, link in SQUEEZER.links.items()}
        for chain in chains:
            for name, turned in zip(chain, accumulate(data.joint(name).qpos[0] for name in chain), strict=True):
                angles[name] += turned
        return list(angles.values())

    return run


CONTENDERS = (
    Contender("MuJoCo", DRILL, (2e-4, 4e-5, 1e-5), prepare_drill),
    Contender("MuJoCo", SQUEEZER, (1e-4, 3e-5, 1e-5, 3e-6, 2.4e-6, 2e-6, 1e-6), prepare_squeezer),
)
