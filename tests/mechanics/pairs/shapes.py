"""Small mechanisms with outlines."""

from sim import Body, Contact, Friction, Mechanism

G = 9.81


def box(width, height, x=0.0, y=0.0):
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
    return {"polygon": [(x + a * width / 2, y + b * height / 2) for a, b in corners]}


TABLE = box(2.0, 0.2, y=-0.1)


def disc(radius, mass=1.0, gyration=0.5, **keys):
    return Body(mass=mass, inertia=gyration * mass * radius**2, outlines={"rim": {"circle": radius}}, **keys)


def block(width, height, mass=1.0, **keys):
    return Body(mass=mass, inertia=mass * (width**2 + height**2) / 12, outlines={"rim": box(width, height)}, **keys)


def on_ground(body, ground=TABLE, friction=0.0, gravity=(0, -G), **law):
    """The body is "it", its contact "touch", and the friction on that "grip"."""
    elements = {"touch": Contact(between=("ground.face", "it.rim"), **law or {"restitution": 0})}
    if friction:
        elements["grip"] = Friction(on="touch", kinetic=friction)
    return Mechanism(gravity=gravity, ground={"outlines": {"face": ground}}, parts={"it": body}, elements=elements)
