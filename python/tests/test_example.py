import runpy
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def test_the_script_gives_the_tutorials_figures(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, capsys: pytest.CaptureFixture[str]
) -> None:
    for name in ("week.bilevel", "week.xlsx"):
        shutil.copy(ROOT / "examples" / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "python" / "examples" / "week.py"))
    printed = capsys.readouterr().out
    for figure in ("35300", "33925", "Safe: 33700", "adv[Grocer]", "29150", "29600", "card 19600, the best 30395"):
        assert figure in printed
    assert (tmp_path / "report.html").exists()
