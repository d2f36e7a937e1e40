"""Lists of answers with a table of their own: a range's curve, and a comparison."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from . import _native
from ._answer import Answer
from ._frames import frame_of

if TYPE_CHECKING:
    import pandas as pd

# The attributes of a plan's answer that make its row in the table of plans.
_PLAN_COLUMNS = (
    "cost",
    "served",
    "total_demand",
    "existing_alone",
    "out_of_reach",
    "out_of_room",
    "mean_distance",
    "mean_distance_all",
    "longest_distance_all",
)


class _Series(list[Answer]):
    """Its text and its drawing show all the answers of the call that made it."""

    def __init__(self, solver: _native.Solver, answers: Iterable[Answer]) -> None:
        super().__init__(answers)
        self._solver = solver

    def __str__(self) -> str:
        return self._solver.text_of_all()


class Curve(_Series):
    """The answers of a range, as a list.

    `print` gives the command's table, and a notebook shows the plot.
    """

    __module__ = "coverlab"

    def to_pandas(self) -> "pd.DataFrame":
        """The table of `--output`, with a row for each value of the range."""
        return _frame_of_rows(json.loads(self._solver.curve()))

    def to_svg(self, title: str | None = None) -> str:
        """The plot of the objective and its bound, as an SVG picture."""
        return self._solver.drawing_of_all(title, False)

    def _repr_svg_(self) -> str:
        return self.to_svg()


class Comparison(_Series):
    """The answers of `evaluate`, as a list with one for each plan.

    `print` gives the command's text, which sets the plans side by side.
    """

    __module__ = "coverlab"

    def to_pandas(self) -> "pd.DataFrame":
        """A row for each plan, with its number of open sites and its figures."""
        return _frame_of_rows(
            [
                {"plan": answer.plan, "facilities": len(answer.facilities)}
                | {name: getattr(answer, name) for name in _PLAN_COLUMNS}
                for answer in self
            ]
        )

    def to_html(self, title: str | None = None) -> str:
        """The map as a page that switches between the plans."""
        return self._solver.drawing_of_all(title, True)


def _frame_of_rows(rows: list[dict[str, Any]]) -> "pd.DataFrame":
    names = rows[0] if rows else ()
    return frame_of((name, [row[name] for row in rows]) for name in names)
