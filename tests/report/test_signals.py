"""The table of a mechanism's signals."""

import pytest
from command_line import BALL, cyclodyn

import sim
from sim import Contact, Force, Mass, Mechanism, Spring
from sim.report.page import write_report
from sim.report.signals import MOST_ROWS, brief_signals_readout, signals_readout


def names(readout):
    return [row[0] for row in readout.rows]


@pytest.mark.parametrize("scenario", ["four-bar", "slider-crank", "cam-hammer"])
def test_the_drive_leads_and_no_other_row_is_constant(scenario):
    result = sim.load_scenario(scenario).run()
    brief, whole = brief_signals_readout(result), signals_readout(result)
    assert [name.split(".")[1] for name in names(brief)[:3]] == ["torque", "speed", "power"]
    assert all(low != high for _, _, low, high, *_ in brief.rows[3:]) and len(brief.rows) <= MOST_ROWS
    assert names(whole)[: len(brief.rows)] == names(brief) and sorted(names(whole)) == sorted(result.signals)


def test_contacts_and_loads_come_before_the_motion():
    order = names(brief_signals_readout(sim.load_scenario("cam-hammer").run()))
    assert order.index("anvil.force") < order.index("spring.force") < order.index("hammer.position")


def test_constant_loads_share_a_line_or_are_the_table_when_nothing_moves():
    ends = ("ground", "block")
    elements = {"push": Force(between=ends, value=50), "spring": Spring(between=ends, stiffness=1000)}
    block = Mechanism(parts={"block": Mass(mass=1)}, elements=elements)
    assert "Constant: push.force 50 N" in brief_signals_readout(block.run()).notes
    resting = brief_signals_readout(block.run(start="equilibrium"))
    assert names(resting)[:2] == ["push.force", "spring.force"] and "block.velocity" not in names(resting)


def test_a_force_that_is_all_impulses_has_a_row_and_a_note(tmp_path):
    (tmp_path / "ball.toml").write_text(BALL.replace('"2 s"', '"0.5 s"'))
    printed = cyclodyn("run", tmp_path / "ball.toml", "--no-plots", "-o", tmp_path).stdout
    assert "floor.force" in printed and "Rigid impacts at floor" in printed
    report = write_report(sim.load_trace(tmp_path / "trace.h5"), tmp_path / "report.html", {})
    assert "Rigid impacts at floor" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize(("law", "measure_from"), [({"stiffness": 1e6}, 0), ({"restitution": 0.5}, 1.5)])
def test_no_note_without_a_rigid_impact_in_the_window(law, measure_from):
    floor = Contact(between=("ground", "ball"), **law)
    ball = Mechanism(gravity=(-9.81, 0), parts={"ball": Mass(mass=1, position=1)}, elements={"floor": floor})
    assert not signals_readout(ball.run(duration=2, measure_from=measure_from)).notes


@pytest.mark.parametrize(("duration", "noted"), [(0.045, True), (0.06, False)])
def test_a_mean_over_part_of_a_cycle_is_noted(duration, noted):
    result = sim.load_scenario("slider-crank", {"run.duration": f"{duration} s"}).run()
    assert ("2.25 cycles of 20 ms" in " ".join(signals_readout(result).notes)) == noted
