"""The command's ids are texts. This gives back the values that they were made of."""

import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from numpy.typing import NDArray

from ._arrays import text_of
from ._tables import Table

# The roles of the files in which to look for an id, the likeliest last.
_CUSTOMERS = ["edges", "nodes", "customers"]
_SITES = ["plan", "existing", "costs", *_CUSTOMERS]
_CANDIDATES = ["plan", "existing", "candidates"]


class Ids:
    """An id from a file stays a text."""

    def __init__(
        self, files: list[dict[str, Any]], tables: Mapping[str, Table], columns: int
    ) -> None:
        """`files` is the `input` of the answer, and `columns` those of a matrix."""
        found: dict[str, dict[str, Hashable]] = {}
        for file in files:
            if table := tables.get(file["file"]):
                found.setdefault(file["role"], {}).update(_ids_of(table, file))
        self._customers: dict[str, Hashable] = {}
        for role in _CUSTOMERS:
            self._customers |= found.get(role, {})
        self._sites: dict[str, Hashable] = {}
        has_candidates = any(file["role"] == "candidates" for file in files)
        for role in _CANDIDATES if has_candidates else _SITES:
            self._sites |= found.get(role, {})
        self._sites |= _by_text(range(columns))

    def customer(self, text: str) -> Any:
        """The id of a customer or a node."""
        return self._customers.get(text, text)

    def site(self, text: str) -> Any:
        """The id of a site."""
        return self._sites.get(text, text)


def _by_text(values: Iterable[Any]) -> dict[str, Hashable]:
    return {text_of(it).strip(): it for it in values if isinstance(it, Hashable)}


def _of_array(values: NDArray[Any]) -> dict[str, Hashable]:
    """`tolist` would turn a time into an integer, and change a float32's digits."""
    pandas = sys.modules.get("pandas")
    if values.dtype.kind in "mM" and pandas:
        return dict(zip(map(text_of, values), pandas.Index(values), strict=True))
    is_single = values.dtype.kind == "f" and values.dtype.itemsize < 8
    return _by_text(
        values if is_single or values.dtype.kind in "mM" else values.tolist()
    )


def _ids_of(table: Table, file: dict[str, Any]) -> dict[str, Hashable]:
    roles = file["columns"]
    ends = ("id", "origin", "destination") if file["role"] == "edges" else ("id",)
    headings = [roles[it] for it in ends if it in roles]
    if not headings and file["role"] == "costs":
        return _by_text(table.headings)
    if not headings:
        if table.labels is None:
            return _by_text(range(table.rows))
        return _of_array(table.labels)
    found: dict[str, Hashable] = {}
    for name, values in table.columns:
        if name.strip() in headings:
            found |= _of_array(values)
    return found
