"""`solve` and `evaluate`: those commands, on files or on what is in memory."""

import json
import os
from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import Any, Unpack, overload

from . import _native
from ._answer import Answer
from ._ids import Ids
from ._keywords import arguments
from ._notes import explaining_flags, tell, warn
from ._options import Options
from ._problem_options import Data
from ._series import Comparison, Curve
from ._sources import Sources
from ._tables import Table


@overload
def solve(
    data: Data = None,
    *,
    facilities: range,
    add: int | None = None,
    budget: float | None = None,
    radius: float | str | None = None,
    **options: Unpack[Options],
) -> Curve: ...
@overload
def solve(
    data: Data = None,
    *,
    facilities: int | None = None,
    add: range,
    budget: float | None = None,
    radius: float | str | None = None,
    **options: Unpack[Options],
) -> Curve: ...
@overload
def solve(
    data: Data = None,
    *,
    facilities: int | None = None,
    add: int | None = None,
    budget: range,
    radius: float | str | None = None,
    **options: Unpack[Options],
) -> Curve: ...
@overload
def solve(
    data: Data = None,
    *,
    facilities: int | None = None,
    add: int | None = None,
    budget: float | None = None,
    radius: range,
    **options: Unpack[Options],
) -> Curve: ...
@overload
def solve(
    data: Data = None,
    *,
    facilities: int | None = None,
    add: int | None = None,
    budget: float | None = None,
    radius: float | str | None = None,
    **options: Unpack[Options],
) -> Answer: ...
def solve(data: Data = None, **options: Any) -> Answer | Curve:
    """Solves one covering problem, as `coverlab solve` does.

    Give two of `facilities`, `radius` and `cover`, and the third is sought:

        solve(frame, facilities=5, radius="1.5km", capacity=6000)
        solve(demand=weights, costs=matrix, radius=5000, cover="95%")

    Args:
        data: The customers, or the edges of a network: a path, a name from the catalog,
            a DataFrame, a GeoDataFrame, a dict of columns, or an array of x and y.
        demand: An array with the demand of each customer, in place of a column.
        costs: A dense or sparse matrix with a row for each customer and a column for
            each site, or a table as `--costs` takes it. A pair is out of reach if it is
            NaN or infinite, or absent from a sparse matrix.
        candidates: The sites to choose from, as `data` or as a list of ids.
        existing: The sites that must stay, likewise.
        network: The streets to travel on: the path of an OpenStreetMap extract or of a
            layer of lines, or a GeoDataFrame of lines. `mode` says how.
        capacity: The most demand at a site, or an array with that of each site.
        site_costs: An array with what each site costs to open.
        facilities: The number of sites. A `range` gives a `Curve`, which is a list of
            answers. So does a range for `add`, `budget` or `radius`, which may also be
            a text such as "5min..20min step 5min".
        group_by: A column of the customers, for whose values `groups` has figures.
        set: A dict of the algorithm's parameters.
        **options: Any other flag of the command, with underscores.

    Raises:
        ValueError: For bad input, with the command's message.
        KeyboardInterrupt: On Ctrl-C. Its `answer` is the best so far, or None.
    """
    found: list[Answer] = []
    try:
        solver = _solve_into(found, data, options, None)
    except KeyboardInterrupt as interrupt:
        interrupt.answer = found[-1] if found else None  # type: ignore[attr-defined]
        raise
    return Curve(solver, found) if solver.is_range() else found[0]


def evaluate(
    data: Data = None,
    plans: Sequence[Data] | Mapping[str, Data] = (),
    *,
    plan: Data = None,
    radius: float | str | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Scores plans side by side, as `coverlab evaluate` does, and chooses no site.

        evaluate(frame, {"north": ["A", "B"], "best": answer}, radius="1.5km")

    Args:
        data: The customers, as for `solve`.
        plans: A list of plans, or a dict of plans by their names. A plan is a path, a
            list of ids, a table of places, or an `Answer`.
        plan: One plan, in place of `plans`.
        radius: The reach of a site. Without it, only travel is scored.
        **options: The keywords of `solve` that describe the places and the answer. The
            `existing` sites stay open in every plan, unless `relocate` is given.

    Raises:
        ValueError: For bad input, with the command's message.
    """
    if isinstance(plans, str) or not isinstance(plans, Sequence | Mapping):
        raise ValueError(
            "`plans` is a list or a dict of plans; give one plan as `plan`"
        )
    if bool(plans) == (plan is not None):
        raise ValueError("give either `plans`, with at least one plan, or `plan`")
    plans = plans or [plan]
    names: list[str | None]
    if isinstance(plans, Mapping):
        names, plans = [str(name) for name in plans], list(plans.values())
    else:
        names = [
            None if isinstance(it, str | os.PathLike) else f"plan {number}"
            for number, it in enumerate(plans, 1)
        ]
    closed = max((len(it.closed) for it in plans if isinstance(it, Answer)), default=0)
    if closed and not options.get("relocate"):
        raise ValueError(
            f"a plan closes existing sites; allow that with `relocate={closed}`"
        )
    sites = [{"id": it.facilities} if isinstance(it, Answer) else it for it in plans]
    found: list[Answer] = []
    solver = _solve_into(
        found, data, {**options, "radius": radius, "plan": sites}, names
    )
    return Comparison(solver, found)


def _solve_into(
    found: list[Answer],
    data: Data,
    options: dict[str, Any],
    plan_names: list[str | None] | None,
) -> _native.Solver:
    """Adds the answers, also when it is interrupted."""
    with explaining_flags():
        sources = Sources(data, options)
        words = [*arguments(sources.options, switches=False), "--", sources.main]
        solver, notes = _native.read(words, sources.supplies, plan_names)
    tell(notes)
    files = json.loads(solver.input())
    for file in files:
        _doubt_labels(file, sources.tables.get(file["file"]))
    columns = sources.shape[1] if sources.shape and sources.has_own_columns() else 0
    # Made at the first use, and once for all the answers of a range.
    find_ids = cache(partial(Ids, files, sources.tables, columns))
    try:
        tell(solver.search())
    finally:
        found += [Answer(solver, at, find_ids) for at in range(solver.count())]
    return solver


def _doubt_labels(file: dict[str, Any], table: Table | None) -> None:
    has_positions_as_ids = any("from 0" in it for it in file["remarks"])
    if table and table.has_repeated_labels and has_positions_as_ids:
        warn(
            f"{table.name}: its index does not give each row a label of its own, "
            "so ids are positions, for `.iloc`"
        )
