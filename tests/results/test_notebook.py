"""A result in a notebook, and in pandas."""

import sys

import pandas
import pytest
from made_result import made_result
from pytest import approx

import sim


@pytest.fixture(scope="module")
def drill():
    return sim.load_scenario("spring-drill").run()


def test_cycles_events_and_samples_are_tables(drill, tmp_path):
    drill.save(tmp_path / "trace.h5")
    for result in (drill, sim.load_trace(tmp_path / "trace.h5")):
        cycles, events = pandas.DataFrame(result.cycles), pandas.DataFrame(result.events)
        assert list(cycles["end"]) == approx([0.04 * turn for turn in range(1, 13)])
        assert list(cycles["motor.speed.mean"]) == approx([157.0796327] * 12)
        assert list(events["kind"][:2]) == ["touch", "release"]
        table = result.to_dataframe()
        assert table.shape == (10_001, len(result.signals)) and table.attrs["units"]["rock.force"] == "N"
        assert table["crank.angle"].to_numpy() == approx(157.0796327 * table.index.to_numpy())
    assert list(drill.to_dataframe("rock.force")) == ["rock.force"]


def test_without_pandas_the_remedy_is_given(drill, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        drill.to_dataframe()


def test_a_result_shows_its_findings_and_text_stays_text():
    page = made_result(title="<b>Rig</b>", status="failed", message="it <jammed>")._repr_html_()
    assert all(part in page for part in ("30 mm", "DIFFERS", "обережно", "rock.force", "it &lt;jammed&gt;"))
    assert "<b>" not in page


def test_its_plot_shows_the_main_signals(drill):
    figure = drill.plot()
    assert [axes.lines[0].get_label() for axes in figure.axes] == [
        "striker.position", "striker.velocity", "rock.force", "motor.torque",
    ]  # fmt: skip
    assert figure._repr_png_().startswith(b"\x89PNG")
