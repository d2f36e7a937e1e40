"""`run`, `tune`, `report` and `results`, and heuristics that use `job`."""

import json
import multiprocessing
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from conftest import EXAMPLES, SCRIPT, command

import coverlab

POINTS = "{file: points.csv, facilities: 3, radius: 900}"
RANDOM = """
job, best = coverlab.job(), -1
print("this is no solution")
while job.spend():
    sites = job.rng.choice(job.sites, job.facilities, replace=False)
    served = job.demand @ job.covers[:, sites].any(axis=1)
    if served > best:
        best = served
        job.offer(sites)
"""


def write(script, instance=POINTS, rest=""):
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)
    Path("mine.py").write_text(f"import time\nimport coverlab\n{script}")
    entry = "{label: Mine, command: [python3, mine.py]}"
    Path("e.yaml").write_text(f"instances: [{instance}]\nalgorithms: [{entry}]\n{rest}")


def test_an_experiment_from_its_file_to_frames():
    command("init")
    counts = coverlab.run("experiment.yaml", only={"seed": range(1, 3)}, jobs=2)
    assert (counts["ran"], counts["failed"]) == (12, 0)
    with pytest.warns(coverlab.CoverlabWarning, match="only 12 of 60 jobs"):
        assert len(coverlab.results("experiment.yaml")) == 12
    assert coverlab.run(Path("experiment.yaml"), quick=False)["cached"] == 12

    report = coverlab.report("experiment.yaml", out="out")
    runs = coverlab.results("experiment.yaml")
    written = pd.read_csv(report.folder / "runs.csv")
    pd.testing.assert_frame_equal(runs, written, check_dtype=False, atol=1e-6)
    assert "Bee colony" in str(report)

    job = ["instance", "algorithm", "seed"]
    traces = coverlab.results("experiment.yaml", traces=True).groupby(job)
    assert traces.objective.is_monotonic_increasing.all()
    ends, figures = runs.set_index(job).sort_index(), ["objective", "evaluations"]
    pd.testing.assert_frame_equal(traces.last()[figures], ends[figures])


@pytest.mark.parametrize("call", [coverlab.run, coverlab.report, coverlab.results])
def test_a_mistake_in_the_file_is_a_value_error(call):
    Path("e.yaml").write_text("instances: [30_2_0_0_85]\nalgoritms: [abc]\n")
    with pytest.raises(ValueError) as refusal:
        call("e.yaml")
    assert f"error: {refusal.value}\n" == command("status", "e.yaml").stderr
    with pytest.raises(ValueError, match="cannot be used with"):
        call("e.yaml", quick=True, full=True)


def test_a_heuristic_keeps_its_budget_and_its_seed():
    write(RANDOM, rest="seeds: 3\nstop: {max_evaluations: 200}")
    found = []
    for store in ("a", "b"):
        coverlab.run("e.yaml", store=store)
        found.append(coverlab.results("e.yaml", store=store, traces=True))
        assert list(coverlab.results("e.yaml", store=store).evaluations) == [200] * 3
    pd.testing.assert_frame_equal(*(it.drop(columns="seconds") for it in found))


def test_offers_before_the_first_spending_count():
    first = "job.offer([0, 1, 2])\njob.offer([0, 1, 3])\nprint("
    write(RANDOM.replace("print(", first), rest="stop: {max_evaluations: 9}")
    coverlab.run("e.yaml")
    assert coverlab.results("e.yaml").evaluations.to_list() == [9]


def runs_and_objective(_):
    answer = coverlab.solve("points.csv", facilities=3, radius=900)
    return len(coverlab.results("e.yaml")), answer.objective


def test_a_forked_process_can_go_on():
    write(RANDOM, rest="seeds: 2")
    coverlab.run("e.yaml")
    here = runs_and_objective(None)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map_async(runs_and_objective, [None]).get(120) == [here]


def test_a_start_up_longer_than_the_limit_does_not_count():
    write("time.sleep(3)" + RANDOM, rest="stop: {time_limit: 200ms}")
    assert coverlab.run("e.yaml")["ran"] == 1
    run = coverlab.results("e.yaml").iloc[0]
    assert run.start_up_seconds > 2.5 and 0.15 < run.cpu_seconds < 1
    assert coverlab.results("e.yaml", traces=True).seconds.iloc[0] <= 0.2


GREEDY = """
job = coverlab.job()
assignment, sites = [-1] * len(job.demand), list(range(job.facilities or job.sites))
for site in sites:
    room = job.capacity[site]
    for who in job.in_range[site]:
        if assignment[who] < 0 and job.demand[who] <= room:
            assignment[who], room = site, room - job.demand[who]
job.offer(sites, assignment)
"""
CENTRES = """
job = coverlab.job()
assert job.distances[0].max() <= job.radius
job.offer([0, 1, 2])
"""
NETWORK = "file: roads.csv, nodes: junctions.csv, threshold: 0.6, reach: 40%"


@pytest.mark.parametrize(
    ("instance", "script"),
    [
        ("file: points.csv, facilities: 3, radius: 900, capacity: 400", GREEDY),
        ("file: points.csv, radius: 900, cover: 100%", GREEDY),
        (
            "file: points.csv, facilities: 3, cover: 100%",
            CENTRES,
        ),
        ("file: points.csv, problem: aclp, radius: 900", "coverlab.job().offer([4])"),
        (
            f"{NETWORK}, facilities: 1",
            "job = coverlab.job()\njob.offer([(*job.edges[0], 0.5)])",
        ),
    ],
    ids=["pmclap", "lscp", "pcenter", "aclp", "cmclp"],
)
def test_a_heuristic_for_each_problem(instance, script):
    write(script, f"{{{instance}}}")
    assert coverlab.run("e.yaml")["ran"] == 1
    assert coverlab.results("e.yaml").objective.iloc[0] > 0


@pytest.mark.parametrize(
    ("offer", "cause"),
    [
        ("[0, 1, -1]", "whole numbers from 0 to 39"),
        ("[True, False, True]", "whole numbers from 0 to 39"),
        ("[0, 0, 1]", "line 3 of the solver's output"),
    ],
)
def test_a_bad_offer_fails_its_job(offer, cause, capsys):
    write(f"coverlab.job().offer({offer})")
    with pytest.warns(coverlab.CoverlabWarning, match="1 of 1 jobs failed"):
        assert coverlab.run("e.yaml")["failed"] == 1
    assert cause in capsys.readouterr().err


def test_a_slurm_task_starts_the_script():
    command("init")
    for program in ([SCRIPT], [sys.executable, "-m", "coverlab"]):
        words = ["run", "experiment.yaml", "--backend", "slurm", "--dry-run"]
        script = subprocess.check_output([*program, *words], text=True)
        assert f"exec {SCRIPT} worker" in script.replace("'", "")


def test_the_command_does_not_load_numpy():
    code = "import sys, json, coverlab.__main__; print(json.dumps(list(sys.modules)))"
    assert "numpy" not in json.loads(
        subprocess.check_output([sys.executable, "-c", code])
    )


ALLOCATING = """
import numpy as np
job, served = coverlab.job(), []
sites = job.rng.choice(job.sites, job.facilities, replace=False)
while job.spend():
    for rule in ("nearest", "least-congested", "max-weighted", "random"):
        sites = job.rng.choice(job.sites, job.facilities, replace=False)
        value = job.allocate(sites if rule == "random" else sites.tolist(), rule)
        if value > -np.inf:
            served.append(value)
            assert value == job.demand[job.assignment >= 0].sum()
            job.offer(sites)
job.record(calls=len(served), most=max(served))
"""


@pytest.mark.parametrize(
    "instance",
    [
        "file: points.csv, facilities: 3, radius: 900, capacity: 400",
        "file: points.csv, facilities: 3, radius: 900",
        "file: neighbourhoods.csv, facilities: 4, radius: 2km, capacity: 6000",
        "file: roads.csv, facilities: 2, radius: 900, capacity: 3",
    ],
    ids=["pmclap", "mclp", "degrees", "roads"],
)
def test_allocate_counts_each_call_once_and_offers_its_best(instance):
    write(ALLOCATING, f"{{{instance}}}", "stop: {max_evaluations: 50}")
    assert coverlab.run("e.yaml")["ran"] == 1
    run = coverlab.results("e.yaml").iloc[0]
    assert (run.evaluations, run.calls, run.objective) == (50, 50, run.most)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("allocate([0, 1])", "must hold 3 whole numbers, and not [0, 1]"),
        ("allocate((0, 1, 2.5))", "must hold 3 whole numbers, and not (0, 1, 2.5)"),
        ("allocate(__import__('numpy').arange(2))", "2 sites are given"),
        ("allocate([0, 1, 1])", "the site 1 is given twice"),
        ("allocate([0, 1, -1])", "there is no site -1"),
        ("allocate([0, 1, 2], 'mixed')", "`rule` is one of nearest"),
        ("record(objective=1)", "`objective` is a key of the protocol"),
        ("record(heat=float('inf'))", "`heat` must be a finite number"),
    ],
)
def test_a_wrong_call_says_what_is_wrong(call, cause, capsys):
    write(f"coverlab.job().{call}")
    with pytest.warns(coverlab.CoverlabWarning, match="1 of 1 jobs failed"):
        coverlab.run("e.yaml")
    assert cause in capsys.readouterr().err


def test_a_loop_that_only_allocates_ends_with_its_budget():
    script = "job = coverlab.job()\nwhile True: job.allocate([0, 1, 2])"
    write(script, rest="stop: {max_evaluations: 20}")
    coverlab.run("e.yaml")
    assert coverlab.results("e.yaml").evaluations.to_list() == [20]


RESUMING = """
import os
job = coverlab.job()
steps, seen = job.state or (0, set())
first_step = steps
while job.spend():
    sites = job.rng.choice(job.sites, job.facilities, replace=False)
    steps, seen = steps + 1, seen | {job.allocate(sites, "random")}
    if steps % 7 == 0:
        job.save((steps, seen))
    if steps == first_step + 10 and os.path.exists("fragile"):
        os.kill(os.getpid(), 9)
job.record(distinct=len(seen))
"""


def test_a_heuristic_that_is_killed_again_and_again_ends_as_an_undisturbed_one():
    instance = "{file: points.csv, facilities: 3, radius: 900, capacity: 400}"
    write(RESUMING, instance, "stop: {max_evaluations: 40}")
    coverlab.run("e.yaml", store="whole")
    Path("fragile").touch()
    for _ in range(5):
        with pytest.warns(coverlab.CoverlabWarning, match="1 of 1 jobs failed"):
            coverlab.run("e.yaml", store="killed")
    assert coverlab.run("e.yaml", store="killed")["ran"] == 1
    for traces, columns in [(False, ["distinct"]), (True, [])]:
        found = (
            coverlab.results("e.yaml", store=store, traces=traces)
            for store in ("whole", "killed")
        )
        figures = ["objective", "evaluations", *columns]
        pd.testing.assert_frame_equal(*(it[figures] for it in found))


def test_a_tuning_gives_its_winner_and_its_report():
    tune = "{algorithm: abc, space: {colony: {ordered: [4, 8, 16]}}, budget: 40}"
    write("", rest=f"tune: {tune}\nstop: {{max_evaluations: 30}}")
    with pytest.warns(coverlab.CoverlabWarning):
        tuned = coverlab.tune("e.yaml", out="races", jobs=1)
    assert tuned["runs"] <= 40 and "colony" in tuned["best"]
    assert Path(tuned["report"]) == Path("races/report.md")
    assert Path(tuned["report"]).exists()
