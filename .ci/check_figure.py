"""Holds the README's figure to the one that a reproduction has just drawn.

Another CPU may take an iteration more or less in some trials, so the curves need only be close.

Usage: check_figure.py REPRODUCTION_FOLDER
"""

import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from pictures import read_steps, shows

COMMITTED = Path(__file__).parents[1] / "docs/profile.svg"
MEAN_DIFFERENCE = 0.02


def words(svg: Path) -> list[str]:
    """The title, the axes' labels and the legend, without the ticks."""
    texts = [element.text or "" for element in ElementTree.parse(svg).iterfind(".//{*}text")]
    return [text for text in texts if any(letter.isalpha() for letter in text)]


def main(folder: str) -> None:
    fresh = Path(folder, "figures/example2_profile.svg")
    steps = read_steps(fresh.with_suffix(".csv").read_text().splitlines())
    right = 1.05 * max(max(own) for own in steps.values())
    if words(COMMITTED) != words(fresh) or not shows(COMMITTED, steps, right, np.asarray, MEAN_DIFFERENCE):
        sys.exit(f"docs/profile.svg is out of date: copy {fresh.name} from a reproduction over it")


if __name__ == "__main__":
    main(sys.argv[1])
