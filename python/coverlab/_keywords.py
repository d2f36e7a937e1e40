"""Keywords as the arguments of the command."""

import os
from collections.abc import Mapping
from datetime import timedelta

import numpy as np

# The flags that may be given more than once.
_REPEATED = {"set", "plan", "only", "sbatch", "setup"}


def arguments(keywords: Mapping[str, object], switches: bool) -> list[str]:
    """With `switches`, True is a bare flag and False is none."""
    found = []
    for key, given in keywords.items():
        flag = "--" + key.replace("_", "-")
        for value in _each(key, given):
            if switches and isinstance(value, bool | np.bool_):
                found += [flag] if value else []
            elif value is not None:
                found.append(f"{flag}={_text(key, value)}")
    return found


def _each(key: str, given: object) -> list[object]:
    if key in _REPEATED and isinstance(given, Mapping):
        return [f"{name}={_text(key, value)}" for name, value in given.items()]
    if key in _REPEATED and isinstance(given, list | tuple):
        return list(given)
    return [given]


def _text(key: str, value: object) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, float | np.floating):
        return np.format_float_positional(value, trim="-")
    if isinstance(value, timedelta):
        return _text(key, value.total_seconds()) + "s"
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, range):
        if value.step < 1 or not value:
            raise ValueError(f"`{key}` must count up, and {value} does not")
        step = "" if value.step == 1 else f" step {value.step}"
        return f"{value.start}..{value[-1]}{step}"
    if hasattr(value, "__len__") and not isinstance(value, str):
        raise ValueError(f"`{key}` takes one value, not a {type(value).__name__}")
    return str(value)
