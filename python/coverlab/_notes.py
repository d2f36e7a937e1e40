"""What the command says on standard error, as warnings and hints."""

import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import FrameType


class CoverlabWarning(UserWarning):
    """A warning of the command, such as that a column is not used."""

    __module__ = "coverlab"


def warn(message: str) -> None:
    """Warns at the line that called this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_code.co_filename.startswith(os.path.dirname(__file__)):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CoverlabWarning, stacklevel=level)


def tell(notes: Iterable[str]) -> None:
    """Makes a warning of each note that is one, and prints the others."""
    for note in notes:
        if note.startswith("warning: "):
            warn(note.removeprefix("warning: "))
        else:
            print(note, file=sys.stderr)


@contextmanager
def explaining_flags() -> Iterator[None]:
    """Adds to an error that names a flag how to write it in Python."""
    try:
        yield
    except ValueError as error:
        if "--" in str(error):
            error.add_note("In Python, a flag `--some-name x` is `some_name='x'`.")
        raise
