"""Runs every command of the README, of the pages that it lists, and of `eht --help`, in that order.

A `console` block must show what its commands print. There, a line of … stands for any lines.

Usage: manual.py FOLDER, for an empty folder inside the checkout.
"""

import os
import re
import shutil
import subprocess
import sys
import textwrap
import time
from pathlib import Path

CI = Path(__file__).resolve().parent
ROOT = CI.parent
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n", re.MULTILINE | re.DOTALL)
MENTION = re.compile(r"`((?:eht|cargo|python3|Rscript|octave-cli|pdflatex) [^`=,]+)`")


# What differs between runs: a time, the number that Slurm gives a job, and a residual that is all rounding.
VARYING = re.compile(r"(?<= in )[\d.]+(?= s\.)|(?<=^job )\d+|(?<=^residual    )(0\.0e0|\d\.\de-1\d)", re.MULTILINE)


def pages() -> list[Path]:
    listed = [ROOT / name for name in re.findall(r"^\| \[.*?\]\((docs/.*?)\)", (ROOT / "README.md").read_text(), re.M)]
    if unlisted := set(ROOT.glob("docs/*.md")) - set(listed):
        sys.exit(f"the README's table lacks {unlisted}")
    return [ROOT / "README.md", *listed]


def commands_in(kind: str, block: str) -> list[str]:
    lines = {"sh": block.splitlines(), "console": re.findall(r"^\$ (.*)", block, re.M)}.get(kind, [])
    return [line.split(" #")[0].strip() for line in lines]


def is_run_by_a_script(command: str) -> bool:
    """Whether a line of `run`, `install` or `python` is this command, perhaps with settings or more flags."""
    line = re.compile(rf"^ *(\w+=\S+ )*{re.escape(command)}( (--|\| ).*)?$", re.M)
    return any(line.search((CI / name).read_text()) for name in ("run", "install", "python"))


def shell(script: str, show: bool = True) -> str:
    """Returns stdout and stderr together, as a terminal shows them."""
    start = time.monotonic()
    command = ["bash", "-euo", "pipefail", "-c", script]
    done = subprocess.run(command, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        sys.exit(f"{done.stdout}\nthis failed with status {done.returncode}:\n{script}")
    if show:
        print(f"{time.monotonic() - start:4.0f} s  " + script.replace("\n", "\n        "), flush=True)
    return done.stdout


def check_console(block: str) -> None:
    for command, shown in re.findall(r"^\$ ([^\n]*)\n(.*?)(?=^\$ |\Z)", block, re.M | re.DOTALL):
        # `install` compares the output of those that it runs.
        if is_run_by_a_script(command):
            continue
        printed = shell(command)
        parts = re.split(r"^…\n", VARYING.sub("", shown), flags=re.M)
        if not re.fullmatch(r"(?:.*\n)*".join(map(re.escape, parts)), VARYING.sub("", printed)):
            sys.exit(f"the manual shows that `{command}` prints\n{shown}\nbut it prints\n{printed}")


def run_page(page: Path) -> list[str]:
    """Returns its commands. A TOML block whose first line names a file is saved there."""
    found = []
    for kind, block in BLOCK.findall(page.read_text()):
        if kind == "python":
            subprocess.run(["python3", "-c", block], check=True)
        if name := re.match(r"# (\w+\.toml)\n", block):
            Path(name[1]).write_text(block)
        commands = commands_in(kind, block)
        if kind == "console":
            check_console(block)
        elif ours := [command for command in commands if not is_run_by_a_script(command)]:
            shell("\n".join(ours))
        found += commands
    return found


def check_mentions(page: Path, commands: list[str]) -> None:
    """A command in a sentence must be, in its name and flags, part of one that is run."""
    for mention in MENTION.findall(BLOCK.sub("", page.read_text())):
        words = mention.split()
        wanted = {*words[: 3 if "xtask" in words else 2], *(word for word in words if word.startswith("--"))}
        if not any(wanted <= set(re.split(r"[\s()]+", command)) for command in commands):
            sys.exit(f"{page.name} mentions `{mention}`, and nothing like it is run")


def run_help() -> None:
    shutil.copy("data/diabetes.csv", "table.csv")
    overview = shell("eht --help", show=False)
    names = re.findall(r"^  (\w+)", overview.split("Commands:\n")[1].split("\n\n")[0], re.M)
    for text in [overview, *(shell(f"eht {name} --help", show=False) for name in names if name != "help")]:
        if file := re.search(r"^where (\S+) is:\n(.*)", text, re.M | re.DOTALL):
            Path(file[1]).write_text(textwrap.dedent(file[2]))
        shell(textwrap.dedent(re.split(r"Examples?:\n", text)[1].split("\n\n")[0]).strip())


def main(folder: str) -> None:
    os.chdir(folder)
    # The manual's python3 is this one, which has h5py and matplotlib.
    Path("bin").mkdir()
    Path("bin/python3").symlink_to(sys.executable)
    path = f"{CI / 'small'}:{Path('bin').absolute()}:{os.environ['PATH']}"
    os.environ |= {"PATH": path, "CARGO_INSTALL_ROOT": os.getcwd()}
    for name in ("data", "examples"):
        Path(name).symlink_to(ROOT / name)
    commands = [command for page in pages() for command in run_page(page)]
    for page in pages():
        check_mentions(page, commands)
    run_help()


if __name__ == "__main__":
    main(sys.argv[1])
