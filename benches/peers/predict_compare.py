"""The test error of eht fit on real tables, beside that of the lasso, abess and L0Learn. compare.py runs it."""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import real_tables
from fit_tables import Array, Table
from predict_peers import PEERS, Linear, on_standardised
from programs import Programs, print_ratio
from threadpoolctl import threadpool_limits

OUR_RULES = {"predict": "--select predict", "auto": "--ridge auto --select cv1se", "default": ""}
OUR_DATA = Path(__file__).parents[2] / "data"
TIMED_TABLE = "attrition"

Methods = dict[str, Callable[[Table], Linear]]


def ours(programs: Programs, flags: str, table: Table) -> Linear:
    """Its time includes starting the program, and writing and reading the table."""
    file, loss = table.save(programs.folder / "table.h5"), "logistic" if table.is_logistic else "least_squares"
    # One table has the code 999, which the peers fit as a number too.
    common = ["--not-na", 999, "--threads", 1, "--json"]
    output, _ = programs.run("eht", "fit", file, "--loss", loss, *common, *flags.split())
    model, coefficients = json.loads(output)["selected"], np.zeros(table.a.shape[1])
    for name, value in model["coefficients"].items():
        coefficients[int(name) - 1] = value
    return model["intercept"], coefficients


def judged(method: Callable[[Table], Linear], table: Table, splits: int) -> Array:
    """The means over the splits of the test error, the columns and the seconds."""
    figures = []
    for training, test in (real_tables.split(table, seed) for seed in range(splits)):
        start = time.perf_counter()
        intercept, coefficients = method(training)
        seconds, scores = time.perf_counter() - start, intercept + test.a @ coefficients
        errors = np.logaddexp(0, scores) - test.y * scores if table.is_logistic else (scores - test.y) ** 2
        figures.append([errors.mean(), np.count_nonzero(coefficients), seconds])
    return np.array(figures).mean(0)


def compare(title: str, tables: dict[str, Table], methods: Methods, splits: int) -> None:
    def show(name: str, cells: list[str]) -> None:
        print(f"  {name:26}" + "".join(f"{cell:>14}" for cell in cells), flush=True)

    print(f"\n{title}: test error over the lasso's, and columns")
    show("", list(methods))
    rows = {}
    for name, table in tables.items():
        rows[name] = np.array([judged(method, table, splits) for method in methods.values()])
        show(name, [f"{error / rows[name][0, 0]:.3f} {columns:5.1f}" for error, columns, _ in rows[name]])
    errors, columns, seconds = np.array(list(rows.values())).T
    # The lasso may choose no column at all.
    ratios, shares = errors / errors[0], np.maximum(columns, 1) / np.maximum(columns[0], 1)
    for name, figures in {
        "error, geometric mean": np.exp(np.log(ratios).mean(1)),
        "error, median": np.median(ratios, axis=1),
        "error, worst": ratios.max(1),
        "columns, geometric mean": np.exp(np.log(shares).mean(1)),
        "columns, all together": columns.sum(1) / columns[0].sum(),
        "seconds, all together": seconds.sum(1),
    }.items():
        show(name, [f"{it:.3f}" for it in figures])
    print("  (goals for predict: a mean error of at most 1, none over 1.15 but on spectra, and 2/3 of the columns)")


def compare_time(methods: Methods, splits: int) -> None:
    table = next(it for it in real_tables.DEVELOPMENT if it.name == TIMED_TABLE).table()
    seconds = {name: judged(methods[name], table, splits)[2] for name in ("abess", "predict")}
    print(f"\nOn {TIMED_TABLE}, abess with CV takes {seconds['abess']:.2f} s and predict {seconds['predict']:.2f} s")
    print_ratio("abess over predict", seconds["abess"] / seconds["predict"], "1")


def main(binaries: str, folder: str, splits: str, tables: str) -> None:
    programs = Programs(Path(binaries), Path(folder))
    methods: Methods = {name: partial(on_standardised, peer) for name, peer in PEERS.items()}
    methods |= {name: partial(ours, programs, flags) for name, flags in OUR_RULES.items()}
    if tables == "sample":
        compare("The sample table", {"diabetes": real_tables.from_file(OUR_DATA / "diabetes.csv")}, methods, 1)
        return
    if tables == "brief":
        held_aside = {source.name: source.table() for source in real_tables.HELD_ASIDE}
        compare("The held-aside tables", held_aside, {it: methods[it] for it in ("lasso", "predict")}, int(splits))
        return
    sources = real_tables.DEVELOPMENT if tables == "development" else real_tables.HELD_ASIDE
    compare(f"The {tables} tables", {source.name: source.table() for source in sources}, methods, int(splits))
    compare_time(methods, int(splits))


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*sys.argv[1:])
