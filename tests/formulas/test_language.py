"""The language itself: arithmetic, units, the rules on angles, and what is said about a bad formula."""

import math
from math import pi, tau

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from sim import Body, Force, Harmonic, InputError, Mass, Mechanism, Rotor

OWN = {"f": "25 Hz", "n": "1500 rpm", "radius": "15 mm", "k": "800 N/m", "mass": "2 kg", "period": "40 ms", "r": "1 m"}


def parameter(text, **others):
    return Mechanism(parameters=OWN | others | {"x": text}, parts={"a": Mass(mass=1)}).parameters["x"]


def rotor(**values):
    return Mechanism(parameters=OWN, parts={"a": Rotor(inertia=1, **values)}).parts["a"]


def frequency(text):
    push = Force(between=("ground", "a"), value=Harmonic(amplitude=1, frequency=text))
    return Mechanism(parameters=OWN, parts={"a": Mass(mass=1)}, elements={"e": push}).elements["e"].value.frequency


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("=1 + 2 * 3 - 4 / 8", 6.5, ""),
        ("=-2^2 + 2^3^2 + 2^-1", 508.5, ""),
        ("=not 1 > 2 and (3 <= 3 or 1 / 0 > 1)", 1, ""),
        ("=IF(2 <> 2, 1, Mod(-1, 3)) + sign(-4) + Sign(0) + (2 == 2)", 2, ""),
        ("=min(3 mm, 1 in, radius) + abs(-1 cm) + max(0, -1 m)", 0.013, "m"),
        ("=sin(30 deg) + cos(pi) + tan(45°) + log(exp(2)) + tanh(0)", 2.5, ""),
        ("=asin(0.5) + acos(0.5) + atan(1) + atan2(-1 m, -1 m)", 0, "rad"),
        ("=step(0.25 s, 0, 2 N, 1 s, 4 N)", 2.3125, "N"),
        ("=radius * 2.5 [kg/m] + 3 kg/m^3 * 1 m^3", 3.0375, "kg"),
        ("=3 m/s * mass / 2 s", 3, "N"),
        ("=radius * n", 0.015 * 50 * pi, "m/s"),
        ("=mass * (radius * 2 * pi * f)^2 / 2", (0.015 * 50 * pi) ** 2, "J"),
        ("=2 * 4 N m", 8, "N*m"),
        ("=5 J * f", 125, "W"),
        ("=sqrt(k / mass)", 20, "rad/s"),
        ("=sqrt(k / mass) / (2 * pi)", 20 / tau, "Hz"),
        ("=sin(2 * pi * f * 10 ms)", 1, ""),
        ("=24 V / 2 ohm", 12, "A"),
    ],
)
def test_values_and_units(text, value, unit):
    found = parameter(text)
    assert (found, found.unit) == (approx(value), unit)


@pytest.mark.parametrize(
    "text",
    ["=f", "=n", "=2 * pi * f", "=f * 2 * pi", "=6.283185307 * f", "=f * 360 deg", "=2 * pi / period",
     "=1 rev / period", "=(f + f) / 2", "=sqrt(f^2)", "=radius * n / radius", "=sqrt(k / mass) * 2.5 * pi",
     "=max(f, 3 Hz)"],
)  # fmt: skip
def test_25_hertz_is_1500_rpm(text):
    assert rotor(speed=text).speed == approx(50 * pi)


@pytest.mark.parametrize("text", ["=f", "=n", "=n / (2 * pi)", "=1 / period", "=n / 1 rev", "=2 * pi * f"])
def test_1500_rpm_is_25_hertz(text):
    assert frequency(text) == approx(25)


@pytest.mark.parametrize(
    "doubtful",
    [
        lambda: rotor(speed="=1 / period"),
        lambda: rotor(speed="=2 * pi * n"),
        lambda: rotor(speed="=n / (2 * pi)"),
        lambda: rotor(speed="=n + f"),
        lambda: rotor(angle="=360 / 12"),
        lambda: frequency("=sqrt(k / mass)"),
        lambda: parameter("=sin(f * period)"),
        lambda: parameter("=sin(2 * pi * n * period)"),
        lambda: parameter("=pi * radius * n"),
        lambda: parameter("=f / sqrt(k / mass)"),
        lambda: parameter("=n > f"),
    ],
)
def test_a_doubt_between_cycles_and_radians_is_refused(doubtful):
    with pytest.raises(InputError, match=r"radians|cycles"):
        doubtful()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("=radius + mass", "at character 2: a length does not go with a mass"),
        ("=2 * radus", 'at character 6: unknown name "radus"; did you mean "radius"'),
        ("=2 kg * r", r"for the unit write 2 \[kg \* r\], and for the name write 2 \[kg\] \* r"),
        ("=2 r", r"write 2 \[r\], and for the name write 2 \* r"),
        ("=2 radius", r"write 2 \* radius"),
        ("=5 / s", r"2 \[1/s\]"),
        ("=y", "circle, y -> x -> y|circle, x -> y -> x"),
        ("=2,5 * radius", "a point is the decimal mark"),
        ("=(1 + 2", "closing bracket"),
        ("=sine(1)", 'did you mean "sin"'),
        ("=if(1, 2, 3, 4)", r"write if\(condition"),
        ("=exp(radius)", "must be a pure number"),
        ("=sqrt(-radius)", "root of a negative number"),
        ("=1 / (radius - radius)", "divides by zero"),
        ("=10^400", "too large"),
        ("=1 < 2 < 3", 'with "and"'),
        ("=time", "only parameters can stand here"),
        ("=__import__('os').system('x')", "at character 13"),
        ("=" + "(" * 500 + "1" + ")" * 500, "60 operations deep"),
        ("=" + "1+" * 2000 + "1", "2,000 characters"),
        ("2 * radius", 'starts with =, as in "=2 \\* radius"'),
    ],
)
def test_a_bad_formula_gets_its_key_place_and_remedy(text, message):
    with pytest.raises(InputError, match=rf"^parameters\.[xy]: .*({message})"):
        parameter(text, y="=x")


@pytest.mark.parametrize("start", ["", "="])
def test_a_solidworks_expression_is_shown_how_to_write_itself(start):
    turn = {"type": "motor", "between": ("ground", "a"), "motion": start + "STEP(TIME, 0.2, 0, 0.4, 90D)"}
    with pytest.raises(InputError, match=r'elements.e.motion: .*"=step\(time, 0.2 s, 0, 0.4 s, 90 deg\)"'):
        Mechanism(parts={"a": Rotor(inertia=1)}, elements={"e": turn})


def test_a_wrong_dimension_names_the_field():
    with pytest.raises(InputError, match=r"^parts.a.origin\[1\]: .*is a mass, but a length \(m\) is needed"):
        Mechanism(parameters=OWN, parts={"a": Body(mass=1, origin=(0, "=mass"))})


ATOMS = ["0", "1", "2.5", "1e308", "1e-320", "3 m", "4 [N/m]", "pi", "f", "n", "radius", "x"]
SIGNS = [*"+-*/^<>=(),[]. ", " and ", " not ", "sqrt(", "log(", "if(", "mod(", "exp(", "step(", "kg", "°", "²", "\n"]
WELL_FORMED = st.recursive(
    st.sampled_from(ATOMS),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from([*"+-*/^<", "or"]), inner)
        | st.builds("{}({})".format, st.sampled_from(["sqrt", "log", "exp", "tan", "asin", "abs", "-"]), inner)
        | st.builds("{}({}, {})".format, st.sampled_from(["mod", "atan2", "min"]), inner, inner)
    ),
    max_leaves=8,
)


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(WELL_FORMED | st.lists(st.sampled_from(ATOMS + SIGNS), max_size=12).map("".join) | st.text(max_size=12))
def test_any_text_gives_a_finite_number_or_a_message(text):
    try:
        assert math.isfinite(parameter("=" + text))
    except InputError as error:
        assert error.key == "parameters.x"
