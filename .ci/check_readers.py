"""Holds the profiles that Python, R and Octave print and draw from results.h5 to those in our own report.

Usage: check_readers.py FOLDER STUDY COST OUR_FIGURE [SOLVER...]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
from pictures import read_steps, shows

SCRIPT = Path(__file__).parents[1] / "examples/readers/performance_profile"
READERS = {sys.executable: ".py", "Rscript": ".R", "octave-cli": ".m"}
# A picture rounds its points, and may leave out steps that are under a pixel.
DRAWING_ERROR = 0.003


def main(folder: str, study: str, cost: str, our_figure: str, *solvers: str) -> None:
    path = Path(folder, "results.h5")
    ours = read_steps(Path(folder, "figures", f"{our_figure}.csv").read_text().splitlines())
    with h5py.File(path) as results:
        case = next(iter(results[study].values()))
        labels = {name: group.attrs.get("label") for name, group in case.items()}
    if all(len(own) == 1 for own in ours.values()):
        sys.exit(f"{our_figure} has no step to compare")
    right = 1.2 * max(2, *(max(own) for own in ours.values()))

    for program, suffix in READERS.items():
        with tempfile.NamedTemporaryFile(suffix=".svg") as figure:
            command = [program, str(SCRIPT.with_suffix(suffix)), str(path), study, cost, figure.name, *solvers]
            done = subprocess.run(command, capture_output=True, text=True)
            # Octave only warns of what it cannot load.
            if done.returncode or "load:" in done.stderr:
                sys.exit(f"{program} failed:\n{done.stderr}")
            theirs = {labels[name]: own for name, own in read_steps(done.stdout.splitlines()).items()}
            if theirs != ours:
                sys.exit(f"on {study} by {cost}, {program} finds\n{theirs}\nand our report has\n{ours}")
            if not shows(Path(figure.name), ours, right, np.log, DRAWING_ERROR):
                sys.exit(f"on {study} by {cost}, the picture from {program} does not show the steps that it prints")
        print(f"{program} prints and draws our {sum(map(len, ours.values()))} steps of {study} by {cost}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
