"""A per-user store for what is slow to rebuild. A missing or damaged entry only costs time.

Entries can hold machine code, so nothing is read that another user could have written.
"""

# pathlib would add milliseconds of imports to every run.

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from zlib import crc32

try:
    # hashlib offers the same function, but takes milliseconds to load OpenSSL.
    from _blake2 import blake2b
except ImportError:
    from hashlib import blake2b

KEPT_ENTRIES = 8
_CHECKSUM_BYTES = 4


def fingerprint(parts: Iterable[bytes]) -> str:
    """Hexadecimal digits that change when any part does, or any boundary between parts."""
    digest = blake2b(digest_size=16)
    for part in parts:
        digest.update(len(part).to_bytes(8, "little"))
        digest.update(part)
    return digest.hexdigest()


def folder() -> str:
    """Where the entries live. `store` creates it."""
    return os.environ.get("PYLOTSIZE_CACHE") or os.path.join(_user_cache_folder(), "pylotsize")


def load(name: str) -> bytes | None:
    """The entry's bytes, or None when it is missing, damaged or not safe."""
    try:
        if not _is_private(os.stat(folder())):
            return None
        with open(os.path.join(folder(), name), "rb", buffering=0) as file:
            if not _is_private(os.fstat(file.fileno())):
                return None
            checksum = file.read(_CHECKSUM_BYTES)
            data = file.readall()
    except OSError:
        return None
    return data if checksum == _checksum(data) else None


@contextmanager
def exclusive() -> Iterator[None]:
    """Wait for any other process that is filling the cache. Where that cannot be done, both just do the work."""
    descriptor = None
    with suppress(OSError, ImportError):
        import fcntl

        os.makedirs(folder(), mode=0o700, exist_ok=True)
        if _is_private(os.stat(folder())):
            descriptor = os.open(folder(), os.O_RDONLY)
            fcntl.flock(descriptor, fcntl.LOCK_EX)
    try:
        yield
    finally:
        if descriptor is not None:
            os.close(descriptor)


def store(name: str, data: bytes) -> bool:
    """Write the entry atomically, and say whether that worked.

    Name it `<prefix>-<fingerprint>`: only the newest KEPT_ENTRIES with that prefix stay.
    """
    path = os.path.join(folder(), name)
    # A draft shares its entry's prefix, so one left by a killed process is pruned in time.
    draft = f"{path}.{os.urandom(8).hex()}"
    try:
        os.makedirs(folder(), mode=0o700, exist_ok=True)
        if not _is_private(os.stat(folder())):
            return False
        with open(draft, "xb", opener=lambda target, flags: os.open(target, flags, 0o600)) as file:
            file.write(_checksum(data))
            file.write(data)
        os.replace(draft, path)
    except OSError:
        _remove(draft)
        return False
    _prune_siblings(name)
    return True


def _user_cache_folder() -> str:
    home = os.path.expanduser("~")
    if sys.platform == "win32":
        return os.environ.get("LOCALAPPDATA") or os.path.join(home, "AppData", "Local")
    if sys.platform == "darwin":
        return os.path.join(home, "Library", "Caches")
    chosen = os.environ.get("XDG_CACHE_HOME", "")
    return chosen if os.path.isabs(chosen) else os.path.join(home, ".cache")


def _is_private(status: os.stat_result) -> bool:
    if sys.platform == "win32":
        # Windows reports no owner or mode here, and guards a profile with access lists.
        return True
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def _checksum(data: bytes) -> bytes:
    # The start value keeps a file of zeros from passing as an empty entry.
    return crc32(data, 1).to_bytes(_CHECKSUM_BYTES, "little")


def _prune_siblings(name: str) -> None:
    prefix = name.rpartition("-")[0]
    if not prefix:
        return
    try:
        siblings = [
            (entry.stat().st_mtime_ns, entry.path)
            for entry in os.scandir(folder())
            if entry.name != name and entry.name.rpartition("-")[0] == prefix
        ]
    except OSError:
        return
    for _, path in sorted(siblings, reverse=True)[KEPT_ENTRIES - 1 :]:
        _remove(path)


def _remove(path: str) -> None:
    try:  # noqa: SIM105 (contextlib is slow to import)
        os.remove(path)
    except OSError:
        pass
