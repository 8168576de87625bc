"""What a long call is doing: one line that changes in a terminal or a notebook, and now and then a line in a log."""

import sys
import time
from typing import Self

# A call that is shorter than this shows nothing.
QUIET_SECONDS = 1.0
LOG_SECONDS = 5.0


class Progress:
    """The native module calls it, and the `with` block clears its line. With a `unit` it also shows a count."""

    def __init__(self, is_wanted: bool = True, unit: str | None = None) -> None:
        self.is_wanted, self.unit = is_wanted, unit
        self.started = self.logged = time.monotonic()
        self.width = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.clear()

    def __call__(self, task: str, done: int, total: int) -> None:
        now = time.monotonic()
        if not self.is_wanted or sys.stderr is None or now - self.started < QUIET_SECONDS:
            return
        count = f": {done} of {total} {self.unit}" if self.unit and total else ""
        line = f"eht: {task or 'working'}{count} ({now - self.started:.0f} s)"
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            print("\r" + line.ljust(self.width), end="", file=sys.stderr, flush=True)
            self.width = len(line)
        elif now - self.logged >= LOG_SECONDS:
            print(line, file=sys.stderr, flush=True)
            self.logged = now

    def say(self, message: str) -> None:
        if self.is_wanted:
            self.clear()
            print(message, file=sys.stderr)

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)
            self.width = 0
