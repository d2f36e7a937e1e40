"""Input as Python users have it, sound or not."""

import contextlib
import re
from datetime import timedelta
from decimal import Decimal

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from conftest import command
from scipy import sparse

import coverlab
from coverlab._options import Options

LINE = {"x": [0, 1000, 2000, 9000], "y": [0, 0, 0, 0], "demand": [1, 2, 4, 3]}
ONE = {"facilities": 1, "radius": 1000}
COSTS = np.array([[1.0, 9.0], [2.0, 9.0], [9.0, 3.0]])


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(4),
        pd.Index([7, 3, 12, 0]),
        pd.Index(list("abcd")),
        pd.Index([5, 6, 7, 8], name="tract"),
        pd.Index([2**60, 2**60 + 1, 2**60 + 2, 2**60 + 3], name="id"),
        pd.Index(["007", "07", "7", "x"], name="id"),
    ],
    ids=str,
)
def test_ids_index_the_frame(index):
    frame = pd.DataFrame(LINE, index=index)
    answer = coverlab.solve(frame, **ONE)
    assert frame.loc[answer.facilities, "x"].to_list() == [1000]
    assert frame.loc[list(answer.assignment), "demand"].sum() == answer.objective == 7
    rows = answer.to_pandas().query("role == 'customer'")
    assert rows.id.to_list() == list(index)
    assert rows.site.dropna().to_list() == [index[1]] * 3
    assert coverlab.solve(frame, existing=[index[3]], **ONE).objective == 3


def test_an_index_that_repeats_gives_positions_and_a_warning():
    with pytest.warns(coverlab.CoverlabWarning, match="iloc"):
        answer = coverlab.solve(pd.DataFrame(LINE, index=[5, 5, 6, 6]), **ONE)
    assert answer.facilities == [1]


def test_a_list_of_costs_may_refer_to_the_index():
    zones = pd.DataFrame({"demand": [1, 2, 4]})
    pairs = pd.DataFrame({"origin": [1, 2], "destination": ["a", "b"], "cost": [1, 1]})
    with pytest.warns(coverlab.CoverlabWarning, match="no cost at all for 1 customer"):
        answer = coverlab.solve(zones, costs=pairs, **ONE)
    assert (answer.objective, answer.assignment) == (4, {2: "b"})


def test_terms_as_arrays():
    arrays = {"demand": [5, 6, 7], "costs": COSTS, "radius": 5}
    assert coverlab.solve(**arrays, facilities=1).facilities == [0]
    assert coverlab.solve(**arrays, facilities=1, capacity=[6, 9]).facilities == [1]
    cheap = coverlab.solve(**arrays, budget=3, site_costs=np.array([4, 3]))
    assert (cheap.facilities, cheap.cost, cheap.loads) == ([1], 3, {1: 7})
    assert coverlab.solve(**arrays, add=0, existing=[1]).objective == 7
    assert coverlab.solve(**arrays, facilities=1, existing=[]).objective == 11
    assert coverlab.solve(costs=COSTS, radius=5, cover=1).objective == 2
    points = np.column_stack([LINE["x"], LINE["y"]])
    assert coverlab.solve(points, demand=LINE["demand"], **ONE).facilities == [1]


def test_a_labelled_matrix_names_the_places_of_bare_arrays():
    costs = pd.DataFrame(COSTS, index=[2, 0, 1], columns=["north", "south"])
    question = {"costs": costs, "facilities": 1, "radius": 5}
    assert coverlab.solve(**question).assignment == {2: "north", 0: "north"}
    assert coverlab.solve(demand=[1, 2, 4], **question).assignment == {1: "south"}
    by_label = coverlab.solve(demand=pd.Series([1, 2, 4]), **question)
    assert (by_label.objective, by_label.facilities) == (5, ["north"])
    full = coverlab.solve(demand=[5, 6, 7], capacity=[6, 9], **question)
    assert full.loads == {"south": 7}


def test_a_column_called_t_is_no_position_on_an_edge():
    zones = {"id": ["a", "b"], "demand": [1, 2], "t": ["low", "high"]}
    answer = coverlab.solve(zones, costs=[[0, 1], [1, 0]], problem="aclp", radius=5)
    assert answer.to_pandas().t.to_list() == ["high", "low"]


def test_a_matrix_follows_the_rows_that_are_skipped():
    with pytest.warns(coverlab.CoverlabWarning, match="skipped 1 row.*: row 0"):
        answer = coverlab.solve(
            demand=[np.nan, 6, 7],
            costs=COSTS,
            facilities=1,
            radius=5,
            skip_bad_rows=True,
        )
    assert answer.assignment == {2: 1}


def test_single_precision_is_read_as_it_prints():
    costs = np.array([[7.3, 20]], dtype=np.float32)
    assert coverlab.solve(costs=costs, facilities=1, radius=7.3).objective == 1


def test_doubtful_matrices_give_warnings():
    square = np.array([[0, 5.0], [5, 0]])
    with pytest.warns(coverlab.CoverlabWarning, match="no cost to themselves"):
        coverlab.solve(costs=sparse.csr_array(square), facilities=1, radius=5)
    zones = {"id": ["a", "b"], "demand": [1, 2]}
    with pytest.warns(coverlab.CoverlabWarning, match="the matrix is square"):
        coverlab.solve(zones, costs=square[::-1], facilities=1, radius=5)
    with pytest.warns(coverlab.CoverlabWarning, match="taken to be in min"):
        coverlab.solve(costs=square, facilities=1, radius="5min")


def test_columns_of_every_type():
    frame = pd.DataFrame(LINE).assign(
        id=pd.Categorical(list("abcd")),
        x=lambda it: it.x.astype("Float32"),
        demand=pd.Series([Decimal(1), "2", 4.0, np.int8(3)]),
        built=pd.to_datetime(["2020-01-01", None, "2021-01-01", None]),
        tags=[[1], {}, None, b"x"],
        note=pd.array([1, None, 3, 4], dtype="Int64"),
        existing=[False, False, False, True],
    )
    answer = coverlab.solve(
        frame, add=np.int64(1), radius=np.float32(1000), time_limit=timedelta(seconds=5)
    )
    assert (answer.objective, answer.facilities) == (10, ["b", "d"])
    frame.loc[1, "id"] = "a"
    assert answer.to_pandas().id.to_list() == list("bdabcd")


def line_with(**columns):
    return pd.DataFrame({**LINE, **columns}, index=[10, 20, 30, 40])


TWICE = sparse.coo_array(([1.0, 2.0], ([0, 0], [1, 1])), shape=(1, 2))
STREETS = gpd.GeoDataFrame(geometry=[shapely.LineString([(0, 0), (1, 1)])])
REFUSALS = [
    ({"data": line_with(demand=[1, np.nan, 3, 4])}, "<data>: row 20: `demand` is miss"),
    ({"data": line_with(demand=[1, -2, 3, 4])}, "row 20: `-2` in `demand` is negative"),
    ({"data": line_with(x=[1, 2, "east", 4])}, "row 30: `east` in `x` is not a number"),
    ({"data": line_with(y=[1, 2, 3, np.inf])}, "row 40: `inf` in `y` is beyond"),
    ({"data": line_with(id=[1, 2, 2, 3])}, "the id `2` is repeated"),
    ({"data": line_with().iloc[:0]}, "no rows of data"),
    ({"data": line_with(), "demand": pd.Series([1, 2, 3, 4])}, "another index"),
    ({"data": {"x": [1, 2], "y": [1]}}, "`y` must have one value for each of 2 rows"),
    ({"data": {**LINE, "id": ["a", "b", "c", "\ud800"]}}, "surrogates"),
    ({"data": STREETS}, "the geometry is a line"),
    ({"data": np.ones((3, 3))}, "not an array of float64 with shape (3, 3)"),
    ({"data": 5}, "expected a path"),
    ({"data": "absent.csv"}, "neither a file nor an instance"),
    ({}, "give the places"),
    ({"costs": COSTS.T, "demand": [1, 2, 3]}, "transpose it"),
    ({"costs": COSTS, "demand": [1, 2, 3, 4]}, "3 rows and 2 columns, for 4 customers"),
    ({"costs": COSTS, "candidates": ["a"]}, "for 3 customers and 1 site"),
    ({"costs": COSTS, "demand": np.ones((3, 1))}, "not the shape (3, 1)"),
    ({"costs": COSTS, "demand": "population"}, "name a column with `demand_column`"),
    ({"costs": -COSTS}, "<costs>: row 0: `-1` in column 0 is negative"),
    ({"costs": COSTS * np.nan}, "holds no cost"),
    ({"costs": COSTS < 5}, "True and False"),
    ({"costs": COSTS * 1j}, "complex128, not numbers"),
    ({"costs": [[1, "far"]]}, "row 0: `far` in column 1 is not a number"),
    ({"costs": [[1, 2], [3]]}, "not an array"),
    ({"costs": [1, 2]}, "shape (2,)"),
    ({"costs": TWICE}, "given twice"),
    ({"costs": sparse.bsr_array(COSTS)}, "BSR format"),
    ({"costs": COSTS, "existing": [2]}, "no site has the id `2`"),
    ({"costs": COSTS, "existing": np.array([True, False])}, "a list of ids"),
    ({"costs": COSTS.T, "existing": [0, 1, 0]}, "this is a mask"),
    ({"costs": COSTS, "capacity": [1, 2, 3]}, "one value for each of 2 rows"),
    ({"data": LINE, "radius": np.nan}, "`radius` must be a length"),
    ({"data": LINE, "facilities": [1, 2]}, "takes one value"),
    ({"data": LINE, "facilities": range(9, 1, -2)}, "must count up"),
    ({"data": LINE, "seed": -1}, "--seed"),
    ({"data": LINE, "radios": 5}, "--radius"),
    ({"data": LINE, "set": {"nothing": 1}}, "nothing"),
]


@pytest.mark.parametrize(("given", "cause"), REFUSALS, ids=[it[1] for it in REFUSALS])
def test_bad_input_is_a_value_error(given, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        coverlab.solve(**{**ONE, **given})


@pytest.mark.filterwarnings("ignore::coverlab.CoverlabWarning")
@pytest.mark.parametrize("seed", range(10))
def test_any_input_is_solved_or_refused(seed):
    rng = np.random.default_rng(seed)
    oddities = [
        np.nan,
        np.inf,
        -1,
        0,
        1e300,
        None,
        "",
        "1,5",
        "x",
        True,
        pd.NA,
        b"\xff",
    ]
    oddities += [2**70, 1j, (1, 2), shapely.Point(1, 2), pd.NaT, "\0"]

    def cells(*shape):
        values = rng.integers(0, 9, shape).astype(rng.choice(["f8", "f4", "u1", "O"]))
        if values.dtype == object and values.size:
            values.flat[rng.integers(values.size)] = oddities[
                rng.integers(len(oddities))
            ]
        return values

    solved = 0
    for _ in range(300):
        rows, columns = rng.integers(0, 4, 2)
        frame = pd.DataFrame({it: cells(rows) for it in ("x", "y", "demand")})
        choices = {
            "data": [frame, frame, frame.set_index("x"), cells(rows, 2), None],
            "demand": [None, None, cells(rows), cells(columns)],
            "costs": [None, cells(rows, columns), pd.DataFrame(cells(rows, columns))],
            "candidates": [None, None, None, frame, cells(columns)],
            "existing": [None, None, None, frame, cells(1)],
            "capacity": [None, None, 5, cells(columns)],
            "skip_bad_rows": [True, False],
        }
        given = {key: it[rng.integers(len(it))] for key, it in choices.items()}
        with contextlib.suppress(ValueError):
            answer = coverlab.solve(**given, facilities=1, radius=4)
            rows = answer.to_pandas().query("status == 'served'")
            assert rows.demand.sum() == answer.objective
            assert len(answer.facilities) == 1 and "<svg" in answer.to_svg()
            solved += 1
    assert solved >= 10


def test_the_typed_keywords_are_the_flags():
    flags = re.findall(
        r"^ +(?:-h, )?--([a-z-]+)", command("solve", "-h").stdout, re.MULTILINE
    )
    ranges = {"facilities", "add", "budget", "radius"}
    arrays = {"demand", "site_costs", "site_radii"}
    keywords = {*Options.__annotations__, *ranges} - arrays
    assert keywords == {it.replace("-", "_") for it in flags} - {"json", "help"}
