"""A search leaves the interpreter free, and stops when asked to."""

import os
import signal
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import SCRIPT

import coverlab

RNG = np.random.default_rng(1)
CITY = {
    "x": RNG.uniform(0, 9000, 900),
    "y": RNG.uniform(0, 9000, 900),
    "demand": RNG.integers(1, 99, 900),
}
ENDLESS = {"radius": 900, "capacity": 1300, "algorithm": "abc", "time_limit": "1h"}
EXPERIMENT = """
instances: [{file: city.csv, facilities: 25, radius: 900, capacity: 1300}]
algorithms: [abc]
stop: {time_limit: 1h}
"""


def interrupt_when(condition):
    """Only a thread that gets the interpreter during the search can do this."""

    def watch():
        while not condition():
            time.sleep(0.02)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=watch, daemon=True).start()


def write_experiment():
    table = np.column_stack(list(CITY.values()))
    np.savetxt("city.csv", table, "%d", ",", header="x,y,demand", comments="")
    Path("e.yaml").write_text(EXPERIMENT)


def has_checkpoint():
    return any(Path(".coverlab/checkpoints").glob("*"))


@pytest.fixture(autouse=True)
def hears_ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_ends_a_search_and_keeps_its_best():
    started = time.process_time()
    interrupt_when(lambda: time.process_time() > started + 1)
    with pytest.raises(KeyboardInterrupt) as interrupt:
        coverlab.solve(CITY, facilities=25, **ENDLESS)
    answer = interrupt.value.answer
    assert (answer.stop_reason, len(answer.facilities)) == ("interrupted", 25)
    assert coverlab.solve(CITY, facilities=1, radius=900).proven_optimal


def test_ctrl_c_ends_a_run_and_keeps_its_checkpoint():
    write_experiment()
    interrupt_when(has_checkpoint)
    with pytest.raises(KeyboardInterrupt):
        coverlab.run("e.yaml", checkpoint_every="50ms")
    assert has_checkpoint() and coverlab.run("e.yaml", dry_run=True)["pending"] == 1
    with pytest.raises(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)


def test_ctrl_c_ends_the_script_as_it_does_the_binary():
    write_experiment()
    words = [SCRIPT, "run", "e.yaml", "--checkpoint-every", "50ms"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        while not has_checkpoint():
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        said = process.stderr.read()
    assert process.returncode == 130
    assert "the same command carries on" in said and "Traceback" not in said
