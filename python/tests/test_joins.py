"""Labels win over positions, and a value keeps its meaning in every container."""

import io
import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from conftest import ROOT
from scipy import sparse

import coverlab

CASES = ROOT / "crates/cli/tests/e2e/input-cases"
WITHIN_TEN = {"facilities": 1, "radius": 10}
BY_LABELS = "matched to the places by their labels"


def test_a_pivot_table_is_joined_by_the_ids_of_sorted_customers():
    homes = pd.DataFrame({"id": [0, 1, 2], "pop": [10, 20, 400]})
    pairs = {"from_id": [0, 0, 1, 1, 2, 2], "to_id": [0, 1] * 3}
    od = pd.DataFrame({**pairs, "minutes": [5, 30, 6, 30, 30, 5]})
    matrix = od.pivot(index="from_id", columns="to_id", values="minutes")
    for frame in (homes, homes.sort_values("pop", ascending=False), homes[1:]):
        for ids in ([0, 1], [1, 0]):
            sites = pd.DataFrame({"id": ids})
            answer = coverlab.solve(frame, candidates=sites, costs=matrix, **WITHIN_TEN)
            assert (answer.objective, answer.facilities) == (400, [1])


def test_a_frame_of_costs_follows_the_index_of_sorted_customers():
    zones = pd.DataFrame({"population": [400, 100, 300, 200]})
    costs = pd.DataFrame([[5, 20], [20, 7], [6, 20], [20, 3]])
    assert coverlab.solve(zones, costs=costs, **WITHIN_TEN).objective == 700
    zones = zones.sort_values("population")
    with pytest.warns(coverlab.CoverlabWarning, match=BY_LABELS):
        assert coverlab.solve(zones, costs=costs, **WITHIN_TEN).objective == 700
    assert coverlab.solve(zones, costs=costs.to_numpy(), **WITHIN_TEN).objective == 600


@pytest.mark.parametrize("first", [0, 1])
def test_ids_from_zero_are_ids_like_any_others(first):
    ids = [first, first + 1, first + 2]
    costs = pd.DataFrame([[0.0, 1, 9], [1, 0, 9], [9, 9, 0]], index=ids, columns=ids)
    customers = pd.DataFrame({"id": ids, "demand": [5, 5, 20]})[::-1]
    answer = coverlab.solve(customers, costs=costs, facilities=1, radius=2)
    assert (answer.objective, answer.facilities) == (20, [first + 2])


def test_a_series_with_a_multiindex_in_another_order_is_refused():
    index = pd.MultiIndex.from_tuples([("n", 1), ("n", 2), ("s", 1)])
    places = pd.DataFrame({"x": [0, 1, 900], "y": [0, 0, 0]}, index=index)
    demand = pd.Series([5, 5, 20], index=index)
    with pytest.raises(ValueError, match="another index"):
        coverlab.solve(places, demand=demand[::-1], **WITHIN_TEN)
    with pytest.warns(coverlab.CoverlabWarning, match="ids are positions"):
        assert coverlab.solve(places, demand=demand, **WITHIN_TEN).objective == 20


def test_a_first_column_of_whole_numbers_is_ids_only_if_the_customers_have_them():
    zones = pd.DataFrame({"population": [100, 200, 400, 300]})
    costs = pd.DataFrame({"North": [5, 6, 20, 20], "South": [20, 20, 7, 3]})
    assert coverlab.solve(zones, costs=costs, **WITHIN_TEN).facilities == ["South"]
    costs.insert(0, "TAZ", [13, 14, 11, 12])
    zones["TAZ"] = [11, 12, 13, 14]
    assert coverlab.solve(zones, costs=costs, **WITHIN_TEN).facilities == ["North"]


def test_a_column_of_geometries_keeps_its_system():
    points = gpd.points_from_xy([10.75, 10.755, 10.77, 10.9], [59.9] * 4)
    names = {"name": list("ABCD")}
    layer = gpd.GeoDataFrame(names, geometry=points, crs=4326).to_crs(3857)
    census = pd.DataFrame({**names, "pop": [10, 20, 40, 5]})
    near = {"facilities": 1, "radius": "1km"}
    assert coverlab.solve(census.merge(layer), **near).objective == 70
    two = layer.merge(census).to_crs(25832).assign(centre=layer.geometry)
    assert coverlab.solve(two, geometry_column="centre", **near).objective == 70


@pytest.mark.parametrize("kind", [sparse.lil_array, sparse.dok_array])
def test_a_sparse_format_that_drops_zeros_is_refused(kind):
    with pytest.raises(ValueError, match="build it as COO, CSR or CSC"):
        coverlab.solve(demand=[1, 2], costs=kind(np.ones((2, 3))), **WITHIN_TEN)


def test_a_sparse_frame_must_say_what_an_absent_pair_means():
    matrix = sparse.coo_array([[0.0, 3, 0], [2, 0, 0]])
    frame = pd.DataFrame(matrix.toarray()).astype(pd.SparseDtype(float, 0))
    given = {"demand": [1, 2], **WITHIN_TEN}
    with pytest.raises(ValueError, match="sparse.to_coo"):
        coverlab.solve(costs=frame, **given)
    assert coverlab.solve(costs=frame.sparse.to_coo(), **given).objective == 2
    assert coverlab.solve(costs=frame.sparse.to_dense(), **given).objective == 3


def test_an_arrow_table_keeps_its_headings():
    table = pa.table({"lat": [59.9] * 3, "lon": [10.75, 10.765, 10.9]})
    answer = coverlab.solve(table, facilities=1, radius="1km", demand_column="none")
    assert answer.objective == 2


@pytest.mark.parametrize("kind", ["float32", "Float32", "float32[pyarrow]"])
def test_a_single_precision_cost_is_the_number_that_it_prints_as(kind):
    costs = pd.DataFrame([[5.5, 9], [9, 9], [7.3, 9]]).astype(kind)
    answer = coverlab.solve(demand=[10, 20, 400], costs=costs, facilities=1, radius=7.3)
    assert answer.objective == 410


def test_durations_are_travel_times():
    times = pd.to_timedelta([5, 30], unit="m")
    od = pd.DataFrame({"origin": list("AB"), "destination": "N", "travel_time": times})
    homes, given = {"id": list("AB"), "pop": [1, 2]}, {"facilities": 1}
    wide = od.pivot(index="origin", columns="destination", values="travel_time")
    for costs in (od, wide):
        answer = coverlab.solve(homes, costs=costs, radius="10min", **given)
        assert answer.objective == 1
    with pytest.raises(ValueError, match="timedelta64"):
        coverlab.solve(homes, costs=wide.to_numpy(), radius=10, **given)
    minutes = wide.to_numpy() / np.timedelta64(1, "m")
    assert coverlab.solve(homes, costs=minutes, radius=10, **given).objective == 1


def test_dates_and_single_precision_ids_come_back_as_they_were():
    frame = pd.DataFrame({"x": [0, 500, 1000], "y": 0, "demand": [1, 2, 3]})
    dated = frame.set_axis(pd.date_range("2020", periods=3))
    given = {"facilities": 1, "radius": 600}
    assert coverlab.solve(dated, **given).facilities == [pd.Timestamp("2020-01-02")]
    ids = np.float32([0.1, 0.2, 0.3])
    assert coverlab.solve(frame.assign(id=ids), **given).facilities == [ids[1]]


def test_the_rows_of_an_answer_can_be_saved_and_given_back():
    homes = pd.DataFrame({"x": [0, 900, 5000], "y": 500, "pop": [1, 2, 3]})
    answer = coverlab.solve(homes, existing=[[7000, 500]], facilities=2, radius=1000)
    rows = answer.to_pandas()
    rows.to_parquet(io.BytesIO())
    again = coverlab.solve(homes, existing=rows, add=0, radius=1000)
    assert again.facilities == answer.facilities


def test_an_answer_on_a_geopackage_can_be_saved_as_one():
    answer = coverlab.solve(CASES / "gpkg-fid/a.gpkg", facilities=1, radius=1500)
    answer.to_geopandas().to_file("o.gpkg")
    assert "fid_input" in gpd.read_file("o.gpkg")


def test_the_advice_for_a_routers_table_and_for_geoarrow_works():
    table = json.loads((CASES / "router-json/table.json").read_text())
    zones, costs = CASES / "router-json/zones.csv", table["durations"]
    assert coverlab.solve(zones, costs=costs, facilities=1, radius=600).objective == 700
    gpd.read_parquet(CASES / "parquet/native.parquet").to_parquet("out.parquet")
    assert coverlab.solve("out.parquet", facilities=1, radius="1km").objective == 700


def test_the_checks_of_a_table_of_costs_apply_to_an_array():
    given = {"demand": [100, 200, 400], **WITHIN_TEN}
    marked = np.array([[5, -1], [6, -1], [-1, 7]])
    with pytest.raises(ValueError, match="--no-route=-1"):
        coverlab.solve(costs=marked, **given)
    assert coverlab.solve(costs=marked, no_route=-1, **given).objective == 400
    half = np.array([[0, np.nan, np.nan], [5, 0, np.nan], [20, 6, 0]])
    with pytest.warns(coverlab.CoverlabWarning, match="a cost in one direction only"):
        assert coverlab.solve(costs=half, **given).objective == 600
    assert coverlab.solve(costs=half, both_ways=True, **given).objective == 700


def test_costs_that_could_be_ids_are_costs_or_get_a_warning():
    zones = pd.DataFrame({"pop": [10, 20, 40]})
    costs = pd.DataFrame({"S": [2, 1, 0], "T": [3, 9, 9], "U": [9, 9, 9]})
    given = {"facilities": 1, "radius": 5}
    assert coverlab.solve(zones, costs=costs, **given).objective == 70
    assert coverlab.solve(zones[1:], costs=costs + 3, **given).objective == 60
    named = zones.assign(id=[0, 1, 2])
    with pytest.warns(coverlab.CoverlabWarning, match="`S`, is taken for the ids"):
        coverlab.solve(named, costs=costs, **given)
    assert coverlab.solve(named, costs=costs.astype(float), **given).objective == 70


@pytest.mark.parametrize("candidates", [None, ["S", "T"]])
def test_a_series_of_capacities_follows_the_ids_of_the_sites(candidates):
    costs = pd.DataFrame([[1.0, 9], [1, 9], [9, 1], [9, 1]], columns=["S", "T"])
    answer = coverlab.solve(
        demand=[10, 20, 40, 5],
        costs=costs,
        candidates=candidates,
        capacity=pd.Series({"T": 100, "S": 1}),
        facilities=1,
        radius=5,
    )
    assert (answer.objective, answer.facilities) == (45, ["T"])


def test_an_index_that_only_the_metadata_has_is_kept():
    index = pd.RangeIndex(2, 5, name="id")
    frame = pd.DataFrame({"x": [0, 1000, 5000], "y": 100, "pop": [10, 20, 40]}, index)
    frame.to_parquet("t.parquet")
    for data in ("t.parquet", pa.Table.from_pandas(frame)):
        assert coverlab.solve(data, existing=[3], add=0, radius=1000).objective == 30
