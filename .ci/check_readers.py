"""Holds the profiles that Python, R and Octave draw from results.h5 to those in our own report.

Usage: check_readers.py FOLDER STUDY COST OUR_FIGURE [SOLVER...]
"""

import csv
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from xml.etree import ElementTree

import h5py

SCRIPT = Path(__file__).parents[1] / "examples/readers/performance_profile"
READERS = {"/usr/bin/python3": ".py", "Rscript": ".R", "octave-cli": ".m"}

Steps = dict[str, dict[float, float]]


def rises(lines: Iterable[str]) -> Steps:
    """For each solver, its share at t = 1 and wherever that rises."""
    steps: Steps = {}
    for solver, t, share in list(csv.reader(lines))[1:]:
        own = steps.setdefault(solver, {1.0: 0.0})
        if float(share) > max(own.values()):
            own[float(t)] = float(share)
    return steps


def main(folder: str, study: str, cost: str, our_figure: str, *solvers: str) -> None:
    path = Path(folder, "results.h5")
    ours = rises(Path(folder, "figures", f"{our_figure}.csv").read_text().splitlines())
    with h5py.File(path) as results:
        case = next(iter(results[study].values()))
        labels = {name: group.attrs.get("label") for name, group in case.items()}
    if all(len(own) == 1 for own in ours.values()):
        sys.exit(f"{our_figure} has no step to compare")

    for program, suffix in READERS.items():
        with tempfile.NamedTemporaryFile(suffix=".svg") as figure:
            command = [program, str(SCRIPT.with_suffix(suffix)), str(path), study, cost, figure.name, *solvers]
            done = subprocess.run(command, capture_output=True, text=True)
            # Octave only warns of what it cannot load.
            if done.returncode or "load:" in done.stderr:
                sys.exit(f"{program} failed:\n{done.stderr}")
            drawn = sum(element.tag.endswith("}path") for element in ElementTree.parse(figure.name).iter())
        theirs = {labels[name]: own for name, own in rises(done.stdout.splitlines()).items()}
        if theirs != ours:
            sys.exit(f"on {study} by {cost}, {program} finds\n{theirs}\nand our report has\n{ours}")
        if drawn < len(ours):
            sys.exit(f"{program} drew {drawn} lines for {len(ours)} solvers")
        print(f"{program}: {sum(map(len, ours.values()))} steps of {study} by {cost} equal ours", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
