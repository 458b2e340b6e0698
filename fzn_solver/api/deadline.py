"""One time limit over several steps."""

import time
from typing import NamedTuple


class Deadline(NamedTuple):
    # On the monotonic clock, or None for never.
    moment: float | None

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        return cls(None if seconds is None else time.monotonic() + seconds)

    def moved(self, seconds: float) -> "Deadline":
        return Deadline(None if self.moment is None else self.moment + seconds)

    def left(self, share: float = 1.0) -> float | None:
        return None if self.moment is None else share * max(0.0, self.moment - time.monotonic())
