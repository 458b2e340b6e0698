"""Gives Python the compiled kernels: from the cache where it can, else by compiling them.

PYLOTSIZE_KERNELS selects another way to run them, for debugging: `checked` adds bounds checks, `numba` is
numba's own JIT with no cache, and `python` runs them uncompiled.
"""

import ctypes
import os
import sys
from collections.abc import Callable
from importlib.machinery import PathFinder
from threading import Event, Lock
from typing import Any

from fzn_solver.common.errors import SolverError
from fzn_solver.jit import cache, machine_code, sources
from fzn_solver.jit.language import ENTRY_POINTS, symbol_of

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
    sources.import_kernels()
    from fzn_solver.jit.fallback import compile_on_demand

    return Kernels(compile_on_demand())


def _load_machine_code(mode: str, show_progress: bool) -> Kernels:
    toolchain = [
        mode.encode(),
        sys.version.encode(),
        machine_code.host_description(),
        *map(_version_stamp, ("numba", "llvmlite")),
    ]
    name = f"kernels-{cache.fingerprint([*toolchain, sources.text_fingerprint()])}"
    return Kernels(machine_code.load(cache.load(name) or _build(name, toolchain, show_progress)))


def _build(name: str, toolchain: list[bytes], show_progress: bool) -> bytes:
    _is_building.set()
    progress = _Progress(show_progress)
    progress(0)
    with cache.exclusive():
        # Another process may have built it meanwhile.
        code = cache.load(name)
        if code is None:
            sources.import_kernels()
            from fzn_solver.jit.compiler import compile_program

            code = compile_program(cache.fingerprint([*toolchain, sources.compiler_fingerprint()]), progress)
            if not cache.store(name, code):
                advice = "set PYLOTSIZE_CACHE to a folder that only you can write to"
                print(f"pylotsize: cannot keep the kernels in {cache.folder()}: {advice}", file=sys.stderr)
    progress(1)
    _is_building.clear()
    return code


def _version_stamp(package: str) -> bytes:
    """The package's version file, found without importing it."""
    spec = PathFinder.find_spec(package)
    if spec is None or spec.origin is None:
        return b""
    return sources.read(os.path.join(os.path.dirname(spec.origin), "_version.py"))


class _Progress:
    """One line on a terminal. Elsewhere, as under MiniZinc, a line for each tenth."""

    def __init__(self, is_shown: bool) -> None:
        self._is_shown = is_shown
        self._last = -100

    def __call__(self, share: float) -> None:
        percent = int(100 * share)
        step = 1 if self._is_shown and sys.stderr.isatty() else 10
        if self._is_shown and percent // step > self._last // step:
            end = "\r" if step == 1 and percent < 100 else "\n"
            print(f"pylotsize: compiling the kernels, once: {percent}%", end=end, file=sys.stderr, flush=True)
            self._last = percent
