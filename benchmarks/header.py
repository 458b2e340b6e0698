"""The head of a report: what was run, and on what."""

import shlex
from collections.abc import Iterable, Sequence
from importlib.util import find_spec

from benchmarks.errors import BenchmarkError
from benchmarks.hardware import describe_hardware


def require_packages(packages: Iterable[str]) -> None:
    for package in packages:
        if not find_spec(package):
            raise BenchmarkError(f'{package} is missing: run `pip install ".[benchmarks]"`')


def format_header(title: str, command: str, arguments: Sequence[str], software: str) -> str:
    return (
        f"# {title}\n\n"
        f"- Hardware: {describe_hardware()}\n"
        f"- Software: {software}\n"
        f"- Command: `{f'{command} {shlex.join(arguments)}'.strip()}`\n"
    )
