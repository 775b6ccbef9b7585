import contextlib
import math
import subprocess
import sys
from math import pi, tau

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.display import engineering, show, typeset
from sim.errors import InputError
from sim.inputs import unit_names
from sim.inputs.quantities import to_si

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=200)
LBF = 0.45359237 * 9.80665

MEANINGS = {
    ("rad/s", 50 * pi): [
        "25 Hz", "1500 1/min", "1500/min", "1500 min^-1", "1500 min⁻¹", "1500 min-1", "1 500 rpm", "1500 RPM",
        "1\u202f500\xa0rpm", "1'500 rpm", "25 rps", "25 rev/s", "1500 r/min", "9000 deg/sec", "1500 об/хв",
        "1500 об./мин.", "1500 хв⁻¹", "25 Гц", "50 pi rad/s", "1500 revs per minute", "1.500,0 rpm",
        "1,500.0 rpm",
    ],
    ("Hz", 25): [
        "25 1/s", "1500 1/min", "1500 rpm", "25 rps", "1500 bpm", "1500 blows/min", "1500 уд/хв", "25 hz",
    ],
    ("m", 0.0015): [
        "1,5 mm", "1.5mm", " +1.5  mm ", "1500 µm", "1500 μm", "1,5 мм", ".15 cm", "1,5e-3 m", "1.5×10⁻³ m",
    ],
    ("m", -0.01524): ["-0.6 in", "−0,6 inches", '–0.6"', "-600 thou"],
    ("m", 0.5): ["0,500 m", "500 Millimeters"],
    ("m", 0): ["0", "0,0", "0 mm"],
    ("N*m", 17): [
        "17 Nm", "17 N·m", "17 N m", "17 N.m", "17 N-m", "17000 newton-mm", "17000 Nmm", "17 Н·м", "17 Нм",
    ],
    ("N*m", LBF * 0.3048): ["1 ft-lb", "12 lbf in", "12 pound_force-inch"],
    ("N", 19.6133): ["2 kgf", "2 кгс"],
    ("N", LBF): ["1 lbf", "1 lb", "1 pound-force"],
    ("kg", 2.07): ["2,07 кг", "2070 g", "2.07 Kg"],
    ("rad", pi / 6): ["30°", "30 deg", "30º", "30 град", "30 Degrees"],
    ("N/m", 5e4): ["50 Н/мм", "50 H/мм", "50 newton/mm", "50 KN/m", "5·10^4 N/m", "50,000.0 N/m"],
    ("N/m", 7376000): ["7,376,000 N/m", "7.376.000 N/m", "7 376 000 N/m"],
    ("N*s/m", 2000): ["2000 N s/m", "2 Ns/mm", "2 N/(mm/s)", "2000 kg/s", "2 newton-sec/mm", "2000 Н·с/м"],
    ("kg*m^2", 0.01): ["0.01 kg m^2", "0.01 kg·m²", "0.01 kgm2", "100 kg*cm**2", "0,01 кг·м²"],
    ("N*m*s/rad", 3): ["3 N m s/rad", "3 Nms/rad", "3 N*m/(rad/s)"],
    ("N/m^1.5", 1000**1.5): ["1 N/mm^1.5", "1 N/mm**1,5", "1 N mm^(-1.5)"],
    ("m/s^2", 9.80665): ["9.80665 meter/sec**2", "9.80665 m/s²", "9.80665 m/s/s", "1 g", "9,80665 м/c2"],
    ("Pa", 1e7): ["10 MPa", "100 bar", "10 N/mm²", "10 МПа"],
    ("Pa", 6894.757293168): ["1 psi", "1 PSI"],
    ("W", 745.69987158227): ["1 hp"],
    ("W", 735.49875): ["1 к.с.", "1 л. с.", "1 PS"],
    ("", 0.05): ["5 %", "0,05", "50 mm/m"],
}  # fmt: skip


@pytest.mark.parametrize(("unit", "value"), MEANINGS)
def test_quantities_as_people_type_them(unit, value):
    for text in MEANINGS[unit, value]:
        assert to_si(text, unit) == pytest.approx(value, rel=1e-12), text


def test_stiffness_per_degree_gives_the_right_period():
    period = tau * math.sqrt(to_si("0.01 kg m^2", "kg*m^2") / to_si("1 N*m/deg", "N*m/rad"))
    assert period == pytest.approx(0.08301, abs=5e-6)


def test_a_decimal_quantity_is_the_float_that_python_reads():
    assert [to_si(text, "m") for text in ("15 mm", "4.35 mm", "0.6 in")] == [0.015, 0.00435, 0.01524]


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("1,500 rpm", "rad/s", "ambiguous.*1500 or 1.500"),
        ("25 1/s", "rad/s", "radians or turns"),
        ("15", "m", 'needs a unit: write "15 mm"'),
        ("15 kg", "m", "is a mass, but a length"),
        ("0 kg", "m", "is a mass"),
        ("2 kg", "N", "a force is needed"),
        ("nan mm", "m", "finite"),
        ("1e999 mm", "m", "too large"),
        ("1e308 km", "m", "too large"),
        ("9**9**9 mm", "m", "not a unit"),
        ("1 mm**9**9**9", "m", "not a unit"),
        ("1 ((((km^12)^12)^12)^12)", "m", "not a unit"),
        ("1 1/2 in", "m", "not a unit"),
        ("2 - 3 mm", "m", "not a unit"),
        ("1 5 mm", "m", "not a unit"),
        ("1.2.3 mm", "m", "cannot read"),
        ("1 __import__('os')", "m", "cannot read"),
        ("1" * 101, "m", "too long"),
        ("15 MM", "m", "did you mean mm"),
        ("15 Mm", "m", "did you mean mm"),
        ("200 mPa", "Pa", "did you mean MPa"),
        ("17 nm", "N*m", 'did you mean "17 Nm"'),
        ("5 mil", "rad", "more than one meaning"),
        ("30 grad", "rad", "more than one meaning"),
        ("5 dB", "", "not a known"),
        ("30 deg", "", "is an angle"),
        ("30 %", "rad", "an angle is needed"),
        ("5 rad/s", "Hz", "is an angular speed"),
        ("360 deg/s", "Hz", "is an angular speed"),
        ("5 N*m", "N*m/rad", "torsional stiffness"),
        ("5 N*m/deg", "N*m", "a torque is needed"),
        ("1 N/mm^1.5", "N/m", "a stiffness is needed"),
    ],
)
def test_refusals_name_the_cause(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        to_si(text, unit)


def test_everyday_units_agree_with_pint():
    registry = pint.UnitRegistry()
    # Pint has other meanings for these, or none that is mechanical.
    other_meanings = {"PS", "cps", "cpm", "bpm", "r", "frame", "sample"}
    checked = 0
    for name in unit_names.DEFINITIONS.keys() - other_meanings:
        if name.isascii() and name.isidentifier() and name in registry:
            theirs = registry.Quantity(1, name).to_base_units()
            bases = " ".join(f"{base}^{power}" for base, power in theirs.unit_items())
            assert to_si(f"1 {name}", bases) == pytest.approx(theirs.magnitude, rel=1e-12), name
            checked += 1
    assert checked > 70


def test_everyday_units_do_not_load_pint():
    script = (
        "import sys; from sim.inputs.fields import *; from sim.inputs.quantities import to_si\n"
        "class Stop(Declared): gap: Length = field('7 mm')\n"
        "Stop(); to_si('50 N/mm', 'N/m'); sys.exit('pint' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (0.029281, "m", "29.28 mm"),
        (1e-5, "m", "10 um"),
        (15370.3, "N", "15.37 kN"),
        (-16.3576, "N*m", "-16.36 N m"),
        (50 * pi, "rad/s", "1500 rpm"),
        (-0.0, "s", "0 s"),
        (12345.6, "", "12350"),
        (2e-7, "J", "2e-7 J"),
        (math.nan, "W", "undefined"),
    ],
)
def test_show(value, unit, text):
    assert show(value, unit) == text


def test_labels():
    assert engineering("m", 0.03) == ("mm", 1e3)
    assert typeset("m/s^2") == "m/s²"


UNITS = st.sampled_from(["", "m", "rad", "rad/s", "Hz", "N*m", "N/m", "Pa", "kg*m^2", "W", "s", "m^2"])


@SEEDED
@given(st.floats(-1e12, 1e12, allow_subnormal=False), UNITS)
def test_what_is_shown_can_be_typed_back(value, unit):
    assert to_si(show(value, unit, 15), unit) == pytest.approx(value, rel=1e-13, abs=1e-300)


PIECES = [*"0123456789.,-+*/^() e%°²⁻·", "**", "mm", "N", "rpm", "Hz", "kg", "deg", "мм", "1/", "yd", "nan"]


@SEEDED
@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=12).map("".join), UNITS)
def test_any_text_gives_a_finite_number_or_a_refusal(text, unit):
    with contextlib.suppress(InputError):
        assert math.isfinite(to_si("2" + text, unit))


@pytest.mark.parametrize(
    ("words", "unit", "size"),
    [
        ("grams *  square millimeters", "kg*m^2", 1e-9),
        ("( kilograms x square meters )", "kg*m^2", 1),
        ("pounds * square inches", "kg*m^2", 0.45359237 * 0.0254**2),
        ("Pounds * Square Feet", "kg*m^2", 0.45359237 * 0.3048**2),
        ("grams per cubic millimeter", "kg/m^3", 1e6),
        ("pounds per cubic inch", "kg/m^3", 0.45359237 / 0.0254**3),
        ("newtons per square millimeter", "Pa", 1e6),
        ("cubic centimeters", "m^3", 1e-6),
        ("meters per second squared", "m/s^2", 1),
        ("pounds-force", "N", 4.4482216152605),
    ],
)
def test_the_unit_words_of_solidworks(words, unit, size):
    assert to_si(f"1 {words}", unit) == pytest.approx(size, rel=1e-12)
