"""Start jobs, and print tables of what they measure."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
PEERS = {"ngsolve_tdnns": "ngsolve", "opensees_mitc4": "openseespy"}


def available(driver):
    return driver not in PEERS or importlib.util.find_spec(PEERS[driver]) is not None


def python(*arguments, ranks=1, **variables):
    launcher = shutil.which("mpirun", path=Path(sys.executable).parent) or "mpirun"
    command = [launcher, "-n", str(ranks)] * (ranks > 1) + [sys.executable, *arguments]
    run = subprocess.run(
        command, env=os.environ | ONE_THREAD | variables, capture_output=True, text=True
    )
    if run.returncode:
        sys.exit(f"{command} failed:\n{run.stderr}")
    return run


def job(driver="ours", function="solve", ranks=1, repeats=1, **arguments):
    """The quickest of some runs."""
    runs = [
        python(HERE / "job.py", driver, function, json.dumps(arguments), ranks=ranks)
        for _ in range(repeats)
    ]
    found = [json.loads(line) for r in runs for line in r.stdout.splitlines() if line[:1] == "{"]
    return min(found, key=lambda measured: measured.get("seconds", 0))


def table(title, header, rows):
    """In Markdown, a row at a time."""
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header)):
        print("|", " | ".join(map(str, row)), "|")
    for row in rows:
        print("|", " | ".join(map(_cell, row)), "|", flush=True)


def _cell(value):
    if isinstance(value, float):
        return f"{value:.3g}" if value < 100 else f"{value:,.0f}"
    return f"{value:,}" if isinstance(value, int) else str(value)
