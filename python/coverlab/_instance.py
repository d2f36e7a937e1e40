"""The instance of a job, from its JSON to NumPy arrays."""

import math
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# The most cells that `covers` has, and the most for it to be built before the start.
_MOST_CELLS, _READY_CELLS = 2_000_000_000, 50_000_000


class Instance:
    """The attributes of a `Job` that describe its instance."""

    def __init__(self, instance: dict[str, Any]) -> None:
        self.problem: str = instance["problem"]
        self.file = Path(instance["file"]) if "file" in instance else None
        self.instance_params: dict[str, Any] = instance.get("params", {})
        self.facilities: int | None = instance.get("facilities")
        self.need: float | None = instance.get("need")
        self.budget: float | None = instance.get("budget")
        self.radius: float | None = instance.get("radius")
        self.full_radius: float | None = instance.get("full_radius")
        self.busy: float = instance.get("busy", 0.0)
        self.min_separation: float | None = instance.get("min_separation")
        self.relocate: int = instance.get("relocate", 0)
        self.threshold: float | None = instance.get("threshold")
        self.reach: float | None = instance.get("reach")

        customers, sites = instance.get("customers", []), instance.get("sites", [])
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
        has_radii = bool(sites) and "radius" in sites[0]
        self.site_radii = _floats(it["radius"] for it in sites) if has_radii else None
        self.shares = [_floats(it["shares"]) for it in sites if "shares" in it]
        site_number = {id_: at for at, id_ in enumerate(self._site_ids)}
        self.too_close = [
            _indices(map(site_number.__getitem__, it["too_close"]))
            for it in sites
            if "too_close" in it
        ]
        self._is_on_edges = "edges" in instance
        edges = instance.get("edges", [])
        ends = (number[it[end]] for it in edges for end in ("from", "to"))
        self.edges = _indices(ends).reshape(-1, 2)
        self.lengths = _floats(it["length"] for it in edges)
        if self.in_range and self.sites * len(customers) <= _READY_CELLS:
            _ = self.covers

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

    def _by_id(
        self, sites: Iterable[Any], assignment: ArrayLike | None
    ) -> dict[str, Any]:
        """A solution of a built-in problem, as the protocol has it."""
        line: dict[str, Any] = {}
        if self._is_on_edges:
            line["facilities"] = [self._position(*it) for it in sites]
        else:
            line["facilities"] = _ids("sites", list(sites), self._site_ids)
        if assignment is not None:
            line["assignment"] = self._served(np.asarray(assignment))
        return line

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
        customers = (self._customer_ids[it] for it in served.tolist())
        return dict(zip(customers, sites, strict=True))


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
