"""Whole processes of the command line."""

import shutil
import tempfile
from pathlib import Path

from measure import HERE, seconds_of, table, toy, turns

COMMAND = "-m", "rmplate"
OFFICE = """
version = 1
{first}

[mesh]
file = "office-floor.dxf"
scale = 0.001
size = {size}
layers = {{ slab = "S-SLAB-EDGE", openings = "S-SLAB-OPNG", walls = "S-WALL", columns = "S-COLS" }}

[section]
E = 30e9
nu = 0.2
thickness = 0.25

[[supports]]
type = "simply-supported"
on = "walls"

[[supports]]
type = "column"
at = "columns"

[[loads]]
type = "pressure"
value = 10e3
"""


def _office(folder, first, size):
    shutil.copy(HERE.parent / "demos" / "office-floor.dxf", folder)
    case = Path(folder) / "case.toml"
    case.write_text(OFFICE.format(first=first, size=size))
    return case


def files():
    def row(method, size):
        with tempfile.TemporaryDirectory() as folder:
            solve = *COMMAND, "solve", _office(folder, f'method = "{method}"', 4 if toy() else size)
            runs = [(seconds_of(*solve, "--no-files"), seconds_of(*solve)) for _ in turns(2)]
        bare, whole = map(min, zip(*runs))
        return method, size, bare, whole, whole / bare

    header = "method", "cells, m", "`--no-files`, s", "default files, s", "ratio"
    cases = [("crp1", 0.3), ("tdnns3", 0.6)][: 1 if toy() else None]
    table("`rmplate solve` on the office floor", header, (row(*case) for case in cases))


def start_up():
    with tempfile.TemporaryDirectory() as folder:
        misspelt = _office(folder, 'metod = "crp1"', 1)
        commands = {
            "`import dolfinx`": (("-c", "import mpi4py.MPI, dolfinx"), 0),
            "`rmplate --help`": ((*COMMAND, "--help"), 0),
            "a misspelt key": ((*COMMAND, "solve", misspelt), 2),
        }
        runs = [
            [seconds_of(*c, status=status) for c, status in commands.values()] for _ in turns(5)
        ]
    seconds = list(map(min, zip(*runs)))
    rows = [(name, own, own / seconds[0]) for name, own in zip(commands, seconds)]
    table("Start-up", ("process", "s", "ratio"), rows)
