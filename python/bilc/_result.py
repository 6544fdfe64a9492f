"""A command's JSON document, as an object."""

import copy
import html
import itertools
import json
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas

SHOWN = 20  # the rows and columns of a table in a notebook
SOMETIMES_ABSENT: dict[str, object] = {"reason": None, "warnings": [], "errors": []}


class Result:
    """What a command found. Each key of its JSON is an attribute, such as ``status`` or ``values``."""

    def __init__(self, document: dict[str, Any], index: bytes = b"{}") -> None:
        self._document = document
        self._index = index  # JSON, which is parsed only when it is needed

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_"):
            raise AttributeError(key)
        if key in self._document:
            return self._document[key]
        if key in SOMETIMES_ABSENT:
            return copy.copy(SOMETIMES_ABSENT[key])
        raise AttributeError(f"this result has no {key}; it has {', '.join(self._document)}")

    def __getitem__(self, key: str) -> Any:
        """Give any key, even one such as "class" that Python keeps for itself."""
        return self._document[key]

    def __contains__(self, key: str) -> bool:
        return key in self._document

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *self._document]

    def to_dict(self) -> dict[str, Any]:
        """Give a copy of the JSON document."""
        return copy.deepcopy(self._document)

    def series(self, name: str) -> "pandas.Series[float]":
        """Give a variable, a let or a follower's objective, with the model's index and its zeros.

        A follower's is named as "advertiser.buy", or as "buy" where that is clear. This needs pandas.
        """
        import pandas

        values = self._document.get("values")
        if values is None:
            raise ValueError("this result holds no solution")
        declared = json.loads(self._index)
        matches = [name] if name in declared else [full for full in declared if full.endswith("." + name)]
        if len(matches) != 1:
            raise KeyError(f"{name} is not one of {', '.join(matches or declared)}")
        sets, keys, outer = (declared[matches[0]][part] for part in ("sets", "keys", "outer"))
        *block, own = matches[0].split(".")

        def value_at(key: list[str]) -> float:
            level = values
            for part in (*block, *key[:outer], own, *key[outer:]):
                level = level.get(part, {})
            return 0 if level == {} else level

        numbers = [value_at(key) for key in keys]
        levels = [_typed([key[i] for key in keys]) for i in range(len(sets))]
        if len(levels) > 1:
            index: pandas.Index[Any] = pandas.MultiIndex.from_arrays(levels, names=sets)
        else:
            index = pandas.Index(levels[0], name=sets[0]) if levels else pandas.Index([own])
        return pandas.Series(numbers, index=index, name=name, dtype=float)

    def __repr__(self) -> str:
        return f"<bilc.Result {', '.join(f'{key}={value!r}' for key, value in self._headline().items())}>"

    def _repr_html_(self) -> str:
        """Show the headline, and then a table for each indexed value and for each other part."""
        parts = {key: value for key, value in self._document.items() if key not in ("values", "stats")}
        values = self._document.get("values") or {}
        single = {name: value for name, value in values.items() if not isinstance(value, dict)}
        tables = [("values", single), *values.items(), *parts.items()]
        return _html(self._headline()) + "".join(
            f"<h4>{html.escape(name)}</h4>{_html(value)}"
            for name, value in tables
            if value and isinstance(value, dict | list)
        )

    def _headline(self) -> dict[str, Any]:
        return {k: v for k, v in self._document.items() if k != "format" and not isinstance(v, dict | list | None)}


def _typed(members: list[str]) -> list[str] | list[int]:
    """Give a set of whole numbers as numbers, as the model has them."""
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,14}", member) for member in members):
        return [int(member) for member in members]
    return members


def _html(value: Any) -> str:
    """Lay out any JSON value. Objects side by side share their columns."""
    if not isinstance(value, dict | list):
        return html.escape(f"{value:,.10g}" if type(value) is float else "" if value is None else str(value))
    rows = dict(itertools.islice(value.items() if isinstance(value, dict) else enumerate(value, 1), SHOWN))
    lines = []
    columns = list(dict.fromkeys(key for row in rows.values() if isinstance(row, dict) for key in row))
    if columns and len(columns) <= SHOWN and all(isinstance(row, dict) for row in rows.values()):
        lines.append("<th></th>" + "".join(f"<th>{_html(column)}</th>" for column in columns))
        cells = {key: [row.get(column) for column in columns] for key, row in rows.items()}
    else:
        cells = {key: [row] for key, row in rows.items()}
    for key, row in cells.items():
        lines.append(f"<th>{_html(key)}</th>" + "".join(f"<td>{_html(cell)}</td>" for cell in row))
    if len(value) > SHOWN:
        lines.append(f"<td>and {len(value) - SHOWN:,} more</td>")
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"
