"""A solver for `eht run`, in Python: hard thresholding with momentum that restarts.

Usage: method.py PROBLEM ANSWER [MOMENTUM]
"""

import sys
import time

import h5py
import numpy as np


def main(problem_path: str, answer_path: str, momentum: str = "0.5") -> None:
    with h5py.File(problem_path) as file:
        if file["loss"][()] != b"least_squares":
            sys.exit("this method is for least squares")
        a, b, x, ridge = (file[key][()] for key in ("a", "b", "x0", "ridge"))
        lambda_pos, lambda_neg, lower, upper = (file[key][()] for key in ("lambda_pos", "lambda_neg", "lower", "upper"))
        tau = 1 / (1.001 * file["lipschitz"][()])
        tolerance, max_iterations = file.attrs["tolerance"], file.attrs["max_iterations"]

    start = time.perf_counter()
    y, iterations = x, 0
    while iterations < max_iterations:
        p = y - tau * (a.T @ (a @ y - b) + ridge * y)
        # Each coordinate takes its best point in the box, or 0 if that is not worth its penalty.
        t = np.clip(p, lower, upper)
        worth = t * (p - t / 2) > tau * np.where(t > 0, lambda_pos, lambda_neg)
        x, previous = np.where(worth, t, 0.0), x
        iterations += 1
        # The gradient at the new x is then within the tolerance, wherever x can move.
        if np.linalg.norm(x - y) <= tau * tolerance:
            break
        overshot = (y - x) @ (x - previous) > 0
        y = x if overshot else x + float(momentum) * (x - previous)
    seconds = time.perf_counter() - start

    with h5py.File(answer_path, "w") as file:
        file.update(x=x, iterations=iterations, gradients=iterations, seconds=seconds, used_lipschitz=1)


if __name__ == "__main__":
    main(*sys.argv[1:])
