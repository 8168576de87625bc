"""From a new method to a figure: graded hard thresholding pursuit (Bouchot, Foucart and Hitczenko, 2016).

It leaves its results and figures in results/graded. A second run computes only what has changed.
"""

import time
from typing import Any

import numpy as np

import eht


def graded_htp(problem: eht.Problem, extra_steps: int) -> dict[str, Any]:
    a, b, size, start = problem.a, problem.b, problem.size or 0, time.perf_counter()
    points, seconds, step = [problem.x0], [0.0], a.shape[1] / np.sum(a * a)
    # The support grows by one column a step, and then may still change.
    for count in [*range(1, size + 1), *[size] * extra_steps]:
        x = points[-1]
        support = np.argsort(-np.abs(x + step * (a.T @ (b - a @ x))))[:count]
        points.append(np.zeros_like(x))
        points[-1][support] = np.linalg.solve(a[:, support].T @ a[:, support], a[:, support].T @ b)
        seconds.append(time.perf_counter() - start)
    steps = len(points) - 1
    trace = {"trace_x": points, "trace_seconds": seconds, "trace_gradients": range(steps + 1)}
    return {"x": points[-1], "iterations": steps, "gradients": steps, **trace}


signals = {"rows": 80, "columns": 200, "nonzeros": [10, 20, 25, 30, 40], "signal": "normal", "noise": 0}
study = eht.Study(
    {
        "name": "graded",
        "trials": 20,
        "data": {"regression": signals},
        "problem": {"size": "true"},
        "solver": [{"method": ["omp", "htp", "search"]}],
    }
)
results = study.add_solver("graded HTP", graded_htp, extra_steps=10).run()

print("The share of signals that each solver recovers:")
print(results.runs.pivot_table("recovered", index="solver", columns="size"))
print("The figure is", results.folder / "figures/trend_recovered.pdf")
