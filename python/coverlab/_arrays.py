"""Arrays of any kind as the few kinds that the extension reads."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native

Floats = NDArray[np.float64]


def is_instance(value: object, module: str, name: str) -> bool:
    """Whether it is of a class in an optional package, without importing that."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_sparse(value: object) -> bool:
    """Whether it is a sparse matrix or array of SciPy."""
    sparse = sys.modules.get("scipy.sparse")
    return bool(sparse and sparse.issparse(value))


def array(name: str, values: object) -> NDArray[Any]:
    """Keeps the mask of a masked array, and the types in a list that mixes them."""
    try:
        found = np.asanyarray(values)
        if found.dtype.kind in "US" and isinstance(values, list | tuple):
            return np.asarray(values, dtype=object)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} is not an array: {error}") from None
    return found if np.ma.isMaskedArray(found) else np.asarray(found)


def floats(values: NDArray[Any]) -> Floats:
    """In double precision and in one piece. A masked value becomes NaN."""
    if isinstance(values, np.ma.MaskedArray):
        return np.where(values.mask, np.nan, floats(values.data))
    if values.dtype.kind == "f" and values.dtype.itemsize == 4 and values.size:
        doubles = _native.widen(np.require(values, np.float32, ["C", "A"]))
        values = np.frombuffer(doubles).reshape(values.shape)
    order: Any = "F" if values.flags.f_contiguous else "C"
    return np.require(values, np.float64, [order, "A"])


def text_of(value: Any) -> str:
    """A cell as a file would hold it. A missing value is empty."""
    if isinstance(value, str):
        return value
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else np.format_float_positional(value, trim="-")
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    pandas = sys.modules.get("pandas")
    if pandas and (value is pandas.NA or value is pandas.NaT):
        return ""
    return "" if value is None or value is np.ma.masked else str(value)


def cells(values: NDArray[Any]) -> list[str] | NDArray[Any]:
    """A column as floats, integers or texts."""
    if values.dtype.kind == "f":
        return floats(values)
    fits = np.can_cast(values.dtype, np.int64) and values.dtype.kind != "b"
    if fits and not np.ma.isMaskedArray(values):
        return np.require(values, np.int64, ["C", "A"])
    return [text_of(value) for value in values]


def matrix(name: str, costs: Any) -> tuple[_native.Supply, tuple[int, ...]]:
    """A dense or sparse matrix of costs, and its shape."""
    if not is_sparse(costs):
        values = array(name, costs)
        _check_shape(name, values.shape)
        return _native.dense(values.shape, _costs(name, values)), values.shape
    _check_shape(name, costs.shape)
    if costs.format in ("bsr", "dia"):
        raise ValueError(
            f"{name}: the {costs.format.upper()} format cannot tell a cost of 0 from "
            "a pair that is out of reach; build it as COO, CSR or CSC"
        )
    entries = costs.tocoo(copy=False)
    rows, columns = _unsigned(entries.row), _unsigned(entries.col)
    values = _costs(name, entries.data)
    return _native.sparse(costs.shape, rows, columns, values), costs.shape


def _unsigned(indices: NDArray[Any]) -> NDArray[np.uint32]:
    return np.require(indices, np.int32, ["C", "A"]).view(np.uint32)


def _check_shape(name: str, shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or 0 in shape:
        raise ValueError(
            f"{name}: expected a matrix with a row for each customer and a column "
            f"for each site, not an array of shape {shape}"
        )


def _costs(name: str, values: NDArray[Any]) -> Floats:
    if values.dtype.kind in "fiu":
        return floats(values)
    if values.dtype.kind == "b":
        raise ValueError(
            f"{name}: the matrix holds True and False, not costs; if True is within "
            "reach, give `np.where(matrix, 0, np.inf)` and any radius"
        )
    if values.dtype.kind != "O":
        raise ValueError(f"{name}: the matrix holds {values.dtype}, not numbers")
    numbers = np.empty(values.shape)
    for at, value in np.ndenumerate(values):
        try:
            numbers[at] = float(text_of(value) or "nan")
        except ValueError:
            raise ValueError(
                f"{name}: row {at[0]}: `{text_of(value):.60}` in column {at[-1]} "
                "is not a number"
            ) from None
    return numbers
