"""`evaluate`, groups, curves, and the travel of everyone."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import command, distances, essence

import coverlab


def test_plans_of_every_form_score_as_the_command_scores_them(town):
    best = coverlab.solve(town, facilities=3, radius=900)
    town.to_csv("town.csv", index=False)
    Path("mine.txt").write_text("p1\np2\n")
    plans = {"best": best, "ids": ["p1", "p2"], "rows": town[1:3], "mine": "mine.txt"}
    scored = coverlab.evaluate(town, plans, radius=900, group_by="rent")
    assert isinstance(scored, list) and [it.plan for it in scored] == list(plans)
    assert scored[0].served == best.served and not scored[0].proven_optimal
    done = command(
        "evaluate", "town.csv", "--json", plan="mine.txt", radius=900, group_by="rent"
    )
    expected = essence(json.loads(done.stdout)[0])
    for answer in scored[1:]:
        assert essence(answer.to_dict()) == expected | {"plan": answer.plan}
    assert list(scored.to_pandas().served) == [it.served for it in scored]
    assert "4 plans, scored within 900" in str(scored)
    assert scored.to_html().count("<button aria-pressed") == 4
    assert sum(pd.DataFrame(scored[0].groups).served) == best.served


def test_a_plan_keeps_the_callers_own_ids(town):
    costs = distances(town, town[:10])
    [answer] = coverlab.evaluate(demand=town.demand, costs=costs, plan=[7, 2])
    assert (answer.plan, answer.facilities) == ("plan 1", [2, 7])
    mean = np.average(costs[:, [2, 7]].min(axis=1), weights=town.demand)
    assert answer.mean_distance_all == pytest.approx(mean)
    assert set(answer.to_pandas().nearest_site.dropna()) == {2, 7}


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({}, "at least one plan"),
        ({"plans": "a.csv"}, "give one plan as `plan`"),
        ({"plans": [["p1"], ["p1", "q"]]}, "<plan 2>.*no site has the id `q`"),
        ({"plan": ["p1"], "facilities": 2}, "does not apply to `evaluate`"),
    ],
)
def test_a_faulty_evaluation_is_refused_with_its_cause(town, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        coverlab.evaluate(town, **keywords)


@pytest.mark.parametrize("order", ["C", "F"])
def test_a_large_matrix_gives_the_travel_of_all_as_it_was_at_the_call(order):
    rng = np.random.default_rng(3)
    places = pd.DataFrame(rng.uniform(0, 9000, (900, 2)), columns=["x", "y"])
    costs = np.array(distances(places, places[:200]), order=order)
    costs[rng.random(costs.shape) < 0.01] = np.nan
    answer = coverlab.solve(costs=costs, existing=[5, 9], add=4, radius=500)
    nearest = np.nanmin(costs[:, answer.facilities], axis=1)
    before = np.nanmin(costs[:, [5, 9]], axis=1)
    costs[:] = 0
    assert answer.out_of_reach > 0
    assert answer.mean_distance_all == pytest.approx(nearest.mean())
    assert answer.mean_distance_all_before == pytest.approx(before.mean())
    rows = answer.to_pandas().query("role == 'customer'")
    assert list(rows.nearest_distance) == pytest.approx(nearest, abs=1e-6)


def test_a_curve_is_a_list_with_a_table_and_a_plot(town):
    curve = coverlab.solve(town, facilities=range(2, 9, 3), radius=900)
    assert isinstance(curve, list) and [len(it.facilities) for it in curve] == [2, 5, 8]
    assert list(curve.to_pandas().objective) == [it.objective for it in curve]
    assert "<title>Mine</title>" in curve.to_svg("Mine")
    assert "number of sites" in curve._repr_svg_() and "Optimality gap" in str(curve)
    radii = coverlab.solve(town, facilities=2, radius="500..900 step 200")
    assert (
        list(radii.to_pandas().radius) == [it.radius for it in radii] == [500, 700, 900]
    )
    budgets = coverlab.solve(
        town, budget=range(100, 400, 100), radius=900, site_costs=town.rent
    )
    assert [it.budget for it in budgets] == [100, 200, 300]


def test_a_p_median_from_a_matrix_keeps_the_costs_beyond_any_radius():
    costs = [[0, 4, 900], [4, 0, 800], [900, 800, 0]]
    answer = coverlab.solve(
        costs=costs, demand=[1, 2, 1], problem="pmedian", facilities=1
    )
    assert (answer.facilities, answer.objective) == ([1], 804)
    assert answer.proven_optimal and answer.mean_distance_all == 201


def test_ties_are_broken_unless_that_is_turned_off():
    given = {"costs": [[1, 9], [2, 8]], "facilities": 1, "radius": 10}
    assert coverlab.solve(**given).mean_distance == 1.5
    assert coverlab.solve(**given, tie_break="none").mean_distance == 8.5
