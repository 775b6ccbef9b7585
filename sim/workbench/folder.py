"""The scenarios that the workbench may open and save: the bundled ones, and those of one folder."""

from __future__ import annotations

import codecs
import hashlib
import itertools
import re
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from sim.errors import InputError
from sim.files import write_bytes, writing
from sim.inputs import limits
from sim.inputs.beside import files_in, locate
from sim.inputs.text import read_text
from sim.inputs.toml import parse_toml
from sim.scenario.catalogue import bundled_scenarios, find_scenario

_FILE_NAME = re.compile(r'[^\x00-\x1f<>:"/\\|?*]{1,200}\.toml', re.IGNORECASE)
_MODEL = re.compile(r"""^\s*model\s*=\s*["']?([\w-]*)""", re.MULTILINE)
_saving = threading.Lock()


class Folder:
    """A scenario is named as on the command line: `drill.toml` is a file here, and `spring-drill` is bundled."""

    def __init__(self, path: Path, first: str | None = None) -> None:
        self.path, self.first = path.resolve(), first

    @classmethod
    def around(cls, scenario: str | None) -> Folder:
        """The folder of that file; for a bundled scenario or none, the working folder."""
        if scenario is None:
            return cls(Path())
        path = find_scenario(scenario)
        if path == bundled_scenarios().get(scenario):
            return cls(Path(), scenario)
        return cls(path.resolve().parent, path.resolve().name)

    def is_bundled(self, name: str) -> bool:
        return name in bundled_scenarios() and not (name == self.first and (self.path / name).is_file())

    def file(self, name: str) -> Path:
        """Where a scenario is, or would be."""
        if self.is_bundled(name):
            return bundled_scenarios()[name]
        if name != self.first and not _FILE_NAME.fullmatch(name):
            raise InputError('must be a plain file name that ends in .toml, such as "drill.toml"', source=name)
        path = self.path / name
        if path.is_symlink():
            with files_in(self.path, confined=True):
                locate(name)
        return path

    def gallery(self) -> dict[str, Any]:
        own = sorted(path.name for path in self.path.glob("*.toml"))
        groups = {"own": own, "bundled": bundled_scenarios()}
        cards = {group: [card for name in names if (card := self._card(name))] for group, names in groups.items()}
        return {"folder": str(self.path), **cards}

    def _card(self, name: str) -> dict[str, str] | None:
        """None for a file that is no scenario. One with a slip in it is listed, so that it can be mended."""
        try:
            text = read_text(self.file(name), limit=limits.SCENARIO_BYTES)
        except InputError:
            return None
        title, model = name, _MODEL.search(text)
        with suppress(InputError):
            title = str(parse_toml(text).get("title") or name)
        comment = itertools.takewhile(lambda line: line.startswith("# "), text.splitlines())
        about = " ".join(line[2:] for line in comment)[:400]
        return model and {"name": name, "title": title, "model": model[1], "about": about}

    def open(self, name: str) -> dict[str, Any]:
        """The text, and the `version` that `save` asks for. A bundled scenario has none."""
        path = self.file(name)
        version = None if self.is_bundled(name) else _version(path)  # first, so that it is never newer than the text
        return {"text": read_text(path, limit=limits.SCENARIO_BYTES), "version": version}

    def save(self, name: str, text: str, version: str | None, origin: str) -> dict[str, Any]:
        """Replace that `version` of a file, or without one make a new file. The text was opened from `origin`."""
        if self.is_bundled(name):
            raise InputError(f'is a bundled scenario; save your copy as "{name}.toml"', source=name)
        path = self.file(name)
        with _saving, writing(name):
            if path.exists() and _version(path) != version:
                problem = "has changed on disk since it was opened" if version else "exists already"
                raise InputError(f"{problem}, so nothing was saved. Save under another name", source=name)
            content = _encoded_like(path.read_bytes() if path.exists() else b"", text)
            for copy, source in self._files_to_copy(text, origin).items():
                write_bytes(copy, source.read_bytes())
            if (written := write_bytes(path, content)) != path:
                raise InputError(f"is open in another program, so the text was saved as {written.name}", source=name)
        return {"version": hashlib.sha256(content).hexdigest()}

    def _files_to_copy(self, text: str, origin: str) -> dict[Path, Path]:
        """The tables and drawings that a bundled scenario reads, and that this folder lacks."""
        if not self.is_bundled(origin):
            return {}
        beside = (path for path in self.file(origin).parent.iterdir() if path.suffix != ".toml" and path.is_file())
        copies = {self.path / path.name: path for path in beside if path.name in text}
        for copy, source in copies.items():
            if copy.is_symlink() or (copy.exists() and copy.read_bytes() != source.read_bytes()):
                raise InputError("exists already, and differs from the bundled one; move it away", source=copy.name)
        return {copy: source for copy, source in copies.items() if not copy.exists()}


def _version(path: Path) -> str:
    """A digest of the file. If there is none to read, it is "", and reading its text tells why."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


def _encoded_like(old: bytes, text: str) -> bytes:
    """UTF-8, with the line ends that the file had, and its byte-order mark."""
    mark = codecs.BOM_UTF8 if old.startswith(codecs.BOM_UTF8) else b""
    return mark + text.replace("\n", "\r\n" if b"\r" in old else "\n").encode()
