"""Follows a search on stderr: one live line on a terminal, and anywhere else a line now and then."""

import math
import shutil
import sys
import time
from contextlib import suppress
from threading import Event, Thread

_REDRAW_SECONDS = 0.2
# Enough for a log to show that the run lives, and a quick run writes nothing.
_LOG_SECONDS = 10.0


class ProgressLine:
    def __init__(self, began: float) -> None:
        self.cost: float | None = None
        self._bound: float | None = None
        self._began = began
        self._is_over = Event()
        self._thread = Thread(target=self._follow, daemon=True)

    def update(self, cost: float | None, bound: float | None) -> None:
        """Nothing is written before the first call, since the kernels' compiler has a line of its own."""
        self.cost, self._bound = cost, bound
        if self._thread.ident is None:
            self._thread.start()

    def close(self) -> None:
        self._is_over.set()
        if self._thread.is_alive():
            self._thread.join()

    def _text(self) -> str:
        cost, bound, parts = self.cost, self._bound, [f"{time.monotonic() - self._began:3.0f} s"]
        if bound == math.inf:
            return f"{parts[0]}  there is no plan; looking for the cause"
        parts.append("no plan yet" if cost is None else f"cost {cost:,.2f}")
        if bound is not None and bound > 0:
            parts += [f"bound {bound:,.2f}", *([f"gap {max(0, cost - bound) / cost:.2%}"] if cost else [])]
        return "  ".join(parts)

    def _follow(self) -> None:
        with suppress(OSError):
            if sys.stderr.isatty():
                self._draw()
            while not self._is_over.wait(_LOG_SECONDS):
                print(self._text(), file=sys.stderr, flush=True)

    def _draw(self) -> None:
        """With spaces and no escape codes, which not every Windows console knows. The cursor rests at the start."""
        width = 0
        while not self._is_over.wait(_REDRAW_SECONDS):
            text = self._text() + "  (Ctrl-C keeps this plan)" * (self.cost is not None)
            text = text[: shutil.get_terminal_size().columns - 1]
            print(text.ljust(width), end="\r", file=sys.stderr, flush=True)
            width = len(text)
        print(" " * width, end="\r", file=sys.stderr, flush=True)
