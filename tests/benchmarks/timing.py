"""The benchmarks measure and print with these functions."""

import os
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED, EXAMPLES = ROOT.parent / "shared", ROOT / "worked_examples"
ENVIRONMENT = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}


def process(*arguments, runs=5):
    """Run a process several times, and return its seconds and its peak memory in MiB."""
    results = []
    for _ in range(runs):
        start = time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=ENVIRONMENT,
        )
        _, status, usage = os.wait4(child.pid, 0)
        assert os.waitstatus_to_exitcode(status) in ((0, 1) if "check" in arguments else (0,)), arguments
        results.append(
            (time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
        )
    return min(results)


def symadj(*arguments, runs=5):
    return process("-m", "symadj", *arguments, runs=runs)


def best(function, runs=5):
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def report(what, seconds, against, unit="imports of SymPy", memory=None):
    print(
        f"{what:<58} {seconds:7.3f} s {seconds / against:7.2f} × {unit}"
        + (f", {memory:.0f} MiB" if memory else "")
    )


def import_time():
    return process("-c", "import sympy")[0]


def grid(side):
    """Return a square network of directions and distances, as gama-local XML."""
    command = [sys.executable, SHARED / "grid_network.py", str(side)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout
