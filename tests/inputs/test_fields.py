import math
import pickle
import tomllib
from typing import Annotated, Literal

import jsonschema
import numpy as np
import pydantic
import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.errors import InputError
from sim.inputs.fields import (
    Declared,
    Frequency,
    Length,
    Load,
    Mass,
    Number,
    SpringRate,
    Time,
    Unit,
    Viscosity,
    check_sides,
    describe,
    field,
    parse,
    to_table,
)


class Harmonic(Declared):
    amplitude: Load
    frequency: Frequency = field("5 Hz")


class History(Declared):
    points: tuple[tuple[Time, Load], ...]


class Block(Declared):
    type: Literal["mass"] = "mass"
    mass: Mass = field(help="Its mass", gt=0)
    size: tuple[Length, Length] = field(("1 mm", 0), ge=0)


class Spring(Declared):
    type: Literal["spring"] = "spring"
    exponent: Number = field(1.0, gt=0)
    stiffness: SpringRate | None = field(None, gt=0)
    gap: Length = field("7 mm", "Clearance", ge=0, le=1)
    stroke: Length = field(0.25)
    preload: Load | Harmonic | History = field(0.0)
    coils: int = field(5, ge=1)
    ends: Literal["ground", "open"] = field("open")

    @pydantic.model_validator(mode="after")
    def _fits(self):
        if self.gap > self.stroke:
            raise InputError("must not pass the stroke", "gap")
        return self


class Brake(Declared):
    static: Annotated[float, Unit("N", angular="N*m", plain=True)]
    viscous: Viscosity = field(0.0)


class Machine(Declared):
    parts: dict[str, Annotated[Block | Spring, pydantic.Field(discriminator="type")]]


def spring(**keys):
    return {"type": "spring", **keys}


def test_python_takes_si_floats_and_texts():
    assert Spring().gap == Spring(gap="0.7 cm").gap == Spring(gap=np.float64(0.007)).gap == 0.007
    assert Block(mass=2).size == (0.001, 0)


@pytest.mark.parametrize("value", [math.nan, math.inf, True, None, "15", 10**400, -1e-9])
def test_python_refuses_what_is_no_length(value):
    with pytest.raises(InputError) as caught:
        Spring(gap=value)
    assert caught.value.key == "gap"


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"type": "mass", "mass": 3}, '.mass: 3 needs a unit: write "3 kg"'),
        ({"type": "mass", "mass": "-3 kg"}, ".mass: must be greater than 0, but is -3 kg"),
        ({"type": "mass", "mas": "3 kg"}, '.mas: unknown key; did you mean "mass"?'),
        ({"type": "mass"}, ".mass: is missing, and has no default. Its mass"),
        ({"type": "mass", "mass": "1 g", "size": [0, "-2 mm"]}, ".size: must be at least 0, but is -2 mm"),
        ({"type": "mass", "mass": "1 g", "size": [0, 0, 0]}, ".size: must have at most 2 entries"),
        ({"type": "sping"}, '.type: unknown type "sping"; did you mean "spring"?'),
        ({}, ".type: is missing; the choices are mass, spring"),
        (3, ": must be a table"),
        (spring(gap="300 mm"), ".gap: must not pass the stroke"),
        (spring(coils=True), ".coils: must be a whole number"),
        (spring(ends="grund"), '.ends: unknown choice "grund"; did you mean "ground"?'),
        (
            spring(exponent=1.5, stiffness="1 N/mm"),
            '.stiffness: "1 N/mm" is a stiffness, but a quantity in N/m^1.5',
        ),
        (spring(preload=3), '.preload: 3 needs a unit: write "3 N" or "3 N*m"'),
        (spring(preload=[3]), ".preload: must be a force or a torque, or a table with keys from: amplitude"),
        (spring(preload={"amplitude": 2}), ".preload.amplitude: 2 needs a unit"),
        (spring(preload={"point": []}), '.preload.point: unknown key; did you mean "points"?'),
        (spring(preload={"points": [[0, "2 kg"]]}), '.preload.points[0][1]: "2 kg" is a mass'),
    ],
)
def test_one_message_with_file_and_key(part, message):
    with pytest.raises(InputError) as caught:
        parse(Machine, {"parts": {"a": part}}, prefix="rig", source="rig.toml")
    assert str(caught.value).startswith("rig.toml: rig.parts.a" + message)


def test_replace_checks_and_remembers_what_was_given():
    changed = Spring(stiffness="2 N*m/deg").replace(gap="1 mm")
    assert (changed.gap, changed.model_fields_set) == (0.001, {"stiffness", "gap"})
    with pytest.raises(InputError, match="stiffness"):
        check_sides(changed, "linear")
    with pytest.raises(InputError, match="gap"):
        changed.replace(stroke=0)


def test_sides_are_checked_at_any_depth_and_survive_pickling():
    turning = pickle.loads(pickle.dumps(Spring(preload={"points": [[0, 0], [1, 5.0], [2, "2 Nm"]]})))
    check_sides(turning, "angular")
    with pytest.raises(InputError, match=r"shaft.preload.points\[2\]\[1\]: is a torque.*must be a force"):
        check_sides(turning, "linear", "shaft")


def test_a_coefficient_is_a_third_side():
    brake = parse(Brake, {"static": 0.3, "viscous": "1 N*m*s/rad"})
    check_sides(brake, ("plain", "angular"))
    assert to_table(brake, "angular") == {"static": 0.3, "viscous": "1.0 N*m*s/rad"}
    with pytest.raises(InputError, match="static: is a pure number"):
        check_sides(brake, "angular")
    with pytest.raises(InputError, match="static: is a force"):
        check_sides(Brake(static="3 N"), "plain")


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(
    st.floats(1e-300, 1e300),
    st.floats(allow_nan=False, allow_infinity=False),
    st.floats(0.1, 5),
    st.sampled_from(["linear", "angular"]),
)
def test_a_table_parses_back_bit_for_bit(positive, load, exponent, side):
    parts = {
        "a": Block(mass=positive),
        "b": Spring(exponent=exponent, stiffness=positive, preload=History(points=[(positive, load)])),
    }
    again = parse(Machine, tomllib.loads(tomli_w.dumps(to_table(Machine(parts=parts), side))))
    assert again.parts == parts
    check_sides(again, side)


def test_describe():
    rows = {row.name: row for row in describe(Spring)}
    assert rows["gap"] == ("gap", "m", "7 mm", "at least 0 and at most 1000 mm", "Clearance", False)
    assert rows["preload"].unit == "N or N*m"
    assert describe(Block)[1].required


def test_the_json_schema_describes_the_file_form():
    schema = Spring.model_json_schema()
    defaults = {key: entry["default"] for key, entry in schema["properties"].items() if "default" in entry}
    assert parse(Spring, defaults) == Spring()
    checker = jsonschema.Draft202012Validator(schema)
    assert checker.is_valid(defaults | {"gap": 0, "preload": {"amplitude": "1 N"}})
    assert not checker.is_valid({"gap": 7})
