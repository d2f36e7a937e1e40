"""The `coverlab` command."""

import os
import signal
import sys

from . import _native


def main() -> int:
    """Runs the command as the script that pip installs."""
    return _run(os.path.abspath(sys.argv[0]), quotes_notes=False)


def main_for_python(quotes_notes: bool) -> int:
    """Runs the command in a process that the script did not start."""
    return _run(_script(), quotes_notes)


def _run(script: str, quotes_notes: bool) -> int:
    # The command brings its own handler, and Python's would run after it.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(sys.argv[1:], script, quotes_notes)


def _script() -> str:
    """Where pip put the script, which is what a Slurm task has to start."""
    from importlib import metadata

    try:
        installed = metadata.files("coverlab") or []
    except metadata.PackageNotFoundError:
        installed = []
    for file in installed:
        if file.name == "coverlab" and os.path.isfile(file.locate()):
            return os.path.abspath(file.locate())
    return os.path.join(os.path.dirname(sys.executable), "coverlab")


if __name__ == "__main__":
    sys.exit(main_for_python(quotes_notes=False))
