"""Runs this checkout's eht and an earlier one in turn, and says where an answer or a time is worse.

Iterations and proofs must be the same, and each loss the same to rounding or lower. The exit
status is 1 if any is not, or if a case takes over 10% longer.
"""

import argparse
import csv
import io
import json
import os
import re
import resource
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from cases import Case, all_cases

ROOT = Path(__file__).parents[2]
ROUNDING = 1e-7
# A loss under this is an exact fit.
ZERO = 1e-13
MOST_RATIO = 1.1
# The clock cannot tell apart times that are this close.
LEAST_SECONDS = 0.002
# One run can be slow by chance, so a case that seems slower gets this many times the rounds.
RETRIES = 4


@dataclass
class Outcome:
    """Figures by name: those that must stay as they are, and those that may only fall."""

    seconds: float
    fixed: dict[str, object] = field(default_factory=dict)
    losses: dict[str, float] = field(default_factory=dict)


def built(revision: str, target: Path) -> Path:
    """The program of a commit, which is built once and then kept."""
    commit = subprocess.check_output(["git", "-C", ROOT, "rev-parse", "--short=12", revision], text=True).strip()
    folder = target / "builds" / commit
    if not folder.exists():
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, folder], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder, check=True)
    command = ["cargo", "build", "--release", "--locked", "--package", "eht", "--target-dir", "target"]
    subprocess.run(command, cwd=folder, check=True)
    return folder / "target/release/eht"


def output_of(program: Path, *arguments: object) -> str:
    done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{program} {' '.join(map(str, arguments))} failed:\n{done.stderr}")
    return done.stdout


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(program: Path, case: Case) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        is_study = case.command in ("run", "reproduce")
        start = processor_seconds()
        output = output_of(program, *case.arguments, "--threads", 1, *(["--out", folder] if is_study else []))
        outcome = Outcome(processor_seconds() - start)
        if is_study:
            for row in csv.DictReader(io.StringIO(output_of(program, "export", folder))):
                name = " ".join(row[key] for key in ("study", "case", "solver", "trial"))
                outcome.fixed[name] = (row["status"], row["iterations"])
                outcome.losses[name] = float(row["objective"] or "inf")
            return outcome
    answer = json.loads(output)
    if case.command == "solve":
        outcome.fixed["run"] = (answer["status"], answer["iterations"])
        outcome.losses["F"] = answer["objective"]
        return outcome
    outcome.fixed["the selected size"] = answer["selected"]["size"]
    for model in answer["path"]:
        outcome.fixed[f"the proof of size {model['size']}"] = model["proved"]
        outcome.losses[f"size {model['size']}"] = model["loss"]
    return outcome


def faults_of(old: Outcome, new: Outcome) -> list[str]:
    found = [
        f"{name}: {was} became {new.fixed.get(name)}" for name, was in old.fixed.items() if new.fixed.get(name) != was
    ]
    for name, was in old.losses.items():
        now = new.losses.get(name, was)
        if not now <= was + ROUNDING * abs(was) + ZERO:
            found.append(f"{name}: the loss rose from {was} to {now}")
    return found


def compare(case: Case, old: Path, new: Path, rounds: int) -> tuple[float, list[str]]:
    """Prints and returns the ratio of the least times, and what is worse."""
    pairs: list[tuple[Outcome, Outcome]] = []
    for number in range(1, RETRIES * rounds + 1):
        pairs.append((run(old, case), run(new, case)))
        before, after = (min(pair[side].seconds for pair in pairs) for side in (0, 1))
        is_slower = rounds > 1 and after > MOST_RATIO * before + LEAST_SECONDS
        if number >= rounds and not is_slower:
            break
    faults = faults_of(*pairs[0]) + (["it is slower"] if is_slower else [])
    print(f"{case.name:48}{before:8.3f} s{after:8.3f} s{after / before:6.2f} x", flush=True)
    for fault in faults[:5]:
        print(f"    {fault}")
    if len(faults) > 5:
        print(f"    and {len(faults) - 5} more, of {len(pairs[0][0].losses)} answers")
    return after / before, faults


def main() -> None:
    parser = argparse.ArgumentParser(prog="cargo xtask compare-builds", description=__doc__)
    parser.add_argument("binaries", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("earlier", help="a commit, or the path of an eht that is built")
    parser.add_argument("--only", default="", metavar="PATTERN", help="run the cases whose names match")
    parser.add_argument("--rounds", type=int, default=3, help="times to run each; 1 judges no time (default 3)")
    args = parser.parse_args()
    if args.rounds < 1:
        parser.error("--rounds must be at least 1")
    new = args.binaries.resolve() / "eht"
    old = Path(args.earlier).resolve() if os.path.isfile(args.earlier) else built(args.earlier, new.parents[1])

    print(f"{'On one thread':48}{'earlier':>10}{'now':>10}")
    with tempfile.TemporaryDirectory() as folder:
        cases = (case for case in all_cases(Path(folder)) if re.search(args.only, case.name))
        found = {case.name: compare(case, old, new, args.rounds) for case in cases}
    if not found:
        parser.error(f"no case matches {args.only}")
    ratios, worse = [ratio for ratio, _ in found.values()], [name for name, (_, faults) in found.items() if faults]
    mean = statistics.geometric_mean(ratios)
    print(f"\n{len(found)} cases take {mean:.2f} of the time, and at most {max(ratios):.2f}.")
    if worse:
        sys.exit(f"Worse: {', '.join(worse)}")
    print("None is worse.")


if __name__ == "__main__":
    main()
