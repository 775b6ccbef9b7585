"""Chambers, supplies and orifices, against closed forms."""

from math import exp, expm1, log, pi, sqrt, tau

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import sim
from sim import Chamber, Force, InputError, Mass, Mechanism, Motor, Orifice, SimulationError, Spring, Supply

PA, TA, R = 101325.0, 293.15, 287.05
BORE = pi / 4 * 0.04**2
K, DENSITY = 1.5e9, 870.0
OIL = {"bulk_modulus": K, "density": DENSITY}
ON_GROUND = ("ground", "piston")
EMPTYING = 1.2**3 * 1e-3 / (2e-6 * sqrt(1.4 * R * TA))  # the time constant of a litre behind 2 mm^2

each_method = pytest.mark.parametrize("method", ["auto", "explicit", "implicit"])


def run(elements, piston=None, tables=(), **settings):
    parts = {"piston": Mass(**piston)} if piston else {}
    result = Mechanism(parts=parts, elements=elements, **dict(tables)).run(
        **{"specialise": False, "sample_rate": 200 / settings.get("duration", 1)} | settings
    )
    energy = result.energy
    moved = sum(map(abs, [*energy.inputs.values(), *energy.losses.values(), energy.stored]))
    assert abs(energy.residual) < 1e-6 * (moved + 1)
    return result


def vented(chamber, area, to="outside", **keys):
    return {"chamber": chamber, "port": Orifice(between=("chamber", to), area=area, **keys)}


def cylinder(**keys):
    return Chamber(**{"between": ON_GROUND, "bore": 0.04, "length": 0.05} | keys)


@each_method
def test_a_gas_spring_has_its_natural_frequency(method):
    frequency = sqrt(1.4 * PA * BORE / (0.5 * 0.05)) / tau
    result = run({"air": cylinder()}, {"mass": 0.5, "velocity": 1e-3}, duration=3 / frequency, method=method)
    position = result.signals["piston.position"]
    assert frequency == approx(13.43932, rel=1e-6)
    assert position.max == approx(1e-3 / (tau * frequency), rel=2e-4)
    assert position.final / 1e-3 == approx(0, abs=1e-6 * 3 / frequency)
    assert not result.warnings


def test_the_modes_of_a_gas_spring_are_found():
    (mode,) = sim.modes(Mechanism(parts={"piston": Mass(mass=0.5)}, elements={"air": cylinder()})).document()["modes"]
    assert mode["frequency"] == approx(13.43932, rel=1e-6)


@each_method
def test_air_stops_a_mass_adiabatically(method):
    def work(x):
        return PA * BORE * (0.05 * ((1 - x / 0.05) ** -0.4 - 1) / 0.4 - x)

    travel = brentq(lambda x: work(x) - 9, 0, 0.049, xtol=1e-15)
    signals = run({"air": cylinder()}, {"mass": 0.5, "velocity": -6}, duration=0.02, method=method).signals
    assert signals["piston.position"].min == approx(-travel, rel=1e-7)
    assert signals["air.pressure"].max == approx(928800.6, rel=1e-6)
    assert signals["air.temperature"].max == approx(552.0849, rel=1e-6)
    assert signals["air.volume"].min == approx(BORE * (0.05 - travel), rel=1e-6)
    assert signals["air.force"].max == approx((928800.6 - PA) * BORE, rel=1e-6)


@each_method
def test_a_tank_blows_down_choked(method):
    tank = Chamber(volume="1 L", pressure="8 bar")
    result = run(vented(tank, "2 mm^2"), duration=5 * EMPTYING * ((8 / 3) ** (1 / 7) - 1), method=method)
    assert result["chamber.pressure"] == approx(8e5 * (1 + result.time / (5 * EMPTYING)) ** -7, rel=1e-7)
    assert result.signals["chamber.temperature"].final == approx(221.5055, rel=1e-6)
    assert result.signals["port.flow"].max == approx(8e5 * 1e-3 / (R * TA) / EMPTYING, rel=1e-9)
    assert not result.warnings


@each_method
def test_a_tank_fills_and_warms(method):
    elements = vented(Chamber(volume="1 L"), "2 mm^2", "line") | {"line": Supply(pressure="7 bar")}
    result = run(elements, duration=5, method=method)
    choked = result["chamber.pressure"] < 3.6e5
    assert result["chamber.pressure"][choked] == approx(PA + 1.4 * 7e5 * result.time[choked] / EMPTYING, rel=1e-7)
    assert result.signals["chamber.pressure"].final == approx(7e5, rel=1e-7)
    assert result.signals["chamber.temperature"].final == approx(1.4 * TA / (1 + 0.4 * PA / 7e5), rel=1e-7)
    mass = (7e5 - PA) * 1e-3 / (1.4 * R * TA)
    assert 5 * result.signals["port.flow"].mean == approx(-mass, rel=1e-6)
    assert 5 * result.signals["line.power"].mean == approx(mass * R * TA * log(7e5 / PA), rel=1e-6)
    assert result.energy.inputs["line"] == approx(mass * R * TA * log(7e5 / PA), rel=1e-6)
    assert not result.warnings


@pytest.mark.parametrize("ratio", [0.2, 0.5282, 0.53, 0.9, 0.9989, 0.9995, 1.0])
def test_the_flow_of_air_is_that_of_a_nozzle(ratio):
    """By way of the Mach number in the throat."""
    throat = min(max(ratio, 1.2**-3.5), 0.999)
    temperature = 350 * throat ** (2 / 7)
    speed = sqrt(5 * (350 / temperature - 1)) * sqrt(1.4 * R * temperature)
    flow = 3e-6 * speed * throat * 6e5 / (R * temperature) * min((1 - ratio) / 0.001, 1)
    ends = {"high": Supply(pressure=6e5, temperature=350.0), "low": Supply(pressure=ratio * 6e5)}
    ports = {"down": Orifice(between=("high", "low"), area=3e-6), "up": Orifice(between=("low", "high"), area=3e-6)}
    signals = run(ends | ports, {"mass": 1}).signals
    assert (signals["down.flow"].mean, signals["up.flow"].mean) == approx((flow, -flow), rel=1e-9)


@each_method
def test_oil_stops_a_mass(method):
    peak = brentq(lambda p: K * 2e-4 * (1 - (1 + p / K) * exp(-p / K)) - 10, 1e6, 1e8)
    oil = Chamber(between=ON_GROUND, bore=0.04, volume="0.2 L", fluid=OIL)
    signals = run({"oil": oil}, {"mass": 5, "velocity": -2}, duration=1.5e-3, method=method).signals
    assert peak == approx(12.28091e6, rel=1e-6)
    assert signals["oil.pressure"].max - PA == approx(peak, rel=1e-7)
    assert signals["piston.position"].min == approx(2e-4 / BORE * expm1(-peak / K), rel=1e-7)


@each_method
def test_oil_decompresses(method):
    tank = Chamber(volume="0.2 L", fluid=OIL, pressure=20e6 + PA)
    result = run(vented(tank, 1e-6), duration=0.03, method=method)
    root = np.maximum(sqrt(20e6) - result.time * K * 1e-6 / (2e-4 * sqrt(2 * DENSITY)), 0)
    flowing = root > 100
    assert (result["chamber.pressure"] - PA)[flowing] == approx(root[flowing] ** 2, rel=1e-7, abs=1)
    assert result["port.flow"][0] == approx(1e-6 * sqrt(2 * DENSITY * 20e6), rel=1e-9)
    assert result.signals["chamber.pressure"].final == approx(PA, abs=1)
    assert not result.warnings


@each_method
def test_a_throttle_sets_the_speed_of_a_piston(method):
    oil = Chamber(between=ON_GROUND, bore=0.04, volume="0.2 L", fluid=OIL)
    elements = vented(oil, "20 mm^2") | {"push": Force(between=ON_GROUND, value=-2e6 * BORE)}
    result = run(elements, {"mass": 5}, duration=0.1, method=method)
    assert result.signals["piston.velocity"].final == approx(-20e-6 / BORE * sqrt(2 * 2e6 / DENSITY), rel=1e-7)


@each_method
def test_oil_at_the_pumps_pressure_starts_to_flow_without_chatter(method):
    """The drop across the port is at first less than the error that a step may make in the pressure."""
    oil = cylinder(fluid=OIL, pressure=15e6, bore=0.01)
    elements = vented(oil, 250e-6, "pump") | {"pump": Supply(pressure=15e6, fluid=OIL)}
    result = run(elements, {"mass": 5}, duration=0.2, stop_when="=time > 20 us", method=method)
    assert result.signals["piston.velocity"].final == approx((15e6 - PA) * BORE / 16 / 5 * 20e-6, rel=1e-6)


def test_stiff_oil_takes_few_steps():
    """A slow ram behind a wide port: the pressure settles in under a microsecond, for ten seconds."""
    elements = vented(cylinder(fluid=OIL), "200 mm^2") | {"drive": Motor(between=ON_GROUND, speed=-4e-3)}
    result = run(elements, {"mass": 5}, duration=10)
    assert result.signals["port.flow"].final == approx(DENSITY * BORE * 4e-3, rel=1e-5)
    assert result.solver.steps < 2000


@pytest.mark.parametrize("fluid", ["air", OIL], ids=["air", "oil"])
def test_two_tanks_share_what_they_hold(fluid):
    tanks = {"chamber": Chamber(volume=1e-3, pressure=9e5, fluid=fluid), "other": Chamber(volume=3e-3, fluid=fluid)}
    signals = run(vented(tanks["chamber"], 2e-5, "other") | tanks, duration=2).signals
    assert (signals["chamber.pressure"].final, signals["other.pressure"].final) == approx([(9e5 + 3 * PA) / 4] * 2)


@pytest.mark.parametrize("fluid", ["air", OIL], ids=["air", "oil"])
def test_a_one_way_valve_passes_nothing_backwards(fluid):
    line = {"line": Supply(pressure=7e5, fluid=fluid)}
    shut, passing = (
        run(vented(Chamber(volume=1e-3, pressure=start, fluid=fluid), 2e-5, "line", one_way=True) | line).signals
        for start in (2e5, 9e5)
    )
    assert shut["port.flow"].peak == 0 and shut["chamber.pressure"].final == approx(2e5, rel=1e-9)
    assert passing["chamber.pressure"].final == approx(7e5, rel=1e-6)


def test_a_compressor_with_two_valves_delivers_what_its_clearance_allows():
    """Slowly and through wide valves, the ideal cycle: it draws in the stroke, less what the clearance gives back."""
    elements = {
        "drive": Motor(between=ON_GROUND, motion={"amplitude": 0.02, "frequency": 1}),
        "air": cylinder(length=0.024),
        "line": Supply(pressure=4 * PA),
        "inlet": Orifice(between=("outside", "air"), area=1e-3, one_way=True),
        "outlet": Orifice(between=("air", "line"), area=1e-3, one_way=True),
    }
    signals = run(elements, {"mass": 1}, duration=12, measure_from=11).signals
    drawn = BORE * (0.044 - 0.004 * 4 ** (1 / 1.4))
    assert signals["outlet.flow"].mean == approx(drawn * PA / (R * TA), rel=1e-4)
    assert signals["drive.power"].mean == approx(3.5 * PA * drawn * (4 ** (2 / 7) - 1), rel=1e-4)


def test_a_formula_opens_a_port_and_shuts_it_below_zero():
    port = vented(Chamber(volume="1 L", pressure="8 bar"), "=(time - 0.5 s) * 4 [mm^2/s]")
    result = run(port, duration=1.5)
    as_if = np.maximum(result.time - 0.5, 0) ** 2  # the time at 2 mm^2 that passes as much
    assert result["chamber.pressure"] == approx(8e5 * (1 + as_if / (5 * EMPTYING)) ** -7, rel=1e-7)


def test_a_relief_valve_reads_the_pressure():
    elements = vented(cylinder(fluid=OIL), "=(chamber.pressure - 10 MPa) * 1 [mm^2/MPa]")
    result = run(elements | {"drive": Motor(between=ON_GROUND, speed=-0.2)}, {"mass": 5}, duration=0.1)
    pressure = brentq(lambda p: (p - 1e7) * 1e-12 * sqrt(2 * (p - PA) / DENSITY) - 0.2 * BORE, 1e7, 2e7)
    assert result.signals["chamber.pressure"].final == approx(pressure, rel=1e-7)


def test_the_given_pressure_holds_where_the_joints_put_the_piston():
    parts = {"crank": sim.Rotor(inertia=1, angle=1), "piston": Mass(mass=1)}
    rod = sim.CrankSlider(between=("crank", "piston"), crank_radius=0.02, rod_length=0.06)
    result = Mechanism(parts=parts, elements={"rod": rod, "air": cylinder(pressure=3e5)}).run(duration=0.01)
    assert result["piston.position"][0] < -0.01
    assert result["air.pressure"][0] == approx(3e5, rel=1e-12)


def test_a_liquid_that_is_pulled_warns_of_cavitation_even_before_the_window():
    elements = {"chamber": cylinder(fluid=OIL), "spring": Spring(between=ON_GROUND, damping=3000)}
    result = run(elements, {"mass": 5, "velocity": 2}, duration=0.1, measure_from=0.09)
    (warning,) = result.warnings
    assert warning.startswith("chamber: The liquid would cavitate, first at 1.69")  # when x = V pa / (K A)
    assert result.signals["chamber.pressure"].min > 0


@pytest.mark.parametrize(
    "elements", [{"chamber": cylinder()}, vented(cylinder(), 1e-5), vented(cylinder(fluid=OIL), 1e-5)]
)
def test_a_chamber_that_runs_out_of_volume_says_so(elements):
    with pytest.raises(SimulationError, match=r"At (50|49\.99\d*) ms 'chamber' jams: its volume has fallen to zero"):
        run(elements | {"drive": Motor(between=ON_GROUND, speed=-1)}, {"mass": 1})


@pytest.mark.parametrize(
    ("elements", "message"),
    [
        (lambda: {"c": cylinder(length=0)}, "elements.c.length: leaves the chamber no volume"),
        (lambda: {"c": cylinder(length=-0.01)}, "elements.c.length: leaves the chamber no volume"),
        (lambda: {"c": cylinder(length=None)}, "length: is missing"),
        (lambda: {"c": cylinder(area=1e-3)}, "area: give only one of bore, area"),
        (lambda: {"c": cylinder(between=None)}, "between: is missing"),
        (lambda: {"c": cylinder(fluid={"bulk_modulus": K})}, "fluid.density: is missing"),
        (lambda: {"c": Chamber()}, "volume: give a volume for a tank"),
        (lambda: {"c": cylinder(fluid="oil")}, "fluid: .*bulk_modulus"),
        (lambda: {"outside": cylinder()}, "elements.outside: this name is taken"),
        (lambda: vented(cylinder(), -1e-6), "area: must be at least 0"),
        (lambda: vented(cylinder(), 1e-6, "outsid"), "no chamber or supply named 'outsid'; the nearest is 'outside'"),
        (lambda: vented(cylinder(), 1e-6, "chamber"), "names the same thing twice"),
        (
            lambda: vented(cylinder(fluid=OIL), 1e-6, "pump") | {"pump": Supply(pressure=1e7)},
            "elements.port.between: joins the air in 'pump' to the liquid in 'chamber'",
        ),
    ],
)
def test_bad_input_gets_its_key_and_a_remedy(elements, message):
    with pytest.raises(InputError, match=message):
        run(elements(), {"mass": 1})


@pytest.mark.parametrize("typed", ["293.15 K", "20 degC", "20 °C", "20°C", "68 degF"])
def test_a_temperature_may_be_typed_on_any_scale(typed):
    assert Chamber(volume=1, temperature=typed).temperature == approx(TA, rel=1e-15)
