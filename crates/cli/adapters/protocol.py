"""What an adapter shares with any command that stays up for `eht run`: its loop and its two files."""

import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Problem:
    """The vectors have an entry for each column of `a`, and none for the intercept of a logistic loss."""

    a: Array
    target: Array
    is_logistic: bool
    lower: Array
    upper: Array
    # The least λ that a nonzero pays, in the units of the loss summed over the rows.
    price: float
    size: int
    wants_path: bool


def read(path: str) -> Problem:
    with h5py.File(path) as file:
        loss = file["loss"][()].decode()
        if loss not in ("least_squares", "logistic"):
            sys.exit(f"this adapter takes least squares or the logistic loss, and not {loss}")
        # Both packages penalise columns that they have scaled, so their ridge is another problem's.
        if file["ridge"][()].any():
            sys.exit("this adapter takes no ridge")
        is_logistic = loss == "logistic"
        a = np.asfortranarray(file["a"][()])
        rows, columns = a.shape
        lower, upper, lambda_pos, lambda_neg = (
            file[key][:columns] for key in ("lower", "upper", "lambda_pos", "lambda_neg")
        )
        prices = np.concatenate([lambda_pos[upper > 0], lambda_neg[lower < 0], [np.inf]])
        price = prices.min() * (rows if is_logistic else 1)
        size = min(int(file["size"][()]) if "size" in file else columns, columns, rows)
        target = file["y" if is_logistic else "b"][()]
        return Problem(a, target, is_logistic, lower, upper, price, size, bool(file.attrs["wants_path"]))


def serve(solve: Callable[[Problem], list[Array]]) -> None:
    """Answers each problem with the points that `solve` finds, of which eht takes the best."""
    problem_path, answer_path = sys.argv[-2:]
    warnings.simplefilter("ignore")
    print("ready", flush=True)
    for _ in sys.stdin:
        problem = read(problem_path)
        start = time.perf_counter()
        path = solve(problem) if problem.size > 0 else []
        seconds = time.perf_counter() - start
        with h5py.File(answer_path, "w") as file:
            file.update(path=[empty_model(problem), *path], seconds=seconds)
        print("ready", flush=True)


def empty_model(problem: Problem) -> Array:
    zeros = np.zeros(problem.a.shape[1])
    if not problem.is_logistic:
        return zeros
    share = np.clip(np.mean(problem.target > 0), 1e-12, 1 - 1e-12)
    return np.append(zeros, np.log(share / (1 - share)))
