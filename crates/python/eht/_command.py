"""The `eht` command that the package installs."""

import os
import resource
import signal
import sys


def main() -> int:
    # The program decides what Ctrl-C does, unless its parent has chosen to ignore that.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # As OpenBLAS loads, each of its threads maps 128 MiB, and retries for ever if that fails.
    if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from . import _native

    return _native.command(["eht", *sys.argv[1:]], os.path.abspath(sys.argv[0]))
