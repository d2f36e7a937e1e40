"""The side of a Python heuristic in the protocol for outside solvers."""

import atexit
import base64
import json
import math
import os
import pickle
import struct
import sys
import time
from array import array
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np
from numpy.typing import ArrayLike

from ._imports import LocalModules
from ._instance import Indices, Instance

if TYPE_CHECKING:
    from ._native import Allocator

# With no limit in the stop rule, a job ends after so many evaluations with no offer.
_PATIENCE = 1000
# A script that calls `allocate` so often after the end of its run is ended.
_LATE_CALLS = 100_000
_RULES = {"nearest": 0, "least-congested": 1, "max-weighted": 2, "random": 3}
# The protocol gives these keys of a line a meaning of their own.
_RESERVED = {"evaluations", "objective", "facilities", "solution", "checkpoint"}
# The attributes that a checkpoint holds beside the script's own state.
_SAVED = [
    "rng",
    "evaluations",
    "_last_offer",
    "_has_spent",
    "_prepaid",
    "_best",
    "_best_sites",
]
_INT64 = np.dtype(np.int64)


class Job(Instance):
    """One run of a heuristic. Customers and sites are numbered from 0.

    Attributes:
        problem: `pmclap`, `mclp`, `lscp`, `pcenter`, `pmedian`, `aclp`, `cmclp`, or the
            name of a custom problem.
        seed: The seed of the run.
        rng: A NumPy generator from that seed.
        params: The `params` of the experiment's entry.
        limits: The stop rule, such as `max_evaluations` and `time_limit`.
        evaluations: Those spent so far.
        state: What `save` last got before the job was interrupted, or None.
        file: For a custom problem, the path of the instance's file.
        instance_params: For a custom problem, the `params` of the instance.
        demand: The demand of each customer or node.
        points: The x and y of each customer, or None.
        sites: The number of candidate sites.
        site_points: The x and y of each site, or None.
        in_range: For each site, the customers within the radius.
        distances: For each site, the distances of those customers, in the same order.
        existing: The sites that must be open, but for up to `relocate` of them.
        relocate: The most existing sites that may close.
        site_radii: The radius of each site, or None. `in_range` respects it.
        full_radius: Under gradual cover, the distance of full cover, or None.
        shares: Under gradual cover, for each site the share that it gives each
            customer of `in_range`.
        busy: The probability that a site is busy.
        min_separation: The least distance of a new site from any other, or None.
        too_close: Under a separation, for each site those that cannot open with it.
        capacity: The most demand at each site, which may be infinite.
        site_costs: What each site costs to open, or None.
        facilities: The number of sites to open, or under a budget the most.
        need: For `lscp` and `pcenter`, the demand to serve.
        budget: The most that the open sites may cost, or None.
        radius: The reach of a site. For `pcenter` and `pmedian`, the distance up to
            which `in_range` lists customers.
        edges: For `cmclp`, the two nodes of each edge.
        lengths: The length of each edge.
        threshold: The total signal that covers a node.
        reach: The length at which a signal ends.
    """

    __module__ = "coverlab"
    # Each evaluation uses these attributes, and Python reaches a slot sooner than an
    # entry of a large `__dict__`.
    __slots__ = (
        "_allocator",
        "_best",
        "_deadline",
        "_draws",
        "_has_spent",
        "_last_offer",
        "_last_sites",
        "_most_evaluations",
        "_pack",
        "_patience",
        "_prepaid",
        "evaluations",
    )

    def __init__(self, request: dict[str, Any], output: TextIO) -> None:
        super().__init__(request["instance"])
        self.seed: int = request["seed"]
        self.rng = np.random.default_rng(self.seed)
        self.params: dict[str, Any] = request["params"]
        self.limits: dict[str, float] = request["budget"]
        self.evaluations = 0
        self.state: Any = None

        self._output = output
        self._modules = LocalModules()
        self._native_problem: str | None = request.get("native")
        self._allocator: Allocator | None = None
        self._pack = struct.Struct(f"{self.facilities or 0}q").pack
        self._last_offer = 0
        self._has_spent = False
        # The evaluations of the last `spend` that `allocate` has not used yet.
        self._prepaid = 0
        # The most demand that `allocate` has served, and its best and its last sites.
        self._best = -math.inf
        self._best_sites = self._last_sites = b""
        self._late_calls = 0
        # The draws of the rule `random` depend on the seed and the evaluation alone.
        self._draws = self.seed * 0x9E3779B97F4A7C15 % 2**63
        self._most_evaluations = self.limits.get("max_evaluations", math.inf)
        ends_itself = self.limits.keys() & {"max_evaluations", "time_limit"}
        self._patience = self.limits.get(
            "stall_iterations", math.inf if ends_itself else _PATIENCE
        )
        if "checkpoint" in request:
            self.state, own = pickle.loads(base64.b64decode(request["checkpoint"]))
            for name, value in own.items():
                setattr(self, name, value)

        self._send({"ready": True})
        seconds_used = request.get("spent", {}).get("seconds", 0)
        seconds_left = self.limits.get("time_limit", math.inf) - seconds_used
        self._deadline = time.process_time() + seconds_left

    def spend(self, evaluations: int = 1) -> bool:
        """Counts evaluations that are about to be made, unless the run is over.

        `allocate` uses these evaluations before it counts any of its own.
        """
        count = int(evaluations)
        spent = self.evaluations + count
        if (
            spent > self._most_evaluations
            or self.evaluations - self._last_offer >= self._patience
            or (self._deadline < math.inf and time.process_time() >= self._deadline)
        ):
            return False
        self.evaluations, self._prepaid, self._has_spent = spent, count, True
        return True

    def allocate(self, sites: Iterable[int], rule: str = "nearest") -> float:
        """The demand that these open sites serve, by the evaluator of the bee colonies.

        Each call counts as one evaluation, and each better solution is offered. Once the
        run is over, nothing is evaluated and the result is minus infinity.

        Args:
            sites: The open sites of a `pmclap` or an `mclp`, existing ones included.
            rule: How a customer chooses among the sites that have room for it: `nearest`,
                `least-congested`, `max-weighted` or `random`.
        """
        if rule not in _RULES:
            raise ValueError(f"`rule` is one of {', '.join(_RULES)}, and not {rule!r}")
        if not self._prepaid and not self.spend():
            self._late_calls += 1
            if self._late_calls > _LATE_CALLS:
                sys.exit(0)
            return -math.inf
        self._prepaid -= 1
        allocator = self._allocator or self._new_allocator()
        if type(sites) is np.ndarray and sites.dtype is _INT64 and sites.ndim == 1:
            numbers = sites.tobytes()
        else:
            try:
                numbers = self._pack(*sites)
            except struct.error:
                raise ValueError(
                    f"`sites` must hold {self.facilities} whole numbers, and not {sites}"
                ) from None
        draws = self._draws + self.evaluations - self._prepaid
        served = allocator.allocate(numbers, _RULES[rule], draws)
        self._last_sites = numbers
        if served > self._best:
            self._best, self._best_sites = served, numbers
            self.offer(array("q", numbers), self.assignment)
        return served

    @property
    def assignment(self) -> Indices:
        """The site of each customer in the last `allocate`, or -1 for none."""
        if self._allocator is None:
            raise AttributeError("`assignment` exists only after a call of `allocate`")
        return np.array(self._allocator.assignment(), dtype=np.intp)

    def _new_allocator(self) -> "Allocator":
        # Only a script that allocates waits for the compiled module to load.
        from ._native import Allocator

        if self._native_problem is None:
            raise ValueError(f"`allocate` is for pmclap and mclp, not {self.problem}")
        self._allocator = Allocator(self._native_problem)
        return self._allocator

    def offer(
        self,
        sites: Any,
        assignment: ArrayLike | None = None,
        *,
        objective: float | None = None,
    ) -> None:
        """Sends a solution, which coverlab verifies and scores. Offer each better one.

        Before the first `spend`, each offer counts as an evaluation.

        Args:
            sites: The open sites, existing ones included. For `cmclp`, a `(from, to, t)`
                for each facility, which is a share `t` of the way along that edge. For a
                custom problem, the solution in any form that JSON can hold.
            assignment: Under a capacity, the site of each customer, or -1 for none.
                The sites of the last `allocate` need none.
            objective: Your own score, which must agree with the verified one. A custom
                problem without a `verify` command needs it.
        """
        line: dict[str, Any]
        if self.file is not None:
            if assignment is not None:
                raise TypeError(
                    "call `offer(solution, objective=…)` for a custom problem"
                )
            line = {"solution": sites}
        else:
            sites = list(sites)
            if assignment is None and self._was_allocated(sites):
                return
            line = self._by_id(sites, assignment)
        if objective is not None:
            line["objective"] = float(objective)
        if not self._has_spent:
            self.evaluations += 1
        line["evaluations"] = self._last_offer = self.evaluations
        self._send(line)

    def _was_allocated(self, sites: list[Any]) -> bool:
        """Whether `allocate` has offered these sites already, or better ones."""
        known = (array("q", it) for it in (self._best_sites, self._last_sites) if it)
        return any(sorted(it) == sorted(sites) for it in known)

    def record(self, **numbers: float) -> None:
        """Reports numbers of your own, as in `job.record(restarts=7)`.

        The last value of each becomes a column of `runs.csv`, and a table can show it.
        """
        line = {name: float(value) for name, value in numbers.items()}
        for name, value in line.items():
            if name in _RESERVED:
                raise ValueError(
                    f"`{name}` is a key of the protocol; choose another name"
                )
            if not math.isfinite(value):
                raise ValueError(f"`{name}` must be a finite number, and not {value}")
        if line:
            self._send(line)

    def save(self, state: Any) -> None:
        """Saves a checkpoint. If the job is interrupted, its next start has it as `state`.

        `state` is anything that `pickle` takes. `rng` and the count of evaluations are
        saved with it.
        """
        own = {name: getattr(self, name) for name in _SAVED}
        saved = base64.b64encode(pickle.dumps((state, own))).decode()
        self._send({"checkpoint": saved, "evaluations": self.evaluations})

    def _send(self, line: dict[str, Any]) -> None:
        self._report_modules()
        text = json.dumps(line, default=_plain, allow_nan=False)
        print(text, file=self._output, flush=True)

    def _report_modules(self) -> None:
        if files := self._modules.new_files():
            print(json.dumps({"imports": files}), file=self._output, flush=True)

    def _close(self) -> None:
        self._report_modules()
        if self.evaluations > self._last_offer:
            self._send({"evaluations": self.evaluations})
        self._output.close()


def _plain(value: object) -> object:
    """What JSON holds for a set, or for an array or a number of NumPy."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, set | frozenset):
        return sorted(value)
    raise TypeError(f"JSON cannot hold a {type(value).__name__} in a solution")


def job() -> Job:
    """Reads the job of a script that an experiment runs as its `command`.

        job, best = coverlab.job(), -1
        while job.spend():
            sites = job.rng.choice(job.sites, job.facilities, replace=False)
            served = job.demand @ job.covers[:, sites].any(axis=1)
            if served > best:
                best = served
                job.offer(sites)

    The run's time starts when this returns. From then on, whatever the script prints
    goes to standard error.
    """
    advice = "call `coverlab.job()` once, in a script that an experiment runs"
    if sys.stdin is None or sys.stdin.isatty():
        raise RuntimeError(advice)
    line = sys.stdin.buffer.readline()
    if not line.startswith(b"{"):
        raise RuntimeError(advice)
    output = os.fdopen(os.dup(1), "w", encoding="utf-8")
    print(json.dumps({"ready": False}), file=output, flush=True)
    os.dup2(2, 1)
    started = Job(json.loads(line), output)
    atexit.register(started._close)
    return started
