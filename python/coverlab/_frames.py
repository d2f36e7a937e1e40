"""Columns from the extension as a pandas DataFrame."""

from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def optional(package: str) -> Any:
    """Imports a package that coverlab does not require."""
    try:
        return import_module(package)
    except ModuleNotFoundError as error:
        error.add_note(f"This feature needs another package: pip install {package}")
        raise


def frame_of(
    columns: Iterable[Sequence[Any]], exact: Sequence[str] = ()
) -> "pd.DataFrame":
    """Whole numbers in the `exact` columns stay whole beside a missing value."""
    pandas = optional("pandas")
    found = {}
    for name, values in columns:
        kinds = {type(value) for value in values}
        if name in exact and kinds == {int, type(None)}:
            found[name] = pandas.Series(pandas.array(values))
        elif kinds <= {type(None)} and name not in exact:
            found[name] = pandas.Series(values, dtype=float)
        else:
            found[name] = pandas.Series(values)
    frame: pd.DataFrame = pandas.DataFrame(found)
    return frame
