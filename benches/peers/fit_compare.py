"""The quality of eht fit beside abess and L0Learn. compare.py runs it."""

import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import fit_peers
import fit_tables
from fit_peers import best_by_size, peers
from fit_tables import Table
from programs import Programs
from threadpoolctl import threadpool_limits

# Losses within this share of each other are the same loss.
SAME = 1e-8
LARGEST_UNKNOWN = 15

Losses = dict[str, dict[int, float]]


def our_path(programs: Programs, table: Table, size: int) -> Any:
    file = table.save(programs.folder / "table.h5")
    return programs.timed("fit", file, "logistic" if table.is_logistic else "least_squares", size, "columns")


def all_losses(programs: Programs, table: Table, largest: int) -> Losses:
    """By method and size. The loss that we report must be that of NumPy's refit of our columns."""
    path = our_path(programs, table, largest)
    ours = {"eht": best_by_size(table, path["supports"], largest)}
    for size, loss in enumerate(path["losses"]):
        if size and not abs(loss - ours["eht"][size]) <= SAME * loss:
            sys.exit(f"eht reports a loss of {loss} at size {size}, and a refit gives {ours['eht'][size]}")
    return ours | peers(table, largest)


def hits(losses: Losses, best: dict[int, float]) -> dict[str, int]:
    """The number of sizes, and then those at which each method is as good as `best`."""
    counts = {name: sum(own.get(k, float("nan")) <= best[k] * (1 + SAME) for k in best) for name, own in losses.items()}
    return {"sizes": len(best)} | counts


def hits_beside_peers(losses: Losses, sizes: range) -> dict[str, int]:
    rivals = [own for method, own in losses.items() if method != "eht"]
    return hits(losses, {k: min(own.get(k, float("inf")) for own in rivals) for k in sizes})


def print_counts(title: str, rows: dict[str, dict[str, int]], goal: float) -> bool:
    """Whether eht has the share `goal` of all sizes."""
    total: Counter[str] = Counter()
    for row in rows.values():
        total.update(row)
    print(f"\n{title} (goal: {goal:.0%})\n  {'':18}" + "".join(f"{name:>12}" for name in total))
    for name, row in (rows | {"all": dict(total)}).items():
        print(f"  {name:18}" + "".join(f"{count:12}" for count in row.values()), flush=True)
    return total["eht"] >= goal * total["sizes"]


def compare_known(programs: Programs, data: Path) -> bool:
    optimal, unbeaten = {}, {}
    for name, entry in json.loads((data / "best_subsets.json").read_text()).items():
        best = {int(size): it["loss"] for size, it in entry["sizes"].items() if size != "0"}
        table = fit_tables.known(data, entry)
        largest = min(max(LARGEST_UNKNOWN, *best), table.a.shape[1])
        losses = all_losses(programs, table, largest)
        optimal[name] = hits(losses, best)
        if unknown := range(max(best) + 1, largest + 1):
            unbeaten[name] = hits_beside_peers(losses, unknown)
    met = print_counts("Sizes at the known optimum", optimal, 1)
    return print_counts("Sizes with no known optimum, at a loss no higher than any peer's", unbeaten, 1) and met


def compare_enumerated(programs: Programs, count: int) -> bool:
    rows: dict[str, Counter[str]] = {kind: Counter() for kind in fit_tables.SMALL_KINDS}
    for seed in range(count):
        table = fit_tables.small(seed)
        losses = all_losses(programs, table, table.a.shape[1])
        rows[fit_tables.SMALL_KINDS[seed % 3]].update(hits(losses, fit_peers.enumerated(table)))
    return print_counts(f"Sizes at the optimum in {count} seeded tables", {k: dict(v) for k, v in rows.items()}, 0.99)


def compare_large(programs: Programs, tables: dict[str, Table]) -> bool:
    sizes = range(1, LARGEST_UNKNOWN + 1)
    unbeaten = {name: hits_beside_peers(all_losses(programs, it, sizes[-1]), sizes) for name, it in tables.items()}
    return print_counts("Sizes of the large tables at a loss no higher than any peer's", unbeaten, 1)


def main(binaries: str, folder: str, data: str, extent: str) -> None:
    programs, is_quick = Programs(Path(binaries), Path(folder)), extent == "quick"
    met = [compare_known(programs, Path(data))]
    if extent != "brief":
        met.append(compare_enumerated(programs, 10 if is_quick else 200))
        shapes = [(300, 1000)] if is_quick else [(3000, 600), (1000, 10000)]
        tables = {f"{m}x{n}, ρ {rho}": fit_tables.large(m, n, rho) for m, n in shapes for rho in (0.5, 0.9)}
        met.append(compare_large(programs, tables))
    if not all(met):
        sys.exit("eht fit missed a goal of quality")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*sys.argv[1:])
