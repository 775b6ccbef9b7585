"""Seeded random mechanisms, as the tables of a scenario file with each quantity as (SI value, kind)."""

import math
import random

UNITS = {
    "si": {"m": ("m", 1), "kg": ("kg", 1), "N": ("N", 1), "s": ("s", 1), "rad": ("rad", 1)},
    "other": {
        "m": ("in", 0.0254),
        "kg": ("g", 1e-3),
        "N": ("kgf", 9.80665),
        "s": ("ms", 1e-3),
        "rad": ("deg", math.pi / 180),
    },
}


class Quantity:
    """`Quantity(3, N=1, m=-1)` is 3 N/m."""

    def __init__(self, value, **powers):
        self.value, self.powers = value, powers

    def written(self, system):
        names = [f"{UNITS[system][base][0]}^{power}" for base, power in self.powers.items()]
        scale = math.prod(UNITS[system][base][1] ** power for base, power in self.powers.items())
        return f"{self.value / scale!r} {' * '.join(names)}"


def written(table, system="si"):
    if isinstance(table, dict):
        return {key: written(value, system) for key, value in table.items()}
    if isinstance(table, list):
        return [written(value, system) for value in table]
    return table.written(system) if isinstance(table, Quantity) else table


def metres(*values):
    return [Quantity(value, m=1) for value in values]


def contact_law(draw):
    stiffness = Quantity(10 ** draw.uniform(4, 6), N=1, m=-1)
    return draw.choice([
        {"restitution": draw.choice([0, 0.3, 0.8])},
        {"restitution": 0.95 * draw.random()},
        {"stiffness": stiffness, "damping": Quantity(draw.choice([0, 20, 300]), N=1, s=1, m=-1)},
        {"stiffness": stiffness, "unloading_stiffness": Quantity(3 * stiffness.value, N=1, m=-1)},
        {"exponent": 1.5, "stiffness": Quantity(1e7, N=1, m=-1.5), "ramp_depth": Quantity(1e-4, m=1),
         "damping": Quantity(200, N=1, s=1, m=-1)},
    ])  # fmt: skip


def lumped(seed):
    """Masses in a row above a floor, with stops, springs, brakes, and now and then a crank."""
    draw = random.Random(seed)
    count = draw.randint(1, 4)
    names = ["ground", *(f"m{k}" for k in range(count))]
    parts, elements = {}, {}
    for k, name in enumerate(names[1:]):
        velocity = Quantity(draw.choice([0, draw.uniform(-2, 2)]), m=1, s=-1)
        mass = Quantity(10 ** draw.uniform(-1, 1), kg=1)
        parts[name] = {
            "type": "mass",
            "mass": mass,
            "position": Quantity(0.1 * (k + 1), m=1),
            "velocity": velocity,
        }
        gap = Quantity(draw.choice([-0.1, -0.08, 0]), m=1)
        elements[f"stop{k}"] = {
            "type": "contact",
            "between": [names[k], name],
            "gap": gap,
            **contact_law(draw),
        }
    for k in range(draw.randint(0, 3)):
        stiffness, damping = (
            Quantity(draw.uniform(10, 1e3), N=1, m=-1),
            Quantity(draw.choice([0, 3]), N=1, s=1, m=-1),
        )
        elements[f"spring{k}"] = {
            "type": "spring",
            "between": draw.sample(names, 2),
            "stiffness": stiffness,
            "damping": damping,
        }
    for k in range(draw.randint(0, 3)):
        static = draw.uniform(1, 30)
        limits = {"static": Quantity(static, N=1), "kinetic": Quantity(static * draw.choice([1, 0.6]), N=1)}
        elements[f"brake{k}"] = {"type": "friction", "between": draw.sample(names, 2), **limits}
    if draw.random() < 0.4:
        inertia, speed = Quantity(0.01, kg=1, m=2), Quantity(draw.uniform(10, 60), rad=1, s=-1)
        parts["crank"] = {"type": "rotor", "inertia": inertia, "speed": speed}
        parts["slider"] = {"type": "mass", "mass": Quantity(draw.choice([0, 0.5]), kg=1)}
        radius, rod = metres(0.03, 0.1)
        elements["rod"] = {"type": "crank_slider", "between": ["crank", "slider"], "crank_radius": radius,
                           "rod_length": rod, "efficiency": draw.choice([1, 0.85])}  # fmt: skip
        elements["link"] = {
            "type": "spring",
            "between": ["slider", names[-1]],
            "stiffness": Quantity(500, N=1, m=-1),
        }
    return {"gravity": [Quantity(-9.81, m=1, s=-2), 0], "parts": parts, "elements": elements}


def planar(seed):
    """A tree of bodies, pinned, sliding or loose, that falls on a floor with friction."""
    draw = random.Random(seed)
    parts, elements, tips = {}, {}, {"ground.hook": (0.0, 0.5)}
    for k in range(draw.randint(1, 3)):
        name, length, angle = f"b{k}", draw.uniform(0.1, 0.15), draw.uniform(-3, 3)
        parent = draw.choice(sorted(tips))
        x, y = tips[parent]
        tips[f"{name}.tip"] = (x + length * math.cos(angle), y + length * math.sin(angle))
        mass = 10 ** draw.uniform(-0.5, 0.5)
        parts[name] = {
            "type": "body", "mass": Quantity(mass, kg=1), "inertia": Quantity(mass * length**2 / 10, kg=1, m=2),
            "centre_of_mass": metres(length / 2, 0.01), "points": {"root": metres(0, 0), "tip": metres(length, 0)},
            "origin": metres(x, y), "angle": Quantity(angle, rad=1),
        }  # fmt: skip
        joint = draw.choice(["pin", "pin", "slider", None])
        if joint:
            elements[f"joint{k}"] = {"type": joint, "between": [parent, f"{name}.root"]}
        if joint == "slider":
            elements[f"return{k}"] = {
                "type": "spring",
                "on": f"joint{k}",
                "stiffness": Quantity(300, N=1, m=-1),
            }
        if joint and draw.random() < 0.4:
            journal = {"radius": Quantity(0.005, m=1)} if joint == "pin" else {}
            elements[f"rub{k}"] = {
                "type": "friction",
                "on": f"joint{k}",
                "static": draw.uniform(0.02, 0.2),
                **journal,
            }
    floor = min(y for _, y in tips.values()) - 0.03
    for name in parts:
        law = contact_law(draw)
        for point in ("tip",) if f"joint{name[1:]}" in elements else ("root", "tip"):
            foot = f"{name}_{point}"
            elements[foot] = {"type": "contact", "between": ["ground.floor", f"{name}.{point}"], "normal": [0, 1],
                              "radii": metres(0, draw.choice([0, 0.01])), **law}  # fmt: skip
            if draw.random() < 0.7:
                elements[f"{foot}_grip"] = {"type": "friction", "on": foot, "static": draw.uniform(0.1, 0.8)}
    ground = {"points": {"hook": metres(0, 0.5), "floor": metres(0, floor)}}
    return {
        "gravity": [0, Quantity(-9.81, m=1, s=-2)],
        "ground": ground,
        "parts": parts,
        "elements": elements,
    }
