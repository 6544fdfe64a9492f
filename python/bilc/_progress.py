"""The progress of a search."""

import sys
from dataclasses import dataclass

SHOW_AFTER = 1.0  # seconds


@dataclass(frozen=True)
class Progress:
    """The state of a search at one moment. What isn't known yet is None."""

    seconds: float
    objective: float | None
    bound: float | None
    gap: float | None

    def __str__(self) -> str:
        def spell(number: float | None, form: str) -> str:
            return "-" if number is None else format(number, form)

        return (
            f"{self.seconds:6.1f} s  best {spell(self.objective, ',.8g')}"
            f"  bound {spell(self.bound, ',.8g')}  gap {spell(self.gap, '.2%')}"
        )


class Display:
    """Shows a long search on standard error: on one line of a terminal or a notebook, and else as a log."""

    def __init__(self) -> None:
        self._redraws = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._next = SHOW_AFTER
        self._width = 0

    def __call__(self, progress: Progress) -> None:
        if progress.seconds < self._next:
            return
        if self._redraws:
            print("\r" + str(progress).ljust(self._width), end="", file=sys.stderr, flush=True)
            self._width, self._next = len(str(progress)), progress.seconds + 0.2
        else:
            print(progress, file=sys.stderr, flush=True)
            self._next = min(1.5 * progress.seconds, progress.seconds + 30)

    def clear(self) -> None:
        """Take the line away."""
        if self._width:
            print("\r" + " " * self._width, end="\r", file=sys.stderr, flush=True)
            self._width = 0
