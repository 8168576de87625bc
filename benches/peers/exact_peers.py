"""Other programs that prove optima. Several are copyleft, so they are only installed and run."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import h5py
import numpy as np
from fit_tables import Array, Table

HERE = Path(__file__).parent
# A peer that takes longer is stopped, and its time is then a lower bound.
MOST_SECONDS = 60
# The peers stop at this gap, where we go on to 10⁻⁹.
PEER_GAP = 1e-4
STRIP = 64
# It keeps a column from being paired with itself.
LEAST_SINE = 1e-6


@dataclass
class Priced:
    """½‖Ax − b‖² + ridge/2·‖x‖² + price·‖x‖₀, with a ridge or else a box."""

    a: Array
    b: Array
    price: float
    ridge: float = 0.0
    box: tuple[float, float] = (-np.inf, np.inf)

    def objective(self, x: Array) -> float:
        return float(np.sum((self.a @ x - self.b) ** 2) / 2 + self.ridge / 2 * x @ x + self.price * np.count_nonzero(x))


@dataclass
class Sized:
    """Least squares, or the mean logistic loss with an intercept, with a ridge, |x| ≤ limit and a size."""

    a: Array
    b: Array
    size: int
    ridge: float = 0.0
    limit: float = np.inf
    is_logistic: bool = False

    def save(self, path: Path) -> Path:
        limits = np.r_[np.full(self.a.shape[1], self.limit), [np.inf] * self.is_logistic]
        loss, response = ("logistic", "y") if self.is_logistic else ("least_squares", "b")
        with h5py.File(path, "w") as terms:
            terms.update({response: self.b}, loss=loss, a=self.a, size=self.size, ridge=self.ridge)
            terms.update(lower=-limits, upper=limits)
        return path


# It is given the problem and our optimum, and returns its own.
Peer = Callable[[Priced, Array], Array]


def install_python_peers() -> None:
    requirements = HERE / "requirements-exact.txt"
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "-r", requirements], check=True)


def install_okridge() -> None:
    # It asks for an older NumPy than it needs, and not for requests, which it does need.
    for packages in (["--no-deps", "okridge==0.1.1"], ["psutil==7.2.2", "requests==2.34.2"]):
        subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", *packages], check=True)


def r_packages(wanted: list[str]) -> list[str]:
    """Those that R has, once it has tried to install the rest beside the Python environment."""
    if not shutil.which("Rscript"):
        return []
    library = Path(sys.prefix, "r-library")
    library.mkdir(exist_ok=True)
    os.environ["R_LIBS"] = str(library)
    code = """if ("@CRAN@" %in% getOption("repos")) chooseCRANmirror(ind = 1, local.only = TRUE)
    for (name in commandArgs(TRUE)) {
        if (!requireNamespace(name, quietly = TRUE)) try(install.packages(name, quiet = TRUE))
        if (requireNamespace(name, quietly = TRUE)) cat(name, "")
    }"""
    found = subprocess.run(["Rscript", "-e", code, *wanted], capture_output=True, text=True, check=True).stdout
    return [name for name in wanted if name in found.split()]


def best_subsets(package: str, table: Table, size: int, folder: Path) -> tuple[float, Array | None]:
    """The seconds, and the RSS of each size from 1 on unless the time ran out."""
    file = folder / "subsets.csv"
    np.savetxt(file, np.column_stack([table.a, table.y]), delimiter=",", fmt="%.17g")
    command = ["Rscript", str(HERE / "subsets.R"), package, str(file), str(size)]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    try:
        # R takes under a second to start and to read the table.
        done = subprocess.run(command, capture_output=True, check=True, timeout=MOST_SECONDS + 1, env=environment)
    except subprocess.TimeoutExpired:
        return MOST_SECONDS, None
    seconds, *rss = map(float, done.stdout.split())
    return seconds, np.array(rss)


def el0ps(problem: Priced, _: Array) -> Array:
    import pybnb
    from el0ps.datafit import Leastsquares
    from el0ps.penalty import Bounds, L2norm
    from el0ps.solver import BnbSolver

    # One process needs no MPI.
    pybnb.Solver = partial(pybnb.solver.Solver, comm=None)
    lower, upper = (np.full(problem.a.shape[1], end) for end in problem.box)
    penalty = L2norm(problem.ridge / 2) if problem.ridge else Bounds(lower, upper)
    solver = BnbSolver(relative_gap=PEER_GAP, time_limit=MOST_SECONDS)
    return solver.solve(Leastsquares(problem.b), penalty, problem.a, problem.price).x


def l0bnb(problem: Priced, optimum: Array) -> Array:
    # It was written for NumPy 1, which had this name.
    vars(np)["Inf"] = np.inf
    from l0bnb import BNBTree

    # It needs a start and a limit on x, and is tens of times slower with poor ones. So it is given the
    # optimum, and the limit that its own path would take from that.
    limit, tree = 1.2 * np.abs(optimum).max(), BNBTree(problem.a, problem.b)
    settings = {"warm_start": optimum, "gap_tol": PEER_GAP, "time_limit": MOST_SECONDS}
    return tree.solve(problem.price, problem.ridge / 2, limit, **settings).beta


def okridge(problem: Sized) -> tuple[float, float]:
    """Its seconds and its F. Its objective is twice ours, less ‖b‖²."""
    from okridge.tree import BNBTree

    start = time.perf_counter()
    with redirect_stdout(None):
        tree = BNBTree(X=problem.a, y=problem.b, lambda2=problem.ridge)
        objective, *_ = tree.solve(k=problem.size, gap_tol=PEER_GAP, time_limit=MOST_SECONDS)
    return time.perf_counter() - start, float(objective + problem.b @ problem.b) / 2


def every_pair(problem: Sized) -> tuple[float, float]:
    """The seconds and the least F over all pairs of columns, by one matrix product for each strip of them."""
    start, a = time.perf_counter(), problem.a / np.linalg.norm(problem.a, axis=0)
    products, most = problem.b @ a, 0.0
    for first in range(0, len(products), STRIP):
        end = first + STRIP
        cosines, own, others = a[:, first:end].T @ a[:, :end], products[first:end, None], products[:end]
        gains = own**2 + (others - cosines * own) ** 2 / np.maximum(1 - cosines**2, LEAST_SINE**2)
        most = max(most, gains.max())
    return time.perf_counter() - start, float(problem.b @ problem.b - most) / 2


def timed(peer: Peer, problem: Priced, optimum: Array) -> tuple[float, Array]:
    start = time.perf_counter()
    x = peer(problem, optimum)
    return time.perf_counter() - start, x
