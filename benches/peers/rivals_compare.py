"""Each built-in rival beside a peer, on one thread: their answers must agree. compare.py runs it."""

import statistics
import sys
import timeit
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import greedy
import h5py
import numpy as np
import rival_peers
from greedy import Array
from programs import Programs
from threadpoolctl import threadpool_limits

# As in eht-timed.
RUNS = 3
# Both sides are exact but for rounding, or run to convergence.
SAME = 1e-6
# scikit-learn is timed at its default tolerance, and checked at a tight one.
USUAL, TIGHT = 1e-4, 1e-12
# The linear program takes minutes on more entries.
MOST_PROGRAM_ENTRIES = 500_000


@dataclass
class Contest:
    solver: str
    peer: str
    run: Callable[[], Array]
    # The problem's keys beside its data.
    terms: dict[str, Any]
    flags: tuple[object, ...] = ()
    # The answer to match, if that is not what `run` gives.
    exact: Callable[[], Array] | None = None
    # Without this, the two may end at different local minimisers, and their F is shown.
    has_one_answer: bool = True


@dataclass
class Instance:
    """Unit columns, and normal nonzeros with 1% noise. Both sides get the matrix by rows."""

    rows: int
    columns: int
    size: int
    a: Array = field(init=False)

    def __post_init__(self) -> None:
        random = np.random.default_rng(self.rows)
        both = random.standard_normal((2 * self.rows, self.columns))
        both /= np.linalg.norm(both[: self.rows], axis=0)
        truth = random.permutation(np.pad(random.standard_normal(self.size), (0, self.columns - self.size)))
        signal = both @ truth
        self.a, self.a_validation = np.split(both, 2)
        self.b, self.b_validation = np.split(signal + 0.01 * signal.std() * random.standard_normal(len(both)), 2)
        self.noiseless = signal[: self.rows]

    def validated(self, path: Array) -> Array:
        return path[np.argmin(np.sum((path @ self.a_validation.T - self.b_validation) ** 2, axis=1))]


def contests(it: Instance) -> list[Contest]:
    a, b, sized, free = it.a, it.b, {"size": it.size}, {"lambda_pos": 0, "lambda_neg": 0}
    weight, price = 0.02 * np.abs(a.T @ b).max(), 0.02
    rows = free | {"a_validation": it.a_validation, "b_validation": it.b_validation}

    def by_numpy(name: str) -> Array:
        return greedy.solve(greedy.METHODS[name], a, b, it.size).x

    def path(tolerance: float, is_relaxed: bool) -> Array:
        points = rival_peers.sklearn_path(a, b, tolerance)
        return rival_peers.relaxed(a, b, points) if is_relaxed else points

    lasso = partial(rival_peers.sklearn_lasso, a, b, weight)
    priced = {"lambda_pos": price, "lambda_neg": price}
    found = [Contest(name, "NumPy", partial(by_numpy, name), sized) for name in greedy.METHODS]
    found += [
        Contest("omp", "scikit-learn", partial(rival_peers.sklearn_omp, a, b, it.size), sized),
        Contest("stepwise", "NumPy", partial(rival_peers.stepwise, a, b, it.size), sized),
        Contest("lasso", "scikit-learn", partial(lasso, USUAL), free, ("--l1", weight), partial(lasso, TIGHT)),
        Contest("cd", "L0Learn", partial(rival_peers.l0learn, a, b, price), priced, has_one_answer=False),
    ]
    if it.rows > it.columns:
        for name, is_relaxed in (("lasso", False), ("relaxed_lasso", True)):
            usual, tight = (partial(path, tolerance, is_relaxed) for tolerance in (USUAL, TIGHT))
            found.append(Contest(name, "scikit-learn's path", usual, rows, exact=tight))
    elif a.size <= MOST_PROGRAM_ENTRIES:
        program = partial(rival_peers.basis_pursuit, a, it.noiseless)
        found.append(Contest("basis_pursuit", "HiGHS", program, free | {"b": it.noiseless}))
    return found


def check(contest: Contest, it: Instance, ours: Array) -> str:
    theirs = (contest.exact or contest.run)()
    # Neither side's time includes the choice of a point from a path.
    theirs = it.validated(theirs) if theirs.ndim == 2 else theirs
    if not contest.has_one_answer:
        price = contest.terms["lambda_pos"]
        own, other = (np.sum((it.a @ x - it.b) ** 2) / 2 + price * np.count_nonzero(x) for x in (ours, theirs))
        return f"F is {own / other:.3f} of theirs"
    difference = np.linalg.norm(ours - theirs) / np.linalg.norm(theirs)
    if not difference <= SAME:
        sys.exit(f"{contest.solver} differs from {contest.peer} by {difference:.1e} at {it.rows}x{it.columns}")
    return f"x agrees to {difference:.0e}"


def compare(programs: Programs, it: Instance, rounds: int) -> None:
    print(f"\nThe rivals at {it.rows}x{it.columns} with {it.size} nonzeros: a peer's time over ours (goal: 1)")
    file, lipschitz = programs.folder / "rival.h5", 1.001 * np.linalg.norm(it.a, 2) ** 2
    for contest in contests(it):
        with h5py.File(file, "w") as problem:
            problem.update({"loss": "least_squares", "a": it.a, "b": it.b, "lipschitz": lipschitz} | contest.terms)
        ours, theirs = [], []
        for _ in range(rounds):
            answer = programs.timed("rival", file, contest.solver, *contest.flags)
            ours.append(answer["seconds"])
            theirs.append(min(timeit.repeat(contest.run, number=1, repeat=RUNS)))
        own, other = statistics.median(ours), statistics.median(theirs)
        name, verdict = f"{contest.solver} beside {contest.peer}", check(contest, it, np.array(answer["x"]))
        print(f"  {name:42}{other / own:7.2f} x ({1e3 * own:.2f} ms; {verdict})", flush=True)


def main(binaries: str, folder: str, rounds: str, quick: str) -> None:
    shapes = [(200, 400, 30), (2000, 200, 20), *([] if int(quick) else [(1000, 4000, 100)])]
    with threadpool_limits(1):
        for shape in shapes:
            compare(Programs(Path(binaries), Path(folder)), Instance(*shape), int(rounds))


if __name__ == "__main__":
    main(*sys.argv[1:])
