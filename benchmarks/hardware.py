"""Describes the machine and the software behind a table of times."""

import os
import platform
import re
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

from fzn_solver.registration import require_minizinc


def describe_hardware() -> str:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return f"{_processor()}, {cores} cores, {memory:.0f} GB, {platform.system()}"


def describe_software(packages: Sequence[str]) -> str:
    versions = [f"{package} {metadata.version(package)}" for package in packages]
    return ", ".join([*versions, f"Python {platform.python_version()}", f"MiniZinc {require_minizinc()}"])


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    found = listing.exists() and re.search(r"^model name\s*: (.+)", listing.read_text(), re.MULTILINE)
    return found[1] if found else platform.processor() or platform.machine()
