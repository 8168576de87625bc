"""The work on which two builds are compared: studies, solves, fits and proofs, on seeded data."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
DATA = Path(__file__).parents[2] / "data"
LOSSES = ("least_squares", "logistic", "poisson", "cox", "multinomial", "huber")
PROVED_LOSSES = ("least_squares", "logistic", "poisson", "huber")
STANDARD_STUDIES = {"phase_transition": 1, "hastie": 1, "deconvolution": 4, "one_bit": 2, "phantom": 1}
SOLVERS = {
    "price": "auto eht iht aht fista iht_ls nmapg refit cd adaptive search stepwise lasso",
    "size": "auto eht search omp cosamp sp htp niht relaxed_lasso",
}
SPARSE_STUDY = """data.sparse = { rows = 600, columns = 3000, sparsity = 0.01, entries_per_column = 12 }
problem.size = 30
solver = [{ method = ["auto", "eht", "search", "omp", "sp", "niht", "lasso"] }]
"""


@dataclass
class Case:
    name: str
    arguments: list[str]

    @property
    def command(self) -> str:
        return self.arguments[0]


def matrix(random: np.random.Generator, rows: int, columns: int, density: float) -> Array:
    """Neighbouring columns are correlated, and none has a mean of 0."""
    a = random.standard_normal((rows, columns))
    a[:, 1:] += 0.7 * a[:, :-1]
    return (a + 0.3) * (random.random((rows, columns)) < density)


def targets(random: np.random.Generator, a: Array, loss: str) -> dict[str, Array]:
    def score() -> Array:
        chosen = random.choice(a.shape[1], 6, replace=False)
        z = a[:, chosen] @ random.uniform(0.5, 1, 6)
        return (z - z.mean()) / z.std()

    rows, z = len(a), score()
    match loss:
        case "logistic":
            return {"y": (2 * z + random.logistic(size=rows) > 0).astype(float)}
        case "poisson":
            return {"y": random.poisson(np.exp(0.7 * np.clip(z, -4, 4))).astype(float)}
        case "cox":
            return {"y": (random.random(rows) < 0.7).astype(float), "t": random.exponential(np.exp(-z))}
        case "multinomial":
            scores = 1.5 * np.stack([z, score(), 0 * z]) + random.gumbel(size=(3, rows))
            return {"y": scores.argmax(axis=0).astype(float)}
        case "huber":
            return {"y": z + 0.4 * random.standard_t(2, rows)}
    return {"y": z + 0.5 * random.standard_normal(rows)}


def table(folder: Path, loss: str, storage: str, rows: int, columns: int) -> list[str]:
    """Writes a table, and returns the arguments that fit it."""
    random = np.random.default_rng([rows, columns, LOSSES.index(loss)])
    a = matrix(random, rows, columns, min(0.4, 60 / columns) if storage == "sparse" else 1)
    vectors = targets(random, a, loss)
    path = folder / f"{loss}_{storage}_{rows}x{columns}"
    if storage == "sparse":
        rows_of_text = (" ".join(f"{j + 1}:{row[j]:.5g}" for j in np.flatnonzero(row)) for row in a)
        path.write_text("".join(f"{y:.6g} {row}\n" for y, row in zip(vectors["y"], rows_of_text, strict=True)))
    else:
        with h5py.File(path, "w") as file:
            file.update(a=a.astype(np.float32 if storage == "f32" else float), **vectors)
    return ["fit", str(path), "--loss", loss, "--json", *(["--time", "t"] if loss == "cox" else [])]


def fits(folder: Path) -> Iterator[Case]:
    for loss in LOSSES:
        # A LIBSVM file has no place for Cox's times.
        for storage in ("dense", "f32") if loss == "cox" else ("dense", "f32", "sparse"):
            for shape, size in (("tall", (12000, 40)), ("wide", (500, 2500))):
                fit = table(folder, loss, storage, *size)
                yield Case(f"fit {loss} {storage} {shape}", [*fit, "--max-size", "12"])
                if storage != "f32":
                    yield Case(f"predict {loss} {storage} {shape}", [*fit, "--select", "predict"])
            if loss in PROVED_LOSSES:
                fit = table(folder, loss, storage, 400, 45 if loss == "least_squares" else 20)
                yield Case(f"prove {loss} {storage}", [*fit, "--max-size", "9", "--prove"])
        small = [*table(folder, loss, "dense", 300, 25), "--max-size", "8"]
        yield Case(f"bounds {loss}", [*small, "--lower", "-0.1", "--upper", "0.15"])
        yield Case(f"groups {loss}", [*small, "--group", "1,2,3", "--group", "9,10", "--keep", "5"])
        yield Case(f"ridge {loss}", [*small, "--ridge", "auto"])
    for name, size in (("tall", (20000, 300)), ("wide", (1500, 8000))):
        for storage in ("dense", "f32"):
            yield Case(f"fit large {storage} {name}", table(folder, "least_squares", storage, *size))
    relaxed = [*table(folder, "least_squares", "dense", 3000, 400), "--size", "6", "--prove"]
    yield Case("prove large", relaxed)
    for name, flags in (
        ("diabetes.csv", "--select cv"),
        ("breast_cancer.csv", ""),
        ("heart_scale", "--prove"),
        ("filip.csv", ""),
        ("sacramento.csv", "--whole-categories --select predict"),
    ):
        yield Case(f"fit {name}", ["fit", str(DATA / name), "--json", *flags.split()])


def solves(folder: Path) -> Iterator[Case]:
    for loss, storage, form, rows, columns in (
        ("least_squares", "dense", "price", 800, 3200),
        ("least_squares", "f32", "size", 800, 3200),
        ("least_squares", "dense", "size", 3000, 300),
        ("logistic", "dense", "price", 800, 1500),
        ("huber", "f32", "size", 1000, 200),
    ):
        random = np.random.default_rng([rows, columns])
        a = matrix(random, rows, columns, 1) - 0.3
        y = targets(random, a, loss)["y"]
        path, is_squares = folder / f"{loss}_{storage}_{form}.h5", loss == "least_squares"
        price = 4.0 if is_squares else 0.01
        with h5py.File(path, "w") as file:
            file.update({"b" if is_squares else "y": y}, loss=loss, a=a.astype("f4" if storage == "f32" else "f8"))
            file.update({"size": 12} if form == "size" else {"lambda_pos": price, "lambda_neg": price})
        for solver in SOLVERS[form].split() if is_squares else ("auto", "eht", "refit", "search"):
            arguments = ["solve", str(path), "--json", "--solver", solver, "--max-iter", "2000"]
            yield Case(f"solve {loss} {storage} {form} {solver}", arguments)


def studies(folder: Path) -> Iterator[Case]:
    yield Case("reproduce", ["reproduce"])
    yield Case("reproduce with proofs", ["reproduce", "--trials", "3", "--prove"])
    for name, trials in STANDARD_STUDIES.items():
        yield Case(f"run {name}", ["run", name, "--trials", str(trials)])
    (folder / "sparse.toml").write_text(SPARSE_STUDY)
    yield Case("run sparse", ["run", str(folder / "sparse.toml"), "--trials", "3"])


def all_cases(folder: Path) -> Iterator[Case]:
    yield from solves(folder)
    yield from fits(folder)
    yield from studies(folder)
