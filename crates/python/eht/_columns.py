"""Where a model's named coefficients stand in `coef_`."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Columns:
    """`coef_` has one entry for each column of X, except that a category has one for each of its levels' columns. A
    column's flag for missing values comes after its own entries.

    Columns without `names` are called by their numbers from `first`.
    """

    def __init__(
        self,
        width: int,
        names: list[str] | None,
        categories: dict[str, list[str]],
        flags: dict[str, str],
        first: int = 1,
    ) -> None:
        # Whether X must have just this width. A model of a LIBSVM file does not know how many columns there were.
        self.knows_width = True
        self.names, self.categories, self.first = names, categories, first
        self.places = dict(zip(names or (), range(width), strict=False))
        self.entries = categories | {name: [*categories.get(name, [name]), flag] for name, flag in flags.items()}
        self.sources = {entry: (name, k) for name, own in self.entries.items() for k, entry in enumerate(own)}
        # A column of several entries moves those of the columns after it.
        self.added = [(self.place(name), len(own) - 1) for name, own in self.entries.items()]
        self.width, self.count = width, width + sum(added for _, added in self.added)

    @classmethod
    def of_file(cls, file: dict[str, Any]) -> "Columns":
        """A model's file knows only the columns that some size uses."""
        inputs, naming = {it["name"]: it.get("levels", []) for it in file["inputs"]}, file["naming"]
        categories = {name: [f"{name}={level}" for level in levels] for name, levels in inputs.items() if levels}
        flags = {it["name"]: f"{it['name']} (missing)" for it in file["inputs"] if it.get("is_flag")}
        if naming["by"] == "header":
            return cls(len(inputs), list(inputs), categories, flags)
        if not all(name.isdecimal() for name in inputs):
            raise ValueError("the model knows its columns by their numbers, but some of its inputs have none")
        first = 0 if "0" in inputs else 1
        width = max([naming.get("least", 0), *(int(name) + 1 - first for name in inputs)])
        columns = cls(width, None, categories, flags, first)
        columns.knows_width = "least" in naming
        return columns

    def place(self, name: str) -> int:
        """The place in X of the column of this name."""
        return int(name) - self.first if self.names is None else self.places[name]

    def entry(self, coefficient: str) -> int:
        name, k = self.sources.get(coefficient, (coefficient, 0))
        place = self.place(name)
        return place + sum(added for other, added in self.added if other < place) + k

    def source(self, coefficient: str) -> int:
        """The place in X of the column that this coefficient comes from."""
        return self.place(self.sources.get(coefficient, (coefficient, 0))[0])

    def mask(self, coefficients: Iterable[str]) -> NDArray[np.bool_]:
        """Which columns of X these coefficients come from."""
        mask = np.zeros(self.width, dtype=bool)
        mask[[self.source(name) for name in coefficients]] = True
        return mask

    def category_keys(self) -> list[Any]:
        """The categories as a parameter gives them: by name, or else by place."""
        return [self.place(name) if self.names is None else name for name in self.categories]

    def entry_names(self) -> list[str]:
        names = self.names or [str(self.first + j) for j in range(self.width)]
        return [entry for name in names for entry in self.entries.get(name, [name])]
