"""Tunes by Optuna, and prints the best parameters as JSON.

Usage: tune_optuna.py TASK.json tpe|random

A trial runs one setting once on every instance.
"""

import json
import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import optuna


def suggest(trial: optuna.Trial, space: dict[str, Any]) -> dict[str, Any]:
    params: dict[str, Any] = {}
    for name, domain in space.items():
        if any(params[key] != it for key, it in domain.get("when", {}).items()):
            continue
        log = domain.get("log", False)
        if "int" in domain:
            low, high = domain["int"]
            params[name] = trial.suggest_int(name, low, high, log=log)
        elif "real" in domain:
            low, high = domain["real"]
            params[name] = trial.suggest_float(name, low, high, log=log)
        else:
            params[name] = trial.suggest_categorical(name, domain["choice"])
    return params


def solve(task: dict[str, Any], params: dict[str, Any], place: int) -> float:
    command = [task["target"], "--target", task["files"][place]]
    command += [str(task["seed"] + place), str(task["evaluations"])]
    command += [f"{name}={value}" for name, value in params.items()]
    return float(subprocess.run(command, check=True, capture_output=True).stdout)


def main() -> None:
    task = json.loads(Path(sys.argv[1]).read_text())
    samplers = optuna.samplers
    sampler = samplers.TPESampler if sys.argv[2] == "tpe" else samplers.RandomSampler
    study = optuna.create_study(
        direction="maximize", sampler=sampler(seed=task["seed"])
    )
    study.enqueue_trial(task["default"])
    places = range(len(task["files"]))
    with ThreadPoolExecutor(task["cores"]) as pool:

        def score(trial: optuna.Trial) -> float:
            params = suggest(trial, task["space"])
            objectives = pool.map(lambda place: solve(task, params, place), places)
            # Logarithms weigh the instances alike, as gaps do.
            return sum(map(math.log, objectives))

        study.optimize(score, n_trials=task["budget"] // len(places))
    print(json.dumps({"best": study.best_params}))


if __name__ == "__main__":
    main()
