"""Python's values as the files that bilc reads. NumPy and pandas are never imported here."""

import datetime
import decimal
import json
import math
import numbers
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from bilc._errors import ModelError
from bilc._result import Result


def write(value: object, stem: Path) -> list[Path]:
    """Write a Result, a table or a dict of data beside a path with no ending, and list what to hand to bilc."""
    if isinstance(value, Result):
        return [_write_json(value.to_dict(), stem)]
    if _is_pandas(value, "DataFrame"):
        return [_write_table(value, stem)]
    name = getattr(value, "name", None)
    if _is_pandas(value, "Series") and isinstance(name, str):
        value = {name: value}
    if not isinstance(value, Mapping):
        raise ModelError(
            f"{stem.name} must be a path, a dict, a DataFrame or a named Series, not a {type(value).__name__}"
        )
    entries = {}
    for name, entry in value.items():
        if not _is_table(entry):
            entries[name] = entry
        elif isinstance(name, str) and re.fullmatch(r"\w[\w ]*", name):
            stem.mkdir(exist_ok=True)
            _write_table(entry, stem / name)
        else:
            raise ModelError(f"a table can't be named {name!r}: use letters, digits and underscores")
    tables = [stem] if stem.exists() else []
    return [*tables, _write_json(_plain(entries, ()), stem)] if entries or not tables else tables


def assignments(values: Mapping[Any, object]) -> Iterator[str]:
    """Spell {"budget": 12, "need": {"c1": 90}} as budget=12 and need["c1"]=90."""

    def spell(path: tuple[str, ...], value: object) -> Iterator[str]:
        if isinstance(value, dict):
            for key, inner in value.items():
                yield from spell((*path, key), inner)
        else:
            index = ",".join(json.dumps(member, ensure_ascii=False) for member in path[1:])
            yield f"{path[0]}[{index}]={value}" if index else f"{path[0]}={value}"

    return spell((), _plain(values, ()))


def _write_json(document: dict[str, Any], stem: Path) -> Path:
    """Give each name a line, so that a message can quote it."""
    lines = (
        f"{json.dumps(name, ensure_ascii=False)}: {json.dumps(value, ensure_ascii=False)}"
        for name, value in document.items()
    )
    path = stem.with_suffix(".json")
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    return path


def _write_table(frame: Any, stem: Path) -> Path:
    if not _is_positional(frame.index) and any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif not _is_positional(frame.index) and frame.index.dtype.kind not in "iu":  # numbers are what a filter leaves
        frame = frame.reset_index(names="index", allow_duplicates=True)

    def cell(value: object) -> str:
        return "" if _is_missing(value) else '"' + _member(value, (stem.name,)).replace('"', '""') + '"'

    rows = [frame.columns, *frame.itertuples(index=False)]
    path = stem.with_suffix(".csv")
    path.write_text("".join(",".join(map(cell, row)) + "\n" for row in rows), encoding="utf-8")
    return path


def _is_pandas(value: object, kind: str) -> bool:
    return "pandas" in sys.modules and isinstance(value, getattr(sys.modules["pandas"], kind))


def _is_positional(index: Any) -> bool:
    """Report whether an index is just the 0, 1, 2, ... that pandas gives by default."""
    return _is_pandas(index, "RangeIndex") and index.name is None and index.start == 0 and index.step == 1


def _is_table(value: Any) -> bool:
    """Report whether a value is for bilc's reader of tables, which goes by the headings, and no plain matrix."""
    if not _is_pandas(value, "DataFrame") or _is_positional(value.columns) or value.columns.nlevels > 1:
        return False
    has_words = any(isinstance(heading, str) for heading in value.columns)
    if value.index.nlevels > 1:
        return value.shape[1] == 1 and has_words and None not in value.index.names
    if value.index.name is not None:
        return True
    # Records keep their numbers through a filter or a sort, but then some cell is a member's name.
    return _is_positional(value.index) or (value.index.dtype.kind in "iu" and has_words and _has_text(value))


def _has_text(frame: Any) -> bool:
    return any(dtype.kind not in "iufb" for dtype in frame.dtypes)


def _is_missing(value: object) -> bool:
    if isinstance(value, numbers.Real):
        return math.isnan(value)
    pandas = sys.modules.get("pandas")
    return value is None or (pandas is not None and (value is pandas.NA or value is pandas.NaT))


def _plain(value: Any, path: tuple[str, ...]) -> Any:
    """Turn a value into JSON's. The path leads to it, for messages."""
    if isinstance(value, str):
        return value
    if _is_missing(value):
        return None
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real | decimal.Decimal):
        if not math.isfinite(value):
            raise ModelError(f"{_label(path)} is {value}, and data must be finite")
        number = float(value) if isinstance(value, float | numbers.Rational) else float(str(value))  # as float32 prints
        return int(number) if number.is_integer() and abs(number) < 2**53 else number
    if isinstance(value, datetime.date | datetime.time):
        return re.sub(r" 00:00:00$|(?<=\d\d:\d\d):00$", "", str(value))  # as a workbook's dates and times read
    if _is_pandas(value, "DataFrame"):
        series = sys.modules["pandas"].Series
        rows = (series(row, index=value.columns, dtype=object) for row in value.itertuples(index=False, name=None))
        return _labelled(value.index, rows, path)
    if _is_pandas(value, "Series"):
        return _labelled(value.index, value.array, path)
    if isinstance(value, Mapping):
        return _nested(value.items(), path)
    if getattr(value, "ndim", None) == 0:
        return _plain(value.item(), path)
    if isinstance(value, set | frozenset):
        return sorted((_plain(member, path) for member in value), key=lambda member: (type(member).__name__, member))
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [_plain(item, path) for item in value]
    if _is_pandas(value, "Period"):
        return str(value)
    raise ModelError(f"{_label(path)} is a {type(value).__name__}, which can't be data")


def _labelled(index: Any, values: Iterable[object], path: tuple[str, ...]) -> Any:
    if _is_positional(index):
        return [_plain(value, path) for value in values]
    return _nested(zip(index, values, strict=True), path)


def _nested(entries: Iterable[tuple[object, object]], path: tuple[str, ...]) -> dict[str, Any]:
    """Give each part of a key a level. A missing value is no entry, as an empty cell is."""
    root: dict[str, Any] = {}
    for key, value in entries:
        if _is_missing(value):
            continue
        parts = [_member(part, path) for part in (key if isinstance(key, tuple) else (key,))]
        level = root
        for part in parts[:-1]:
            level = level.setdefault(part, {}) if isinstance(level, dict) else level
        if not isinstance(level, dict) or parts[-1] in level:
            raise ModelError(f"{_label((*path, *parts))} is given twice")
        level[parts[-1]] = _plain(value, (*path, *parts))
    return root


def _member(value: object, path: tuple[str, ...]) -> str:
    member = _plain(value, path)
    if not isinstance(member, str | int | float):
        raise ModelError(f"{_label(path)} has {value!r} where a string or a number belongs")
    return str(member)


def _label(path: tuple[str, ...]) -> str:
    return f"{path[0]}[{','.join(path[1:])}]" if len(path) > 1 else "".join(path) or "the data"
