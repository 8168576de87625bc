"""Draws a study's performance profile, and prints its steps as CSV.

Usage: python3 performance_profile.py RESULTS.h5 STUDY iterations|gradients|seconds FIGURE.svg [SOLVER...]
"""

import sys

import h5py
import matplotlib.pyplot as plt
import numpy as np

if len(sys.argv) < 5:
    sys.exit(__doc__)
path, study, cost, figure, *solvers = sys.argv[1:]

with h5py.File(path) as results:
    cases = list(results[study].values())
    solvers = solvers or [name for name in cases[0] if name != "instance"]
    # A row for each solver, and a column for each trial of each case.
    spent = np.array([np.concatenate([case[name][cost] for case in cases]) for name in solvers])
    solved = np.array([np.concatenate([case[name]["solved"] for case in cases]) for name in solvers])

counts = (solved == 1) & np.isfinite(spent)
spent = np.where(counts, np.maximum(spent, 1e-6 if cost == "seconds" else 1), np.inf)
ratios = np.divide(spent, spent.min(axis=0), out=np.full_like(spent, np.inf), where=counts)
right = 1.2 * ratios[counts].max(initial=2)

print("solver,t,share")
for number, (name, own) in enumerate(zip(solvers, ratios, strict=True)):
    ts = np.unique([1, *own[np.isfinite(own)]])
    shares = np.searchsorted(np.sort(own), ts, side="right") / own.size
    print(*(f"{name},{t},{share}" for t, share in zip(ts, shares, strict=True)), sep="\n")
    plt.step([*ts, right], [*shares, shares[-1]], "--" if number // 10 % 2 else "-", where="post", label=name)
plt.gca().set(xscale="log", xlim=(1, right), xlabel=f"t, {cost} over the least", ylabel="share solved", title=study)
plt.legend(loc="upper left", bbox_to_anchor=(1, 1))
plt.savefig(figure, bbox_inches="tight")
