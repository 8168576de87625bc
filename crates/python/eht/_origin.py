"""What the results record of a user's function, so that a reader can check it."""

import inspect
import platform
import re
import sys
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from ._fingerprint import is_installed, reached_from, with_inner


class Origin(NamedTuple):
    parameters: str
    source: str
    packages: str


def origin_of(function: object, parameters: Mapping[str, Any]) -> Origin:
    """Its source takes in the user's functions and classes that it names, and the numbers that those name."""
    reached = reached_from((function, parameters, np))
    own = [it for it in reached if isinstance(it, FunctionType | type) and is_users(it)]
    constants = dict.fromkeys(line for it in own if isinstance(it, FunctionType) for line in constants_of(it))
    texts = list(dict.fromkeys(map(source_of, own)))
    # A method, or a function inside another, is in that one's text already.
    outermost = [text for text in texts if not any(text != other and text in other for other in texts)]
    source = "\n".join([*constants, *map(textwrap.dedent, outermost)])

    names = {it.__name__.partition(".")[0] for it in reached if isinstance(it, ModuleType) and is_installed(it)}
    versions = {name: getattr(sys.modules.get(name), "__version__", None) for name in names - sys.stdlib_module_names}
    packages = [f"{name} {version or '(no version)'}" for name, version in sorted(versions.items())]
    values = defaults_of(function) | {**parameters}
    arguments = ", ".join(f"{name}={written(value)}" for name, value in values.items())
    texts = [arguments, source, ", ".join([f"Python {platform.python_version()}", *packages])]
    return Origin(*(text.encode(errors="backslashreplace").decode() for text in texts))


def is_users(code: FunctionType | type) -> bool:
    module = code.__module__ or ""
    return module.partition(".")[0] != "eht" and not is_installed(sys.modules.get(module))


def source_of(code: FunctionType | type) -> str:
    try:
        return inspect.getsource(code)
    except (OSError, TypeError, SyntaxError):
        return f"# Python has not kept the source of {code.__qualname__}.\n"


def constants_of(function: FunctionType) -> Iterator[str]:
    """Numbers alone, since a text may be a password."""
    names = (name for code in with_inner(function.__code__) for name in code.co_names)
    values = {name: function.__globals__[name] for name in names if name in function.__globals__}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):
            values[name] = cell.cell_contents
    return (f"{name} = {value}" for name, value in values.items() if isinstance(value, int | float | np.number))


def defaults_of(function: Any) -> dict[str, Any]:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return {}
    return {it.name: it.default for it in parameters if it.default is not it.empty}


def written(value: Any) -> str:
    """Without the addresses and the paths that Python's own texts have."""
    if isinstance(value, FunctionType | ModuleType | type):
        return value.__name__
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(value.item() if isinstance(value, np.generic) else value))
