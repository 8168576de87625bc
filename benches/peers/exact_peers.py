"""Other programs that prove optima. Several are copyleft, so they are only installed and run."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from fit_tables import Array, Table

HERE = Path(__file__).parent
# A peer that takes longer is stopped, and its time is then a lower bound.
MOST_SECONDS = 60
# The peers stop at this gap, where we go on to 10⁻⁹.
PEER_GAP = 1e-4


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


# It is given the problem and our optimum, and returns its own.
Peer = Callable[[Priced, Array], Array]


def install_python_peers() -> None:
    requirements = HERE / "requirements-exact.txt"
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "-r", requirements], check=True)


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


def timed(peer: Peer, problem: Priced, optimum: Array) -> tuple[float, Array]:
    start = time.perf_counter()
    x = peer(problem, optimum)
    return time.perf_counter() - start, x
