"""What an estimator keeps of its fit, beside the model that predicts."""

import json
from functools import cached_property
from typing import Any

from . import _native


class Record:
    """Each part is made on first use, since most fits of a grid search are never looked at."""

    def __init__(self, fit: _native.Fit) -> None:
        self.fit = fit

    @cached_property
    def result(self) -> dict[str, Any]:
        return dict(json.loads(self.fit.json()))

    @cached_property
    def texts(self) -> dict[bool, str]:
        return {details: self.fit.text(details) for details in (False, True)}

    @cached_property
    def plot_data(self) -> bytes:
        return self.fit.plot_data()

    @cached_property
    def effects(self) -> list[tuple[str, float]]:
        return self.fit.effects()

    def __getstate__(self) -> dict[str, Any]:
        return {"result": self.result, "texts": self.texts, "plot_data": self.plot_data, "effects": self.effects}
