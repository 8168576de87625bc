"""What pip builds with: maturin, after a check that the machine has all that the build needs."""

import shutil
import subprocess
import sys
from collections.abc import Mapping
from typing import Any

import maturin
from maturin import build_editable, build_sdist

__all__ = ["build_editable", "build_sdist", "build_wheel"]

PROGRAMS = {"cargo": "Rust 1.95, which rustup installs", "cc": "a C compiler", "make": "make, to compile HDF5"}


def build_wheel(
    wheel_directory: str, config_settings: Mapping[str, Any] | None = None, metadata_directory: str | None = None
) -> str:
    for program, name in PROGRAMS.items():
        if shutil.which(program) is None:
            sys.exit(f"error: building eht needs {name}, and {program} is not on the PATH")
    # It names what is missing, and the command that installs it.
    if subprocess.run(["cargo", "xtask", "check-wheel"]).returncode:
        sys.exit(1)
    # Without this maturin leaves the system's libraries out of a wheel that pip asks for.
    bundling = ["--compatibility", "pypi", "--auditwheel", "repair"]
    arguments = [*bundling, *maturin.get_maturin_pep517_args(config_settings)]
    return maturin.build_wheel(wheel_directory, {"maturin.build-args": arguments}, metadata_directory)
