"""The side of a Python heuristic in the protocol for outside solvers."""

import atexit
import json
import math
import os
import sys
import time
from collections.abc import Iterable
from functools import cached_property
from typing import Any, TextIO

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# With no limit in the stop rule, a job ends after so many evaluations with no offer.
_PATIENCE = 1000
# The most cells that `covers` has, and the most for it to be built before the start.
_MOST_CELLS, _READY_CELLS = 2_000_000_000, 50_000_000


class Job:
    """One run of a heuristic. Customers and sites are numbered from 0.

    Attributes:
        problem: `pmclap`, `mclp`, `lscp`, `pcenter`, `aclp` or `cmclp`.
        seed: The seed of the run.
        rng: A NumPy generator from that seed.
        params: The `params` of the experiment's entry.
        limits: The stop rule, such as `max_evaluations` and `time_limit`.
        evaluations: Those spent so far.
        demand: The demand of each customer or node.
        points: The x and y of each customer, or None.
        sites: The number of candidate sites.
        site_points: The x and y of each site, or None.
        in_range: For each site, the customers within the radius.
        distances: For `pcenter`, their distances in the same order.
        existing: The sites that must be open.
        capacity: The most demand at each site, which may be infinite.
        site_costs: What each site costs to open, or None.
        facilities: The number of sites to open, or under a budget the most.
        need: For `lscp` and `pcenter`, the demand to serve.
        budget: The most that the open sites may cost, or None.
        radius: The reach of a site. For `pcenter`, that of a greedy solution.
        edges: For `cmclp`, the two nodes of each edge.
        lengths: The length of each edge.
        threshold: The total signal that covers a node.
        reach: The length at which a signal ends.
    """

    __module__ = "coverlab"

    def __init__(self, request: dict[str, Any], output: TextIO) -> None:
        instance = request["instance"]
        self.problem: str = instance["problem"]
        self.seed: int = request["seed"]
        self.rng = np.random.default_rng(self.seed)
        self.params: dict[str, Any] = request["params"]
        self.limits: dict[str, float] = request["budget"]
        self.evaluations = 0
        self.facilities: int | None = instance.get("facilities")
        self.need: float | None = instance.get("need")
        self.budget: float | None = instance.get("budget")
        self.radius: float | None = instance.get("radius")
        self.threshold: float | None = instance.get("threshold")
        self.reach: float | None = instance.get("reach")

        customers, sites = instance["customers"], instance.get("sites", [])
        self._customer_ids = [it["id"] for it in customers]
        self._site_ids = [it["id"] for it in sites]
        number = {id_: at for at, id_ in enumerate(self._customer_ids)}
        self.demand = _floats(it["demand"] for it in customers)
        self.points, self.site_points = _points(customers), _points(sites)
        self.sites = len(sites)
        self.in_range = [
            _indices(map(number.__getitem__, it["in_range"]))
            for it in sites
            if "in_range" in it
        ]
        self.distances = [_floats(it["distances"]) for it in sites if "distances" in it]
        self.existing = _indices(at for at, it in enumerate(sites) if it["existing"])
        capacities = (it.get("capacity", instance.get("capacity")) for it in sites)
        self.capacity = _floats(math.inf if it is None else it for it in capacities)
        has_costs = bool(sites) and "cost" in sites[0]
        self.site_costs = _floats(it["cost"] for it in sites) if has_costs else None
        edges = instance.get("edges", [])
        ends = (number[it[end]] for it in edges for end in ("from", "to"))
        self.edges = _indices(ends).reshape(-1, 2)
        self.lengths = _floats(it["length"] for it in edges)
        if self.in_range and self.sites * len(customers) <= _READY_CELLS:
            _ = self.covers

        self._output = output
        self._last_offer = 0
        self._has_spent = False
        ends_itself = self.limits.keys() & {"max_evaluations", "time_limit"}
        self._patience = self.limits.get(
            "stall_iterations", math.inf if ends_itself else _PATIENCE
        )
        self._send({"ready": True})
        self._deadline = time.process_time() + self.limits.get("time_limit", math.inf)

    @cached_property
    def covers(self) -> NDArray[np.bool_]:
        """`in_range` as a matrix, with a row for each customer."""
        if not self.in_range:
            raise ValueError(f"{self.problem} instances list no customers in range")
        if self.sites * len(self.demand) > _MOST_CELLS:
            raise ValueError("the instance is too large for `covers`; use `in_range`")
        by_site = np.zeros((self.sites, len(self.demand)), dtype=bool)
        for site, customers in enumerate(self.in_range):
            by_site[site, customers] = True
        return by_site.T

    def spend(self, evaluations: int = 1) -> bool:
        """Counts evaluations that are about to be made, unless the run is over."""
        spent = self.evaluations + int(evaluations)
        is_over = (
            spent > self.limits.get("max_evaluations", math.inf)
            or self.evaluations - self._last_offer >= self._patience
            or time.process_time() >= self._deadline
        )
        if not is_over:
            self.evaluations, self._has_spent = spent, True
        return not is_over

    def offer(self, sites: Iterable[Any], assignment: ArrayLike | None = None) -> None:
        """Sends a solution, which coverlab verifies and scores. Offer each better one.

        Before the first `spend`, each offer counts as an evaluation.

        Args:
            sites: The open sites, existing ones included. For `cmclp`, a `(from, to, t)`
                for each facility, which is a share `t` of the way along that edge.
            assignment: Under a capacity, the site of each customer, or -1 for none.
        """
        line: dict[str, Any] = {}
        if self.problem == "cmclp":
            line["facilities"] = [self._position(*it) for it in sites]
        else:
            line["facilities"] = _ids("sites", list(sites), self._site_ids)
        if assignment is not None:
            line["assignment"] = self._served(np.asarray(assignment))
        if not self._has_spent:
            self.evaluations += 1
        line["evaluations"] = self._last_offer = self.evaluations
        self._send(line)

    def _position(self, start: int, end: int, t: float) -> dict[str, Any]:
        ends = _ids("nodes", [start, end], self._customer_ids)
        return {"from": ends[0], "to": ends[1], "t": float(t)}

    def _served(self, assignment: NDArray[Any]) -> dict[str, str]:
        if assignment.shape != self.demand.shape:
            raise ValueError(
                f"`assignment` has the shape {assignment.shape}, and needs a site or -1 "
                f"for each of {len(self.demand)} customers"
            )
        served = np.flatnonzero(assignment != -1)
        sites = _ids("assignment", assignment[served], self._site_ids)
        return dict(zip((self._customer_ids[it] for it in served), sites, strict=True))

    def _send(self, line: dict[str, Any]) -> None:
        print(json.dumps(line), file=self._output, flush=True)

    def _close(self) -> None:
        if self.evaluations > self._last_offer:
            self._send({"evaluations": self.evaluations})
        self._output.close()


def _floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, np.float64)


def _indices(values: Iterable[int]) -> Indices:
    return np.fromiter(values, np.intp)


def _points(places: list[dict[str, Any]]) -> Floats | None:
    if not places or "x" not in places[0]:
        return None
    return _floats(it[axis] for it in places for axis in "xy").reshape(-1, 2)


def _ids(what: str, numbers: ArrayLike, ids: list[str]) -> list[str]:
    """Python would take -2 for the last but one, and True for 1."""
    at = np.asarray(numbers)
    is_sound = at.ndim == 1 and (at.dtype.kind in "iu" or not at.size)
    if not is_sound or np.any((at < 0) | (at >= len(ids))):
        raise ValueError(
            f"`{what}` must hold whole numbers from 0 to {len(ids) - 1}, not {at}"
        )
    return [ids[it] for it in at.tolist()]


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
