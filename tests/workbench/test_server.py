"""The workbench's server, asked as its page asks it, and as nobody should."""

import base64
import http.client
import io
import json
import os
import signal
import socket
import subprocess
import sys
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import numpy as np
import openpyxl
import pytest
from command_line import BALL, cyclodyn
from locks import locked

import sim
from sim.files import renaming_if_locked
from sim.workbench.folder import Folder
from sim.workbench.listener import Listener


def request(address, method, path, body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=120)
    try:
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        return response.status, response.read(), response.headers
    finally:
        connection.close()


def new_page(address):
    query = f"{urlsplit(address).query}&page={uuid.uuid4()}"

    def call(action, **arguments):
        status, body, headers = request(address, "POST", f"/{action}?{query}", json.dumps(arguments))
        assert status == 200, body
        return json.loads(body) if headers["Content-Type"] == "application/json" else body

    return call


@pytest.fixture
def ask(address):
    return new_page(address)


def started_run(ask, pool):
    run = pool.submit(ask, "run")
    while not run.done() and not ask("progress", kind="run", cancel=False)["fraction"]:
        time.sleep(0.05)
    return run


def read(ask, name, text=None, **values):
    return ask("read", name=name, text=text or ask("open", name=name)["text"], values=values, chosen=[])


def numbers(packed):
    return np.frombuffer(base64.b64decode(packed))


def test_it_needs_its_token_its_own_host_and_its_own_origin(address, folder):
    _, place, _, query, _ = urlsplit(address)
    save = json.dumps({"name": "planted.toml", "text": "", "version": None, "origin": "spring-drill"})
    for method, path, body in (("GET", "/", None), ("POST", "/save", save)):
        for wrong_query, headers in (
            ("", {}),
            (query[:-1], {}),
            ("token=%D1%8F", {}),
            (query, {"Host": f"example.invalid:{place.partition(':')[2]}"}),
            (query, {"Origin": "http://example.invalid"}),
            (query, {"Origin": "null"}),
            (query, {"Origin": "http://127.0.0.1:1"}),
        ):
            assert request(address, method, f"{path}?{wrong_query}", body, **headers)[0] == 403
    assert not (folder / "planted.toml").exists()
    status, _, headers = request(address, "GET", f"/?{query}", Origin=f"http://{place}")
    assert status == 200
    assert {"default-src 'none'", "connect-src 'self'"} < set(headers["Content-Security-Policy"].split("; "))


def test_it_listens_on_loopback_and_names_a_port_that_is_in_use():
    with Listener() as listener:
        assert listener.socket.getsockname()[0] == "127.0.0.1"
        assert listener.socket.family == socket.AF_INET
        assert "is in use" in cyclodyn("open", "--no-browser", "--port", listener.port, status=2).stderr
    assert "spring-drill" in cyclodyn("open", "spring-dril", "--no-browser", status=2).stderr


@pytest.mark.parametrize(("action", "body"), [("cancel", "{}"), ("run", "["), ("run", "[]"), ("read", '{"text": 1}')])
def test_a_malformed_request_is_refused(address, action, body):
    assert request(address, "POST", f"/{action}?{urlsplit(address).query}", body)[0] == 400


def test_no_file_outside_the_folder_is_read_or_written(ask, folder):
    private = folder.parent / "private.toml"
    before, names = private.read_bytes(), ["../private.toml", "..\\private.toml", str(private), "notes.txt"]
    try:
        (folder / "link.toml").symlink_to(private)
        names += ["link.toml"] if (folder / "link.toml").is_symlink() else []  # Wine only says that it made one
    except OSError:  # Windows allows links only to some users
        pass
    for name in names:
        assert set(ask("open", name=name)) == {"problem"}
        assert set(ask("save", name=name, text="x", version=None, origin="spring-drill")) == {"problem"}
    assert private.read_bytes() == before
    assert not (folder / "notes.txt").exists()
    assert "link.toml" not in str(ask("gallery"))
    text = ask("open", name="valve-train")["text"].replace('file = "', 'file = "../')
    assert "is outside the folder" in read(ask, "mine.toml", text)["problem"]


def test_a_bundled_scenario_is_saved_as_a_copy_with_its_table(ask, folder):
    text = read(ask, "valve-train", **{"parameters.lash": "0.3 mm"})["text"]
    assert "bundled" in ask("save", name="valve-train", text=text, version=None, origin="valve-train")["problem"]
    assert ask("save", name="valve.toml", text=text, version=None, origin="valve-train")["version"]
    assert sim.load_scenario(folder / "valve.toml").value("lash") == 0.0003
    assert "exists already" in ask("save", name="valve.toml", text="", version=None, origin="valve-train")["problem"]


def test_saving_keeps_windows_line_ends_and_the_byte_order_mark(ask, folder):
    content = '\ufeff# Молоток\r\nmodel = "spring-drill"\r\n\r\n[parameters]\r\ngap = "7 mm"  # зазор\r\n'
    (folder / "notepad.toml").write_bytes(content.encode())
    version = ask("open", name="notepad.toml")["version"]
    text = read(ask, "notepad.toml", **{"parameters.gap": "8 mm"})["text"]
    ask("save", name="notepad.toml", text=text, version=version, origin="notepad.toml")
    assert (folder / "notepad.toml").read_bytes() == content.replace("7 mm", "8 mm").encode()


def test_a_file_that_another_program_holds_is_not_reported_as_saved(tmp_path):
    (tmp_path / "ball.toml").write_text(BALL)
    folder = Folder(tmp_path)
    version = folder.open("ball.toml")["version"]
    with renaming_if_locked(), locked(tmp_path / "ball.toml"), pytest.raises(sim.InputError, match=r"ball\.new\.toml"):
        folder.save("ball.toml", "# changed", version, "ball.toml")
    assert (tmp_path / "ball.new.toml").read_text() == "# changed"


@pytest.mark.skipif(os.name != "posix", reason="Ctrl-C would reach the tests too")
def test_ctrl_c_closes_it_quietly_in_the_middle_of_a_run(tmp_path):
    text = 'model = "spring-drill"\n[run]\nduration = "1e5 s"\nsample_rate = "1 Hz"'
    command = [sys.executable, "-m", "sim", "open", "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as process, ThreadPoolExecutor() as pool:
        try:
            ask = new_page(process.stdout.readline().split()[-1])
            read(ask, "long.toml", text)
            long_run = started_run(ask, pool)
            process.send_signal(signal.SIGINT)
            assert (process.wait(60), process.stderr.read(), long_run.result()) == (0, "", {"cancelled": True})
        finally:
            process.kill()


def test_the_plots_keep_a_peak_that_no_sample_has(ask):
    read(ask, "spring-drill", **{"run.sample_rate": "100 Hz"})
    ask("run")
    (panel,) = ask("curves", view={"signals": ["rock.force"], "span": "measured"})["panels"]
    time, force = (numbers(panel["lines"][0][axis]) for axis in "xy")
    assert (panel["unit"], force[time >= 0.4].max()) == ("kN", pytest.approx(15.37, abs=0.005))


def test_one_signal_over_another_is_the_parabola_of_a_fall(ask):
    read(ask, "ball.toml", BALL)
    ask("run")
    drawn = ask("curves", view={"signals": ["ball.position"], "x": "ball.velocity", "zoom": [0, 0.4]})
    velocity, height = (numbers(drawn["panels"][0]["lines"][0][axis]) for axis in "xy")
    assert (drawn["axis"]["label"], velocity.min()) == ("ball.velocity (m/s)", pytest.approx(-9.81 * 0.4))
    assert height == pytest.approx(1000 * (1 - velocity**2 / (2 * 9.81)), abs=1e-3)


def test_the_spectrum_of_a_harmonic_drive_is_one_line_of_the_cranks_radius(ask):
    read(ask, "spring-drill", **{"parameters.drive": "harmonic"})
    drawn = ask("run", view={"signals": ["slider.position"], "x": "(spectrum)", "span": "measured"})["curves"]
    (line,) = drawn["panels"][0]["lines"]
    order, amplitude = numbers(line["x"]), numbers(line["y"])
    assert (order[amplitude > 1e-3], amplitude.max()) == (pytest.approx([1]), pytest.approx(15))
    assert line["reading"] == "largest: 15 mm at order 1, 25 Hz"


def test_a_newer_run_overtakes_a_long_one(ask):
    read(ask, "catch-drill", **{"run.duration": "3000 s", "run.sample_rate": "1 Hz"})
    with ThreadPoolExecutor() as pool:
        long_run = started_run(ask, pool)
        read(ask, "ball.toml", BALL)
        assert "ball.position" in ask("run")["signals"]
        assert long_run.result() == {"cancelled": True}
    assert "ball.position" in ask("curves", view={})["signals"]


def test_a_sweep_gives_each_value_or_its_problem(ask):
    read(ask, "ball.toml", BALL)
    swept = ask("sweep", key="parts.ball.position", values=["2 m", "3 kg", "5 m"], signals=["ball.velocity"])
    lowest = next(column for column in swept["columns"] if column["label"] == "ball.velocity.min (m/s)")
    assert lowest["numbers"] == [pytest.approx(-((4 * 9.81) ** 0.5)), None, pytest.approx(-((10 * 9.81) ** 0.5))]
    assert ["a length" in problem for problem in swept["problems"]] == [False, True, False]


def test_downloads_are_of_the_run_that_is_shown_and_leave_nothing(ask, folder, tmp_path):
    read(ask, "ball.toml", BALL, **{"parts.ball.position": "3 m", "run.sample_rate": "10 Hz"})
    ask("run")
    assert read(ask, "ball.toml", BALL, **{"parts.ball.mass": "-1 kg"})["problem"]
    (tmp_path / "trace.h5").write_bytes(ask("download", kind="trace.h5"))
    assert sim.load_trace(tmp_path).signals["ball.position"].max == 3
    sheet = openpyxl.load_workbook(io.BytesIO(ask("download", kind="workbook.xlsx")))["signals"]
    assert [cell.value for cell in sheet["B"][:2]] == ["ball.position (m)", 3]
    assert not (folder / "results").exists()


def test_with_only_some_signals_the_mechanism_is_not_drawn_standing_still(ask):
    read(ask, "ball.toml", BALL + 'signals = ["ball.velocity"]\n')
    ask("run")
    film = ask("frames", view={}, size=[500, 200], draft=False)
    assert film["picture"] is None
    assert "run.signals" in film["notes"][0]
