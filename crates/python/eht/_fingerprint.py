"""A text that changes when a function does, so that a study knows which stored runs are still that function's.

It covers the function's code and all that the code names: defaults, closures, globals, and the user's other functions,
classes and modules. An installed package counts by its version. Comments, line numbers and file names do not count.
What it misses, such as a file that the function reads, the study finds by repeating a stored run.
"""

import dis
import hashlib
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib import import_module
from site import getsitepackages, getusersitepackages
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

INSTALLED = (sysconfig.get_path("stdlib"), *getsitepackages(), getusersitepackages())
# What Python itself keeps in a class, and which says nothing of what the class does.
BOOKKEEPING = {"__dict__", "__weakref__", "__doc__", "__firstlineno__", "__slotnames__", "_abc_impl"}

# For each state that a run has left a function in, the fingerprint that the run had.
_before_runs: dict[str, str] = {}


def fingerprint(function: object) -> str:
    found = Digests().of(function)
    return _before_runs.get(found, found)


def note_run(function: object, before: str) -> None:
    """What a function changes in itself, such as a cache or a count of calls, does not make it another."""
    _before_runs[Digests().of(function)] = before


def reached_from(value: object) -> list[Any]:
    """All that its fingerprint covers, in the order in which it is met."""
    digests = Digests()
    digests.of(value)
    return [found for found, _ in digests.known.values()]


def is_installed(module: ModuleType | None) -> bool:
    if module is None or module.__name__ == "__main__":
        return False
    file = getattr(module, "__file__", None)
    return file.startswith(INSTALLED) if file else module.__name__ in sys.builtin_module_names


def with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from with_inner(constant)


def imported_by(function: FunctionType) -> Iterator[ModuleType]:
    """The modules that it imports as it runs."""
    for code in with_inner(function.__code__):
        for name in (it.argval for it in dis.get_instructions(code) if it.opname == "IMPORT_NAME"):
            for spelling in (name, f".{name}"):
                # If the import fails in the run too, that is where it is reported.
                with suppress(Exception):
                    yield import_module(spelling, function.__globals__.get("__package__"))


class Digests:
    def __init__(self) -> None:
        # Each object is held, so that no other gets its id.
        self.known: dict[tuple[int, frozenset[str]], tuple[object, str]] = {}

    def of(self, value: Any, names: frozenset[str] = frozenset()) -> str:
        """Of a module that the user wrote, only the attributes with these `names` count."""
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            return repr(value)
        key = (id(value), names if isinstance(value, ModuleType) else frozenset())
        if key not in self.known:
            self.known[key] = (value, "itself")
            hasher = hashlib.blake2b(type(value).__qualname__.encode(), digest_size=16)
            for part in self.parts(value, names):
                hasher.update(part if isinstance(part, memoryview) else repr(part).encode())
            self.known[key] = (value, hasher.hexdigest())
        return self.known[key][1]

    def parts(self, value: Any, names: frozenset[str]) -> Iterator[Any]:
        if isinstance(value, ModuleType):
            yield from self.module_parts(value, names)
        elif isinstance(value, FunctionType):
            yield from self.function_parts(value)
        elif isinstance(value, CodeType):
            yield from (value.co_code, value.co_names, value.co_varnames, self.of(value.co_consts))
        elif isinstance(value, type):
            yield from self.class_parts(value)
        elif isinstance(value, MethodType):
            yield self.of((value.__func__, value.__self__))
        elif isinstance(value, property):
            yield self.of(value.fget)
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            yield from (value.shape, value.dtype, np.asarray(value).ravel().view(np.uint8).data)
        elif type(value) in (list, tuple):
            yield from map(self.of, value)
        elif isinstance(value, set | frozenset):
            yield sorted(map(self.of, value))
        elif type(value) is dict:
            yield from map(self.of, value.items())
        else:
            yield from self.object_parts(value)

    def module_parts(self, module: ModuleType, names: frozenset[str]) -> Iterator[Any]:
        yield module.__name__
        if is_installed(module):
            yield getattr(sys.modules.get(module.__name__.partition(".")[0]), "__version__", None)
        else:
            yield from self.named_parts(vars(module), names)

    def named_parts(self, namespace: Mapping[str, Any], names: frozenset[str]) -> Iterator[Any]:
        return ((name, self.of(namespace[name], names)) for name in sorted(names) if name in namespace)

    def function_parts(self, function: FunctionType) -> Iterator[Any]:
        names = frozenset(name for code in with_inner(function.__code__) for name in code.co_names)
        yield self.of((function.__code__, function.__defaults__, function.__kwdefaults__, vars(function)))
        # A package's decorator holds the user's function in its closure.
        for cell in function.__closure__ or ():
            try:
                yield self.of(cell.cell_contents, names)
            except ValueError:
                yield "an empty cell"
        if function.__code__.co_filename.startswith((*INSTALLED, "<frozen")):
            yield self.of(sys.modules.get(function.__module__))
        else:
            yield from self.named_parts(function.__globals__, names)
            yield [self.of(module, names) for module in imported_by(function)]

    def class_parts(self, kind: type) -> Iterator[Any]:
        module = sys.modules.get(kind.__module__)
        yield kind.__qualname__
        if is_installed(module):
            yield self.of(module)
        else:
            yield self.of((kind.__bases__, {k: v for k, v in vars(kind).items() if k not in BOOKKEEPING}))

    def object_parts(self, value: Any) -> Iterator[Any]:
        """Its class, and what pickling it would store."""
        yield self.of(type(value))
        # Such as the function inside `functools.cache`, `staticmethod` or Numba's `njit`.
        if callable(value) and hasattr(value, "__wrapped__"):
            yield self.of(value.__wrapped__)
            return
        try:
            stored = value.__reduce_ex__(4)
        except Exception:
            # An open file, a lock and the like have no state that decides an answer.
            return
        yield (
            stored if isinstance(stored, str) else [self.of([*it] if isinstance(it, Iterator) else it) for it in stored]
        )
