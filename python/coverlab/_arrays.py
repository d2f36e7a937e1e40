"""Arrays of any kind as the few kinds that the extension reads."""

import sys
from datetime import timedelta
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
    if isinstance(value, timedelta | np.timedelta64):
        seconds = text_of(value / np.timedelta64(1, "s"))
        return seconds and f"PT{seconds}S"
    return "" if value is None or value is np.ma.masked else str(value)


def cells(values: NDArray[Any]) -> list[str] | NDArray[Any]:
    """A column as floats, integers or texts."""
    if values.dtype.kind == "f":
        return floats(values)
    fits = np.can_cast(values.dtype, np.int64) and values.dtype.kind != "b"
    if fits and not np.ma.isMaskedArray(values):
        return np.require(values, np.int64, ["C", "A"])
    return [text_of(value) for value in values]


def of_pandas(values: Any) -> Any:
    """A Series or an Index of one of pandas' own types as an array; else the values."""
    is_pandas = any(is_instance(values, "pandas", it) for it in ("Series", "Index"))
    if not is_pandas or isinstance(values.dtype, np.dtype):
        return values
    if values.dtype.kind == "f" and hasattr(values.dtype, "numpy_dtype"):
        return values.to_numpy(values.dtype.numpy_dtype, na_value=np.nan)
    # As floats, whole numbers beside a missing one would lose digits.
    return values.to_numpy(object)


def matrix(
    name: str, costs: Any, no_route: object
) -> tuple[_native.Supply, tuple[int, ...]]:
    """A dense or sparse matrix of costs, and its shape."""
    if not is_sparse(costs):
        is_frame = is_instance(costs, "pandas", "DataFrame")
        values = _of_frame(name, costs) if is_frame else array(name, costs)
        _check_shape(name, values.shape)
        numbers = _without_mark(_costs(name, values), no_route)
        labels = _labels_of(costs) if is_frame else "none"
        return _native.dense(values.shape, numbers, labels), values.shape
    _check_shape(name, costs.shape)
    if costs.format in ("bsr", "dia", "lil", "dok"):
        raise ValueError(
            f"{name}: the {costs.format.upper()} format cannot tell a cost of 0 from "
            "a pair that is out of reach; build it as COO, CSR or CSC"
        )
    entries = costs.tocoo(copy=False)
    rows, columns = _unsigned(entries.row), _unsigned(entries.col)
    values = _without_mark(_costs(name, entries.data), no_route)
    return _native.sparse(costs.shape, rows, columns, values), costs.shape


def _of_frame(name: str, frame: Any) -> NDArray[Any]:
    """The costs of a DataFrame. Columns of several types are each widened alone."""
    kinds = set(frame.dtypes)
    if any(is_instance(it, "pandas", "SparseDtype") for it in kinds):
        if any(getattr(it, "fill_value", None) == 0 for it in kinds):
            raise ValueError(
                f"{name}: a sparse DataFrame shows an absent pair as a cost of 0; give "
                "`.sparse.to_coo()` if such a pair is out of reach, and "
                "`.sparse.to_dense()` if it costs 0"
            )
    elif len(kinds) <= 1 and all(isinstance(it, np.dtype) for it in kinds):
        return array(name, frame)
    columns = (array(name, of_pandas(column)) for _, column in frame.items())
    return np.hstack([_costs(name, it[:, None], at) for at, it in enumerate(columns)])


def _labels_of(frame: Any) -> str:
    """Whether the labels 0, 1, 2 and so on were given, or are pandas' default."""
    is_range = is_instance(frame.index, "pandas", "RangeIndex")
    return "default" if is_range and frame.index.name is None else "stated"


def _without_mark(costs: Floats, no_route: Any) -> Floats:
    """Puts out of reach a mark that is no cost, which the extension would refuse."""
    try:
        mark = float(no_route)
    except (TypeError, ValueError):
        return costs
    return costs if 0 <= mark <= 1e15 else np.where(costs == mark, np.inf, costs)


def _unsigned(indices: NDArray[Any]) -> NDArray[np.uint32]:
    return np.require(indices, np.int32, ["C", "A"]).view(np.uint32)


def _check_shape(name: str, shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or 0 in shape:
        raise ValueError(
            f"{name}: expected a matrix with a row for each customer and a column "
            f"for each site, not an array of shape {shape}"
        )


def _costs(name: str, values: NDArray[Any], first_column: int = 0) -> Floats:
    if values.dtype.kind in "fiu":
        return floats(values)
    if values.dtype.kind == "b":
        raise ValueError(
            f"{name}: the matrix holds True and False, not costs; if True is within "
            "reach, give `np.where(matrix, 0, np.inf)` and any radius"
        )
    if values.dtype.kind == "m":
        raise ValueError(
            f"{name}: a matrix without ids has no unit, and this one holds durations; "
            "give `matrix / np.timedelta64(1, 'm')` and the radius in minutes"
        )
    if values.dtype.kind != "O":
        raise ValueError(f"{name}: the matrix holds {values.dtype}, not numbers")
    numbers = np.empty(values.shape)
    for at, value in np.ndenumerate(values):
        try:
            numbers[at] = float(text_of(value) or "nan")
        except ValueError:
            raise ValueError(
                f"{name}: row {at[0]}: `{text_of(value):.60}` in column "
                f"{first_column + at[-1]} is not a number"
            ) from None
    return numbers
