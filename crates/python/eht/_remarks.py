"""The libraries' notes and warnings, and the classes of Python's warnings that they become."""

import inspect
import os
import warnings
from collections.abc import Iterable
from typing import Literal, TypedDict

PACKAGE = os.path.dirname(__file__)


class EhtWarning(UserWarning):
    """Any warning of this package."""


class DataWarning(EhtWarning):
    """A column or some rows were left out, or were read in a way that you should check."""


class FitWarning(EhtWarning):
    """The model is not quite the one that was asked for."""


class LimitWarning(EhtWarning):
    """Some work ended before it reached its goal."""


class ExtrapolationWarning(EhtWarning):
    """Rows to predict are unlike the fitted ones."""


CLASSES: dict[str, type[EhtWarning]] = {
    **dict.fromkeys(("Reading", "LeftOut", "MissingValues"), DataWarning),
    **dict.fromkeys(("Selection", "Separation", "Prediction"), FitWarning),
    "Limit": LimitWarning,
    "Extrapolation": ExtrapolationWarning,
}


class Remark(TypedDict):
    level: Literal["Progress", "Note", "Warning"]
    code: str
    message: str


def text_of(remark: Remark) -> str:
    """As the command prints it."""
    return remark["message"] if remark["level"] == "Progress" else f"{remark['level'].lower()}: {remark['message']}"


def issue(remarks: Iterable[Remark]) -> list[str]:
    """Issues the warnings among them, and returns the text of each."""
    texts = []
    for remark in remarks:
        # Nothing shows a note unasked, and a column must not go missing unseen.
        if remark["level"] == "Warning" or remark["code"] == "LeftOut":
            warn(remark["message"], CLASSES.get(remark["code"], EhtWarning))
        texts.append(text_of(remark))
    return texts


def warn(message: str, category: type[EhtWarning] = EhtWarning) -> None:
    """It comes from the line that called this package."""
    frame, level = inspect.currentframe(), 1
    while frame and os.path.dirname(frame.f_code.co_filename) == PACKAGE:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
