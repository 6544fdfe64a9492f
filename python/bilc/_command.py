"""One run of the program."""

import dataclasses
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any, TypeVar

from bilc import _data
from bilc._errors import Diagnostic, Error, ModelError, SolverError, UsageError
from bilc._progress import Display, Progress
from bilc._result import Result

ASSIGNING_FLAGS = ("set", "scale")  # for these a dict is NAME=VALUE, and for any other a file
ERRORS_BY_EXIT_CODE = {1: ModelError, 2: UsageError, 5: SolverError}

Record = TypeVar("Record", Diagnostic, Progress)


def program() -> str:
    """Give the path of the program: the one in this package, unless BILC_PROGRAM names another."""
    bundled = Path(__file__).parent / "bin" / ("bilc.exe" if sys.platform == "win32" else "bilc")
    return os.environ.get("BILC_PROGRAM") or str(bundled)


def run(
    command: str,
    model: str | os.PathLike[str] | None,
    source: str | None,
    flags: Mapping[str, object],
    *,
    solution: object = None,
    name: str | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Run a command with --json, and give its document or raise its errors."""
    if (model is None) == (source is None):
        raise UsageError("give the model's path, or its text as source=, and not both")
    if isinstance(model, str) and "\n" in model:
        raise UsageError("give a model's text as source=")
    with tempfile.TemporaryDirectory(prefix="bilc-") as temporary:
        folder = Path(temporary)
        index, stdin, stdout = folder / ".index", folder / ".stdin", folder / ".stdout"
        args = [program(), command, "--json", "--end-with-parent"]
        if command in ("solve", "evaluate"):
            args.append(f"--index={index}")
        for keyword, value in flags.items():
            flag = keyword.rstrip("_").replace("_", "-")
            args += (f"--{flag}={word}" for word in _words(flag, value, folder))
        args += ["--", "-" if model is None else os.fspath(model), *_words("solution", solution, folder)]
        if name is not None:
            args.append(name)
        stdin.write_text(source or "", encoding="utf-8")
        child = _Child(on_progress, quiet=bool(flags.get("quiet")), hidden=temporary + os.sep)
        with stdin.open("rb") as given, stdout.open("wb") as printed:
            child.run(args, given, printed)
        text = stdout.read_text(encoding="utf-8").replace(json.dumps(child.hidden, ensure_ascii=False)[1:-1], "")
        return child.conclude(text, index.read_bytes() if index.exists() else b"{}")


def _words(flag: str, value: object, folder: Path) -> Iterator[str]:
    """Spell the value of a flag, once for each time that it is to be given."""
    if value is None:
        return
    if isinstance(value, list | tuple):
        for item in value:
            yield from _words(flag, item, folder)
    elif isinstance(value, os.PathLike):
        yield os.fspath(value)
    elif isinstance(value, Mapping) and flag in ASSIGNING_FLAGS:
        yield from _data.assignments(value)
    elif isinstance(value, Mapping | Result) or getattr(value, "ndim", 0) > 0:
        stem, count = folder / flag, 1
        while any(folder.glob(stem.name + "*")):
            count += 1
            stem = folder / f"{flag}-{count}"
        yield from map(str, _data.write(value, stem))
    else:
        yield str(value)  # the program reads True and False too


class _Child:
    """The program's process, which never outlives the call."""

    def __init__(self, on_progress: Callable[[Progress], object] | None, *, quiet: bool, hidden: str) -> None:
        self.display = Display()
        self.on_progress = on_progress or (None if quiet else self.display)
        self.hidden = hidden  # the folder of temporary files, which messages leave out
        self.messages = ""
        self.exit_code = 0
        self.interrupted = False

    def run(self, args: list[str], stdin: IO[bytes], stdout: IO[bytes]) -> None:
        """Pass the first interrupt on, so that the program can finish with what it has. A second one kills it."""
        # In a group of its own it gets no interrupt from the terminal or the notebook, which would be a second.
        if sys.platform == "win32":
            group, interrupt = subprocess.CREATE_NEW_PROCESS_GROUP, signal.CTRL_BREAK_EVENT
        else:
            group, interrupt = 0, signal.SIGINT
        try:
            process = subprocess.Popen(
                args, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE, start_new_session=True, creationflags=group
            )
        except OSError as failure:
            raise Error(f"bilc's program can't be run: {failure}") from failure
        with process:
            try:
                self._follow(process)
            except KeyboardInterrupt:
                self.interrupted = True
                process.send_signal(interrupt)
                self._follow(process)
            finally:
                process.kill()
                process.wait()
                self.display.clear()

    def _follow(self, process: subprocess.Popen[bytes]) -> None:
        for raw in process.stderr or ():
            line = raw.decode(errors="replace")
            if not line.startswith('{"seconds":'):
                self.messages += line.replace(self.hidden, "")
                continue
            self._pass_messages_on()  # the search has begun, so these are warnings and no errors
            if self.on_progress:
                self.on_progress(_record(Progress, json.loads(line)))
        self.exit_code = process.wait()

    def _pass_messages_on(self) -> None:
        if self.messages:
            self.display.clear()
            print(self.messages, end="", file=sys.stderr, flush=True)
            self.messages = ""

    def conclude(self, text: str, index: bytes) -> Result:
        """Turn what the program printed into a result or an exception."""
        try:
            document = json.loads(text)
        except ValueError:
            document = {"errors": []}
        result = Result(document, index) if document.keys() - {"format", "errors"} else None
        if result is not None and "errors" not in result:
            self._pass_messages_on()
            return result
        if result is not None and "faults" in result:  # a verdict on a solution
            return result
        if self.interrupted and result is None:
            raise KeyboardInterrupt
        diagnostics = [_record(Diagnostic, error) for error in document["errors"]]
        message = self.messages.partition("\nUsage: ")[0].strip().removeprefix("bilc: ")
        error = ERRORS_BY_EXIT_CODE.get(self.exit_code, Error)
        raise error(message or f"bilc ended with exit code {self.exit_code}", diagnostics, result)


def _record(kind: type[Record], fields: dict[str, Any]) -> Record:
    """Leave out any keys that a later program adds."""
    return kind(**{field.name: fields[field.name] for field in dataclasses.fields(kind) if field.name in fields})
