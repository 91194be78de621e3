"""Run the command line in this process."""

import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from rmplate.cli.main import main

EVERY_KEY = Path(__file__).parent / "cases" / "every-key-v1.toml"
SECTION = "[section]\nE = 1.092e10\nnu = 0.3\nthickness = 0.001\n"  # D = 1
SQUARE = f"""\
version = 1
probes = [[0.5, 0.5]]

[mesh]
rectangle = [1.0, 1.0]
size = 0.125

{SECTION}
[[supports]]
type = "simply-supported"

[[loads]]
type = "pressure"
value = 0.01
"""


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


class Command:
    def __init__(self, capfd):
        self._capfd = capfd

    def __call__(self, *words):
        with pytest.raises(SystemExit) as ended:
            main([str(word) for word in words])
        return Run(ended.value.code, *self._capfd.readouterr())

    def on(self, case, *words, verb="solve"):
        Path("case.toml").write_bytes(case if isinstance(case, bytes) else case.encode())
        return self(verb, "case.toml", *words)

    def answer(self, case, *words, verb="solve"):
        return self.on(case, "--json", "--no-files", *words, verb=verb).json

    def refusal(self, case, *words, verb="solve"):
        """The one line of a refusal."""
        run = self.on(case, "--json", *words, verb=verb)
        assert (run.status, run.out) == (2, "")
        (line,) = [line for line in run.err.splitlines() if "compiling forms" not in line]
        assert line.startswith("rmplate: error: case.toml: ")
        return line


@pytest.fixture(name="rmplate")
def command(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    return Command(capfd)
