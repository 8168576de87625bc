"""Writes problem files for `eht`, solves the same problems in NumPy, and prints the answers as JSON."""

import argparse
import json
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import numpy_eht
import paper_numpy

Answer = dict[str, Any]
ALGORITHM_1 = "--solver eht --h 10 --beta 0.01"


def write(path: Path, problem: numpy_eht.Problem, loss: str, a: numpy_eht.Vec, **response: numpy_eht.Vec) -> None:
    with h5py.File(path, "w") as file:
        file.update(loss=loss, lipschitz=problem.lipschitz, x0=problem.x0, **response)
        file.update(lambda_pos=problem.lam_pos, lambda_neg=problem.lam_neg, lower=problem.lower, upper=problem.upper)
        # In bands, so that a matrix stored by columns is not copied whole.
        stored = file.create_dataset("a", a.shape, a.dtype)
        for first in range(0, len(a), 256):
            stored[first : first + 256] = a[first : first + 256]


def paper_answers(path: Path, problem: numpy_eht.Problem, factor: int) -> Iterator[Answer]:
    flags = {
        "alg1": f"{ALGORITHM_1} --epsilon 1e-3",
        "alg1_eps0": f"{ALGORITHM_1} --epsilon 0 --gamma-factor 2",
        "aht": f"--solver aht --l-factor {factor}",
        "iht": f"--solver iht --l-factor {factor}",
    }
    for label, iterates in numpy_eht.paper_solvers(problem, factor).items():
        iterations, x = numpy_eht.run(problem, iterates)
        all_flags = f"{flags[label]} --stop paper --tol 2e-3 --max-iter 3000"
        yield {"file": str(path), "flags": all_flags, "iterations": iterations, "x": x.tolist()}


def ensembles(folder: Path) -> Iterator[Answer]:
    """The first instance of each of the baselines' cases, plain and tuned."""
    for m, n, sparsity in ((2000, 400, 0.2), (3000, 600, 0.1)):
        a, b, _ = numpy_eht.data2(np.random.default_rng(0), m, n, sparsity)
        for tuned in (False, True):
            problem, path = paper_numpy.regression(0, m, n, sparsity, tuned), folder / f"regression_{m}_{tuned}.h5"
            write(path, problem, "least_squares", a, b=b)
            yield from paper_answers(path, problem, 6)
    for sparsity in paper_numpy.SPARSITIES:
        a, y, _ = numpy_eht.data3(np.random.default_rng(0), 1000, 50, sparsity)
        problem, path = numpy_eht.logistic(a[:400], y[:400]), folder / f"classification_{sparsity}.h5"
        write(path, problem, "logistic", a[:400], y=y[:400])
        yield from paper_answers(path, problem, 9)


def wide(folder: Path, m: int, n: int) -> Answer:
    """Algorithm 1 from 0 with two gemv a gradient, timed from when the matrix is in memory."""
    rng = np.random.default_rng(0)
    a, truth, ones = rng.standard_normal((n, m)).T, np.zeros(n), np.ones(n)
    truth[rng.choice(n, n // 200, replace=False)] = rng.uniform(2, 5, n // 200)
    b = a @ truth + 0.05 * rng.standard_normal(m)
    lipschitz, lam = 1.01 * (m**0.5 + n**0.5) ** 2, 0.05 * m * ones
    value, gradient = lambda x: 0.5 * np.sum((a @ x - b) ** 2), lambda x: a.T @ (a @ x - b)
    problem = numpy_eht.Problem(value, gradient, lipschitz, -ones, 5 * ones, lam, lam, 0 * ones)
    path = folder / "wide.h5"
    start = time.perf_counter()
    iterates = numpy_eht.eht(problem, 10, 0.01, 1e-3)
    # The start passes the paper's test, as 0 always does.
    next(iterates)
    iterations, x = numpy_eht.run(problem, iterates)
    seconds = time.perf_counter() - start
    if not path.exists():
        write(path, problem, "least_squares", a, b=b)
    flags = f"{ALGORITHM_1} --epsilon 1e-3"
    return {"file": str(path), "flags": flags, "iterations": iterations + 1, "x": x.tolist(), "seconds": seconds}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--wide", type=int, nargs=2, metavar=("M", "N"))
    args = parser.parse_args()
    print(json.dumps(wide(args.folder, *args.wide) if args.wide else list(ensembles(args.folder))))
