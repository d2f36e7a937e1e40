"""`solve`: the command of that name, on files or on what is in memory."""

import json
from functools import cache, partial
from typing import Any, Unpack, overload

from . import _native
from ._answer import Answer
from ._ids import Ids
from ._keywords import arguments
from ._notes import explaining_flags, tell, warn
from ._options import Options
from ._problem_options import Data
from ._sources import Sources
from ._tables import Table


@overload
def solve(
    data: Data = None, *, facilities: range, **options: Unpack[Options]
) -> list[Answer]: ...
@overload
def solve(
    data: Data = None, *, add: range, **options: Unpack[Options]
) -> list[Answer]: ...
@overload
def solve(
    data: Data = None,
    *,
    facilities: int | None = None,
    add: int | None = None,
    **options: Unpack[Options],
) -> Answer: ...
def solve(data: Data = None, **options: Any) -> Answer | list[Answer]:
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
        capacity: The most demand at a site, or an array with that of each site.
        site_costs: An array with what each site costs to open.
        facilities: The number of sites. A `range` gives a list of answers.
        set: A dict of the algorithm's parameters.
        **options: Any other flag of the command, with underscores.

    Raises:
        ValueError: For bad input, with the command's message.
        KeyboardInterrupt: On Ctrl-C. Its `answer` is the best so far, or None.
    """
    found: list[Answer] = []
    try:
        is_range = _solve_into(found, data, options)
    except KeyboardInterrupt as interrupt:
        interrupt.answer = found[-1] if found else None  # type: ignore[attr-defined]
        raise
    return found if is_range else found[0]


def _solve_into(found: list[Answer], data: Data, options: dict[str, Any]) -> bool:
    """Adds the answers, also when it is interrupted. Says whether they are a range."""
    with explaining_flags():
        sources = Sources(data, options)
        words = [*arguments(sources.options, switches=False), "--", sources.main]
        solver, notes = _native.read(words, sources.supplies)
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
    return solver.is_range()


def _doubt_labels(file: dict[str, Any], table: Table | None) -> None:
    has_positions_as_ids = any("from 0" in it for it in file["remarks"])
    if table and table.has_repeated_labels and has_positions_as_ids:
        warn(
            f"{table.name}: its index does not give each row a label of its own, "
            "so ids are positions, for `.iloc`"
        )
