"""abess (Zhu and others, 2020) as a solver for `eht run`.

Usage: run_abess.py PROBLEM ANSWER
"""

import sys

import abess
import numpy as np
from protocol import Array, Problem, serve

# abess ignores an exchange that gains less than a fixed amount. So the target is scaled up to this
# root mean square, at which no gain is too small.
TARGET_SIZE = 1e4
# Under a price, the sizes in a row that may fail to lower F before the path ends.
PATIENCE = 5


def solve(problem: Problem) -> list[Array]:
    if np.isfinite(problem.lower).any() or np.isfinite(problem.upper).any():
        sys.exit("abess takes no bounds")
    if problem.price == 0 and not problem.wants_path:
        return [fit(problem, problem.size, [])]
    path: list[Array] = []
    objectives: list[float] = []
    for size in range(1, problem.size + 1):
        start = np.flatnonzero(path[-1][: problem.a.shape[1]]).tolist() if path else []
        path.append(fit(problem, size, start))
        objectives.append(loss(problem, path[-1]) + problem.price * size)
        if not problem.wants_path and np.argmin(objectives) < len(objectives) - PATIENCE:
            break
    return path


def fit(problem: Problem, size: int, start: list[int]) -> Array:
    """It returns one model a call, so a path gives it the last support to start from."""
    settings = {"support_size": [size], "A_init": start or None}
    if problem.is_logistic:
        model = abess.LogisticRegression(**settings).fit(problem.a, problem.target > 0)
        return np.append(model.coef_, model.intercept_)
    scale = TARGET_SIZE / max(np.sqrt(np.mean(problem.target**2)), 1e-300)
    return abess.LinearRegression(fit_intercept=False, **settings).fit(problem.a, scale * problem.target).coef_ / scale


def loss(problem: Problem, x: Array) -> float:
    if problem.is_logistic:
        signs = np.where(problem.target > 0, 1, -1)
        return float(np.logaddexp(0, -signs * (problem.a @ x[:-1] + x[-1])).sum())
    return float(0.5 * np.sum((problem.a @ x - problem.target) ** 2))


if __name__ == "__main__":
    serve(solve)
