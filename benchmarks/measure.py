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


def job(driver="ours", function="solve", ranks=1, **arguments):
    run = python(HERE / "job.py", driver, function, json.dumps(arguments), ranks=ranks)
    return next(json.loads(line) for line in run.stdout.splitlines() if line[:1] == "{")


def race(jobs, rounds=3):
    """The quickest run of each job. They take turns, so that a slow spell hits them all."""
    jobs = {name: given for name, given in jobs.items() if available(given.get("driver"))}
    runs = [{name: job(**given) for name, given in jobs.items()} for _ in range(rounds)]
    return {name: min((run[name] for run in runs), key=lambda m: m["seconds"]) for name in jobs}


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
