"""Holds the methods study and the proofs to what the manual says of them, and two examples to the built-in methods.

Usage: check_studies.py EHT FOLDER
"""

import csv
import subprocess
import sys
from pathlib import Path

import numpy as np

Rows = list[dict[str, str]]


def export(eht: str, folder: Path) -> Rows:
    text = subprocess.run([eht, "export", folder], check=True, capture_output=True, text=True).stdout
    return list(csv.DictReader(text.splitlines()))


def column(rows: Rows, name: str, **wanted: str) -> np.ndarray:
    values = [float(row[name]) for row in rows if all(row[key] == value for key, value in wanted.items())]
    assert values, f"no trial has {wanted}"
    return np.array(values)


def check_methods(rows: Rows) -> None:
    for family, most in [("example2", 1 / 2), ("example3", 1 / 5)]:
        ours, theirs = (
            {name: column(rows, name, family=family, solver=solver).mean() for name in ("iterations", "objective")}
            for solver in ("adaptive", "iht_equal")
        )
        assert ours["iterations"] <= most * theirs["iterations"], (family, ours, theirs)
        assert ours["objective"] <= theirs["objective"] + 1e-6, (family, ours, theirs)
    for solver, least, most in [("alg1", 0, 0.05), ("alg1_continued", 0.95, 1), ("auto", 0.95, 1)]:
        recovered = np.mean(column(rows, "rel_err", family="wide", solver=solver) < 0.01)
        assert least <= recovered <= most, (solver, recovered)
    solved = {solver: column(rows, "solved", solver=solver).sum() for solver in {row["solver"] for row in rows}}
    assert solved["auto"] == max(solved.values()), solved


def check_example(rows: Rows) -> None:
    assert {row["status"] for row in rows} == {"stationary"}
    ours, theirs = (column(rows, "solved", solver_family=name).mean() for name in ("restarted", "iht"))
    assert ours >= theirs - 0.1 > 0, (ours, theirs)


def check_proofs(rows: Rows) -> None:
    for study, least, most in [("example2", 0.5, 1), ("example3", 0, 0.2)]:
        runs = [row for row in rows if row["study"].startswith(study)]
        assert (column(runs, "objective") >= column(runs, "optimum") * (1 - 1e-6)).all()
        gaps = column(runs, "objective", solver="alg1") / column(runs, "optimum", solver="alg1") - 1
        assert least <= np.mean(gaps <= 1e-3) <= most, (study, gaps)


def main(eht: str, folder: str) -> None:
    check_methods(export(eht, Path(folder, "methods")))
    check_proofs(export(eht, Path(folder).with_name("proved")))
    for example in ("python_method", "mine"):
        check_example(export(eht, Path(folder, example)))


if __name__ == "__main__":
    main(*sys.argv[1:])
