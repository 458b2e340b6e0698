"""One line on a terminal that follows a search. Anywhere else it writes nothing."""

import shutil
import sys
import time
from contextlib import suppress
from threading import Event, Thread

_REDRAW_SECONDS = 0.2


class ProgressLine:
    def __init__(self) -> None:
        self.cost: float | None = None
        self._bound: float | None = None
        self._began = time.monotonic()
        self._is_over = Event()
        self._thread = Thread(target=self._draw, daemon=True)

    def __enter__(self) -> "ProgressLine":
        if sys.stderr.isatty():
            self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._is_over.set()
        if self._thread.is_alive():
            self._thread.join()

    def update(self, cost: float | None, bound: float | None) -> None:
        self.cost, self._bound = cost, bound

    def _text(self) -> str:
        cost, bound = self.cost, self._bound
        parts = [f"{time.monotonic() - self._began:3.0f} s", "no plan yet" if cost is None else f"cost {cost:,.2f}"]
        if bound is not None and bound > 0:
            parts += [f"bound {bound:,.2f}", *([f"gap {max(0, cost - bound) / cost:.2%}"] if cost else [])]
        return "  ".join([*parts, "(Ctrl-C stops, and keeps the plan)" if cost is not None else ""])

    def _draw(self) -> None:
        """With spaces and no escape codes, which not every Windows console knows. The cursor rests at the start."""
        width = 0
        with suppress(OSError):
            while not self._is_over.wait(_REDRAW_SECONDS):
                text = self._text()[: shutil.get_terminal_size().columns - 1]
                print(text.ljust(width), end="\r", file=sys.stderr, flush=True)
                width = len(text)
            print(" " * width, end="\r", file=sys.stderr, flush=True)
