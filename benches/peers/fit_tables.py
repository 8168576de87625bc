"""The tables on which fits are compared. As a script it writes the large ones, whose memory is measured."""

import json
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from sklearn.datasets import dump_svmlight_file, load_svmlight_file

Array = NDArray[np.float64]
SIGNAL_TO_NOISE = 5
TRUE_NONZEROS = 20
SMALL_KINDS = ("Toeplitz", "shared factors", "spectra")


@dataclass
class Table:
    a: Array
    y: Array
    is_logistic: bool = False

    @cached_property
    def by_columns(self) -> Array:
        """The order that all three work in. L0Learn would rearrange any other in place."""
        return np.array(self.a, order="F")

    def save(self, path: Path) -> Path:
        with h5py.File(path, "w") as file:
            file.update(a=self.a, y=self.y)
        return path


def known(folder: Path, entry: Any) -> Table:
    """A table of best_subsets.json. Its classes become 0 and 1."""
    path, is_logistic = folder / entry["file"], entry["loss"] != "rss"
    if path.suffix == ".csv":
        numbers = np.loadtxt(path, delimiter=",", skiprows=1)
        a, y = numbers[:, :-1].copy(), numbers[:, -1].copy()
    else:
        sparse, y = load_svmlight_file(path)
        a = sparse.toarray()
    return Table(a, (y > 0).astype(float) if is_logistic else y, is_logistic)


def toeplitz(random: np.random.Generator, rows: int, columns: int, correlation: float) -> Array:
    a = random.standard_normal((columns, rows))
    for j in range(1, columns):
        a[j] = correlation * a[j - 1] + np.sqrt(1 - correlation**2) * a[j]
    return a.T.copy()


def noisy(random: np.random.Generator, signal: Array, signal_to_noise: float) -> Array:
    return signal + random.standard_normal(len(signal)) * signal.std() / np.sqrt(signal_to_noise)


def response(random: np.random.Generator, a: Any) -> Array:
    """From evenly spaced coefficients of ±1."""
    x = np.zeros(a.shape[1])
    x[np.linspace(0, len(x) - 1, TRUE_NONZEROS).astype(int)] = random.choice([-1, 1], TRUE_NONZEROS)
    return noisy(random, a @ x, SIGNAL_TO_NOISE)


def large(rows: int, columns: int, correlation: float) -> Table:
    random = np.random.default_rng(1)
    a = toeplitz(random, rows, columns, correlation)
    return Table(a, response(random, a))


def large_logistic(rows: int, columns: int, correlation: float) -> Table:
    """The classes are the signs of a noisy response."""
    table = large(rows, columns, correlation)
    return Table(table.a, (table.y > 0).astype(float), is_logistic=True)


def save_sparse(path: Path, side: int, entries_a_row: int) -> Path:
    random = np.random.default_rng(1)
    a = scipy.sparse.random_array(
        (side, side), density=entries_a_row / side, rng=random, data_sampler=random.standard_normal
    ).tocsc()
    with h5py.File(path, "w") as file:
        file.update(starts=a.indptr, rows=a.indices, entries=a.data, y=response(random, a))
    return path


def small(seed: int) -> Table:
    """From 8 to 16 columns, of the kind `SMALL_KINDS[seed % 3]`."""
    random = np.random.default_rng(seed)
    columns, rows = int(random.integers(8, 17)), int(random.integers(25, 200))
    if seed % 3 == 0:
        a = toeplitz(random, rows, columns, random.uniform(0.5, 0.99))
    elif seed % 3 == 1:
        shared = random.standard_normal((rows, 3)) @ random.standard_normal((3, columns))
        a = shared + random.uniform(0.05, 1) * random.standard_normal((rows, columns))
    else:
        peaks = np.exp(-(((np.linspace(0, 1, columns) - random.random((6, 1))) / 0.3) ** 2))
        a = random.standard_normal((rows, 6)) @ peaks
        a += 10 ** random.uniform(-4, -2) * random.standard_normal((rows, columns))
    x = random.standard_normal(columns) * (random.permutation(columns) < random.integers(2, columns))
    return Table(a, noisy(random, a @ x, random.uniform(0.5, 10)))


def write_large(folder: Path, shrink: int) -> list[dict[str, object]]:
    wide = large(200, 200_000 // shrink, 0.5)
    csv = folder / "wide.csv"
    header = ",".join([*(f"x{j}" for j in range(wide.a.shape[1])), "y"])
    np.savetxt(csv, np.column_stack([wide.a, wide.y]), fmt="%.9g", delimiter=",", header=header, comments="")

    random = np.random.default_rng(1)
    shape = (20_000, 50_000 // shrink)
    sparse = scipy.sparse.random_array(shape, density=1e-3, rng=random, data_sampler=random.standard_normal).tocsr()
    dump_svmlight_file(sparse, response(random, sparse), str(folder / "sparse"), zero_based=False)
    dense = "{}x{} dense".format(*wide.a.shape)
    return [
        {"name": f"{dense}, HDF5", "file": str(wide.save(folder / "wide.h5")), "bytes": wide.a.nbytes},
        {"name": f"{dense}, CSV", "file": str(csv), "bytes": wide.a.nbytes},
        # A number and a 32-bit index for each entry, as SciPy holds it.
        {"name": "{}x{} at 0.1%, LIBSVM".format(*shape), "file": str(folder / "sparse"), "bytes": 12 * sparse.nnz},
    ]


if __name__ == "__main__":
    print(json.dumps(write_large(Path(sys.argv[1]), int(sys.argv[2]))))
