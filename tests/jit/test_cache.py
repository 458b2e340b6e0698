import os
import sys

import pytest

from fzn_solver.jit import cache

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs owners and modes")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PYLOTSIZE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_fingerprint_sees_boundaries():
    assert cache.fingerprint([b"ab", b"c"]) == cache.fingerprint(iter([b"ab", b"c"]))
    assert cache.fingerprint([b"ab", b"c"]) != cache.fingerprint([b"a", b"bc"])


def test_round_trip(folder):
    assert cache.load("code-1") is None
    for data in (b"old", b"", b"new"):
        assert cache.store("code-1", data)
        assert cache.load("code-1") == data
    assert [entry.name for entry in folder.iterdir()] == ["code-1"]


@pytest.mark.parametrize("damage", [lambda data: data[:-1], lambda data: data[:-1] + b"?", lambda _: bytes(4)])
def test_damage_is_seen(folder, damage):
    cache.store("code-1", b"payload")
    entry = folder / "code-1"
    entry.write_bytes(damage(entry.read_bytes()))
    assert cache.load("code-1") is None


def test_unwritable_folder(folder):
    folder.write_text("a file in the way")
    assert not cache.store("code-1", b"payload")
    assert cache.load("code-1") is None


@posix_only
@pytest.mark.parametrize("mode", [0o770, 0o707])
def test_shared_folder_is_not_trusted(folder, mode):
    cache.store("code-1", b"payload")
    assert folder.stat().st_mode & 0o777 == 0o700
    folder.chmod(mode)
    assert cache.load("code-1") is None
    assert not cache.store("code-2", b"payload")


@posix_only
def test_folder_of_another_user_is_not_trusted(folder, monkeypatch):
    cache.store("code-1", b"payload")
    monkeypatch.setattr(os, "geteuid", lambda: folder.stat().st_uid + 1)
    assert cache.load("code-1") is None


def test_only_the_newest_of_a_prefix_stay(folder):
    for age, name in enumerate(["code-extra-0", *(f"code-{number}" for number in range(11))]):
        cache.store(name, b"")
        os.utime(folder / name, (age, age))
    assert {entry.name for entry in folder.iterdir()} == {"code-extra-0", *(f"code-{n}" for n in range(3, 11))}


@pytest.mark.skipif(sys.platform != "linux", reason="follows the XDG convention")
def test_default_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("PYLOTSIZE_CACHE")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert cache.folder() == str(tmp_path / "pylotsize")
