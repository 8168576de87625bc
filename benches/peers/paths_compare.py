"""The time of a path beside abess and L0Learn, and how it grows with the table and the cores. compare.py runs it."""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import fit_peers
import fit_tables
from fit_tables import TRUE_NONZEROS, Table
from programs import Programs, print_ratio, take_turns
from threadpoolctl import threadpool_limits

SIZE, LOGISTIC_SIZE = 40, 30
ENTRIES_A_ROW = 11


def clocked(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def our_path(programs: Programs, file: Path, is_logistic: bool, size: int, variant: str = "columns") -> Any:
    return programs.timed("fit", file, "logistic" if is_logistic else "least_squares", size, variant)


def our_time(*arguments: Any) -> Callable[[], float]:
    return lambda: our_path(*arguments)["seconds"]


def compare_path(
    programs: Programs, rounds: int, is_brief: bool, table: Table, correlation: float, goals: dict[str, str]
) -> None:
    rows, columns = table.a.shape
    size = min(columns, LOGISTIC_SIZE if table.is_logistic else SIZE)
    kind = "logistic path" if table.is_logistic else "path"
    print(f"\nA {kind} to {size} at {rows}x{columns}, ρ {correlation}, on one thread", flush=True)
    ours = (programs, table.save(programs.folder / "table.h5"), table.is_logistic, size)
    peers: dict[str, Callable[[], Any]] = {
        "abess": partial(fit_peers.abess_path, table, size),
        "L0Learn": partial(fit_peers.l0learn_path, table, size, swaps=False),
    }
    if not (table.is_logistic or is_brief):
        peers["L0Learn with swaps"] = partial(fit_peers.l0learn_path, table, size, swaps=True)
    # This is made before any clock starts.
    _ = table.by_columns
    variants = {} if is_brief else {"rows": "by rows", "f32": "in f32"}
    contenders = {"eht": our_time(*ours)}
    contenders |= {f"eht, given the matrix {words}": our_time(*ours, variant) for variant, words in variants.items()}
    seconds = take_turns(contenders | {name: partial(clocked, path) for name, path in peers.items()}, rounds)
    own_loss = fit_peers.refitted_loss(table, our_path(*ours)["supports"][TRUE_NONZEROS])
    for name, path in peers.items():
        print_ratio(f"{name} over eht", seconds[name] / seconds["eht"], goals.get(name, ""))
        found = [fit_peers.abess_path(table, TRUE_NONZEROS)] if name == "abess" else fit_peers.l0learn_supports(path())
        # A path that skips the size is charged the loss of its next smaller one.
        reached = max((it for it in found if len(it) <= TRUE_NONZEROS), key=len)
        loss = fit_peers.refitted_loss(table, reached)
        print(f"    its loss at size {len(reached)} over ours at {TRUE_NONZEROS}: {loss / own_loss:.4f}")


def compare_sparse(programs: Programs, rounds: int, side: int) -> None:
    print(f"\nA sparse path to {SIZE}, with {ENTRIES_A_ROW} entries a row, on one thread", flush=True)
    files = {it: fit_tables.save_sparse(programs.folder / f"{it}.h5", it, ENTRIES_A_ROW) for it in (side, 10 * side)}
    contenders = {f"{it}x{it}": our_time(programs, file, False, SIZE) for it, file in files.items()}
    small, large = take_turns(contenders, rounds).values()
    print_ratio("ten times the rows and columns", large / small, "at most 15")


def compare_cores(programs: Programs, rounds: int, table: Table) -> None:
    kind = "logistic path" if table.is_logistic else "path"
    print("\nA {} to {} at {}x{}".format(kind, SIZE, *table.a.shape), flush=True)
    ours = (programs, table.save(programs.folder / "table.h5"), table.is_logistic, SIZE)
    # Fresh memory can double a run's time, so the least of several is the steadier measure.
    times = [[our_time(*ours, variant)() for variant in ("columns", "two-threads")] for _ in range(2 * rounds)]
    one, two = map(min, zip(*times, strict=True))
    print(f"  {'the least on one thread, and on two':42}{one:7.3f} s, {two:.3f} s")
    print_ratio("one thread over two", one / two, "1.7")


def main(binaries: str, folder: str, rounds: str, extent: str) -> None:
    programs, count, shrink = Programs(Path(binaries), Path(folder)), int(rounds), 10 if extent == "quick" else 1

    def compare(shape: tuple[int, int], correlation: float, goals: dict[str, str], is_logistic: bool = False) -> None:
        make = fit_tables.large_logistic if is_logistic else fit_tables.large
        compare_path(programs, count, extent == "brief", make(*shape, correlation), correlation, goals)

    compare((300, 1000), 0.5, {"abess": "1"})
    shapes = [] if extent == "quick" else [(3000, 600), (1000, 10000)]
    for shape in shapes:
        for correlation in (0.5, 0.9):
            compare(shape, correlation, {"L0Learn": "2.5"})
    for shape in [*shapes, (100_000 // shrink, 20)]:
        compare(shape, 0.5, {"L0Learn": "1.5"}, is_logistic=True)
    compare_sparse(programs, count, 5000 // shrink)
    compare_cores(programs, count, fit_tables.large(5000 // shrink, 20000 // shrink, 0.5))
    if extent != "brief":
        compare_cores(programs, count, fit_tables.large_logistic(5000 // shrink, 10000 // shrink, 0.5))


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*sys.argv[1:])
