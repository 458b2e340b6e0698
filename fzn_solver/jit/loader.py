"""Gives Python the compiled kernels: from the cache where it can, else by compiling them.

PYLOTSIZE_KERNELS selects another way to run them, for debugging: `checked` adds bounds checks, `numba` is
numba's own JIT with no cache, and `python` runs them uncompiled.
"""

import ctypes
import os
import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.machinery import PathFinder
from threading import Event, Lock
from typing import Any

from fzn_solver.common.errors import SolverError
from fzn_solver.jit import cache, machine_code
from fzn_solver.jit.language import ENTRY_POINTS, symbol_of

_PACKAGE = os.path.dirname(os.path.dirname(__file__))
# Where kernels, their structs and their constants live. A change to any of it makes the cache stale.
_SOURCES = ("branch_and_cut", "common", "cp", "jit", "lotsizing", "lp")
_MODES = ("fast", "checked", "numba", "python")


class Kernels:
    """The entry points, compiled. Calls release the GIL."""

    def __init__(self, address_of: Callable[[str], int]) -> None:
        self._address_of = address_of
        self._codes: dict[Callable[..., int], int] = {}
        self._callables: dict[Callable[..., int], Any] = {}

    def code(self, function: Callable[..., int]) -> int:
        """What a kernel passes to `invoke`."""
        if function not in self._codes:
            self._codes[function] = self._address_of(symbol_of(function))
        return self._codes[function]

    def call(self, function: Callable[..., int], *arguments: Any) -> int:
        if function not in self._callables:
            prototype = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * len(arguments))
            self._callables[function] = prototype(self.code(function))
        return int(self._callables[function](*arguments))


class _Uncompiled(Kernels):
    def __init__(self) -> None:
        super().__init__(lambda symbol: [*map(symbol_of, ENTRY_POINTS)].index(symbol))

    def call(self, function: Callable[..., int], *arguments: Any) -> int:
        return function(*arguments)


_loaded: list[Kernels] = []
_lock = Lock()
_is_building = Event()


def load(show_progress: bool = True) -> Kernels:
    with _lock:
        if not _loaded:
            _loaded.append(_load(os.environ.get("PYLOTSIZE_KERNELS", "fast"), show_progress))
        return _loaded[0]


def finish_in_background() -> bool:
    """If this process is still building the kernels, leave that to another, or no short run would ever have them."""
    if not _is_building.is_set():
        return False
    from subprocess import DEVNULL, Popen

    command = [sys.executable, "-c", "from fzn_solver.jit import loader; loader.load()"]
    Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL, start_new_session=True)
    return True


def _load(mode: str, show_progress: bool) -> Kernels:
    if mode not in _MODES:
        raise SolverError(f"PYLOTSIZE_KERNELS must be one of {', '.join(_MODES)}, not {mode!r}")
    if mode == "python":
        return _Uncompiled()
    if mode != "numba":
        try:
            return _load_machine_code(mode, show_progress)
        except (RuntimeError, OSError, AttributeError, ImportError) as error:
            _is_building.clear()
            reason = str(error).partition("\n")[0]
            print(f"pylotsize: cannot keep machine code here ({reason}); using numba's JIT", file=sys.stderr)
    _import_kernels()
    from fzn_solver.jit.fallback import compile_on_demand

    return Kernels(compile_on_demand())


def _load_machine_code(mode: str, show_progress: bool) -> Kernels:
    toolchain = [
        mode.encode(),
        sys.version.encode(),
        machine_code.host_description(),
        *map(_version_stamp, ("numba", "llvmlite")),
    ]
    name = f"kernels-{cache.fingerprint([*toolchain, *map(_read, _source_files())])}"
    return Kernels(machine_code.load(cache.load(name) or _build(name, toolchain, show_progress)))


def _build(name: str, toolchain: list[bytes], show_progress: bool) -> bytes:
    _is_building.set()
    progress = _show_progress if show_progress else lambda done, total: None
    progress(0, 1)
    with cache.exclusive():
        # Another process may have built it meanwhile.
        code = cache.load(name)
        if code is None:
            _import_kernels()
            from fzn_solver.jit.compiler import compile_program

            language = [_read(path) for path in _source_files() if os.path.basename(os.path.dirname(path)) == "jit"]
            code = compile_program(cache.fingerprint(toolchain + language), progress)
            if not cache.store(name, code):
                advice = "set PYLOTSIZE_CACHE to a folder that only you can write to"
                print(f"pylotsize: cannot keep the kernels in {cache.folder()}: {advice}", file=sys.stderr)
    progress(1, 1)
    _is_building.clear()
    return code


def _import_kernels() -> None:
    for path in _source_files():
        module = os.path.relpath(path, _PACKAGE).removesuffix(".py").replace(os.sep, ".")
        # This folder has none, and the fallback must not depend on the compiler that it stands in for.
        if not module.startswith("jit."):
            import_module(f"fzn_solver.{module}".removesuffix(".__init__"))


def _source_files() -> Iterator[str]:
    for source in _SOURCES:
        for folder, inner, names in os.walk(os.path.join(_PACKAGE, source)):
            inner[:] = sorted(name for name in inner if name != "__pycache__")
            yield from (os.path.join(folder, name) for name in sorted(names) if name.endswith(".py"))


def _read(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read()


def _version_stamp(package: str) -> bytes:
    """The package's version file, found without importing it."""
    spec = PathFinder.find_spec(package)
    if spec is None or spec.origin is None:
        return b""
    return _read(os.path.join(os.path.dirname(spec.origin), "_version.py"))


def _show_progress(done: int, total: int) -> None:
    line = f"pylotsize: compiling the kernels, once: {100 * done // total}%"
    if sys.stderr.isatty():
        print(line, end="\n" if done == total else "\r", file=sys.stderr, flush=True)
    elif total == 1 or 10 * done // total > 10 * max(0, done - 1) // total:
        print(line, file=sys.stderr, flush=True)
