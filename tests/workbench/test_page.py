"""The workbench and the report in headless Chromium, used with a mouse and a keyboard."""

import math
import re

import pytest
from command_line import BALL

import sim
from benchmarks import browser
from sim.report.page import write_report
from sim.scenario.catalogue import bundled_scenarios

pytestmark = pytest.mark.skipif(not (browser.CHROMIUM and browser.DRIVER), reason="needs Chromium and its driver")
webdriver = pytest.importorskip("selenium.webdriver")
KEYS = webdriver.Keys


class User:
    def __init__(self, driver, address):
        self.driver, self.address, self.script = driver, address, driver.execute_script

    def __getitem__(self, name):
        return self.driver.find_element("id", name)

    def wait(self, condition):
        from selenium.webdriver.support.wait import WebDriverWait

        WebDriverWait(self.driver, 40, 0.05).until(lambda _: self.script(f"return Boolean({condition})"), condition)

    def settle(self, condition="true"):
        self.wait(f"bench?.isIdle() && ({condition})")

    def open(self, scenario):
        self.driver.get(f"{self.address}&scenario={scenario}")
        self.settle("bench.viewer.player.film.picture")

    def type(self, name, text):
        self[name].send_keys(KEYS.CONTROL, "a", KEYS.NULL, text, KEYS.ENTER)

    def drag(self, element, start, end):
        """Between two places along it, in pixels from its middle."""
        mouse = webdriver.ActionChains(self.driver, duration=0).move_to_element_with_offset(element, start, 0)
        step = (end - start) // 2
        mouse.click_and_hold().move_by_offset(step, 0).move_by_offset(step, 0).release().perform()

    def click(self, element, place):
        webdriver.ActionChains(self.driver, duration=0).move_to_element_with_offset(element, place, 0).click().perform()

    def choose(self, name, words):
        self[name].find_element("xpath", f"option[.='{words}']").click()

    def press(self, words):
        self.driver.find_element("xpath", f"//button[.='{words}']").click()

    def row(self, name):
        return [cell.text for cell in self.driver.find_elements("xpath", f"(//tr[td[1]='{name}'])[1]/td")][1:]

    def value(self, name):
        return self[name].get_property("value")

    @property
    def plot(self):
        return self.driver.find_element("css selector", "#plots .canvas")

    def zooms(self, viewer="bench.viewer"):
        return self.script(f"return {viewer}.plots.panels.map(({{ plot }}) => [plot.x_range.start, plot.x_range.end])")


@pytest.fixture(scope="module")
def driver():
    with browser.chromium("--force-prefers-reduced-motion") as started:  # so the animation waits for Play
        yield started


@pytest.fixture
def user(driver, address):
    """Anything that the page tried to fetch from elsewhere would be in the log, as refused."""
    yield User(driver, address)
    assert not [entry for entry in driver.get_log("browser") if entry["level"] == "SEVERE"]


def test_open_drag_pin_break_mend_save_and_reopen(user, folder):
    original = bundled_scenarios()["spring-drill"].read_text("utf-8")
    user.driver.get(user.address)
    user.wait("document.querySelector('.card svg path')")
    user.driver.find_element("xpath", "//a[small='spring-drill']").click()
    user.settle("bench.viewer.player.film.picture")
    assert user.row("stroke") == ["29.28 mm"]

    user.drag(user.plot, 0, 120)
    user.settle()
    zoomed = user.zooms()
    assert zoomed == [zoomed[0]] * 3
    assert 0.2 < zoomed[0][0] < zoomed[0][1] < 0.4
    user["pin"].click()
    user.wait("byId('pin').textContent == 'Unpin'")
    user.drag(user["slider-parameters.crank_radius"], 0, 24)
    user.settle()
    radius = user.value("value-parameters.crank_radius")
    expected = sim.load_scenario("spring-drill", {"crank_radius": radius}).run().metrics["stroke"]
    assert 16 < float(radius.split()[0]) < 20
    assert user.row("stroke")[:2] == [f"{1000 * expected:.4g} mm", "29.28 mm"]
    assert user.row("crank radius") == [radius, "15 mm"]
    assert user.script("return bench.viewer.plots.panels[0].lines.map((line) => line.pinned)") == [True, False]
    assert user.zooms() == zoomed

    user.press("Modes")
    user.settle("byId('modes').textContent")
    assert user.row("1")[0] == f"{math.sqrt(50290 / 2.07) / math.tau:.6g} Hz"
    user.press("Results")

    user.press("Text")
    caret = user.value("text").index("1500 rpm") + 8
    user.script(f"byId('text').focus(); byId('text').setSelectionRange({caret}, {caret})")
    for typed, said in (('"', "not valid TOML"), (KEYS.BACKSPACE + "x", "rpmx")):
        webdriver.ActionChains(user.driver).send_keys(typed).perform()
        user.settle(f"byId('problem-text').textContent.includes('{said}')")
        assert user.script("return document.querySelector('#lines .at-fault').firstChild.data").startswith("speed =")
        assert "last good run" in user["problem"].text
        assert user.row("stroke")[0] == f"{1000 * expected:.4g} mm"
    webdriver.ActionChains(user.driver).send_keys(KEYS.BACKSPACE).perform()
    user.settle("byId('problem').hidden")

    assert not (folder / "spring-drill.toml").exists()
    user["save"].click()
    user["save-confirm"].click()
    user.wait("byId('file').textContent == 'spring-drill.toml'")
    assert (folder / "spring-drill.toml").read_text("utf-8") == original.replace("15 mm", radius)
    user.driver.refresh()
    user.settle("bench.viewer.player.film.picture")
    assert user.row("stroke") == [f"{1000 * expected:.4g} mm"]

    (folder / "spring-drill.toml").write_text(original + "# from Notepad\n", "utf-8")
    user.type("value-parameters.gap", "8")
    user["save"].click()
    user.wait("byId('save-dialog').open")
    assert "has changed on disk" in user["save-problem"].text
    assert (folder / "spring-drill.toml").read_text("utf-8") == original + "# from Notepad\n"
    user["save-confirm"].click()
    user.wait("!byId('save-dialog').open")
    assert sim.load_scenario(folder / "spring-drill-2.toml").value("gap") == 0.008


def test_the_cursor_the_x_axis_a_sweep_and_a_users_own_words(user, folder):
    title, name = "<img src=x> </script> $$x^$$", "<b>$$ball$$"
    text = BALL.replace("parts.ball", f'parts."{name}"').replace('"ball"', f'"{name}"')
    (folder / "ball.toml").write_text(f'title = "{title}"\n{text}', "utf-8")
    user.open("ball.toml")
    assert user["title"].text == user.driver.title == title
    assert f"{name}.position" in user["plots"].text

    before = user["sketch"].get_property("innerHTML")
    user.click(user.plot, -220)
    user.wait("bench.viewer.player.frame")
    time, height = (
        float(user["clock"].text.split()[0]),
        float(user["plots"].find_element("tag name", "output").text.split()[0]),
    )
    assert 0.1 < time < 0.4
    assert height == pytest.approx(1000 * (1 - 9.81 * time**2 / 2), abs=1)
    assert user["sketch"].get_property("innerHTML") != before
    frame = int(user.value("frame"))
    user["play"].click()
    user.wait(f"bench.viewer.player.frame > {frame}")
    user["play"].click()

    user.choose("x-axis", f"{name}.velocity")
    user.settle()
    assert user["axis-label"].text == f"{name}.velocity (m/s)"
    assert user.zooms()[0][0] == pytest.approx(-math.sqrt(2 * 9.81), rel=0.05)

    user.press("Sweep")
    user.choose("sweep-key", f"{name}.position")
    user.type("sweep-count", "3")
    user.wait("byId('sweep-table').textContent")
    user.choose("sweep-column", f"{name}.velocity.min (m/s)")
    assert user.row("1.5 m") == [f"{-math.sqrt(3 * 9.81):.4g} m/s"]
    user.click(user["sweep-plot"], 150)
    user.settle("byId('text').value.includes('1.5 m')")
    assert user.value(f"value-parts.{name}.position") == "1.5 m"
    assert not user.script("return document.querySelectorAll('img, b b, td b, option b').length")


def test_an_open_loop_is_drawn_and_a_long_run_is_cancelled_or_overtaken(user):
    user.open("four-bar")
    user.type("value-parameters.coupler_length", "1")
    user.settle("byId('stage-note').textContent.includes('as given')")
    assert re.search("apart|close", user["problem-text"].text)
    user.type("value-parameters.coupler_length", "120")
    user.settle("byId('problem').hidden && bench.viewer.player.film.times.length")

    user.type("value-run.duration", "100000")
    user.wait("!byId('run-progress').hidden && document.querySelector('#run-progress progress').value")
    user["run-progress"].find_element("tag name", "button").click()
    user.settle("byId('problem-text').textContent.includes('cancelled')")
    user["again"].click()
    user.wait("!byId('run-progress').hidden")
    user.type("value-run.duration", "0.6")
    user.settle("byId('problem').hidden")
    assert user.zooms()[0] == [0, 0.6]


def test_the_report_plays_and_zooms_from_its_one_file_and_prints_without_them(user, tmp_path):
    report = write_report(sim.load_scenario("spring-drill").run(), tmp_path / "report.html", pictures={})
    user.driver.get(report.as_uri())
    frame = user.driver.find_element("tag name", "iframe")
    user.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    assert not frame.is_displayed()
    assert user.row("stroke") == ["29.28 mm"]
    user.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    user.driver.switch_to.frame(frame)
    user.wait("byId('sketch').textContent.includes('striker')")
    user.press("Last cycle")
    assert user.zooms("viewer") == [pytest.approx([0.44, 0.48])] * 3
    user.drag(user["frame"], -100, 0)
    assert 0.45 < float(user["clock"].text.split()[0]) < 0.47
