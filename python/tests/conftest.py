import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session", autouse=True)
def _program(tmp_path_factory: pytest.TempPathFactory) -> None:
    path = tmp_path_factory.mktemp("bin") / "bilc.exe"
    subprocess.run(["go", "build", "-o", path, "./cmd/bilc"], cwd=ROOT, check=True)
    os.environ["BILC_PROGRAM"] = str(path)


@pytest.fixture
def mpatron() -> Path:
    return ROOT / "examples" / "mpatron.bilevel"
