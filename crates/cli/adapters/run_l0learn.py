"""L0Learn (Hazimeh and Mazumder, 2020) as a solver for `eht run`.

Usage: run_l0learn.py [--swaps] PROBLEM ANSWER
"""

import importlib
import os
import sys
from typing import Any

import numpy as np
from protocol import Array, Problem, serve

# L0Learn brings an old OpenBLAS, which takes slow kernels on a CPU that it does not know.
if importlib.import_module("numpy._core._multiarray_umath").__cpu_features__.get("AVX2"):
    os.environ.setdefault("OPENBLAS_CORETYPE", "Haswell")
fastsparsegams = importlib.import_module("fastsparsegams")

# L0Learn's own ratio between one λ of a path and the next.
RATIO = 0.8
MOST_PRICES = 200
# Its logistic step assumes the loss's largest curvature, so a column that is worth its price enters
# only at a lower λ. The path goes on to this share of the price.
LOGISTIC_SHARE = 0.01


def solve(problem: Problem) -> list[Array]:
    rows, columns = problem.a.shape
    # Its path may step over the size, so it gets room. It can crash once it fits every row exactly.
    cap = min(2 * problem.size + 5, int(0.9 * rows), columns)
    options: dict[str, Any] = {"algorithm": "CDPSI" if "--swaps" in sys.argv else "CD"}
    if np.isfinite(problem.lower).any() or np.isfinite(problem.upper).any():
        options |= {"lows": problem.lower, "highs": problem.upper}
    if problem.price > 0 and not problem.wants_path:
        options |= {"lambda_grid": [prices(problem)], "num_lambda": None, "num_gamma": None}
    model = fastsparsegams.fit(
        problem.a,
        np.where(problem.target > 0, 1.0, -1.0) if problem.is_logistic else problem.target,
        loss="Logistic" if problem.is_logistic else "SquaredError",
        intercept=problem.is_logistic,
        max_support_size=cap + 1,
        **options,
    )
    path = np.clip(model.coeffs[0].toarray().T, problem.lower, problem.upper)
    if problem.is_logistic:
        return list(np.column_stack([path, model.intercepts[0]]))
    too_large = [x for x in path if np.count_nonzero(x) > problem.size]
    return [*path, *(cut_to_size(problem, x) for x in too_large[:1] + too_large[-1:])]


def prices(problem: Problem) -> list[float]:
    """Its path down to the problem's own λ. It scales columns, and the target of least squares, to norm 1."""
    if problem.is_logistic:
        top, last = float(len(problem.a)), LOGISTIC_SHARE * problem.price
    else:
        top, last = 0.5, problem.price / max(float(problem.target @ problem.target), 1e-300)
    count = np.clip(np.log(last / top) / np.log(RATIO), 1, MOST_PRICES)
    return np.geomspace(max(top, last / RATIO), last, int(count) + 1).tolist()


def cut_to_size(problem: Problem, x: Array) -> Array:
    """A path by λ need not meet the size, so the largest entries of a later point are refitted."""
    support = np.argsort(-np.abs(x) * np.linalg.norm(problem.a, axis=0))[: problem.size]
    cut = np.zeros_like(x)
    cut[support] = np.linalg.lstsq(problem.a[:, support], problem.target)[0]
    return np.clip(cut, problem.lower, problem.upper)


if __name__ == "__main__":
    serve(solve)
