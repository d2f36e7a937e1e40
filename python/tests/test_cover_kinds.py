"""The kinds of cover, from frames and arrays, and in a heuristic's job."""

from pathlib import Path

import numpy as np
import pytest
from conftest import distances, essence, solved

import coverlab


@pytest.mark.parametrize(
    "setting",
    [
        {"radius_column": "room"},
        {"full_radius": 300},
        {"busy": 0.3},
        {"tie_break": "backup"},
        {"min_separation": 1900},
    ],
)
def test_a_frame_gives_the_answer_of_the_command(town, setting):
    town.to_csv("town.csv", index=False)
    answer = coverlab.solve(town, facilities=4, radius=900, **setting)
    expected = solved("town.csv", facilities=4, radius=900, **setting)
    assert essence(answer.to_dict()) == expected


def test_the_objective_is_that_of_the_formula(town):
    radii = town.room.to_numpy()
    answer = coverlab.solve(
        town.drop(columns="id"),
        facilities=4,
        site_radii=radii,
        full_radius=300,
        busy=0.4,
    )
    shares = ((radii - distances(town, town)) / (radii - 300)).clip(0, 1)
    best_first = -np.sort(-shares[:, answer.facilities])
    expected = town.demand @ best_first @ (0.6 * 0.4 ** np.arange(4))
    assert answer.objective == answer.partial_cover == pytest.approx(expected)
    in_range = (distances(town, town) <= radii)[:, answer.facilities].sum(axis=1)
    assert answer.covered_twice == town.demand[in_range >= 2].sum()


def test_a_large_matrix_keeps_the_costs_beyond_the_radius_that_a_separation_needs():
    points = np.random.default_rng(2).uniform(0, 100, (400, 2))
    costs = np.linalg.norm(points[:, None] - points, axis=2)
    answer = coverlab.solve(costs=costs, facilities=5, radius=8, min_separation=40)
    between = costs[np.ix_(answer.facilities, answer.facilities)]
    assert between[~np.eye(5, dtype=bool)].min() > 40


def test_an_answer_that_closes_sites_is_a_plan(town):
    given = {"existing": ["p0", "p1", "p2"], "radius": 900}
    answer = coverlab.solve(town, relocate=2, **given)
    assert answer.closed and set(answer.closed) == {"p0", "p1", "p2"} - {
        *answer.facilities
    }
    [scored] = coverlab.evaluate(town, [answer], relocate=2, **given)
    assert (scored.served, scored.closed) == (answer.served, answer.closed)
    with pytest.raises(ValueError, match="closes existing sites"):
        coverlab.evaluate(town, [answer], **given)


def test_a_heuristic_learns_the_separation_and_the_shares(town):
    town.to_csv("town.csv", index=False)
    Path("mine.py").write_text(
        "import coverlab\n"
        "job = coverlab.job()\n"
        "other = min(set(range(1, job.sites)) - set(job.too_close[0]))\n"
        "job.record(share=job.shares[0].sum(), apart=job.min_separation)\n"
        "job.offer([0, other])\n"
    )
    Path("e.yaml").write_text(
        "instances: [{file: town.csv, facilities: 2, radius: 900, full_radius: 0,"
        " min_separation: 2500}]\n"
        "algorithms: [{label: Mine, command: [python3, mine.py]}]\nseeds: 1\n"
    )
    assert coverlab.run("e.yaml")["failed"] == 0
    run = coverlab.results("e.yaml").iloc[0]
    shares = (1 - distances(town, town)[0] / 900).clip(0, 1)
    assert (run.share, run.apart) == (pytest.approx(shares.sum()), 2500)
