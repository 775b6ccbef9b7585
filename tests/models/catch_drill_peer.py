"""The catch drill worked out another way: Newton and Euler on the link's angle alone, stepped by SciPy.

With the crank's angle prescribed, the link's angle fixes the whole linkage, and has no singular position.
"""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

STEP = 1e-4  # of the central differences that give the linkage's derivatives


def peer_run(drill, duration):
    """Times, and the striker's position at each. The drill must have no ramp."""
    r, rod, link, speed = drill.crank_radius, drill.rod_length, drill.link_length, drill.speed
    masses = np.array(
        [drill.striker_mass]
        + [drill.link_mass] * 2
        + [drill.link_mass * link**2 / 12]
        + [drill.rod_mass] * 2
        + [drill.rod_mass * rod**2 / 12]
    )

    def pose(crank, fold):
        """The striker's x; the link's x, y and angle; the rod's x, y and angle."""
        ax, ay, by = r * np.cos(crank), r * np.sin(crank), link * np.sin(fold)
        slope = np.arcsin((by - ay) / rod)
        bx = ax + rod * np.cos(slope)
        cx = bx - link * np.cos(fold)
        return np.array([cx - (r + rod - link), (bx + cx) / 2, by / 2, fold, (ax + bx) / 2, (ay + by) / 2, slope])

    def rates(time, state):
        (fold, folding), crank = state, np.pi + speed * time
        dt = STEP / (speed + abs(folding))
        along, across = np.array([0, dt, -dt, 0, 0]), np.array([0, 0, 0, STEP, -STEP])
        here, next_, last, up, down = pose(crank + speed * along, fold + folding * along + across).T
        lever, velocity, drift = (
            (up - down) / (2 * STEP),
            (next_ - last) / (2 * dt),
            (next_ - 2 * here + last) / dt**2,
        )
        depth = here[0] - drill.gap
        rock = max(drill.rock_stiffness * depth + drill.rock_damping * velocity[0], 0) * (depth > 0)
        stop = max(drill.stop_stiffness * fold + drill.stop_damping * folding, 0) * (fold > 0)
        push = drill.preload - drill.spring_stiffness * depth - rock
        torque = push * lever[0] - stop - drill.hinge_damping * folding
        return folding, (torque - masses @ (lever * drift)) / (masses @ lever**2)

    rest = drill.gap + drill.preload / (drill.rock_stiffness + drill.spring_stiffness)
    fold = brentq(lambda fold: pose(np.pi, fold)[0] - rest, -3, 0, xtol=1e-14)
    by_crank, by_fold = (pose(np.pi + a, fold + b)[0] - pose(np.pi - a, fold - b)[0] for a, b in np.eye(2) * STEP)
    start = (fold, -speed * by_crank / by_fold)  # the striker at rest
    # This errs by 1e-8 m. Ten times coarser, it errs by the 1e-6 m that the test allows; any finer, the steps
    # chase the rounding in the central differences and take minutes.
    run = solve_ivp(rates, (0, duration), start, rtol=1e-8, atol=1e-9)
    return run.t, pose(np.pi + speed * run.t, run.y[0])[0]
