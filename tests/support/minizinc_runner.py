"""Runs models through the real `minizinc` program, as a user would."""

import json
import os
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

# Only there to end a hung run: no test depends on speed.
HANG_SECONDS = 300


@dataclass
class Result:
    """One run. `status` is MiniZinc's, such as OPTIMAL_SOLUTION, or SATISFIED if the search stopped early."""

    status: str = "UNKNOWN"
    solutions: list[dict[str, Any]] = field(default_factory=list)
    statistics: dict[str, Any] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    stderr: str = ""

    @property
    def objective(self) -> int:
        return self.solutions[-1]["_objective"]


@dataclass(frozen=True)
class MiniZinc:
    """`minizinc` with one solver selected. A model is its text, or the path of its file."""

    solver_flags: tuple[str, ...]
    environment: Mapping[str, str] = field(default_factory=dict)

    def run(self, model: str | Path, *flags: str) -> subprocess.CompletedProcess[str]:
        """Return the raw output, whether the run succeeds or not."""
        with tempfile.TemporaryDirectory() as folder:
            path = model
            if isinstance(model, str):
                path = Path(folder, "model.mzn")
                path.write_text(model, encoding="utf-8")
            return subprocess.run(
                ["minizinc", *self.solver_flags, *flags, str(path)],
                capture_output=True,
                encoding="utf-8",
                env={**os.environ, **self.environment},
                timeout=HANG_SECONDS,
                check=False,
            )

    def solve(self, model: str | Path, *flags: str) -> Result:
        """Return the parsed output of a run that must succeed."""
        process = self._succeed(model, "--json-stream", "--output-mode", "json", "--output-objective", *flags)
        result = Result(stderr=process.stderr)
        for message in _json_values(process.stdout):
            if message["type"] == "solution":
                result.solutions.append(message["output"]["json"])
                result.status = "SATISFIED"
            elif message["type"] == "status":
                result.status = message["status"]
            elif message["type"] == "statistics":
                result.statistics.update(message["statistics"])
            elif message["type"] == "comment":
                result.comments.append(message["comment"])
        return result

    def all_solutions(self, model: str | Path, *flags: str) -> list[dict[str, Any]]:
        """List every solution, with any repeats that the solver prints."""
        result = self.solve(model, "-a", "--non-unique", *flags)
        assert result.status == ("ALL_SOLUTIONS" if result.solutions else "UNSATISFIABLE"), result.status
        return result.solutions

    def flatten(self, model: str | Path, *flags: str) -> str:
        """Return the FlatZinc that the solver would get."""
        return self._succeed(model, "-c", "--no-output-ozn", "--output-fzn-to-stdout", *flags).stdout

    def error(self, model: str | Path, *flags: str) -> str:
        """Return the message of a run that must fail."""
        process = self.run(model, *flags)
        assert process.returncode != 0, process.stdout
        return process.stderr

    def _succeed(self, model: str | Path, *flags: str) -> subprocess.CompletedProcess[str]:
        process = self.run(model, *flags)
        assert process.returncode == 0, f"{process.stdout}\n{process.stderr}\n{model}"
        return process


def _json_values(stream: str) -> list[dict[str, Any]]:
    """Split --json-stream output, in which one message can span several lines."""
    decoder = json.JSONDecoder()
    values = []
    while stream := stream.lstrip():
        value, end = decoder.raw_decode(stream)
        values.append(value)
        stream = stream[end:]
    return values
