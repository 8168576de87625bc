"""Runs our binaries and the peers' scripts, and times them in turn."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

# These steer the system's OpenBLAS. NumPy brings a newer one, which is quickest left to itself.
KERNEL_OVERRIDES = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")
PEAK_UNIT = 1 if sys.platform == "darwin" else 1024
PEAK_OF_CHILD = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def python(*arguments: object, shown: bool = False) -> str:
    """Runs a script. Its output is shown, or else returned."""
    environment = {name: value for name, value in os.environ.items() if name not in KERNEL_OVERRIDES}
    command = [sys.executable, *map(str, arguments)]
    output = None if shown else subprocess.PIPE
    return subprocess.run(
        command, env=environment, cwd=Path(__file__).parent, stdout=output, text=True, check=True
    ).stdout


class Programs:
    """Our binaries, with a folder for their files. `size` has the flags that shrink a reproduction."""

    def __init__(self, binaries: Path, folder: Path, size: tuple[str, ...] = ()) -> None:
        self.binaries, self.folder, self.size = binaries, folder, size
        self.last_peak = 0

    def run(self, name: str, *arguments: object) -> tuple[str, int]:
        """Its output, and its peak memory in bytes."""
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as messages:
            child = subprocess.Popen([self.binaries / name, *map(str, arguments)], stdout=output, stderr=messages)
            _, status, usage = os.wait4(child.pid, 0)
            output.seek(0)
            messages.seek(0)
            if status:
                sys.exit(f"{name} failed:\n{messages.read()}")
            return output.read(), usage.ru_maxrss * PEAK_UNIT

    def reproduce(self, *flags: object) -> float:
        size = () if "--trials" in flags else self.size
        return self.clocked("eht", "reproduce", "--fresh", "--out", self.folder, *size, *flags)

    def clocked(self, name: str, *arguments: object) -> float:
        start = time.perf_counter()
        _, self.last_peak = self.run(name, *arguments)
        return time.perf_counter() - start

    def peak(self, name: str, *arguments: object) -> int:
        """Peak memory in bytes. A child's includes its parent's, so a bare Python starts this one."""
        return int(python("-S", "-c", PEAK_OF_CHILD, self.binaries / name, *arguments)) * PEAK_UNIT

    def timed(self, *arguments: object) -> Any:
        return json.loads(self.run("eht-timed", *arguments)[0])

    def solve(self, case: Any) -> tuple[Any, int]:
        output, peak = self.run("eht", "solve", case["file"], "--json", *case["flags"].split())
        return json.loads(output), peak


def take_turns(programs: dict[str, Callable[[], float]], rounds: int) -> dict[str, float]:
    """Prints and returns each program's median time."""
    seconds: dict[str, list[float]] = {name: [] for name in programs}
    for number in range(1, rounds + 1):
        print(f"  round {number} of {rounds}", file=sys.stderr, flush=True)
        for name, program in programs.items():
            seconds[name].append(program())
    for name, times in seconds.items():
        print(f"  {name:42}{statistics.median(times):7.3f} s ({min(times):.3f} to {max(times):.3f})")
    return {name: statistics.median(times) for name, times in seconds.items()}


def print_ratio(name: str, ratio: float, goal: str = "") -> None:
    print(f"  {name:42}{ratio:7.2f} x" + (f" (goal: {goal})" if goal else ""))
