"""The manual is true: its examples run, by the rules in docs/extending.md, and its links resolve."""

import json
import math
import os
import re
import runpy
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from command_line import cyclodyn
from manual import PAGES, ROOT, anchors, blocks, links, text_of

import sim
from sim.cli.app import COMMANDS
from sim.figures import saving
from sim.scenario.catalogue import bundled_scenarios

ONLY_SHOWN = ("text", "bat", "powershell")
SET_UP = re.compile(r"#|(python3?|pip|uvx?|git|bash) |\.venv/|\.ci/")
"""Lines that install, check or time the project, which is for `.ci/run` and the benchmarks to do."""


def run_python(page, block, names):
    exec(compile("\n" * block.line + block.code, ROOT / page, "exec"), names)


def run_shell(block):
    for line in filter(None, block.code.replace("\\\n", "").splitlines()):
        program, *arguments = shlex.split(line, comments=True) or [""]
        if program == "cyclodyn":
            assert "DIFFERS" not in cyclodyn(*arguments).stdout, line
        else:
            assert SET_UP.match(line), f"no test would run this line; put it in a text block: {line}"
            assert all((ROOT / word).is_file() for word in arguments if word.endswith(".py")), line


def run_toml(block):
    if next(iter(tomllib.loads(block.code)), None) in ("model", "title"):
        named = re.search(r"`([\w-]+\.toml)`[^`.]*:$", block.lead_in)
        path = Path(named[1] if named else f"line-{block.line}.toml")
        path.write_text(block.code, encoding="utf-8")
        checks = sim.load_scenario(path).run().checks
        assert not [check for check in checks if check.passed is False]
        assert not [check for check in checks if check.kind == "reference" and math.isnan(check.expected)]


@pytest.mark.parametrize("page", [page for page in PAGES if any(blocks(page))])
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(saving, "DOTS_PER_INCH", 40)  # every figure is drawn in full, on fewer pixels
    names = {"__name__": "__main__"}
    for block in blocks(page):
        if block.language == "python":
            run_python(page, block, names)
        elif block.language == "sh":
            run_shell(block)
        elif block.language == "toml":
            run_toml(block)
        else:
            assert block.language in ONLY_SHOWN, f"{page}, line {block.line}: no rule for this kind of block"


@pytest.mark.parametrize("page", PAGES)
def test_links_and_images_resolve(page):
    broken = []
    for link in map(urlsplit, links(page)):
        target = (ROOT / page).parent / (unquote(link.path) or Path(page).name)
        found = target.exists() and (not link.fragment or unquote(link.fragment) in anchors(target))
        broken += [] if found or link.scheme else [link.geturl()]
    assert not broken


def test_every_page_and_image_is_linked_to():
    linked = {((ROOT / page).parent / urlsplit(link).path).resolve() for page in PAGES for link in links(page)}
    files = {ROOT / page for page in PAGES[1:]} | set(ROOT.glob("docs/images/**/*.*"))
    assert not files - linked


def test_every_command_is_listed():
    assert set(re.findall(r"^\| \[?`(\w+)", text_of("docs/commands.md").split("##")[0], re.M)) == set(COMMANDS)


def test_the_generated_files_are_current():
    generated = runpy.run_path(str(ROOT / "docs/generate.py"))["files"]()
    stale = [name for name, text in generated.items() if text_of(f"docs/{name}") != text]
    assert not stale, "run: python docs/generate.py"


def test_every_bundled_scenario_is_in_the_gallery():
    pictured = {Path(link).stem for link in links("docs/gallery.md") if link.endswith(".png")}
    assert pictured == set(bundled_scenarios()), "run: python docs/gallery.py"
    assert text_of("docs/gallery.md") == runpy.run_path(str(ROOT / "docs/gallery.py"))["page"]()


def block_with(words):
    (block,) = (block for block in blocks("docs/extending.md") if words in block.code)
    return block


def test_the_example_model_is_found_through_its_entry_point(tmp_path):
    """The package is laid out as pip would install it."""
    ((group, points),) = tomllib.loads(block_with("entry-points").code)["project"]["entry-points"].items()
    (tmp_path / "shaker-1.0.dist-info").mkdir()
    for name, text in {
        "shaker.py": block_with("class Shaker").code,
        "shaker-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: shaker\nVersion: 1.0\n",
        "shaker-1.0.dist-info/entry_points.txt": f"[{group}]\nshaker = {points['shaker']}\n",
        "sieve.toml": 'model = "shaker"\nparameters.unbalance = "300 kg*mm"\n',
    }.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    command = [sys.executable, "-m", "sim", "run", "sieve.toml", "--json", "--no-plots"]
    printed = subprocess.check_output(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert [check["passed"] for check in json.loads(printed)["checks"]] == [True]


@pytest.mark.parametrize("speed", [10, -10])
def test_the_example_element_slows_a_mass_as_it_should(speed):
    names = {"__name__": __name__}
    run_python("docs/extending.md", block_with("class Drag"), names)
    drag = names["Drag"](between=("ground", "m"), factor="0.3 N*s^2/m^2")
    coasting = sim.Mechanism(parts={"m": sim.Mass(mass=2, velocity=speed)})
    result = coasting.model_copy(update={"elements": {"air": drag}}).run(duration=4)
    assert result["m.velocity"] == pytest.approx(speed / (1 + 1.5 * result.time), rel=1e-6)
    assert abs(result.energy.residual) < 1e-6 * result.energy.dissipated
