import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import bilc

# The solution repeats the data, so that each test sees what the model was given.
ECHO = """
set Rows  set Columns  param cell[Rows, Columns] default -1
leader l { var x[r in Rows, c in Columns] <= cell[r, c]  maximize z: sum(x[r, c] for r in Rows, c in Columns) }
"""
SETS = {"Rows": ["a", 'b, "é"'], "Columns": range(1, 3)}
WIDE = pd.DataFrame([[0.1, 2], [3, 1.234]], index=SETS["Rows"], columns=[1, 2])
LONG = WIDE.stack().rename_axis(["Rows", "Columns"])


def echoed(data: object) -> dict[object, float]:
    return bilc.solve(source=ECHO, data=data).series("x").to_dict()


@pytest.mark.parametrize(
    "cell",
    [
        [[0.1, 2], (3, Decimal("1.234"))],
        WIDE.to_numpy(),
        WIDE.to_numpy().astype("float32"),
        WIDE.to_dict("index"),
        LONG.to_dict(),
        WIDE,
        WIDE.iloc[::-1, ::-1],
        WIDE.rename_axis("anything").iloc[::-1, ::-1],
        WIDE.convert_dtypes(),
        pd.DataFrame(WIDE.to_numpy()),
        LONG.iloc[::-1],
        LONG.reset_index(name="value"),
        LONG.reset_index(name="value").iloc[[3, 1, 0, 2]],
        LONG.to_frame("cell"),
    ],
)
def test_every_form_gives_the_same_model(cell: object) -> None:
    assert echoed(SETS | {"cell": cell}) == LONG.to_dict()


def test_a_missing_value_takes_the_default() -> None:
    holed = WIDE.mask(WIDE == 3)
    for cell in (holed, holed.convert_dtypes(), holed.rename_axis("Rows"), holed.stack()):
        assert list(echoed(SETS | {"cell": cell}).values()) == [0.1, 2, -1, 1.234]


def test_members() -> None:
    for rows, columns, key in [
        (pd.Series(["a"]), np.array([7.0]), ("a", 7)),
        (pd.Index(["007"]), {7}, ("007", 7)),
        (pd.to_datetime(["2025-03-31"]), [datetime.time(20, 30)], ("2025-03-31", "20:30")),
    ]:
        assert echoed({"Rows": rows, "Columns": columns, "cell": np.array([[True]])}) == {key: 1}


def test_a_table_gives_its_set_and_several_parameters() -> None:
    source = "set S  param low[S]  param high[S]  leader l { var x[s in S] >= low[s], <= high[s]  maximize z: x[2] }"
    table = pd.DataFrame({"S": [1, 2], "low": [0, 1], "high": [0, 2.5]})
    for data in (table, {"any name": table}, {"S": table.set_index("S")}, dict(table)):
        assert bilc.solve(source=source, data=data).objective == 2.5


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (pd.concat([LONG, LONG]), r"cell\[a,1\] is given twice"),
        ({"a": {1: 5, "1": 6}}, r"cell\[a,1\] is given twice"),
        ({"a": {1: float("inf")}}, r"cell\[a,1\] is inf"),
        ({"a": object()}, r"cell\[a\] is a object"),
        ({"z": {1: 5}}, r'data.json:4:10: error: .*"z" is not in Rows'),
        ([[1, np.nan], [3, 4]], r"cell\[a,2\] must be a number, but is null"),
    ],
)
def test_faults_in_data(cell: object, message: str) -> None:
    with pytest.raises(bilc.ModelError, match=message):
        echoed(SETS | {"cell": cell})
