"""The paper's ensembles in NumPy, timed: the baselines for `cargo xtask reproduce`.

Plain: trial after trial, two products a gradient, BLAS on all cores.
Tuned: what an expert would write: the Gram matrix, and one process a core.
"""
import argparse
import itertools
import time
from collections.abc import Callable
from multiprocessing import Pool

import numpy as np
import numpy_eht
from threadpoolctl import threadpool_limits

SPARSITIES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8)


def regression(seed: int, m: int, n: int, spar: float, tuned: bool) -> numpy_eht.Problem:
    a, b, _ = numpy_eht.data2(np.random.default_rng(seed), m, n, spar)
    if not tuned:
        return numpy_eht.least_squares(a, b)
    gram, c, half_bb, o = a.T @ a, a.T @ b, 0.5 * b @ b, np.ones(n)
    return numpy_eht.Problem(lambda x: x @ (0.5 * (gram @ x) - c) + half_bb, lambda x: gram @ x - c,
                       np.linalg.eigvalsh(gram)[-1], -o, 5 * o, 0.06 * o, 0.06 * o, o)


def curves(seed: int, tuned: bool) -> None:
    pr = regression(seed, 2000, 400, 0.2, tuned)
    for it in numpy_eht.paper_solvers(pr, 6).values():
        for x, _ in itertools.islice(it, 301):
            pr.objective(x)


def profiles(seed: int, tuned: bool) -> None:
    pr = regression(seed, 3000, 600, 0.1, tuned)
    for it in numpy_eht.paper_solvers(pr, 6).values():
        numpy_eht.run(pr, it)


def classification(seed: int, tuned: bool) -> None:
    for spar in SPARSITIES:
        a, y, _ = numpy_eht.data3(np.random.default_rng(seed), 1000, 50, spar)
        pr = numpy_eht.logistic(a[:400], y[:400])
        for it in numpy_eht.paper_solvers(pr, 9).values():
            numpy_eht.run(pr, it)


def timed(trial: Callable[[int, bool], None], count: int, tuned: bool) -> float:
    start = time.perf_counter()
    if tuned:
        with Pool(initializer=threadpool_limits, initargs=(1,)) as pool:
            pool.starmap(trial, ((seed, True) for seed in range(count)), chunksize=1)
    else:
        for seed in range(count):
            trial(seed, False)
    return time.perf_counter() - start


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuned", action="store_true")
    parser.add_argument("--share", type=float, default=1.0, help="run this share of the trials and scale the time up")
    args = parser.parse_args()
    total = 0.0
    for trial, trials in ((curves, 100), (profiles, 100), (classification, 50)):
        count = max(2, round(trials * args.share))
        seconds = timed(trial, count, args.tuned) * trials / count
        total += seconds
        print(f"{trial.__name__:15s}{seconds:8.1f} s")
    print(f"{'total':15s}{total:8.1f} s")
