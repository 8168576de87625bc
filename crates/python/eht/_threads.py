"""How many threads a call gets."""

import os
from numbers import Integral

MOST_THREADS = 64


def thread_count(n_jobs: int | None) -> int | None:
    """None leaves it to the library, which takes every core. As in joblib, −1 is all cores and −2 all but one."""
    if n_jobs is None:
        # joblib sets this in its workers, so that together they do not ask for more cores than there are.
        limit = os.environ.get("OMP_NUM_THREADS", "")
        return min(int(limit), MOST_THREADS) if limit.isdecimal() and int(limit) else None
    if not isinstance(n_jobs, Integral):
        raise TypeError(f"n_jobs is {n_jobs!r}, but must be a whole number or None")
    from joblib import cpu_count

    if n_jobs == 0:
        raise ValueError("n_jobs is 0, but must be above or below that")
    return min(n_jobs if n_jobs > 0 else max(cpu_count() + 1 + n_jobs, 1), MOST_THREADS)
