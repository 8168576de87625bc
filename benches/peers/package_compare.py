"""What the Python package adds to the time of the Rust library, what a matrix's order costs it, and what a
method in Python pays for its language.

Usage: package_compare.py BINARIES FOLDER ROUNDS QUICK, with the package installed.
"""

import itertools
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from fit_tables import Table, large
from programs import Programs, print_ratio
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LassoCV

import eht

DIABETES = Path(__file__).parents[2] / "data/diabetes.csv"
# A machine's speed drifts by more than the differences that are sought, so the sides take many short turns.
TURNS_A_ROUND = 10
# Each rule as the estimator's parameters.
RULES: dict[str, dict[str, Any]] = {"ebic": {"select": "ebic"}, "predict": {}}


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def in_turn(programs: Programs, table: Table, rule: str, forms: dict[str, Any], repeats: int, turns: int) -> Any:
    """The least of each one's medians, on all cores. Every form must give the library's model."""
    file = table.save(programs.folder / "table.h5")
    seconds: dict[str, list[float]] = {name: [] for name in ["library", *forms]}
    for _ in range(turns):
        library = programs.timed("fits", file, rule, repeats)
        seconds["library"].append(library["seconds"])
        for name, a in forms.items():
            model = eht.SubsetRegressor(progress=False, **RULES[rule])
            seconds[name].append(median_seconds(partial(model.fit, a, table.y), repeats))
            if not np.allclose(model.coef_[model.support_], library["coefficients"], rtol=1e-9, atol=0):
                sys.exit(f"the package's model differs from the library's, for {name} and {rule}")
    return {name: min(times) for name, times in seconds.items()}


def iht(problem: eht.Problem) -> Any:
    x, tau = problem.x0, 1 / (1.001 * (problem.lipschitz or 0))
    while not problem.record(x):
        x = problem.step(x, tau)
    return x


def race(folder: Path, trials: int) -> None:
    """IHT through the oracle, beside the built-in one. Neither is charged L_f, which would hide the difference."""
    signals = {"rows": 500, "columns": 2000, "nonzeros": 20, "signal": "signs"}
    for form, terms in {"a price": {"lambda_share": 0.1}, "a size": {"size": "true"}}.items():
        keys = {"trials": trials, "charge_setup": False, "data": {"regression": signals}, "problem": terms}
        study = eht.Study(keys | {"solver": [{"method": "iht"}]}).add_solver("function", iht)
        runs = study.run(folder / "race", fresh=True, progress=False).runs.pivot(index="trial", columns="solver")
        if not runs["iterations", "function"].equals(runs["iterations", "iht"]):
            sys.exit("IHT in Python takes other iterations than the built-in one")
        print(f"\nIHT at 500x2000, with {form}", flush=True)
        ratios = runs["seconds", "function"] / runs["seconds", "iht"]
        print_ratio("in Python, over built in", ratios.median(), "under 2")


def main(binaries: str, folder: str, rounds_text: str, quick_text: str) -> None:
    programs, rounds, is_quick = Programs(Path(binaries), Path(folder)), int(rounds_text), quick_text == "1"
    turns = rounds if is_quick else TURNS_A_ROUND * rounds
    race(programs.folder, 3 if is_quick else 20)
    diabetes = pd.read_csv(DIABETES)
    for frame, rule in itertools.product([diabetes.loc[:49, ["bmi", "bp", "s5", "y"]], diabetes], RULES):
        X = frame.drop(columns="y")
        small = Table(X.to_numpy(float), frame["y"].to_numpy(float))
        forms = {"an array": small.a, "a frame": X}
        print(f"\nA small fit from Python: {X.shape[0]}x{X.shape[1]}, by {rule}", flush=True)
        seconds = in_turn(programs, small, rule, forms, 3 if is_quick else 21, turns)
        print(f"  {'the library':42}{1e3 * seconds['library']:7.2f} ms")
        for name in forms:
            print(f"  {f'more for {name}':42}{1e3 * (seconds[name] - seconds['library']):7.2f} ms (goal: under 1)")

    warnings.simplefilter("ignore", ConvergenceWarning)
    for shape in [(200, 300)] if is_quick else [(3000, 600), (1000, 10000), (50000, 100)]:
        table = large(*shape, 0.5)
        for rule in RULES:
            print(f"\nA large fit from Python: {shape[0]}x{shape[1]}, by {rule}", flush=True)
            forms = {"by columns": table.by_columns, "by rows": table.a}
            # A fit for prediction takes seconds, so it gets fewer turns.
            repeats, own_turns = (1, 2 * rounds) if rule == "predict" else (5, turns)
            seconds = in_turn(programs, table, rule, forms, repeats, own_turns)
            print(f"  {'the library, by columns':42}{seconds['library']:7.3f} s")
            print_ratio("the package over that", seconds["by columns"] / seconds["library"], "under 1.05")
            print_ratio("by rows, over by columns", seconds["by rows"] / seconds["by columns"])
        lasso = median_seconds(partial(LassoCV(n_jobs=-1).fit, table.a, table.y), 1)
        print_ratio("LassoCV over the package, by rows", lasso / seconds["by rows"])


if __name__ == "__main__":
    main(*sys.argv[1:])
