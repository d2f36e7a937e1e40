"""The tests run against the installed wheel, each in an empty folder."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "instances/examples"
SCRIPT = str(Path(sys.executable).with_name("coverlab"))


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COVERLAB_OFFLINE", "1")
    monkeypatch.delenv("COVERLAB_STORE", raising=False)


@pytest.fixture
def town():
    rng = np.random.default_rng(5)
    return pd.DataFrame(
        {
            "id": [f"p{at}" for at in range(80)],
            "x": rng.uniform(0, 5000, 80),
            "y": rng.uniform(0, 5000, 80),
            "demand": rng.integers(1, 200, 80),
            "room": rng.integers(900, 2500, 80),
            "rent": rng.integers(50, 150, 80),
        }
    )


def distances(customers, sites):
    a, b = (it[["x", "y"]].to_numpy() for it in (customers, sites))
    return np.linalg.norm(a[:, None] - b[None], axis=2)


def command(*words, **keywords):
    """Runs the binary that COVERLAB_BINARY names, or else the wheel's script."""
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in keywords.items()]
    program = os.environ.get("COVERLAB_BINARY", SCRIPT)
    words = [program, *map(str, words), *flags]
    return subprocess.run(words, capture_output=True, text=True, check=False)


def solved(path, **keywords):
    done = command("solve", path, "--json", **keywords)
    assert done.returncode == 0, done.stderr
    return essence(json.loads(done.stdout))


def essence(fields):
    """All of an answer but its time and the names of its files."""
    return {key: it for key, it in fields.items() if key not in ("seconds", "input")}
