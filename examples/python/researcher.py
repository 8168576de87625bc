"""From a new method to the experiment section of an article.

It runs three studies into results/article, where `pdflatex article.tex` then sets their figures and tables. A second
run computes only what has changed.
"""

import argparse
import shutil
from pathlib import Path
from typing import Any

import numpy as np

import eht

HERE, FOLDER = Path(__file__).resolve().parent, Path("results/article")
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--trials", type=int, default=30, help="the instances of each case (default: 30)")
TRIALS = parser.parse_args().trials


def widening_pursuit(problem: eht.Problem, patience: int = 3) -> dict[str, Any]:
    """Refits on the support and the steepest other columns, keeps the largest, and looks wider when that fails."""
    size = problem.size or 0
    # Every loss but least squares ends x in an intercept, which is in no support.
    columns = len(problem.x0) - (problem.loss != "least_squares")
    x = best = problem.refit([])
    least, width, failures, kept = np.inf, max(size // 4, 1), 0, 0
    while failures <= patience:
        slopes = np.abs(problem.gradient(x)[:columns])
        support = np.flatnonzero(x[:columns])
        slopes[support] = 0
        wide = problem.refit([*support, *np.argsort(-slopes)[:width]])
        # The support is graded: it grows to its full size over the first steps.
        kept = min(kept + max(size // 8, 1), size)
        x = problem.refit(np.argsort(-np.abs(wide[:columns]))[:kept])
        objective = problem.objective(x)
        if objective < least * (1 - 1e-9):
            best, least, failures = x, objective, 0
        else:
            failures += 1
            width = min(2 * width, max((len(problem.b) - size) // 2, 1))
        # Each iterate is a refit, and so stationary. The method has its own rule, and `record` applies the limits.
        problem.record(best, width=width)
        if least < 1e-20:
            break
    return {"x": best, "last_width": width}


def ill_conditioned(rng: np.random.Generator, kappa: float, m: int, n: int, k: int) -> dict[str, Any]:
    """Random singular vectors, and singular values that fall by one factor from 1 to 1/kappa."""
    left, _, right = np.linalg.svd(rng.normal(size=(m, n)), full_matrices=False)
    a = (left * np.geomspace(1, 1 / kappa, m)) @ right
    a /= np.linalg.norm(a, axis=0)
    x = np.zeros(n)
    x[rng.choice(n, k, replace=False)] = rng.normal(size=k)
    return {"a": a, "b": a @ x, "x_true": x, "size": k}


def study(name: str, rivals: list[str], report: dict[str, Any], **keys: Any) -> eht.Study:
    order = {"solvers": ["widening", *rivals], "names": {"widening": "WP (ours)"}, "titles": False}
    keys |= {"name": name, "trials": TRIALS, "solver": [{"method": rivals}], "report": order | report}
    return eht.Study(keys).add_solver("widening", widening_pursuit)


recovery = study("recovery", ["omp", "htp", "nhtp", "irl1", "vamp"], {"headings": {"kappa": "condition number κ"}})
recovery.add_problem("ill-conditioned", ill_conditioned, kappa=[1, 3, 10, 30, 100, 300, 1000], m=80, n=200, k=16)

cancer = study(
    "cancer",
    ["omp", "htp", "nhtp", "lasso"],
    {"measures": ["objective", "test_error", "seconds"], "spread": False},
    data={"file": {"path": HERE.parents[1] / "data/breast_cancer.csv", "loss": "logistic", "unit_columns": True}},
    problem={"size": [2, 4, 6], "ridge": 1e-6},
    prove=True,
)

signals = {"columns": [250, 500, 1000, 2000], "rows_per_column": 0.25, "sparsity": 0.02, "signal": "normal"}
scaling = study("scaling", ["omp", "htp", "nhtp"], {}, data={"regression": signals}, problem={"size": "true"})

for each in (recovery, cancer, scaling):
    results = each.run(FOLDER / each.name)
    print(f"The share solved in {each.name}:")
    print(results.table("solved")["solved"].unstack("solver").round(2), end="\n\n")
shutil.copy(HERE / "article.tex", FOLDER)
