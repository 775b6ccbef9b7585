import re
from math import pi

import numpy as np
import pytest
from pytest import approx

from sim.curves.spans import Span, programme
from sim.errors import InputError
from sim.inputs.fields import parse, to_table


def span(kind, angle=None, lift=None, **keys):
    return Span(type=kind, angle=angle and f"{angle} deg", lift=lift and f"{lift} mm", **keys)


def test_rise_dwell_and_return():
    curve = programme([span("rise", 90, 20, law="harmonic"), span("dwell", 90), span("return", 180, 20)])
    assert curve(np.radians([30, 100, 270, 360 + 45, -90])) == approx([0.005, 0.02, 0.01, 0.01, 0.01])
    assert curve(1.5 * pi, 1) == approx(-2 * 0.02 / pi)


def test_half_laws_join_a_constant_span_without_a_jump_in_speed():
    spans = [
        span("rise", 60, 10, half="first"),
        span("constant", 90, 30),
        span("rise", 60, 10, half="second"),
    ]
    curve = programme([*spans, span("dwell", 150)], advance=0.05)
    assert not curve.jumps().any() and not curve.jumps(1).any()
    assert curve(20 * pi) == approx(0.5)


def test_a_drop_takes_no_angle():
    curve = programme([span("rise", 300, 20), span("drop", lift=20), span("dwell", 60)])
    assert curve(np.radians([299.999, 300.001])) == approx([0.02, 0])


@pytest.mark.parametrize(
    ("spans", "message"),
    [
        ([span("rise", 100, 20), span("return", 230, 20)], "30 deg is missing"),
        ([span("rise", 200, 20), span("return", 160.01, 20)], "0.01 deg too much"),
        ([], "360 deg is missing"),
        ([span("rise", 180, 20), span("return", 180, 17)], "3 mm of return is missing"),
        ([span("rise", 360, 20), span("drop", lift=20.5)], "0.5 mm of rise is missing"),
    ],
)
def test_a_cam_that_does_not_close_is_refused_with_the_amount(spans, message):
    with pytest.raises(InputError, match=re.escape(message)):
        programme(spans)


@pytest.mark.parametrize(
    ("changes", "key", "message"),
    [
        ({"law": "cycloid"}, "law", "Did you mean 'cycloidal'"),
        ({"law": [0, 1]}, "law", "rows of two"),
        ({"law": [[0, 1], [1, 0]]}, "law", "end higher"),
        ({"law": [[0, 0], [2, 1], [1, 2]]}, "law", "increase"),
        ({"lift": "-2 mm"}, "lift", "above 0"),
        ({"lift": None}, "lift", "needs its lift"),
        ({"type": "dwell"}, "lift", "has no lift"),
        ({"end_slopes": [1, 0]}, "end_slopes", "table"),
    ],
)
def test_a_bad_span_names_its_key(changes, key, message):
    with pytest.raises(InputError, match=message) as caught:
        parse(Span, {"type": "rise", "angle": "90 deg", "lift": "2 mm"} | changes)
    assert caught.value.key == key


def test_a_table_span_survives_a_file():
    given = span("rise", 90, 20, law=[[0, 0], [1, 3], [2, 4]], end_slopes=[1, 0])
    assert parse(Span, to_table(given)) == given
