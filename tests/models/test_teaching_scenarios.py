"""The bundled mechanisms give the known answers that they carry."""

import pytest

from sim import load_scenario


@pytest.mark.parametrize(
    "name", ["four-bar", "slider-crank", "sled-hammer", "squeezer", "toggle-press", "hopkinson-bar"]
)
def test_every_reference_agrees(name):
    result = load_scenario(name).run()
    assert result.checks
    assert [check.name for check in result.checks if not check.passed] == []
    assert not result.warnings
