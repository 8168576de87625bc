"""Times our proofs beside other exact solvers, on one thread, and checks that the optima agree."""

import sys
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import exact_peers
import h5py
import numpy as np
import numpy_eht
from exact_peers import MOST_SECONDS, PEER_GAP, Peer, Priced
from fit_tables import Table, noisy
from programs import Programs, print_ratio
from threadpoolctl import threadpool_limits

DATA = Path(__file__).parents[2] / "data"
SAME = 1e-8


def seeded(rows: int, columns: int, correlation: float, signal_to_noise: float) -> Table:
    """Toeplitz columns, and ten evenly spaced coefficients of 1."""
    random = np.random.default_rng(1)
    a = random.standard_normal((rows, columns))
    for j in range(1, columns):
        a[:, j] = correlation * a[:, j - 1] + np.sqrt(1 - correlation**2) * a[:, j]
    return Table(a, noisy(random, a[:, np.arange(10) * (columns // 10)].sum(axis=1), signal_to_noise))


def shipped(name: str, is_logistic: bool = False) -> Table:
    numbers = np.loadtxt(DATA / name, delimiter=",", skiprows=1)
    return Table(numbers[:, :-1], numbers[:, -1], is_logistic)


def diabetes64() -> Table:
    """With the squares and the interactions of the standardised columns. Sex has two values, and so no square."""
    table = shipped("diabetes.csv")
    z = ((table.a - table.a.mean(axis=0)) / table.a.std(axis=0)).T
    squares = [column**2 for j, column in enumerate(z) if j != 1]
    return Table(np.column_stack([*z, *squares, *(a * b for a, b in combinations(z, 2))]), table.y)


def prove(programs: Programs, table: Table, size: int, seconds: float, rounds: int) -> Any:
    """The round of median time, which includes the search."""
    file, loss = table.save(programs.folder / "table.h5"), "logistic" if table.is_logistic else "least_squares"
    runs = [programs.timed("prove", file, loss, size, seconds) for _ in range(rounds)]
    run = sorted(runs, key=lambda run: run["seconds"])[rounds // 2]
    proved, widest = run["gaps"][1:].count(0), max(run["gaps"])
    outcome = f"{proved} of {size} proved; the widest gap is {widest:.2%}"
    print(f"  {'eht':42}{run['seconds']:7.3f} s ({outcome})", flush=True)
    return run


def print_peer(name: str, seconds: float, ours: float) -> None:
    is_stopped = seconds >= MOST_SECONDS
    print(f"  {name:42}{seconds:7.3f} s" + (" (stopped)" if is_stopped else ""))
    print_ratio(f"{name} over eht" + (", at least" if is_stopped else ""), seconds / ours)


def compare_sizes(programs: Programs, rounds: int, packages: list[str], table: Table, size: int) -> None:
    ours = prove(programs, table, size, MOST_SECONDS, rounds)
    if any(ours["gaps"]):
        sys.exit("not every size was proved")
    for package in packages:
        seconds, rss = exact_peers.best_subsets(package, table, size, programs.folder)
        if rss is not None and not np.allclose(rss, ours["losses"][1:], rtol=SAME, atol=0):
            sys.exit(f"{package} has other optima: {rss} against {ours['losses'][1:]}")
        print_peer(package, seconds, ours["seconds"])


def compare_priced(programs: Programs, problem: Priced, peers: dict[str, Peer]) -> None:
    file, (lower, upper) = programs.folder / "priced.h5", problem.box
    with h5py.File(file, "w") as terms:
        terms.update(loss="least_squares", a=problem.a, b=problem.b, ridge=problem.ridge, lower=lower, upper=upper)
        terms.update(lambda_pos=problem.price, lambda_neg=problem.price)
    run = programs.timed("rival", file, "exact", "--by-columns")
    ours, x = run["seconds"], np.array(run["x"])
    optimum = problem.objective(x)
    print(f"  {'eht':42}{ours:7.3f} s ({run['status']}, with F = {optimum:.9g})", flush=True)
    if run["status"] != "optimal":
        sys.exit("it was not proved")
    by_columns = replace(problem, a=np.asfortranarray(problem.a))
    for name, peer in peers.items():
        # The first run compiles it. Like ours, its time is the least of three.
        _, *theirs = (exact_peers.timed(peer, by_columns, x) for _ in range(4))
        seconds, value = min(run[0] for run in theirs), problem.objective(theirs[0][1])
        is_finished = seconds < MOST_SECONDS
        if value < optimum * (1 - SAME) or (is_finished and value > optimum * (1 + 10 * PEER_GAP)):
            sys.exit(f"{name} has F = {value} against {optimum}")
        print_peer(name, seconds, ours)


def wide(columns: int) -> Priced:
    table = seeded(1000, columns, 0.8, 5)
    a, b = table.a - table.a.mean(axis=0), table.y - table.y.mean()
    return Priced(a / np.linalg.norm(a, axis=0), b / np.linalg.norm(b), price=0.01, ridge=0.1)


def main(binaries: str, folder: str, rounds_given: str, extent: str) -> None:
    programs, rounds, quick = Programs(Path(binaries), Path(folder)), int(rounds_given), extent == "quick"
    wanted = ["leaps", "lmSubsets"] if extent == "full" else ["leaps"]
    packages = exact_peers.r_packages(wanted)
    for name in set(wanted) - set(packages):
        print(f"\nR's package {name} could not be installed, so it is left out.")
    if extent == "brief":
        for columns, peers in ((30, packages), (60, [])):
            print(f"\nProofs of all sizes at 200x{columns}, ρ 0.8")
            compare_sizes(programs, rounds, peers, seeded(200, columns, 0.8, 1), columns)
        return
    a, b, _ = numpy_eht.data2(np.random.default_rng(1), 500, 200, 0.2)
    example2 = Priced(a, b, price=0.06, box=(-1.0, 5.0))

    for columns, correlation in [(30, 0.8)] if quick else [(30, 0.8), (40, 0.8), (50, 0.8), (60, 0.35), (60, 0.8)]:
        print(f"\nProofs of all sizes at 200x{columns}, ρ {correlation}")
        compare_sizes(programs, rounds, packages, seeded(200, columns, correlation, 1), columns)
    size = 4 if quick else 8
    print(f"\nProofs of diabetes with squares and interactions, to size {size}")
    compare_sizes(programs, rounds, packages, diabetes64(), size)
    if not quick:
        exact_peers.install_python_peers()
        for seconds in (5, 60):
            print(f"\nThe same, to size 64, with {seconds} s for the proof")
            prove(programs, diabetes64(), 64, seconds, 1)
        print("\nProofs of breast cancer, logistic, to size 7")
        compare_sizes(programs, 1, [], shipped("breast_cancer.csv", is_logistic=True), 7)
    with threadpool_limits(1):
        print("\nA proof of the paper's Example 2 at 500x200")
        compare_priced(programs, example2, {} if quick else {"El0ps": exact_peers.el0ps})
        if not quick:
            print("\nA proof at 1000x10000, ρ 0.8, with a ridge of 0.1")
            compare_priced(programs, wide(10_000), {"L0BnB": exact_peers.l0bnb, "El0ps": exact_peers.el0ps})


if __name__ == "__main__":
    main(*sys.argv[1:])
