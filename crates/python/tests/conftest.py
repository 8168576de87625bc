"""These tests run on the installed package. `.ci/python` builds the wheel, and runs them in a new environment."""

import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pandas as pd
import pytest

DATA = Path(__file__).parents[3] / "data"
COMMAND = Path(sys.executable).with_name("eht")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def diabetes():
    table = read_csv(DATA / "diabetes.csv")
    return table.drop(columns="y"), table["y"]


def read_csv(file):
    return pd.read_csv(file)


def drawn(svg):
    """A figure without the numbers of its clipping paths, which count the figures that a process has drawn."""
    return re.sub(r"clip-\d+", "clip", svg)


def command(*arguments):
    done = subprocess.run([COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


def python(code):
    """Runs it in a new process, so that a hang or a crash fails one test."""
    done = subprocess.run([sys.executable, "-c", textwrap.dedent(code)], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done
