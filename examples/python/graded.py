"""Graded hard thresholding pursuit (Bouchot, Foucart and Hitczenko, 2016), as a solver that stays up."""

import sys
import time

import h5py
import numpy as np

problem_path, answer_path = sys.argv[1:]
print("ready", flush=True)
for _ in sys.stdin:
    with h5py.File(problem_path) as file:
        a, b, size = file["a"][()], file["b"][()], file["size"][()]
    start = time.perf_counter()
    x, step = np.zeros(a.shape[1]), a.shape[1] / np.sum(a * a)
    points, seconds = [x], [0.0]
    # The support grows by one column a step, and then may still change.
    for count in [*range(1, size + 1), *[size] * 10]:
        support = np.argsort(-np.abs(x + step * (a.T @ (b - a @ x))))[:count]
        x, columns = np.zeros_like(x), a[:, support]
        x[support] = np.linalg.lstsq(columns.T @ columns, columns.T @ b)[0]
        points.append(x)
        seconds.append(time.perf_counter() - start)
        if np.array_equal(x, points[-2]):
            break
    steps = len(points) - 1
    with h5py.File(answer_path, "w") as file:
        file.update(x=x, iterations=steps, gradients=steps, seconds=seconds[-1])
        file.update(trace_x=points, trace_seconds=seconds, trace_gradients=np.arange(steps + 1))
    print("ready", flush=True)
