"""The keywords of `solve`, for editors and type checkers."""

import os
from collections.abc import Mapping
from datetime import timedelta
from typing import TypeAlias

from ._problem_options import Data, ProblemOptions

Path: TypeAlias = str | os.PathLike[str]


class Options(ProblemOptions, total=False):
    """The flags of `coverlab solve` that take no range. None is the default."""

    demand: Data
    site_costs: Data
    site_radii: Data
    algorithm: str | None
    allocation: str | None
    set: Mapping[str, object] | None
    seed: int | None
    time_limit: float | str | timedelta | None
    max_evaluations: int | None
    stall_iterations: int | None
    target: float | str | None
    tie_break: str | None
    group_by: str | None
    group_bands: int | None
    output: Path | None
    bom: bool | None
    map: Path | None
    title: str | None
