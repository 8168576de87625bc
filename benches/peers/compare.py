"""Runs eht and its peers in turn on the same cores, checks their answers, and prints the ratios.

With no flag it measures the README's figures, in under ten minutes.
"""

# NumPy works only in child processes: a child's peak memory would include a large parent's.

import argparse
import json
import statistics
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import h5py
from programs import Programs, print_ratio, python, take_turns

# Both sides do the same arithmetic in another order, so only rounding may part them.
AGREEMENT = 1e-9
PAIRS_A_ROUND = 5
BRIEF_PARTS = ("ensembles", "wide", "price", "paths", "fit", "predict", "exact")
USUAL_PARTS = (*BRIEF_PARTS, "saving", "losses", "rivals", "sure", "scale")
PARTS = (*USUAL_PARTS, "package", "development")
# The share of its trials that plain NumPy runs, and tuned NumPy. The time is scaled up.
SHARES = {"quick": (0.02, 0.02), "brief": (0.1, 0.4), "full": (1.0, 1.0)}
OUR_DATA = Path(__file__).parents[2] / "data"


def gap(ours: Any, theirs: Any) -> float:
    """The largest difference in x. Answers that do not agree end the comparison."""
    pairs = list(zip(ours["x"], theirs["x"], strict=True))
    same_support = all((a == 0) == (b == 0) for a, b in pairs)
    largest = max(abs(a - b) for a, b in pairs)
    if ours["iterations"] != theirs["iterations"] or not same_support or not largest <= AGREEMENT:
        sys.exit(
            f"the answers differ on {Path(theirs['file']).stem} with {theirs['flags']}: "
            f"{ours['iterations']} iterations against NumPy's {theirs['iterations']}, "
            f"{'one support' if same_support else 'two supports'}, and x by {largest:.1e}"
        )
    return largest


def describe(programs: Programs) -> None:
    programs.reproduce("--trials", 2)
    with h5py.File(programs.folder / "results.h5") as results:
        run = results["provenance"]
        cpu, simd, build, kernel = (run[key][()].decode() for key in ("cpu", "simd", "blas_build", "blas_kernel"))
        print(f"{cpu}, {run['threads'][()]} cores\neht:   {simd}; {build}, kernel {kernel}")
    code = "import json, numpy, threadpoolctl; print(json.dumps([numpy.__version__, *threadpoolctl.threadpool_info()]))"
    version, *pools = json.loads(python("-c", code))
    blas = [f"{it['internal_api']} {it['version']}, kernel {it.get('architecture')}" for it in pools]
    print(f"NumPy: {version}; {'; '.join(blas) or 'an unnamed BLAS'}")


def compare_ensembles(programs: Programs, rounds: int, extent: str) -> None:
    print("\nThe paper's ensembles", flush=True)
    cases = json.loads(python("problems_numpy.py", programs.folder))
    largest = max(gap(programs.solve(case)[0], case) for case in cases)
    print(f"  {len(cases)} runs on NumPy's own instances agree in iterations and support, and in x to {largest:.0e}")

    def numpy(share: float, *flags: str) -> float:
        _total, seconds, _unit = python("paper_numpy.py", "--share", share, *flags).splitlines()[-1].split()
        return float(seconds)

    whole, equal, plain, tuned = "eht reproduce", "eht, equal work", "plain NumPy", "tuned NumPy"
    alone = "eht reproduce --threads 1"
    contenders: dict[str, Callable[[], float]] = {
        whole: programs.reproduce,
        plain: lambda: numpy(SHARES[extent][0]),
        tuned: lambda: numpy(SHARES[extent][1], "--tuned"),
    }
    if extent != "brief":
        contenders[equal] = lambda: programs.timed("ensembles", *programs.size)["seconds"]
        contenders[alone] = lambda: programs.reproduce("--threads", 1)
    seconds = take_turns(contenders, rounds)
    for theirs, goal in ((plain, "30"), (tuned, "8")):
        print_ratio(f"{theirs} over reproduce", seconds[theirs] / seconds[whole], goal)
        if equal in seconds:
            print_ratio(f"{theirs} over equal work", seconds[theirs] / seconds[equal])
    if alone in seconds:
        print_ratio("one thread over all", seconds[alone] / seconds[whole], "1.8 on two cores")


def compare_wide(programs: Programs, rounds: int, m: int, n: int) -> None:
    print(f"\nOne solve from 0 at {m}x{n}, with the matrix in memory and L_f given", flush=True)
    cases: list[Any] = []
    gaps: list[float] = []

    def numpy() -> float:
        cases.append(json.loads(python("problems_numpy.py", programs.folder, "--wide", m, n)))
        return cases[-1]["seconds"]

    def ours() -> float:
        answer = programs.timed("solve", cases[-1]["file"])
        gaps.append(gap(answer, cases[-1]))
        return answer["seconds"]

    theirs, own = take_turns({"NumPy, two gemv": numpy, "eht": ours}, rounds).values()
    answer, peak = programs.solve(cases[-1])
    gaps.append(gap(answer, cases[-1]))
    print(f"  both take {answer['iterations']} iterations to one support, and agree in x to {max(gaps):.0e}")
    print_ratio("NumPy over eht", theirs / own, "18")
    print_ratio("peak memory of eht solve over the matrix", peak / (8 * m * n), "under 1.3")


def compare_saving(programs: Programs, rounds: int, pairs: int, trials: int) -> None:
    print("\nSaving each run as it ends", flush=True)
    # The gap is smaller than the noise, so this takes more rounds, and pairs each with its neighbour.
    ratios = []
    unsaved = partial(programs.clocked, "eht-timed", "unsaved", programs.folder / "unsaved", *programs.size)
    for number in range(pairs):
        if number % 2:
            without, whole = unsaved(), programs.reproduce()
        else:
            whole, without = programs.reproduce(), unsaved()
        ratios.append(whole / without)
    spread = f"{len(ratios)} pairs, from {min(ratios):.2f} to {max(ratios):.2f}"
    print_ratio("reproduce over the same with no pieces", statistics.median(ratios), f"under 1.05; {spread}")

    contenders = {f"--trials {it}": partial(programs.reproduce, "--trials", it) for it in (trials, 10 * trials)}
    few, many = take_turns(dict(contenders), rounds).values()
    print_ratio("ten times the trials", many / few, "at most 11")
    print(f"  {'peak memory there':42}{programs.last_peak / 1e9:7.2f} GB (goal: under 1)")


def compare_fit(programs: Programs, data: Path, extent: str) -> None:
    python("fit_compare.py", programs.binaries, programs.folder, data, extent, shown=True)
    if extent == "brief":
        return
    print("\nPeak memory of eht fit --max-size 40, over the data", flush=True)
    for table in json.loads(python("fit_tables.py", programs.folder, 10 if extent == "quick" else 1)):
        peak = programs.peak("eht", "fit", table["file"], "--max-size", 40)
        print_ratio(table["name"], peak / table["bytes"], f"under 3; {peak / 1e6:.0f} MB")
    print(
        f"  {'the program, on a tiny table':42}{programs.peak('eht', 'fit', OUR_DATA / 'diabetes.csv') / 1e6:7.0f} MB"
    )


def compare_proving(programs: Programs, rounds: int) -> None:
    print("\nProving every instance of the paper", flush=True)
    plainly, with_proofs = partial(programs.reproduce), partial(programs.reproduce, "--prove")
    plain, proving = take_turns({"eht reproduce": plainly, "with --prove": with_proofs}, rounds).values()
    print_ratio("with --prove, over without", proving / plain, "at most 5")


def run_part(part: str, programs: Programs, rounds: int, data: Path, extent: str) -> None:
    quick = extent == "quick"

    def script(name: str, *arguments: object) -> None:
        python(f"{name}_compare.py", programs.binaries, programs.folder, *arguments, shown=True)

    match part:
        case "ensembles":
            compare_ensembles(programs, rounds, extent)
        case "wide":
            compare_wide(programs, rounds, *((1000, 4000) if quick else (5000, 20000)))
        case "saving":
            compare_saving(programs, rounds, *((1, 1) if quick else (PAIRS_A_ROUND * rounds, 100)))
        case "fit":
            compare_fit(programs, data, extent)
        case "losses":
            script(part, data, rounds, int(quick))
        case "predict" | "development":
            whole = "development" if part == "development" else "held-aside"
            script("predict", rounds, {"quick": "sample", "brief": "brief", "full": whole}[extent])
        case "package":
            python("-m", "pip", "install", "--quiet", OUR_DATA.parent, shown=True)
            script(part, rounds, int(quick))
        case "sure" | "scale":
            script(part, int(quick))
        case "paths":
            script(part, rounds, extent)
        case "exact":
            script(part, rounds, extent)
            if extent != "brief":
                compare_proving(programs, rounds)
        case _:
            script(part, rounds, int(quick))


def main() -> None:
    parser = argparse.ArgumentParser(prog="cargo xtask compare", description=__doc__)
    parser.add_argument("binaries", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--rounds", type=int, default=3, help="times to run each; the median counts (default 3)")
    parser.add_argument("--only", choices=PARTS, help="run one part, in full")
    parser.add_argument("--all", action="store_true", help="run all but package and development, in about an hour")
    parser.add_argument("--data", type=Path, default=OUR_DATA, help="a folder with best_subsets.json and its tables")
    parser.add_argument("--quick", action="store_true", help="check the answers, with one round of little work")
    args = parser.parse_args()
    if args.rounds < 1:
        parser.error("--rounds must be at least 1")
    if not (args.data / "best_subsets.json").is_file():
        parser.error(f"{args.data} has no best_subsets.json")
    extent = "quick" if args.quick else "full" if args.only or args.all else "brief"
    parts = [args.only] if args.only else BRIEF_PARTS if extent == "brief" else USUAL_PARTS

    with tempfile.TemporaryDirectory() as folder:
        programs = Programs(args.binaries.resolve(), Path(folder), ("--trials", "2") if args.quick else ())
        describe(programs)
        for part in parts:
            run_part(part, programs, 1 if args.quick else args.rounds, args.data.resolve(), extent)
    if args.quick:
        print("\nWith --quick the ratios mean little.")


if __name__ == "__main__":
    main()
