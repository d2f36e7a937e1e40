"""Experiments: `run`, `tune` and `report` start the command, and `results` reads."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native, _options
from ._frames import frame_of, optional
from ._keywords import arguments
from ._notes import explaining_flags, tell, warn

if TYPE_CHECKING:
    import pandas as pd

_COMMAND = "import sys, coverlab.__main__ as m; sys.exit(m.main_for_python(True))"
_FAILED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130


@dataclass(frozen=True)
class Report:
    """A report that has been written. A notebook shows its finding."""

    folder: Path
    """It holds `report.md`, `report.html`, `report.tex`, the tables and the plots."""
    summary: str
    """What the command prints: the title and the finding."""

    def __str__(self) -> str:
        return self.summary

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self.summary)


def run(experiment: _options.Path, **flags: object) -> dict[str, Any]:
    """Runs the jobs of an experiment that are not yet in the store.

    The keywords are the flags of `coverlab run`, such as `store`, `jobs`, `quick` and
    `only={"seed": range(1, 6)}`. Failed jobs give a warning. Ctrl-C saves the running
    searches, and the same call carries on.

    Returns:
        The counts of jobs: `total`, `cached`, `ran`, `failed` and `pending`.
    """
    counts: dict[str, Any] = json.loads(
        _call("run", experiment, flags | {"json": True})
    )
    if counts["failed"]:
        warn(f"{counts['failed']} of {counts['total']} jobs failed")
    return counts


def tune(experiment: _options.Path, **flags: object) -> dict[str, Any]:
    """Runs the races and the test of an experiment's `tune` block, and writes its report.

    The keywords are the flags of `coverlab tune`, such as `out`, `store` and `jobs`.
    Ctrl-C keeps the finished runs, and the same call carries on.

    Returns:
        What `coverlab tune --json` prints: the winner's parameters as `best`, the
        `verdict`, the path of the `report`, and more.
    """
    result: dict[str, Any] = json.loads(
        _call("tune", experiment, flags | {"json": True})
    )
    if result["failed"]:
        warn(f"{result['failed']} of {result['total']} jobs failed")
    return result


def report(
    experiment: _options.Path, out: _options.Path = "report", **flags: object
) -> Report:
    """Writes the tables and plots of an experiment to the folder `out`.

    The keywords are the flags of `coverlab report`: `store`, `quick` and `full`.
    """
    return Report(Path(out), _call("report", experiment, flags | {"out": out}).strip())


def results(
    experiment: _options.Path,
    *,
    traces: bool = False,
    store: _options.Path | None = None,
    quick: bool = False,
    full: bool = False,
) -> "pd.DataFrame":
    """The finished runs of an experiment, in the columns of `runs.csv`.

    With `traces`, a run has a row for each improvement and one for its end, with its
    `evaluations`, `seconds` and `objective`. Failed and pending jobs give a warning.
    """
    optional("pandas")
    flags = {"store": store, "quick": quick, "full": full}
    with explaining_flags():
        columns, notes = _native.results(_words(experiment, flags), bool(traces))
    tell(notes)
    return frame_of(json.loads(columns))


def _words(experiment: _options.Path, flags: dict[str, Any]) -> list[str]:
    return [*arguments(flags, switches=True), "--", os.fsdecode(experiment)]


def _call(command: str, experiment: _options.Path, flags: dict[str, Any]) -> str:
    """What the command prints. It has a process of its own, since it takes signals."""
    with explaining_flags(), tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        words = [command, *_words(experiment, flags)]
        _native.check(words)
        # So that `python3` in an experiment is this one, as in a notebook it may not be.
        path = [os.path.dirname(sys.executable), os.environ.get("PATH", os.defpath)]
        with subprocess.Popen(
            [sys.executable, "-P", "-c", _COMMAND, *words],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            env={**os.environ, "PATH": os.pathsep.join(path)},
        ) as process:
            errors = _follow(process)
        if process.returncode == _INTERRUPTED:
            raise KeyboardInterrupt
        if process.returncode == _BAD_INPUT:
            raise ValueError("\n".join(errors))
        output.seek(0)
        printed = output.read()
        if errors or not printed or process.returncode not in (0, _FAILED):
            status = f"`coverlab {command}` ended with status {process.returncode}"
            raise RuntimeError("\n".join(errors) or status)
        return printed


def _follow(process: "subprocess.Popen[str]") -> list[str]:
    """Passes on the notes of the command until it ends, and gives its errors."""
    assert process.stderr
    errors = []
    try:
        for line in process.stderr:
            note = json.loads(line) if line.startswith('"') else line.rstrip()
            if note.startswith("error: "):
                errors.append(note.removeprefix("error: "))
            else:
                tell([note])
    except BaseException:
        # It may have had the Ctrl-C too, and would take another as an order to quit.
        process.terminate()
        process.stderr.read()
        process.wait()
        raise
    return errors
