"""Solve leader/follower (bilevel) optimisation models with bilc.

Each function runs the command of its name. The model is a path, or text as ``source=``. Every flag of the
command is a keyword, such as ``time_limit=60``, ``exact=True`` or ``with_="scenario.csv"``. A list repeats its
flag. Where a flag takes a file, it also takes a Result, a DataFrame, or a dict of numbers, lists, dicts, NumPy
arrays, Series and DataFrames.
"""

import os
from collections.abc import Callable

from bilc._command import run
from bilc._errors import Diagnostic, Error, ModelError, SolverError, UsageError
from bilc._progress import Progress
from bilc._result import Result

__all__ = [
    "Diagnostic",
    "Error",
    "ModelError",
    "Progress",
    "Result",
    "SolverError",
    "UsageError",
    "check",
    "evaluate",
    "explain",
    "export",
    "solve",
    "verify",
]

_Path = str | os.PathLike[str]


def solve(
    model: _Path | None = None,
    *,
    source: str | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    **flags: object,
) -> Result:
    """Find the leader's best decision, prove it and verify it.

    The time limit, or an interrupt, gives the best verified solution so far. A long solve shows its
    progress, unless ``quiet`` is true or ``on_progress`` is there to be told of it.
    """
    return run("solve", model, source, flags | {"progress": "json"}, on_progress=on_progress)


def check(model: _Path | None = None, *, source: str | None = None, **flags: object) -> Result:
    """Give a model's size, class and method, or raise its faults as a ModelError."""
    return run("check", model, source, flags)


def evaluate(model: _Path | None = None, fix: object = None, *, source: str | None = None, **flags: object) -> Result:
    """See what followers do at given values of the leader's variables, and what the leader earns."""
    return run("evaluate", model, source, flags | {"fix": fix})


def verify(
    model: _Path | None = None, solution: object = None, *, source: str | None = None, **flags: object
) -> Result:
    """Check that a solution is a true one. If it is not, the result's ``verified`` is false."""
    return run("verify", model, source, flags, solution=solution)


def explain(
    model: _Path | None = None,
    solution: object = None,
    name: str | None = None,
    *,
    source: str | None = None,
    **flags: object,
) -> Result:
    """Say why followers answer as they do in a solution, or with none at the optimum."""
    if name is not None and solution is None:
        raise UsageError("to explain one name, give a solution too")
    return run("explain", model, source, flags, solution=solution, name=name)


def export(
    model: _Path | None = None, output: _Path | None = None, *, source: str | None = None, **flags: object
) -> Result:
    """Write the model as LP or MPS, for another solver. The result lists the ``files``."""
    return run("export", model, source, flags | {"output": output})
