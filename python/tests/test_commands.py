import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest

import bilc

SHOP = """
param worth default 5
param least default 0
leader shop { var price >= 0, <= 20  maximize revenue: price * buyer.buy  subject to minimum: price >= least }
follower buyer { var buy binary  minimize cost: (price - worth) * buy }
"""


def test_a_result_has_the_keys_as_attributes(mpatron: Path) -> None:
    result = bilc.solve(mpatron, time_limit=60, threads=1, algorithm="a1", memory_limit="1GB")
    assert (result.status, result.objective, result.reason) == ("optimal", 80, None)
    assert result.values["price"] == {"p1": 30, "p2": 50}
    assert (result.stats["algorithm"], result.stats["memory_limit"]) == ("a1", 2**30)
    assert pickle.loads(pickle.dumps(result)).series("price").sum() == 80
    with pytest.raises(AttributeError, match="it has format, status"):
        _ = result.objectve


def test_a_series_has_the_models_index_and_its_zeros(mpatron: Path) -> None:
    result = bilc.solve(mpatron)
    assert result.series("price").index.name == "Patterns"
    buy = result.series("advertiser.buy")
    assert buy.index.names == ["Clients", "Patterns"]
    assert buy.to_dict() == {("c1", "p1"): 1, ("c1", "p2"): 0, ("c2", "p1"): 0, ("c2", "p2"): 1}
    assert result.series("cost").to_dict() == {"c1": 70, "c2": 55}
    with pytest.raises(KeyError, match="price"):
        result.series("prices")


def test_whole_members_are_numbers() -> None:
    source = "set T = 9..11  leader l { var x[t in T] <= t - 10  maximize z: sum(x[t] for t in T) }"
    assert list(bilc.solve(source=source).series("x").items()) == [(9, -1), (10, 0), (11, 1)]


def test_infeasible_is_a_status() -> None:
    result = bilc.solve(source=SHOP, set={"least": 99})
    assert (result.status, result.objective) == ("infeasible", None)
    with pytest.raises(ValueError, match="no solution"):
        result.series("price")


def test_a_fault_has_its_diagnostics() -> None:
    with pytest.raises(bilc.ModelError, match="wroth is not declared") as caught:
        bilc.check(source=SHOP.replace("- worth", "- wroth"))
    (fault,) = pickle.loads(pickle.dumps(caught.value)).diagnostics
    assert (fault.file, fault.line, fault.column, fault.hint) == ("<stdin>", 5, 58, "did you mean worth?")


def test_other_failures(mpatron: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    with pytest.raises(bilc.UsageError, match=r"^unknown flag: --time-limt$"):
        bilc.solve(mpatron, time_limt=1)
    with pytest.raises(bilc.UsageError, match="source="):
        bilc.solve(SHOP)
    with pytest.raises(bilc.ModelError, match="no such file"):
        bilc.solve("--absent.bilevel")
    monkeypatch.setenv("BILC_SCIP", "absent")
    with pytest.raises(bilc.SolverError, match="BILC_SCIP"):
        bilc.solve(mpatron, solver="scip")


def test_a_result_goes_back_in(mpatron: Path) -> None:
    result = bilc.solve(mpatron)
    assert bilc.verify(mpatron, result, exact=True).verified
    assert bilc.solve(mpatron, start=result).objective == 80
    assert bilc.explain(mpatron, result, "advertiser[c1]").followers[0]["name"] == "advertiser[c1]"
    assert bilc.evaluate(mpatron, {"price": result.series("price") - 1}).objective == 78


def test_a_rejected_solution_is_a_verdict() -> None:
    verdict = bilc.verify(source=SHOP, solution={"price": 9, "buyer": {"buy": 1}})
    assert not verdict.verified
    assert "buyer has an answer that is better by 4" in verdict.errors[0]["message"]


def test_check_and_export(mpatron: Path, tmp_path: Path) -> None:
    assert bilc.check(mpatron)["class"] == "pricing"
    (written,) = bilc.export(mpatron, tmp_path / "bound.lp", form="relaxation").files
    assert "relaxation" in Path(written["path"]).read_text()


def test_a_list_repeats_its_flag(mpatron: Path) -> None:
    scenarios = [{"worth": 6}, {"worth": 7, "least": 1}]
    assert bilc.solve(source=SHOP, with_=scenarios, all=False, margin=None).objective == 7
    by_dict = bilc.solve(mpatron, set={"rival_price": {"r1": 40}, "rival_price[r2]": 50})
    assert by_dict.objective == bilc.solve(mpatron, set=["rival_price[r1]=40", "rival_price[r2]=50"]).objective == 150


def test_warnings_reach_the_user(capsys: pytest.CaptureFixture[str]) -> None:
    bilc.solve(source=SHOP, data={"wroth": 3})
    assert capsys.readouterr().err.startswith("data.json:2:1: warning:")


def test_a_notebook_gets_tables_of_plain_text() -> None:
    source = 'set S = {"<b>"}  leader l { var x[S] <= 2.5  maximize z: sum(x[s] for s in S) }'
    page = bilc.solve(source=source)._repr_html_()
    assert "<th>status</th><td>optimal</td>" in page
    assert "<h4>x</h4><table><tr><th>&lt;b&gt;</th><td>2.5</td>" in page


def test_pandas_is_optional(mpatron: Path) -> None:
    script = "import sys, bilc; print(bilc.solve(sys.argv[1], with_={'need': [80, 60]}), 'numpy' in sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", script, mpatron], cwd=Path(__file__).parents[1], text=True)
    assert re.fullmatch(r"<bilc.Result status='optimal', objective=80, .*> False\n", output)


def test_the_manuals_example_runs(monkeypatch: pytest.MonkeyPatch) -> None:
    root = Path(__file__).parents[2]
    monkeypatch.chdir(root)
    page = (root / "docs" / "python.md").read_text(encoding="utf-8")
    names: dict[str, bilc.Result] = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["result"].objective == 120
