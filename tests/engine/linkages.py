"""Linkages that several tests share."""

from math import cos, pi, sin

from sim import Body, Mechanism, Motor, Pin, Slider

G = 9.81
DOWN = (0, -G)


def bar(length, mass, origin=(0, 0), angle=0.0, **more):
    """A uniform bar from its point a to its point b."""
    return Body(
        mass=mass,
        inertia=mass * length**2 / 12,
        centre_of_mass=(length / 2, 0),
        points={"a": (0, 0), "b": (length, 0), "middle": (length / 2, 0)},
        origin=origin,
        angle=angle,
        **more,
    )


def pins(**pairs):
    return {name: Pin(between=pair) for name, pair in pairs.items()}


def slider_crank(radius, rod, masses=(0, 0, 1), angle=0.0, **elements):
    return Mechanism(
        ground={"points": {"axis": (0, 0)}},
        parts={
            "crank": bar(radius, masses[0], angle=angle),
            "rod": bar(rod, masses[1]),
            "piston": Body(mass=masses[2], points={"pin": (0, 0)}),
        },
        elements={
            **pins(main=("ground.axis", "crank.a"), big=("crank.b", "rod.a"), small=("rod.b", "piston.pin")),
            "guide": Slider(between=("ground.axis", "piston.pin")),
            **elements,
        },
    )


def four_bar(coupler_angle, rocker_angle, speed=10.0):
    return Mechanism(
        ground={"points": {"left": (0, 0), "right": (0.3, 0)}},
        parts={
            "crank": bar(0.1, 0.5),
            "coupler": bar(0.35, 1, angle=coupler_angle),
            "rocker": bar(0.25, 0.8, angle=rocker_angle),
        },
        elements={
            **pins(
                O=("ground.left", "crank.a"),
                A=("crank.b", "coupler.a"),
                B=("coupler.b", "rocker.b"),
                C=("ground.right", "rocker.a"),
            ),
            "motor": Motor(on="O", speed=speed),
        },
    )


def double_four_bar():
    cranks = {f"crank{k}": bar(1, 1, (k, 0), pi / 2, speed=-1) for k in range(3)}
    couplers = {f"coupler{k}": bar(1, 1, (k, 1)) for k in range(2)}
    joints = {f"foot{k}": (f"ground.p{k}", f"crank{k}.a") for k in range(3)}
    joints |= {f"left{k}": (f"crank{k}.b", f"coupler{k}.a") for k in range(2)}
    joints |= {f"right{k}": (f"crank{k + 1}.b", f"coupler{k}.b") for k in range(2)}
    ground = {"points": {f"p{k}": (k, 0) for k in range(3)}}
    return Mechanism(gravity=DOWN, ground=ground, parts=cranks | couplers, elements=pins(**joints))


def parallel_cranks(speed):
    angle = pi / 3
    cranks = {f"crank{k}": bar(0.1, 0, (0.2 * k, 0), angle) for k in range(3)}
    joints = {f"foot{k}": (f"ground.p{k}", f"crank{k}.a") for k in range(3)}
    joints |= {f"top{k}": (f"crank{k}.b", f"coupler.{point}") for k, point in enumerate(("a", "middle", "b"))}
    return Mechanism(
        gravity=DOWN,
        ground={"points": {f"p{k}": (0.2 * k, 0) for k in range(3)}},
        parts=cranks | {"coupler": bar(0.4, 2, (0.1 * cos(angle), 0.1 * sin(angle)))},
        elements=pins(**joints) | {"motor": Motor(on="foot0", speed=speed)},
    )


def chain(count):
    """Bars pinned end to end, hanging from one end and let go a little off plumb."""
    angle = -1.4
    parts = {f"b{k:03}": bar(0.1, 1, (0.1 * k * cos(angle), 0.1 * k * sin(angle)), angle) for k in range(count)}
    ends = ["ground.hook", *(f"{name}.b" for name in parts)]
    joints = {f"p{name}": (end, f"{name}.a") for end, name in zip(ends, parts, strict=False)}
    return Mechanism(gravity=DOWN, ground={"points": {"hook": (0, 0)}}, parts=parts, elements=pins(**joints))
