"""The default solver at one λ beside L0Learn, in time and in F. compare.py runs it."""

import statistics
import sys
import time
from itertools import product
from pathlib import Path

import h5py
import l0learn_library
import numpy as np
from fit_tables import Array, toeplitz
from programs import Programs, print_ratio
from threadpoolctl import threadpool_limits

# L0Learn finds a far lower F down a few λ than at one from 0.
STAGES = 5
SAME = 1e-8
CORRELATIONS, NONZEROS, SIGNALS_TO_NOISE = (0, 0.7), (20, 50), (2, 10, 100)


def l0learn(a: Array, b: Array, price: float) -> tuple[float, Array]:
    """Its seconds and its point. It scales b to norm 1, and the first λ admits one column."""
    first = np.max((b @ a) ** 2 / np.einsum("ij,ij->j", a, a)) / 2
    grid = np.geomspace(max(0.99 * first, 2 * price), price, STAGES) / (b @ b)
    start = time.perf_counter()
    path = l0learn_library.fit(
        a, b, intercept=False, max_support_size=len(b), lambda_grid=[grid.tolist()], num_lambda=None, num_gamma=None
    )
    return time.perf_counter() - start, path.coeffs[0].toarray()[:, -1]


def instance(random: np.random.Generator, a: Array, nonzeros: int, signal_to_noise: float) -> tuple[Array, float]:
    """A response from coefficients of ±1, and λ = σ²·ln n, at which noise alone seldom buys a column."""
    signal = a[:, random.choice(a.shape[1], nonzeros, replace=False)] @ random.choice([-1, 1], nonzeros)
    variance = signal.var() / signal_to_noise
    return signal + np.sqrt(variance) * random.standard_normal(len(a)), variance * np.log(a.shape[1])


def compare_shape(programs: Programs, rounds: int, rows: int, columns: int) -> list[tuple[float, float]]:
    """For each instance, L0Learn's time and F over ours."""
    print(f"\nauto at one λ, at {rows}x{columns}, on one thread", flush=True)
    random, path, ratios = np.random.default_rng(2), programs.folder / "price.h5", []
    for correlation in CORRELATIONS:
        a = np.asfortranarray(toeplitz(random, rows, columns, correlation))
        with h5py.File(path, "w") as file:
            file.update(loss="least_squares", a=a, b=np.zeros(rows), lambda_pos=0.0, lambda_neg=0.0)
        for nonzeros, signal_to_noise in product(NONZEROS, SIGNALS_TO_NOISE):
            b, price = instance(random, a, nonzeros, signal_to_noise)
            with h5py.File(path, "r+") as file:
                file["b"][:], file["lambda_pos"][()], file["lambda_neg"][()] = b, price, price
            runs = [(programs.timed("auto", path), l0learn(a, b, price)) for _ in range(rounds)]
            own_seconds = statistics.median(ours["seconds"] for ours, _ in runs)
            seconds, (ours, (_, x)) = statistics.median(theirs[0] for _, theirs in runs), runs[0]
            own, theirs = (np.sum((a @ it - b) ** 2) / 2 + price * np.count_nonzero(it) for it in (ours["x"], x))
            ratios.append((seconds / own_seconds, float(theirs / own)))
            name = f"ρ {correlation}, {nonzeros} nonzeros, SNR {signal_to_noise}"
            print(f"  {name:42}{own_seconds:7.3f} s; L0Learn {seconds:.3f} s, and {theirs / own:.4f} of our F")
    times = [it for it, _ in ratios]
    print_ratio("L0Learn over auto, the least", min(times), "4")
    print_ratio("L0Learn over auto, the median", statistics.median(times))
    return ratios


def main(binaries: str, folder: str, rounds: str, quick: str) -> None:
    programs = Programs(Path(binaries), Path(folder))
    shapes = [(300, 1000)] if quick == "1" else [(2500, 10000), (1000, 20000)]
    objectives = [it for shape in shapes for _, it in compare_shape(programs, int(rounds), *shape)]
    no_higher, lower = sum(it >= 1 - SAME for it in objectives), sum(it > 1 + SAME for it in objectives)
    print(f"  Of {len(objectives)} instances, our F is no higher on {no_higher} (goal: 95%), and lower on {lower}.")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*sys.argv[1:])
