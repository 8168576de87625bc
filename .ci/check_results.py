"""Reads a full-size results.h5 with h5py, and holds its mean iterations to the NumPy reference's."""

import sys

import h5py

SOLVERS = ("alg1", "alg1_eps0", "aht", "iht", "aht_equal", "iht_equal")
# Case: trials, and the means that benches/peers/eht.py finds on NumPy's own random instances.
REFERENCE = {
    "example2_profiles/m3000_n600_s10": (100, (44, 95, 255, 332, 51, 43)),
    "example3_curves/m400_n50_s20": (50, (87, 154, 320, 758, 44, 70)),
}


def check_dataset(name: str, item: h5py.HLObject) -> None:
    if isinstance(item, h5py.Dataset) and item[()].dtype.kind not in "fiuS":
        sys.exit(f"{name} has the type {item.dtype}, which other readers cannot open")


def main(path: str) -> None:
    with h5py.File(path) as results:
        results.visititems(check_dataset)
        for case, (trials, means) in REFERENCE.items():
            for solver, expected in zip(SOLVERS, means, strict=True):
                iterations = results[case][solver]["iterations"][:]
                print(f"{case}/{solver}: {iterations.mean():.1f} iterations, reference {expected}")
                if iterations.shape != (trials,) or not abs(iterations.mean() / expected - 1) <= 0.1:
                    sys.exit(f"expected {trials} trials, with a mean within 10% of the reference")


if __name__ == "__main__":
    main(sys.argv[1])
