"""For the same input and seed, Python and the command give the same answer."""

import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from conftest import EXAMPLES, command, distances, essence, solved
from scipy import sparse

import coverlab

QUEUE = {"service_rate": 72, "arrival_factor": 0.03, "alpha": 0.9, "queue": 2}
QUESTIONS = [
    {"facilities": 4, "radius": 900},
    {"facilities": 4, "radius": 900, "algorithm": "swap"},
    {"facilities": 4, "radius": 1200, "capacity": 1100},
    {"facilities": 4, "radius": 1200, "capacity": 1100, "algorithm": "abc-regional"},
    {"facilities": 4, "radius": 1200, "capacity": 1100, "algorithm": "abc-refinement"},
    {"facilities": 3, "radius": 1200, **QUEUE},
    {"facilities": 4, "radius": 1500, "capacity_column": "room"},
    {"budget": 300, "radius": 900, "site_cost_column": "rent"},
    {"radius": 900, "cover": "95%"},
    {"facilities": 5, "cover": 1},
    {"problem": "aclp", "radius": 700},
]
BRIEF = {"max_evaluations": 300, "seed": 7}
pytestmark = pytest.mark.filterwarnings("ignore:.*looks like a capacity")


@pytest.mark.parametrize("question", QUESTIONS, ids=str)
def test_a_frame_a_dict_and_a_path(town, question):
    town.to_csv("town.csv", index=False)
    expected = solved("town.csv", **question, **BRIEF)
    columns = {name: town[name].to_numpy() for name in town}
    for data in (town, town.set_index("id"), columns, "town.csv"):
        assert essence(coverlab.solve(data, **question, **BRIEF).to_dict()) == expected


@pytest.mark.parametrize("question", QUESTIONS, ids=str)
def test_a_matrix_in_every_form(town, question):
    costs, rng = distances(town, town), np.random.default_rng(1)
    town = town.drop(columns=["x", "y"])
    costs[(rng.random(costs.shape) < 0.1) & (costs > 0)] = np.inf
    labelled = pd.DataFrame(costs, index=town.id.to_list(), columns=town.id.to_list())
    town.to_csv("town.csv", index=False)
    labelled.to_csv("costs.csv")
    expected = solved("town.csv", costs="costs.csv", **question, **BRIEF)

    rows, columns = rng.permutation(np.argwhere(np.isfinite(costs))).T
    entries = sparse.coo_array((costs[rows, columns], (rows, columns)), costs.shape)
    ends = {"from": town.id.to_numpy()[rows], "to": town.id.to_numpy()[columns]}
    forms = [
        costs,
        entries,
        np.asfortranarray(costs),
        np.repeat(costs, 2, axis=1)[:, ::2],
        costs.astype(">f8"),
        np.where(np.isinf(costs), np.nan, costs).tolist(),
        np.ma.masked_array(np.nan_to_num(costs, posinf=0), np.isinf(costs)),
        entries.tocsc(),
        sparse.csr_matrix(entries),
        labelled,
        labelled.iloc[::-1, ::-1],
        pd.DataFrame(costs),
        pd.DataFrame({**ends, "cost": costs[rows, columns]}),
    ]
    # A capacity makes each answer wait for its bound.
    for form in (
        forms[:2] if "capacity" in str(question) or "queue" in question else forms
    ):
        answer = coverlab.solve(town, costs=form, **question, **BRIEF)
        assert essence(answer.to_dict()) == expected, type(form)


@pytest.mark.parametrize("sites", [300, 400])
@pytest.mark.parametrize(
    "question",
    [
        {"facilities": 9},
        {"facilities": 9, "capacity": 700},
        {"facilities": 9, "capacity": 700, "algorithm": "abc-regional"},
        {"cover": "60%"},
        {"facilities": 9, "existing": [1, 2]},
    ],
    ids=str,
)
def test_a_large_dense_matrix_leaves_out_only_what_is_not_needed(sites, question):
    rng = np.random.default_rng(2)
    points = pd.DataFrame(rng.uniform(0, 100, (400, 2)), columns=["x", "y"])
    costs = distances(points, points.iloc[:sites]).round() + 1
    given = {"demand": rng.integers(1, 99, 400), "radius": 9, "max_evaluations": 300}
    whole, pruned = (
        essence(coverlab.solve(costs=form, **given, **question).to_dict())
        for form in (sparse.csr_array(costs), costs)
    )
    assert pruned == whole


@pytest.mark.parametrize("seed", range(20))
def test_bare_arrays_with_sites_of_their_own(seed):
    rng = np.random.default_rng(seed)
    customers, sites = rng.integers(8, 30), rng.integers(4, 8)
    demand = rng.integers(0, 50, customers) / 4
    costs = rng.integers(0, 20, (customers, sites))
    pd.DataFrame({"id": range(100, 100 + customers), "demand": demand}).to_csv(
        "zones.csv", index=False
    )
    pd.DataFrame(costs, index=range(100, 100 + customers)).to_csv("costs.csv")
    question = {"facilities": 2, "radius": 8, "seed": seed}
    expected = solved("zones.csv", costs="costs.csv", **question)
    answer = coverlab.solve(demand=demand, costs=costs, **question)
    assert answer.facilities == [int(it) for it in expected["facilities"]]
    served = demand @ (costs[:, answer.facilities] <= 8).any(axis=1)
    assert answer.objective == expected["objective"] == served
    assert answer.assignment == {
        int(who) - 100: int(at) for who, at in expected["assignment"].items()
    }


@pytest.mark.parametrize(
    "question",
    [
        {"facilities": 2, "threshold": 0.6, "reach": "40%"},
        {"facilities": 2, "radius": 1500},
    ],
    ids=str,
)
def test_a_network(question):
    roads, junctions = EXAMPLES / "roads.csv", EXAMPLES / "junctions.csv"
    answer = coverlab.solve(
        pd.read_csv(roads), nodes=pd.read_csv(junctions), **question, **BRIEF
    )
    expected = solved(roads, nodes=junctions, **question, **BRIEF)
    assert essence(answer.to_dict()) == expected
    assert (answer.to_pandas().role == "site").sum() == 2


@pytest.mark.parametrize(
    "crs", [4326, 27700, 3857, "+proj=utm +zone=30 +datum=WGS84 +units=ft"]
)
@pytest.mark.parametrize("areas", [False, True])
def test_a_layer_with_its_system(crs, areas):
    table = pd.read_csv(EXAMPLES / "neighbourhoods.csv")
    points = gpd.points_from_xy(table.pop("lon"), table.pop("lat"))
    layer = gpd.GeoDataFrame(table, geometry=points, crs=4326).to_crs(27700)
    layer = (layer.set_geometry(layer.buffer(50)) if areas else layer).to_crs(crs)
    layer.to_file("town.gpkg")
    question = {"facilities": 5, "radius": "1.5km"}
    answer = coverlab.solve(layer, **question)
    assert essence(answer.to_dict()) == solved("town.gpkg", **question)

    back = answer.to_geopandas().query("role == 'customer'").to_crs(27700)
    apart = back.distance(layer.to_crs(27700).centroid, align=False)
    assert apart.max() < 0.1


def test_candidates_in_another_system_and_existing_sites(town):
    points = gpd.points_from_xy(town.pop("x") + 400_000, town.pop("y") + 300_000)
    layer = gpd.GeoDataFrame(town[["id", "demand"]], geometry=points, crs=27700)
    sites = layer[["id", "geometry"]].iloc[::4].to_crs(4326)
    layer.to_file("town.gpkg")
    sites.to_file("sites.gpkg")
    with open("old.txt", "w") as file:
        file.write("p4\np8\n")
    question = {"add": 2, "radius": "900m"}
    answer = coverlab.solve(layer, candidates=sites, existing=["p4", "p8"], **question)
    files = {"candidates": "sites.gpkg", "existing": "old.txt"}
    assert essence(answer.to_dict()) == solved("town.gpkg", **files, **question)
    assert 0 < answer.existing_alone < answer.objective


def test_the_rows_and_the_map_are_those_of_the_files(town):
    town.to_csv("town.csv", index=False)
    question = {"facilities": 3, "radius": 900, "title": "<Town>"}
    command("solve", "town.csv", output="a.csv", map="a.svg", **question)
    answer = coverlab.solve(town, output="b.csv", map="b.svg", **question)
    pd.testing.assert_frame_equal(answer.to_pandas(), pd.read_csv("a.csv"))
    for ending in ("csv", "svg"):
        with open(f"a.{ending}") as theirs, open(f"b.{ending}") as ours:
            assert theirs.read() == (drawn := ours.read())
    assert answer.to_svg("<Town>") == drawn
    assert "served by 3 sites" in answer._repr_svg_()
    assert "Demand served" in str(answer) and "objective=" in repr(answer)


def test_a_range_gives_an_answer_for_each_number(town):
    answers = coverlab.solve(town, facilities=range(1, 4), radius=900)
    alone = [coverlab.solve(town, facilities=it, radius=900) for it in (1, 2, 3)]
    assert [it.objective for it in answers] == [it.objective for it in alone]


def test_errors_and_warnings_have_the_commands_words(town):
    town.loc[3, ["x", "y"]] = 9e6
    town.to_csv("town.csv", index=False)
    said = command("solve", "town.csv", facilities=2, radius=900).stderr
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        coverlab.solve("town.csv", facilities=2, radius=900)
    assert "".join(f"warning: {it.message}\n" for it in caught) == said
    assert "very far" in said and {it.filename for it in caught} == {__file__}

    for question in ({"facilities": 99, "radius": 9}, {"radius": "far"}, {}):
        with pytest.raises(ValueError) as refusal:
            coverlab.solve("town.csv", **question)
        said = command("solve", "town.csv", **question).stderr
        assert f"error: {refusal.value}\n" == said
