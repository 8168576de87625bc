"""Times the whole of `eht reproduce` beside the same ensembles in NumPy, in turn on the same cores."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py

BASELINE = Path(__file__).with_name("paper_numpy.py")
# These steer the system's OpenBLAS. NumPy brings a newer one, which is quickest left to itself.
KERNEL_OVERRIDES = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")


def python(*arguments: str) -> str:
    environment = {name: value for name, value in os.environ.items() if name not in KERNEL_OVERRIDES}
    return subprocess.check_output([sys.executable, *arguments], env=environment, text=True)


def time_numpy(share: float, *flags: str) -> float:
    last_line = python(str(BASELINE), "--share", str(share), *flags).splitlines()[-1]
    _total, seconds, _unit = last_line.split()
    return float(seconds)


def numpy_blas() -> str:
    code = (
        "import numpy, threadpoolctl; blas = threadpoolctl.threadpool_info()[0];"
        "print(f\"NumPy {numpy.__version__}, {blas['internal_api']} {blas['version']},\","
        "'kernel', blas.get('architecture'))"
    )
    return python("-c", code).strip()


def time_eht(binary: str, folder: str) -> float:
    start = time.perf_counter()
    subprocess.run([binary, "reproduce", "--out", folder], check=True, capture_output=True)
    return time.perf_counter() - start


def describe_eht(folder: str) -> str:
    with h5py.File(Path(folder, "results.h5")) as results:
        cpu, build, kernel = (
            results["provenance"][name][()].decode() for name in ("cpu", "blas_build", "blas_kernel")
        )
        return f"{build}, kernel {kernel}; {results['provenance/threads'][()]} threads on {cpu}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="cargo xtask compare", description=__doc__)
    parser.add_argument("binary", help=argparse.SUPPRESS)
    parser.add_argument("--rounds", type=int, default=3, help="times to run each; the median counts (default 3)")
    parser.add_argument("--share", type=float, default=1.0, help="run this share of NumPy's trials and scale up")
    args = parser.parse_args()
    if args.rounds < 1 or not 0 < args.share <= 1:
        parser.error("--rounds must be at least 1, and --share above 0 and at most 1")

    seconds: dict[str, list[float]] = {"eht reproduce": [], "plain NumPy": [], "tuned NumPy": []}
    with tempfile.TemporaryDirectory() as folder:
        for number in range(1, args.rounds + 1):
            print(f"round {number} of {args.rounds}", file=sys.stderr)
            seconds["eht reproduce"].append(time_eht(args.binary, folder))
            seconds["plain NumPy"].append(time_numpy(args.share))
            seconds["tuned NumPy"].append(time_numpy(args.share, "--tuned"))
        print(f"eht:   {describe_eht(folder)}\nNumPy: {numpy_blas()}\n")

    ours = statistics.median(seconds["eht reproduce"])
    for name, times in seconds.items():
        median = statistics.median(times)
        print(f"{name:14}{median:7.1f} s ({min(times):.1f} to {max(times):.1f}){median / ours:7.1f} x eht")


if __name__ == "__main__":
    main()
