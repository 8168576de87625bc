"""The libraries' remarks, each of which starts with `note:` or `warning:`."""

import inspect
import os
import warnings
from collections.abc import Iterable

PACKAGE = os.path.dirname(__file__)


def warn(remarks: Iterable[str]) -> None:
    """Issues the warnings among them, as coming from the line that called this package."""
    for remark in remarks:
        if remark.startswith("warning: "):
            frame, level = inspect.currentframe(), 1
            while frame and os.path.dirname(frame.f_code.co_filename) == PACKAGE:
                frame, level = frame.f_back, level + 1
            warnings.warn(remark.removeprefix("warning: "), stacklevel=level)
