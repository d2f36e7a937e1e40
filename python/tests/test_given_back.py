"""Seeded towns: an answer's figures give it back, and no order of rows matters."""

import numpy as np
import pandas as pd
import pytest

import coverlab

PLACES = 9

pytestmark = [
    pytest.mark.parametrize("seed", range(6)),
    pytest.mark.parametrize("kind", ["plane", "far", "globe", "equator", "costs"]),
    pytest.mark.filterwarnings("ignore:.*no site reaches another place"),
]


def solver(kind, seed, is_shuffled=False):
    """A function that proves an optimum of one town. Odd seeds have a capacity."""
    rng = np.random.default_rng(seed)
    amounts = rng.integers(40, 240, (2, PLACES)) / (4 if seed < 2 else 7)
    town = pd.DataFrame({"demand": amounts[0], "price": amounts[1]})
    across, up = rng.uniform(0, 4000, (2, PLACES))
    given = {"capacity": amounts[0].sum() / 2 if seed % 2 else None}
    if kind == "costs":
        minutes = rng.uniform(1, 30, (PLACES, PLACES)) * (1 - np.eye(PLACES))
        given["costs"] = pd.DataFrame(minutes).rename_axis("home")
    elif kind in ("globe", "equator"):
        town["lon"], town["lat"] = 10 + across / 1e5, 60 * (kind == "globe") + up / 1e5
    else:
        town["x"], town["y"] = (across + 3.25e7 * (kind == "far")).round(2), up.round(2)
    if is_shuffled:
        town = town.sample(frac=1, random_state=seed)

    def solve(**question):
        answer = coverlab.solve(town, **given, **question)
        assert answer.proven_optimal
        return answer

    return solve


def test_a_radius_a_share_and_a_cost_give_their_answer_back(kind, seed):
    solve = solver(kind, seed)
    least = solve(facilities=3, cover=2 / 3)
    need = least.total_demand * 2 / 3
    radius = f"{least.objective}{least.distance_unit or ''}"
    most = solve(facilities=3, radius=radius)
    assert most.served >= need
    assert solve(facilities=3, radius=least.objective * (1 - 1e-7)).served < need
    assert solve(facilities=3, radius=most.longest_distance).served >= most.served

    share = most.served / most.total_demand
    assert solve(radius=radius, cover=share).objective <= 3
    assert solve(facilities=3, cover=share).objective == least.objective

    priced = {"radius": radius, "site_cost_column": "price"}
    cost = solve(cover=2 / 3, **priced).objective
    for budget, suffices in [(cost, True), (cost - 1e-8, False)]:
        answer = solve(budget=budget, **priced)
        assert answer.cost <= budget
        assert (answer.served >= need) == suffices


def test_more_is_never_worse_and_the_order_of_rows_does_not_matter(kind, seed):
    solve, reordered = solver(kind, seed), solver(kind, seed, is_shuffled=True)
    radius = solve(facilities=3, cover=0.7).objective
    radii = [radius * it for it in (1, 1.0003, 1.002, 1.5)]
    priced = {"radius": radius, "site_cost_column": "price"}
    series = [
        (1, [{"facilities": 2, "radius": it} for it in radii]),
        (-1, [{"cover": 0.7, "radius": it} for it in radii]),
        (1, [{"facilities": it, "radius": radius} for it in (1, 2, 3, 5)]),
        (-1, [{"facilities": it, "cover": 0.7} for it in (3, 4, 5, 8)]),
        (1, [{"budget": it, **priced} for it in (60, 61, 90, 150)]),
    ]
    if seed % 2 == 0:
        series.append((-1, [{"problem": "aclp", "radius": it} for it in radii]))
    for sign, questions in series:
        optima = [sign * solve(**it).objective for it in questions]
        assert optima == sorted(optima)
        assert optima == [sign * reordered(**it).objective for it in questions]
