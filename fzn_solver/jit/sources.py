"""The files that the kernels are made from, and fingerprints that change with them."""

import os
from collections.abc import Iterable, Iterator
from importlib import import_module

from fzn_solver.jit import cache

_PACKAGE = os.path.dirname(os.path.dirname(__file__))
# Where kernels, their structs and their constants live. A change to any of it makes the cache stale.
_FOLDERS = ("branch_and_cut", "common", "cp", "jit", "lotsizing", "lp")
_COMPILER = ("compiler.py", "language.py", "lowering.py", "machine_code.py")


def import_kernels() -> None:
    for file in _files():
        module = os.path.relpath(file, _PACKAGE).removesuffix(".py").replace(os.sep, ".")
        # This folder has none, and the fallback must not depend on the compiler that it stands in for.
        if not module.startswith("jit."):
            import_module(f"fzn_solver.{module}".removesuffix(".__init__"))


def text_fingerprint() -> bytes:
    """Of all the files. They are read only if one has a new size or time, as Python does for its bytecode."""
    files = list(_files())
    states = [(file.path, (state := file.stat()).st_size, state.st_mtime_ns, state.st_ctime_ns) for file in files]
    name = f"sources-{cache.fingerprint([repr(states).encode()])}"
    if (known := cache.load(name)) is None:
        known = _fingerprint(file.path for file in files)
        cache.store(name, known)
    return known


def compiler_fingerprint() -> bytes:
    """Of the files that every kernel's code depends on."""
    return _fingerprint(os.path.join(_PACKAGE, "jit", name) for name in _COMPILER)


def read(path: str) -> bytes:
    with open(path, "rb", buffering=0) as file:
        return file.readall()


def _fingerprint(paths: Iterable[str]) -> bytes:
    return cache.fingerprint(map(read, paths)).encode()


def _files() -> Iterator[os.DirEntry[str]]:
    folders = [os.path.join(_PACKAGE, name) for name in _FOLDERS]
    for folder in filter(os.path.isdir, folders):
        for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
            if entry.name.endswith(".py"):
                yield entry
            elif entry.name != "__pycache__":
                folders.append(entry.path)
