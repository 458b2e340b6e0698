"""A file of results that only grows, so that a benchmark that is cut off keeps what it has measured."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any


def append(path: Path, record: Any) -> None:
    """In one write, so that threads and processes can share the file. The line break ends a line that was cut off."""
    with path.open("ab", buffering=0) as file:
        file.write(f"\n{json.dumps(record)}".encode())


def read(path: Path) -> list[Any]:
    records = []
    for line in path.read_bytes().splitlines() if path.exists() else ():
        with suppress(ValueError):
            records.append(json.loads(line))
    return records
