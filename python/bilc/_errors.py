"""What goes wrong, as exceptions."""

from collections.abc import Sequence
from dataclasses import dataclass

from bilc._result import Result


@dataclass(frozen=True)
class Diagnostic:
    """One fault, with its place and a remedy where they are known."""

    message: str
    file: str | None = None
    sheet: str | None = None
    line: int | None = None
    column: int | None = None
    hint: str | None = None
    notes: Sequence[str] = ()


class Error(Exception):
    """A command failed. ``result`` is whatever it found all the same."""

    def __init__(self, message: str, diagnostics: Sequence[Diagnostic] = (), result: Result | None = None) -> None:
        super().__init__(message)
        self.diagnostics = list(diagnostics) or [Diagnostic(message)]
        self.result = result


class ModelError(Error):
    """A fault in the model, its data or a file."""


class UsageError(Error, TypeError):
    """A wrong argument or keyword."""


class SolverError(Error):
    """The solver is missing, or failed."""
