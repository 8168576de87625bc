"""Holds the two published studies to their references, and the adapters to what their packages reach.

The studies have run with few trials, so each bound allows for their standard errors.

Usage: check_field.py EHT FOLDER
"""

import csv
import sys
from pathlib import Path

import numpy as np
from check_studies import Rows, column, export

HASTIE = Path(__file__).parents[1] / "data/hastie.csv"
# Among 280 comparisons, chance alone would pass three standard errors about every other time.
STANDARD_ERRORS = 4
# The 50% points at 200×400 for ±1 and normal nonzeros: Donoho and Tanner's, and those of our NumPy peers.
TRANSITIONS = {
    "basis_pursuit": (0.386, 0.386),
    "omp": (0.168, 0.392),
    "OMP to zero residual": (0.274, 0.464),
    "cosamp": (0.315, 0.351),
    "sp": (0.336, 0.472),
    "htp": (0.282, 0.437),
    "niht": (0.276, 0.390),
}
TRANSITION_DISTANCE = 0.03


def read(path: Path) -> Rows:
    return list(csv.DictReader(path.read_text().splitlines()))


def check_transitions(figures: Path) -> None:
    for place, signal in enumerate(("signs", "normal")):
        rows = read(figures / f"x200_rows_phase_signal_{signal}.csv")
        points = {row["solver"]: float(row["nonzeros_per_row"]) for row in rows}
        errors = {row["solver"]: float(row["high"]) - points[row["solver"]] for row in rows}
        for solver, wanted in TRANSITIONS.items():
            assert abs(points[solver] - wanted[place]) <= TRANSITION_DISTANCE + errors[solver], (solver, points)
        assert points["search"] == max(points.values()), points


def check_hastie(rows: Rows) -> None:
    for wanted in read(HASTIE):
        case = {"family": wanted["setting"], "solver": wanted["method"], "snr": f"{float(wanted['snr']):g}"}
        ours = column(rows, wanted["measure"], **case)
        error = np.hypot(ours.std(ddof=1) / np.sqrt(len(ours)), float(wanted["standard_error"]))
        assert abs(ours.mean() - float(wanted["mean"])) <= STANDARD_ERRORS * error, (wanted, ours.mean())


def check_adapters(rows: Rows) -> None:
    for solver in ("L0Learn", "abess"):
        for family in ("price", "size", "path"):
            assert column(rows, "recovered", solver=solver, family=family).all(), (solver, family)
        # Neither package knows the whole box, so it may choose other columns there.
        for family, share in (("labels", 1.01), ("held", 1.05)):
            ours, theirs = (column(rows, "objective", solver=name, family=family) for name in ("search", solver))
            assert theirs.mean() <= share * ours.mean(), (solver, theirs, ours)


def main(eht: str, folder: str) -> None:
    check_transitions(Path(folder, "phase_transition/figures"))
    check_hastie(export(eht, Path(folder, "hastie")))
    check_adapters(export(eht, Path(folder, "beside_peers")))


if __name__ == "__main__":
    main(*sys.argv[1:])
