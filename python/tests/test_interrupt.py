import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import bilc

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these look for processes in /proc")

ROOT = Path(__file__).parents[2]
MODEL, WEEK = ROOT / "testdata/models/mpatron.bilevel", ROOT / "testdata/markets/week-1.json"


def children(parent: int) -> list[str]:
    return Path(f"/proc/{parent}/task/{parent}/children").read_text().split()


def test_an_interrupt_gives_the_best_solution_so_far() -> None:
    seen: list[bilc.Progress] = []

    def interrupt_once(progress: bilc.Progress) -> None:
        if progress.objective is not None and not seen:
            seen.append(progress)
            signal.raise_signal(signal.SIGINT)

    result = bilc.solve(MODEL, data=WEEK, on_progress=interrupt_once)
    assert (result.status, result.verified) == ("feasible", True)
    assert result.objective >= seen[0].objective
    assert children(os.getpid()) == []


def test_a_second_interrupt_leaves_no_process(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    stubborn = tmp_path / "stubborn"  # the real program may end before there can be a second
    line = '{"seconds": 1, "objective": null, "bound": null, "gap": null}'
    stubborn.write_text(f"#!/bin/sh\ntrap '' INT\nwhile :; do echo '{line}' >&2; done\n")
    stubborn.chmod(0o755)
    monkeypatch.setenv("BILC_PROGRAM", str(stubborn))
    with pytest.raises(KeyboardInterrupt):
        bilc.solve(MODEL, data=WEEK, on_progress=lambda _: signal.raise_signal(signal.SIGINT))
    assert children(os.getpid()) == []


def test_a_long_solve_shows_progress_and_ends_with_python() -> None:
    script = "import sys, bilc; bilc.solve(sys.argv[1], data=sys.argv[2])"
    with subprocess.Popen(
        [sys.executable, "-c", script, MODEL, WEEK], cwd=ROOT / "python", stderr=subprocess.PIPE, text=True
    ) as python:
        try:
            assert python.stderr is not None
            assert " s  best " in python.stderr.readline()
            (child,) = children(python.pid)
        finally:
            python.kill()
    deadline = time.monotonic() + 30
    while is_running(child):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_running(pid: str) -> bool:
    try:
        return ") Z " not in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return False
