"""Paths of the Poisson, Cox and multinomial losses, beside those of abess. compare.py runs it."""

import json
import sys
import time
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import abess
import h5py
import numpy as np
from fit_tables import Array, toeplitz
from programs import Programs
from scipy.optimize import minimize
from scipy.special import logsumexp, xlogy
from threadpoolctl import threadpool_limits

LARGEST = 20
TRUE_NONZEROS = 10
CLASSES = 4
# Losses within this share of the empty model's are the same.
SAME = 1e-8
# Rows, columns, and the correlation of neighbouring columns.
SHAPES = [(500, 12, 0.8), (500, 50, 0.8), (200, 300, 0.8), (300, 2000, 0.5), (2000, 500, 0.8)]
KINDS = {
    "poisson": abess.PoissonRegression,
    "cox": abess.CoxPHSurvivalAnalysis,
    "multinomial": abess.MultinomialRegression,
}


@dataclass
class Case:
    loss: str
    a: Array
    y: Array
    times: Array | None = None


def drawn(loss: str, rows: int, columns: int, correlation: float) -> Case:
    random = np.random.default_rng(1)
    a = toeplitz(random, rows, columns, correlation)
    used = a[:, np.linspace(0, columns - 1, TRUE_NONZEROS).astype(int)]
    scores = used @ random.choice([-0.3, 0.3], (TRUE_NONZEROS, CLASSES))
    if loss == "poisson":
        return Case(loss, a, random.poisson(np.exp(scores[:, 0])).astype(float))
    if loss == "multinomial":
        return Case(loss, a, np.argmax(2 * scores + random.gumbel(size=scores.shape), axis=1).astype(float))
    # No two times are tied, so every rule for ties gives the same loss.
    event, censoring = random.exponential(np.exp(-scores[:, 0])), random.exponential(2, rows)
    return Case(loss, a, (event < censoring).astype(float), np.minimum(event, censoring))


def loss_and_slopes(case: Case, z: Array) -> tuple[float, Array]:
    """In the units that eht reports. z has a column for each class, or just one."""
    y = case.y[:, None]
    if case.loss == "poisson":
        return 2 * np.sum(np.exp(z) - y + xlogy(y, y) - y * z), 2 * (np.exp(z) - y)
    if case.times is None:
        logs, is_own = z - logsumexp(z, axis=1, keepdims=True), y == np.arange(z.shape[1])
        return -logs[is_own].mean(), (np.exp(logs) - is_own) / len(y)
    order, slopes = np.argsort(case.times), np.zeros_like(z)
    risks, events = np.exp(z[order]), y[order]
    at_risk = np.cumsum(risks[::-1], axis=0)[::-1]
    slopes[order] = risks * np.cumsum(events / at_risk, axis=0) - events
    return np.sum(events * np.log(at_risk / risks)), slopes


def refitted_loss(case: Case, support: Any) -> float:
    design = np.column_stack([np.ones(len(case.y)), case.a[:, support]])
    basis = np.linalg.qr(design)[0]
    shape = (basis.shape[1], len(set(case.y)) if case.loss == "multinomial" else 1)

    def objective(x: Array) -> tuple[float, Array]:
        value, slopes = loss_and_slopes(case, basis @ x.reshape(shape))
        return value, (basis.T @ slopes).ravel()

    options = {"ftol": 1e-14, "gtol": 1e-12}
    return minimize(objective, np.zeros(shape).ravel(), jac=True, method="L-BFGS-B", options=options).fun


def abess_support(case: Case, size: int) -> tuple[Any, float]:
    """The last model of its path to this size, and the seconds of that path."""
    y = case.y if case.times is None else np.column_stack([case.times, case.y])
    a, model = np.array(case.a, order="F"), KINDS[case.loss](support_size=range(1, size + 1), ic_coef=1e-10)
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        model.fit(a, y)
    return np.flatnonzero(model.coef_.reshape(a.shape[1], -1).any(1)), time.perf_counter() - start


def compare(programs: Programs, name: str, case: Case, rounds: int, largest: int) -> bool:
    """Whether no size has a higher loss than abess's."""
    file = programs.folder / "case.h5"
    with h5py.File(file, "w") as stored:
        stored.update({"a": case.a, "y": case.y} | ({} if case.times is None else {"times": case.times}))
    paths, their_seconds = [], []
    for _ in range(rounds):
        paths.append(programs.timed("fit", file, case.loss, largest, "columns"))
        their_seconds.append(abess_support(case, largest)[1])
    losses = paths[0]["losses"]
    if not np.isclose(losses[-1], refitted_loss(case, paths[0]["supports"][-1]), rtol=0, atol=SAME * losses[0]):
        sys.exit(f"on {name}, the loss that eht reports is not that of a refit of its columns")
    supports = [abess_support(case, size)[0] for size in range(1, largest + 1)]
    # A path ends early where the classes are separated.
    excess = np.array([refitted_loss(case, it) - losses[: len(it) + 1][-1] for it in supports]) / losses[0]
    own, theirs = np.median([it["seconds"] for it in paths]), np.median(their_seconds)
    counts = f"{np.sum(excess > SAME):7}{np.sum(abs(excess) <= SAME):7}{np.sum(excess < -SAME):7}"
    print(f"  {name:32}{counts}{own:9.3f} s{theirs:9.3f} s{theirs / own:8.2f} x", flush=True)
    return not any(excess < -SAME)


def check_known(programs: Programs, data: Path) -> None:
    """The entries of best_subsets.json that name a family list each size's loss by exhaustive search."""
    for name, entry in json.loads((data / "best_subsets.json").read_text()).items():
        if "family" in entry:
            flags = ["--time", entry["time"]] if "time" in entry else []
            output, _ = programs.run("eht", "fit", data / entry["file"], "--loss", entry["family"], "--json", *flags)
            found, best = ([it["loss"] for it in path] for path in (json.loads(output)["path"], entry["sizes"]))
            if not np.allclose(found, best, rtol=1e-9, atol=0):
                sys.exit(f"eht misses a best subset of {name}")
            print(f"\nOn {name}, all {len(best)} sizes have the best subset")


def main(binaries: str, folder: str, data: str, rounds: str, quick: str) -> None:
    programs, is_quick = Programs(Path(binaries), Path(folder)), quick == "1"
    check_known(programs, Path(data))
    print("\nPaths beside abess, on one thread: sizes where eht's loss is lower, the same and higher, and the time")
    print(f"  {'':32}{'lower':>7}{'same':>7}{'higher':>7}{'eht':>11}{'abess':>11}{'ratio':>10} (goal: 1)")
    shapes = [(200, 20, 0.5)] if is_quick else SHAPES
    met = []
    for loss in KINDS:
        # The Cox path of abess takes minutes on the last.
        for rows, columns, correlation in shapes[:-1] if loss == "cox" else shapes:
            case, largest = drawn(loss, rows, columns, correlation), 4 if is_quick else min(LARGEST, columns)
            met.append(compare(programs, f"{loss}, {rows}x{columns}, ρ {correlation}", case, int(rounds), largest))
    print(f"  eht has no higher loss at any size on {sum(met)} of {len(met)} tables (goal: all)")
    if is_quick and not all(met):
        sys.exit("abess has a lower loss on a small table")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*sys.argv[1:])
