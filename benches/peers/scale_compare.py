"""Proofs of large problems and of real ones, on one thread, and how near the default solver comes."""

import json
import statistics
import sys
import time
from pathlib import Path
from typing import Any

import exact_peers
import numpy as np
import scale_problems
from exact_peers import PEER_GAP, Sized
from programs import Programs, print_ratio
from threadpoolctl import threadpool_limits

SAME = 1e-7
REAL_SECONDS = 5
# The median gap is taken over this many of the real instances: those with the widest gaps.
HARDEST = 22


def solve(programs: Programs, problem: Sized, solver: str, seconds: float) -> Any:
    """Its answer, with the command's whole time, which includes reading the file."""
    file = problem.save(programs.folder / "sized.h5")
    limits = ["--max-seconds", seconds, "--max-iter", 10**7, "--threads", 1]
    start = time.perf_counter()
    output, _ = programs.run("eht", "solve", file, "--solver", solver, *limits, "--json")
    return json.loads(output) | {"seconds": time.perf_counter() - start}


def prove(programs: Programs, name: str, problem: Sized, goal: int) -> Any:
    print(f"\nA proof of {name}", flush=True)
    answer = solve(programs, problem, "exact", 2 * goal)
    print(f"  {'eht':42}{answer['seconds']:7.3f} s (goal: {goal}), with a gap of {answer['gap']:.2%}", flush=True)
    return answer


def beside(name: str, theirs: tuple[float, float], ours: Any, gap: float, goal: str = "") -> None:
    """A peer's seconds and F. It has stopped at this gap."""
    seconds, objective = theirs
    if objective < ours["lower_bound"] * (1 - SAME):
        sys.exit(f"{name} has F = {objective}, under our bound of {ours['lower_bound']}")
    is_behind = objective > ours["objective"] * (1 + gap + SAME)
    print(f"  {name:42}{seconds:7.3f} s" + (", at a higher F" if is_behind else ""))
    print_ratio(f"{name} over eht", seconds / ours["seconds"], goal)


def compare_large(programs: Programs, quick: bool) -> None:
    for columns, correlation in [(300, 0.9)] if quick else [(2500, 0.9), (3000, 0.1), (4000, 0.5), (5000, 0.9)]:
        problem = scale_problems.tall(columns, correlation)
        ours = prove(programs, f"size 10 at 100,000x{columns}, ρ {correlation}", problem, 15)
        if not quick:
            beside("OKRidge", exact_peers.okridge(problem), ours, PEER_GAP, "3")
    pairs, triples, side = (1000, 600, 300) if quick else (20_000, 2000, 4000)
    problem = scale_problems.terms(pairs, 2)
    ours = prove(programs, f"the best pair of {pairs} terms", problem, 10)
    beside("NumPy, every pair", exact_peers.every_pair(problem), ours, 0)
    prove(programs, f"the best triple of {triples} terms", scale_problems.terms(triples, 3), 30)
    prove(programs, f"size 10 at 4000x{side}, logistic", scale_problems.classes(4000, side), 60)


def compare_real(programs: Programs, quick: bool) -> None:
    print(f"\nReal instances, with {REAL_SECONDS} s for each proof", flush=True)
    gaps, excesses = [], []
    for name, problem in scale_problems.real(quick):
        proof, auto = (solve(programs, problem, solver, REAL_SECONDS) for solver in ("exact", "auto"))
        if auto["objective"] < proof["lower_bound"] * (1 - SAME):
            sys.exit(f"on {name}, auto is under the bound")
        gaps.append(proof["gap"])
        excesses.append(auto["objective"] / min(auto["objective"], proof["objective"]) - 1)
        print(f"  {name:42}{proof['seconds']:7.3f} s, gap {gaps[-1]:6.2%}; auto is {excesses[-1]:.2%} over", flush=True)
    hardest = statistics.median(sorted(gaps)[-HARDEST:])
    print(f"  Of {len(gaps)}, {gaps.count(0)} are proved (goal: 38).")
    print(f"  The {HARDEST} hardest have a median gap of {hardest:.1%} (goal: 5.5%).")
    print(f"  auto is within 1% of the best F on {np.sum(np.array(excesses) <= 0.01)} (goal: 47).")


def main(binaries: str, folder: str, is_quick: str) -> None:
    programs, quick = Programs(Path(binaries), Path(folder)), is_quick == "1"
    if not quick:
        exact_peers.install_okridge()
    compare_large(programs, quick)
    compare_real(programs, quick)


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*sys.argv[1:])
