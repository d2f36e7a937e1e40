"""Data frames, mappings and arrays as tables for the command's readers."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import array, cells, is_instance, of_pandas, text_of
from ._notes import warn

_GEOMETRY = ("geopandas.array", "GeometryDtype")


@dataclass
class Table:
    """What stands in for a file. Its columns are copies, which nobody changes."""

    name: str
    rows: int
    columns: list[tuple[str, NDArray[Any]]] = field(default_factory=list)
    # The index of a data frame, unless that counts from 0 or repeats a label.
    labels: NDArray[Any] | None = None
    # The index as pandas has it, if the table has one.
    index: Any = None
    has_repeated_labels: bool = False
    # The headings of a data frame, as it has them.
    headings: list[Any] = field(default_factory=list)
    shapes: list[bytes] | None = None
    systems: list[str] = field(default_factory=list)

    def add(self, heading: object, values: object) -> None:
        """Appends a column."""
        name = f"{self.name}: `{text_of(heading):.60}`"
        is_geometry = is_instance(getattr(values, "dtype", None), *_GEOMETRY)
        found = _values(name, _with_system(values) if is_geometry else values)
        if found.shape != (self.rows,):
            raise ValueError(
                f"{name} must have one value for each of {self.rows} rows, not the "
                f"shape {found.shape}"
            )
        self.columns.append((text_of(heading), found))

    def put(self, heading: str, values: Any) -> None:
        """Adds a column in place of any other of that name."""
        values = self._in_order_of_ids(values)
        self.share_index(heading, values)
        self.columns = [it for it in self.columns if it[0].lower() != heading]
        self.add(heading, values)

    def _in_order_of_ids(self, values: Any) -> Any:
        """Sorts a Series whose labels are the ids of a table that has no index."""
        if self.index is not None or not is_instance(values, "pandas", "Series"):
            return values
        if counts_from_zero(values.index) or not values.index.is_unique:
            return values
        positions = {text_of(label): at for at, label in enumerate(values.index)}
        for heading, column in self.columns:
            ids = [text_of(it) for it in column] if _native.names_ids(heading) else []
            if len(ids) == len(positions) and set(ids) == set(positions):
                return values.iloc[[positions[it] for it in ids]]
        return values

    def share_index(self, heading: str, values: Any) -> None:
        """Refuses a Series that pandas would match otherwise than by position."""
        if not is_instance(values, "pandas", "Series") or len(values) != self.rows:
            return
        index = values.index
        own = np.arange(self.rows) if self.labels is None else self.labels
        if self.index is None:
            self.take_labels(index)
            return
        if index.is_unique and index.nlevels == 1:
            differs = list(index) != list(own)
        else:
            differs = self.has_repeated_labels and not index.equals(self.index)
        if differs:
            raise ValueError(
                f"{self.name}: `{heading}` has another index than the table; align "
                "the two, or give its `.to_numpy()` to match them by position"
            )

    def take_labels(self, index: Any) -> None:
        """Calls the rows by a pandas index."""
        self.index = index
        if index.nlevels > 1 or not index.is_unique or index.hasnans:
            self.has_repeated_labels = True
        elif not counts_from_zero(index):
            self.labels = _values(self.name, index)

    def supply(self) -> _native.Supply:
        """The table for one reading."""
        columns = [(heading, cells(values)) for heading, values in self.columns]
        labels = None if self.labels is None else [text_of(it) for it in self.labels]
        return _native.table(self.rows, columns, labels, self.shapes, self.systems)


def counts_from_zero(index: Any) -> bool:
    """Whether a pandas index is 0, 1, 2 and so on."""
    is_whole = index.nlevels == 1 and index.dtype.kind in "iu"
    return bool(is_whole and np.array_equal(index, np.arange(len(index))))


def _values(name: str, values: Any) -> NDArray[Any]:
    return array(name, of_pandas(values)).copy()


def _with_system(values: Any) -> list[str]:
    """A column of geometries as the text of PostGIS, which keeps their system."""
    shapes = getattr(values, "array", values)
    code = "" if shapes.crs is None else f"SRID={shapes.crs.to_epsg() or 'unknown'};"
    texts = sys.modules["shapely"].to_wkt(np.asarray(shapes), rounding_precision=-1)
    return [code + it if isinstance(it, str) else "" for it in texts]


def table_of(name: str, data: Any, lists_ids: bool = False) -> Table:
    """With `lists_ids`, it may be a flat list of the ids of other places."""
    if is_instance(data, "geopandas", "GeoSeries"):
        data = data.to_frame(name="geometry")
    if is_instance(data, "pyarrow", "Table") and data.schema.pandas_metadata:
        # Only the metadata has the index.
        data = data.to_pandas()
    if is_instance(data, "pandas", "DataFrame"):
        return _of_frame(name, data)
    if isinstance(data, Mapping):
        return _of_columns(name, list(data.items()))
    if hasattr(data, "column_names") and hasattr(data, "to_pydict"):
        return _of_columns(
            name, [(it, _of_arrow(data[it])) for it in data.column_names]
        )
    if hasattr(data, "columns") and hasattr(data, "to_dict"):
        return _of_columns(name, list(data.to_dict().items()))
    values = _values(name, sorted(data, key=str) if isinstance(data, set) else data)
    if values.dtype.names:
        return _of_columns(name, [(it, values[it]) for it in values.dtype.names])
    if values.ndim == 2 and values.shape[1] == 2:
        return _of_columns(name, [("x", values[:, 0]), ("y", values[:, 1])])
    if lists_ids and values.ndim == 1:
        is_binary = values.dtype.kind in "fiu" and np.isin(values, (0, 1)).all()
        if values.dtype.kind == "b" or (is_binary and len(values) > 2):
            raise ValueError(
                f"{name}: this is a mask, not a list of ids; give the rows that it "
                "picks, as in `frame[mask]`, or for the columns of an array of costs, "
                "`np.flatnonzero(mask)`"
            )
        return _of_columns(name, [("id", values)])
    ids = "a list of ids, " if lists_ids else ""
    found = (
        f"an array of {values.dtype} with shape {values.shape}"
        if values.ndim
        else f"a {type(data).__name__}"
    )
    raise ValueError(
        f"{name}: expected a path, a DataFrame, a dict of columns, {ids}or an array "
        f"with x and y in its two columns, not {found}"
    )


def _of_arrow(column: Any) -> Any:
    """A column of an Arrow table. NumPy would round whole numbers beside a null."""
    if column.null_count and "int" in str(column.type):
        return np.array(column.to_pylist(), dtype=object)
    return column.to_numpy(zero_copy_only=False)


def _of_columns(name: str, columns: list[tuple[Any, Any]]) -> Table:
    first = array(name, columns[0][1]) if columns else np.empty(0)
    table = Table(name, len(first) if first.ndim else 1)
    for heading, values in columns:
        table.share_index(text_of(heading), values)
        table.add(heading, values)
    return table


def _of_frame(name: str, frame: Any) -> Table:
    table = Table(name, len(frame), headings=list(frame.columns))
    table.take_labels(frame.index)
    for level, heading in enumerate(frame.index.names):
        if heading is not None and heading not in table.headings:
            table.add(heading, frame.index.get_level_values(level))
    is_layer = is_instance(frame, "geopandas", "GeoDataFrame")
    geometry = frame.geometry.name if is_layer and hasattr(frame, "geometry") else None
    for at, heading in enumerate(table.headings):
        if geometry is None or heading != geometry:
            table.add(heading, frame.iloc[:, at])
        else:
            shapes = frame.geometry.to_wkb(output_dimension=2)
            table.shapes = [it if isinstance(it, bytes) else b"" for it in shapes]
            table.systems = _spellings(frame.crs)
    return table


def _spellings(crs: Any) -> list[str]:
    if crs is None:
        return []
    code = crs.to_epsg(min_confidence=100)
    try:
        # The older form of well-known text carries the shift of the datum.
        text = crs.to_wkt("WKT1_GDAL") or crs.to_wkt()
    except RuntimeError:
        text = crs.to_wkt()
    return [f"EPSG:{code}", text] if code else [text]


def has_ids_in_index(costs: Any, customers: Table | None) -> bool:
    """Whether costs are a DataFrame of numbers whose index may name the customers."""
    if not is_instance(costs, "pandas", "DataFrame") or costs.index.nlevels > 1:
        return False
    kinds = {it.kind for it in costs.dtypes}
    if costs.index.name is not None or not counts_from_zero(costs.index):
        return kinds <= set("fium")
    if kinds <= set("fm"):
        return True
    return (
        kinds <= set("fiu") and customers is not None and _lacks_ids(costs, customers)
    )


def _lacks_ids(costs: Any, customers: Table) -> bool:
    """Whether whole numbers in the first column of costs are costs too, and no ids."""
    labels = range(customers.rows) if customers.labels is None else customers.labels
    if len(costs) != customers.rows and not (
        customers.labels is not None and set(labels) <= set(costs.index)
    ):
        return False
    heading, *others = (text_of(it) for it in costs.columns)
    # A site may well be called U or V, as the ends of an edge are.
    if any(_native.names_ids(it) for it in [heading, *others] if len(it) != 1):
        return False
    first = {text_of(it) for it in costs.iloc[:, 0]}
    known = list(customers.columns)
    known += [] if customers.labels is None else [("index", customers.labels)]
    matching = [name for name, ids in known if {text_of(it) for it in ids} <= first]
    if matching and heading not in matching:
        warn(
            f"<costs>: its first column, `{heading:.60}`, is taken for the ids of the "
            "customers; to confirm this, make the column the index with `.set_index`, "
            "or if the column is a site, give the costs as floats"
        )
    return not matching


def table_of_costs(name: str, frame: Any, has_labelled_rows: bool) -> Table:
    """A list of pairs, or a matrix with its ids in the index or the first column."""
    table = table_of(name, frame)
    if not is_instance(frame, "pandas", "DataFrame"):
        return table
    is_column = any(heading is not None for heading in frame.index.names)
    if not is_column and (has_labelled_rows or not counts_from_zero(frame.index)):
        table.columns.insert(0, ("", _values(name, frame.index)))
    return table
