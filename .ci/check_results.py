"""Holds a full-size reproduction to the NumPy reference's mean iterations, and any results to their page.

Usage: check_results.py REPRODUCTION.h5 [RESULTS.h5...]
"""

import re
import sys
from pathlib import Path

import h5py

PAGE = (Path(__file__).parents[1] / "docs/formats.md").read_text()
DOCUMENTED = {name.split("/")[-1] for cell in re.findall(r"^\| (.*?) \|", PAGE, re.M) for name in cell.split("`")}
SOLVERS = ("alg1", "alg1_eps0", "aht", "iht", "aht_equal", "iht_equal")
# Case: trials, and the means that benches/peers/numpy_eht.py finds on NumPy's own random instances.
REFERENCE = {
    "example2_profiles/m3000_n600_s10": (100, (44, 95, 255, 332, 51, 43)),
    "example3_curves/m400_n50_s20": (50, (87, 154, 320, 758, 44, 70)),
}


def check_item(name: str, item: h5py.HLObject) -> None:
    if isinstance(item, h5py.Dataset) and item[()].dtype.kind not in "fiuS":
        sys.exit(f"{name} has the type {item.dtype}, which other readers cannot open")
    named_by_us = set(item.attrs)
    if isinstance(item, h5py.Dataset) and not name.startswith("provenance/studies/"):
        named_by_us.add(name.split("/")[-1])
    if unknown := named_by_us - DOCUMENTED:
        sys.exit(f"the format's reference lacks {unknown}, from {name}")


def main(*paths: str) -> None:
    for path in paths:
        with h5py.File(path) as results:
            results.visititems(check_item)
    with h5py.File(paths[0]) as results:
        for case, (trials, means) in REFERENCE.items():
            for solver, expected in zip(SOLVERS, means, strict=True):
                iterations = results[case][solver]["iterations"][:]
                print(f"{case}/{solver}: {iterations.mean():.1f} iterations, reference {expected}")
                if iterations.shape != (trials,) or not abs(iterations.mean() / expected - 1) <= 0.1:
                    sys.exit(f"expected {trials} trials, with a mean within 10% of the reference")


if __name__ == "__main__":
    main(*sys.argv[1:])
